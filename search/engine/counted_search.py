"""A search that runs to a count of evaluations and keeps nothing: for checking claims and for shrinking."""

import threading
from collections.abc import Callable, Sequence

from ...instances.model.result import Result
from ...runtime.workers import workers
from ..settings import Settings
from .certify import appraise_candidate
from .rounds import Rounds, first_state, records_by_size
from .tasks import run_task


def counted_search(
    settings: Settings,
    evaluations: int,
    jobs: int,
    hints: Sequence[Result] = (),
    enough: Callable[[Result], bool] = lambda best: False,
) -> list[Result]:
    """The best find, then the records by size. `hints` seed it, and it stops early once the best is `enough`."""
    rounds, stop = Rounds(settings, first_state(settings, hints), evaluations), threading.Event()
    try:
        with workers(run_task, jobs, None, stop) as run:
            for _ in rounds.play(run):
                if rounds.state.best and enough(rounds.state.best):
                    break
    finally:
        stop.set()
    state = rounds.outcome()
    by_size = [appraise_candidate(settings, candidate) for candidate in records_by_size(state.frontier)]
    return [state.best, *by_size] if state.best else by_size
