"""The background thread in which a job's rounds play."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ...instances.model.result import Result
from ...kernels.batch.candidates import Batch
from ...runtime.workers import workers
from ..engine.certify import appraise_candidate, certified
from ..engine.checkpoint import State
from ..engine.rounds import Rounds, records_by_size, warm_up
from ..engine.tasks import run_task
from ..settings import Budget, Settings

CERTIFYING_PAUSE = 50
FRONTIER_SECONDS = 120.0  # between stores of the records by size; checkpoints hold them all along


class RoundThread(threading.Thread):
    """Plays the rounds. The watcher reads its attributes, each of which is replaced whole."""

    def __init__(
        self,
        settings: Settings,
        budget: Budget,
        jobs: int,
        scheduler: str | None,
        start: Callable[[], State],
        stored: Sequence[Result],
    ) -> None:
        super().__init__(daemon=True)
        self._settings, self._budget, self._first, self._stored = settings, budget, start, stored
        self._jobs, self._scheduler = jobs, scheduler
        self.stop = threading.Event()
        self.rounds: Rounds | None = None  # once the kernels are ready
        self.began = 0.0
        self.ended: float | None = None
        self.best: Result | None = None  # replayed in Python integers, like all of `finds`
        self.conclusive = False  # whether `best` is the final word for a count of evaluations
        self.by_proposer: dict[str, int] = {}
        self.finds: list[Result] = []
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self._play()
        except BaseException as error:
            self.error = error
        finally:
            self.stop.set()

    def _play(self) -> None:
        with workers(run_task, self._jobs, self._scheduler, self.stop) as run:
            warm_up(self._settings)
            self.began = frontier_at = time.monotonic()
            self.rounds = rounds = Rounds(self._settings, self._first(), self._budget.evaluations)
            rested_at = self._certify(rounds.state.best)
            for _ in rounds.play(run):
                if time.monotonic() >= rested_at:
                    rested_at = self._certify(rounds.state.best)
                if time.monotonic() - frontier_at > FRONTIER_SECONDS:
                    self.finds.extend([certified(find) for find in self._by_size(rounds.state.frontier)])
                    frontier_at = time.monotonic()
            self.ended = time.monotonic()
            self.stop.set()
            final = rounds.outcome()
            self.by_proposer = final.by_proposer
            self._certify(final.best)
            for find in map(certified, self._by_size(final.frontier)):
                self.finds.append(find)
                self.best = max(self.best, find, key=self._settings.merit)
            self.conclusive = rounds.finished

    def _certify(self, best: Result | None) -> float:
        """Returns when to do so again. Workers idle during a replay in Python, so it gets a small share of the time."""
        started = time.monotonic()
        if best and best != self.best:
            best = replace(best, rules=self._settings.rules)  # a checkpoint holds no code
            self.best = best if best in self._stored else certified(best)
        return started + CERTIFYING_PAUSE * (time.monotonic() - started)

    def _by_size(self, frontier: Batch) -> Iterator[Result]:
        return (appraise_candidate(self._settings, candidate) for candidate in records_by_size(frontier))
