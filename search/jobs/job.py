"""A job: a search with a name, a clock and a catalog.

The rounds play in a background thread. The calling thread only watches, saves and shows progress, so it can always
answer a signal at once, whatever the workers are doing.
"""

from __future__ import annotations

import time
from dataclasses import replace

from ...instances.errors import InputError, StorageError, quoted
from ...instances.model.result import UNBOUNDED, Result
from ...instances.store.catalog import Catalog
from ...instances.store.database import PATIENCE
from ...instances.store.jobs import FINISHED, INTERRUPTED, RUNNING, Job, job_name, this_process
from ...instances.theory.bounds import alarms
from ...runtime.signals import brisk_handover, interruption
from ..engine.checkpoint import State, from_checkpoint, to_checkpoint
from ..engine.rounds import first_state
from ..proposers import rota
from ..settings import Budget, Settings
from .progress import Progress
from .round_thread import RoundThread
from .search_outcome import SearchOutcome

SAVE_SECONDS = 3.0
GRACE_SECONDS = 0.7  # after a signal, for the tasks under way
OVERTIME_SECONDS = 30.0  # after the budget, for tasks that a cluster without workers will never finish
BRIEF_PATIENCE = 0.5  # for another process's lock, where a later save can make up for this one


def refuse_conflicts(job: Job | None, settings: Settings) -> None:
    """A name stands for one search, run by one process at a time."""
    rota(settings)
    if job is None:
        return
    given = settings.to_dict()
    differing = [key for key in given | job.settings if given.get(key) != job.settings.get(key)]
    if differing:
        changes = ", ".join(f"{key} was {job.settings.get(key)}, is now {given.get(key)}" for key in differing)
        raise InputError(f"the job {quoted(job.name)} has different settings ({changes}); use another --name")
    if job.state == RUNNING:
        raise InputError(f"the job {quoted(job.name)} is already running, as process {job.owner}")


class _Watcher:
    """Keeps the job's record up to date, in memory and in the catalog."""

    def __init__(self, job: Job, settings: Settings, catalog: Catalog, player: RoundThread, progress: Progress) -> None:
        self.job, self._earlier = job, job
        self._settings, self._catalog, self._player, self._progress = settings, catalog, player, progress
        self._unsaved: list[Result] = []
        self._alarmed: set[str] = set()
        self.problem: StorageError | None = None  # why the last save failed

    def look(self) -> None:
        player, job, merit = self._player, self.job, self._settings.merit
        if player.rounds is None:
            return
        seconds = self._earlier.seconds + (player.ended or time.monotonic()) - player.began
        job = replace(job, seconds=seconds, evaluations=player.rounds.evaluations)
        # A count of evaluations promises a result that no interruption has a part in.
        binding, best = player.conclusive, player.best
        if best and best != job.best and (binding or merit(best) > merit(job.best)):
            job = replace(job, best=best, history=[*job.history, (seconds, job.evaluations, str(best.backlog))])
            self._unsaved.append(best)
        while player.finds:
            self._unsaved.append(player.finds.pop(0))
        for find in self._unsaved:
            if find.id not in self._alarmed and (warnings := alarms(find)):
                self._alarmed.add(find.id)
                self._progress.say("\n".join(warnings), always=True)
        self.job = job

    def save(self, patience: float, *, resumable: bool = True) -> None:
        """A failure is remembered, not raised: the search goes on, and a later save may work."""
        if self._player.rounds is None:
            return
        checkpoint = to_checkpoint(self._player.rounds.state) if resumable else None
        try:
            self._catalog.save_job(self.job, checkpoint, self._unsaved, patience)
        except StorageError as error:
            if self.problem is None and self.job.state == RUNNING and "locked" not in str(error):
                self._progress.say(f"warning: {error}; searching on, and the best find will be printed", always=True)
            self.problem = error
        else:
            self._unsaved, self.problem = [], None


def run_job(
    settings: Settings,
    budget: Budget,
    catalog: Catalog,
    name: str | None,
    jobs: int,
    scheduler: str | None,
    show_progress: bool,
) -> SearchOutcome:
    """Start or resume a job. Without a name it gets one, and keeps its checkpoint only while it is unfinished."""
    earlier, checkpoint = catalog.job(job_name(name)) if name is not None else (None, None)
    refuse_conflicts(earlier, settings)
    known = [result for result in catalog.results() if result.rules == settings.rules]
    previous = next((result for result in known if settings.allows(result.garden)), None)
    job = earlier if earlier and checkpoint else Job(job_name(name), settings.to_dict(), previous=previous)
    job = replace(
        job, state=RUNNING, owner=this_process(), time_budget=budget.seconds, evaluation_budget=budget.evaluations
    )

    def start() -> State:
        if checkpoint:
            return from_checkpoint(checkpoint)
        return first_state(settings, [] if settings.from_scratch else known)

    player, progress = (
        RoundThread(settings, budget, jobs, scheduler, start, known),
        Progress(settings.rules, show_progress),
    )
    watcher = _Watcher(job, settings, catalog, player, progress)
    if checkpoint:
        progress.say(f"resuming {job.name} after {job.seconds:.0f} s and {job.evaluations:,} evaluations")
    if budget.seconds and job.seconds >= budget.seconds:
        player.stop.set()
    with interruption() as signals, brisk_handover():
        try:
            _watch(player, watcher, progress, budget, signals)
        finally:
            player.stop.set()
        watcher.look()
        done = not signals and player.error is None
        watcher.job = job = replace(watcher.job, state=FINISHED if done else INTERRUPTED)
        watcher.save(BRIEF_PATIENCE if signals else PATIENCE, resumable=name is not None or not done)
    if player.rounds:
        progress.show(job, last=True)
    if player.error:
        raise player.error
    if job.best and job.best.status == UNBOUNDED:
        progress.say("found an unbounded garden, which nothing can beat")
    if signals and player.rounds and not watcher.problem:
        progress.say(f"interrupted and saved; to resume, run the same command with --name {job.name}")
    outcome = SearchOutcome(
        job.best, job.evaluations, job.seconds, job.name, settings.seed, bool(signals), job.previous, player.by_proposer
    )
    if watcher.problem:
        watcher.problem.outcome = outcome
        raise watcher.problem
    return outcome


def _watch(player: RoundThread, watcher: _Watcher, progress: Progress, budget: Budget, signals: list[int]) -> None:
    player.start()
    next_save, notice_at = 0.0, time.monotonic() + 4
    while player.is_alive() and not signals:
        player.join(0.1)
        if player.rounds is None:
            if not player.began and time.monotonic() > notice_at:
                progress.say("getting ready; kernels compile on first use, and the budget starts after that")
                notice_at = float("inf")
            continue
        watcher.look()
        if budget.seconds and watcher.job.seconds >= budget.seconds:
            player.stop.set()
            if player.ended is None and watcher.job.seconds >= budget.seconds + OVERTIME_SECONDS:
                break
        if time.monotonic() >= next_save and player.is_alive():
            watcher.save(BRIEF_PATIENCE)
            next_save = time.monotonic() + SAVE_SECONDS
        progress.show(watcher.job)
    player.stop.set()
    player.join(GRACE_SECONDS)
