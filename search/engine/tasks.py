"""A task: one proposer's turn on one island. It is a pure function of its fields, so any worker may run or rerun it."""

from dataclasses import dataclass

from ...instances.errors import InputError
from ...instances.version import VERSION
from ...kernels.batch.candidates import Batch, joined
from ..proposers import PROPOSERS
from ..scoring.archive import survivors
from ..scoring.evaluator import Evaluator
from ..settings import Settings


@dataclass(frozen=True)
class Task:
    settings: Settings
    proposer: str
    elites: Batch
    ceiling: float
    seed: tuple[int, ...]
    work: int
    most: int  # evaluations
    version: str


@dataclass(frozen=True)
class Harvest:
    finds: Batch  # the new elites, and the worst garden of each size
    evaluations: int
    compiled_seconds: float = 0.0  # of processor time, for the benchmark


def run_task(task: Task) -> Harvest:
    if task.version != VERSION:
        raise InputError(f"a worker has culm {VERSION}, but the search runs {task.version}; install the same on both")
    bench = Evaluator(task.settings, task.proposer, task.elites, task.ceiling, task.seed, task.work, task.most)
    PROPOSERS[task.proposer].propose(bench)
    finds = joined([survivors(bench.archive.newcomers(), task.ceiling), bench.frontier.elites])
    return Harvest(finds, bench.evaluations, bench.compiled_seconds)
