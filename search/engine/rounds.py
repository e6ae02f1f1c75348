"""The search itself: propose, score, keep, round after round. It knows no clock and no file.

A round is a fixed list of tasks, planned from the state and merged in order. So the states that a search passes
through depend on its settings alone, however many workers it has and wherever it is interrupted.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...instances.model.garden import Garden
from ...instances.model.result import UNBOUNDED, Result, worst_by
from ...instances.theory.constructions import seed_gardens
from ...instances.version import VERSION
from ...kernels.batch.candidates import CANDIDATE, Batch, joined, rows_of, sizes_of
from ...play.recompute import recompute
from ...runtime.workers import Runner
from ..proposers import rota
from ..scoring.archive import Archive
from ..scoring.evaluator import Evaluator
from ..settings import TASKS_AN_ISLAND, Settings
from .certify import appraise, appraise_candidate
from .checkpoint import State
from .islands import NO_CEILING, new_island, next_islands
from .tasks import Harvest, Task

TASK_WORK = 24_000_000  # kernel steps: about a tenth of a second
UNLIMITED = 2**62
SEED_STEPS = 4_000_000
SEEDED_RECORDS = 200


def first_state(settings: Settings, records: Sequence[Result] = ()) -> State:
    """Start from the constructions, the user's gardens, and `records` (worst first, and of these rules).

    A record that is too large for the settings still seeds them, with its crowds made coarser.
    """
    rules, nothing = settings.rules, np.zeros(0, CANDIDATE)
    bench = _seed_bench(settings)
    families = seed_gardens(rules, settings.max_bamboo, settings.from_scratch)
    seeds = [(f"construction:{name}", garden) for name, garden in families]
    seeds += [("seed-garden", garden) for garden in settings.seed_gardens]
    seeds = [(name, garden) for name, garden in seeds if settings.allows(garden)]
    if settings.objective == "ratio":  # a seed with a very slow bamboo would take long to find an optimum for
        seeds = [(name, garden) for name, garden in seeds if name != "construction:pair"]
    candidates = [bench.adopt(garden) for _, garden in seeds]
    candidates += [bench.adopt(record.garden, record.step + 16) for record in _spread(records)]
    bench.evaluate(joined([nothing, *candidates]))
    # Rounding onto the search's scale may spoil a seed, so each also competes exactly as it was given.
    exact = [appraise(settings, garden, _steps_for(settings, garden), name) for name, garden in seeds]
    best = max(exact, key=settings.merit, default=None)
    record = next((record for record in records if settings.allows(record.garden)), None)
    if record and settings.objective == "backlog" and settings.merit(record) >= settings.merit(best):
        best = recompute(replace(record, rules=rules))
    islands = [new_island(settings, index, 0, nothing) for index in range(settings.islands)]
    islands[0] = replace(islands[0], elites=joined([bench.archive.elites]))
    return State(tuple(islands), joined([bench.frontier.elites]), best)


def warm_up(settings: Settings) -> None:
    """Compile or load every kernel that the search needs, so that its budget is spent on searching."""
    bench, single = _seed_bench(settings), Garden(((1, 1),), 1)
    bench.evaluate(bench.adopt(single))
    bench.breed(bench.archive.elites, 0)
    appraise(settings, single, 1, "seed")


def _seed_bench(settings: Settings) -> Evaluator:
    return Evaluator(settings, "seed", np.zeros(0, CANDIDATE), NO_CEILING, (settings.seed,), UNLIMITED, UNLIMITED)


def _spread(records: Sequence[Result]) -> list[Result]:
    return list(worst_by(records, lambda record: record.garden.size).values())[-SEEDED_RECORDS:]


def _steps_for(settings: Settings, garden: Garden) -> int:
    steps = int((settings.rules.threshold + 2) * garden.scale / garden.classes[-1][1])
    return min(steps, SEED_STEPS // (garden.size if settings.rules.family == "own" else 1))


def _plan(settings: Settings, state: State, most: int) -> list[Task]:
    # Tasks start short, to learn from each other early, and grow long, to keep a cluster's coordinator idle.
    work = min(TASK_WORK, TASK_WORK // 128 << min(state.round, 7)) * min(3, max(1, state.round // 64))
    turns, count = rota(settings), TASKS_AN_ISLAND * settings.islands
    tasks = []
    for index in range(count):
        island, turn = state.islands[index % settings.islands], turns[(state.round * (count + 1) + index) % len(turns)]
        seed = (settings.seed, state.round, index, 1)
        local = replace(settings, max_bamboo=island.max_bamboo)
        tasks.append(Task(local, turn, island.elites, island.ceiling, seed, work, most, VERSION))
    return tasks


def _with_best(settings: Settings, state: State, frontier: Batch) -> State:
    """Appraise the top of the frontier, if it is new."""
    if not len(frontier) or frontier["peak"].max() <= state.appraised:
        return replace(state, frontier=frontier)
    top = frontier[np.argmax(frontier["peak"])]
    find = appraise_candidate(settings, top)
    best = find if settings.merit(find) > settings.merit(state.best) else state.best
    return replace(state, frontier=frontier, best=best, appraised=int(top["peak"]))


def _merged(settings: Settings, state: State, tasks: Sequence[Task], harvests: Sequence[Harvest]) -> State:
    """The state with these harvests counted and appraised, but not yet given to the islands."""
    counts = Counter(state.by_proposer)
    for task, harvest in zip(tasks, harvests, strict=False):
        counts[task.proposer] += harvest.evaluations
    frontier = Archive(state.frontier, *(harvest.finds for harvest in harvests), by_size=True).elites
    evaluations = state.evaluations + sum(harvest.evaluations for harvest in harvests)
    return _with_best(settings, replace(state, evaluations=evaluations, pending=(), by_proposer=dict(counts)), frontier)


class Rounds:
    """Iterating plays on from `state`, which is at every moment fit to be a checkpoint."""

    def __init__(self, settings: Settings, state: State, evaluations: int | None) -> None:
        self.settings, self.state, self._budget = settings, state, evaluations or UNLIMITED
        # The last task, cut short to spend the budget exactly. No checkpoint holds it: a larger budget reruns it whole.
        self._stub: tuple[Harvest, ...] = ()
        self.compiled_seconds = 0.0

    @property
    def evaluations(self) -> int:
        state = self.state
        return state.evaluations + sum(harvest.evaluations for harvest in (*state.pending, *self._stub))

    @property
    def finished(self) -> bool:
        """Nothing ranks above an unbounded garden, so finding one ends the search."""
        return self.evaluations >= self._budget or (self.state.best is not None and self.state.best.status == UNBOUNDED)

    def play(self, run: Runner[Task, Harvest]) -> Iterator[None]:
        """Yields after each round. Ends when the search is finished, or when `run` gives out."""
        while not self.finished:
            tasks = _plan(self.settings, self.state, self._budget - self.evaluations)
            overshoots = False
            for harvest in run(tasks[len(self.state.pending) :]):
                self.compiled_seconds += harvest.compiled_seconds
                if overshoots := self.evaluations + harvest.evaluations >= self._budget:
                    break
                self.state = replace(self.state, pending=(*self.state.pending, harvest))
            state, count = self.state, self.settings.islands
            if overshoots:
                self._stub = tuple(run([replace(tasks[len(state.pending)], most=self._budget - self.evaluations)]))
            if len(state.pending) < len(tasks):
                return
            finds = [[harvest.finds for harvest in state.pending[index::count]] for index in range(count)]
            islands = next_islands(self.settings, state.islands, finds, state.round + 1)
            self.state = replace(
                _merged(self.settings, state, tasks, state.pending), islands=islands, round=state.round + 1
            )
            yield

    def outcome(self) -> State:
        """The state with the unfinished round counted in. It is for reporting, not for resuming."""
        tasks = _plan(self.settings, self.state, UNLIMITED)
        return _merged(self.settings, self.state, tasks, (*self.state.pending, *self._stub))


def records_by_size(frontier: Batch) -> Batch:
    """The candidates of a frontier that beat every smaller one, smallest first."""
    ordered = rows_of(frontier, np.argsort(sizes_of(frontier)))
    return rows_of(ordered, ordered["peak"] > np.maximum.accumulate(np.r_[0, ordered["peak"][:-1]]))
