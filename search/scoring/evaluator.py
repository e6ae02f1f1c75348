"""What a proposer works with: an island's elites, a random source, and exact scoring on a budget."""

import time
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...instances.model.garden import Garden
from ...kernels.batch.candidates import CANDIDATE, MAX_CLASSES, SCALE, Batch, rows_of
from ...kernels.batch.scoring import score
from ...kernels.evolution.variation import COUNT, WEIGHT, Space, breed, round_drafts
from ...play.replay import play_of
from ..settings import FINDERS, Settings
from .archive import Archive, chances
from .ratio import rescore_as_ratios

BATCH = 2048
# Work is counted in kernel steps, never in seconds, so that a seed decides all that a task does.
WORK_A_CANDIDATE = 80


def space_of(settings: Settings) -> Space:
    rules = settings.rules
    threshold = float(min(rules.threshold, Fraction(1000)))
    # The optimum is out of reach beside a very slow bamboo.
    least = SCALE // (12 * settings.max_bamboo) if settings.objective == "ratio" else 8
    steps_a_bamboo = min(int(40 + 4 * threshold), 2 * 10**7 // settings.max_bamboo)
    return Space(settings.max_bamboo, rules.processors, least, threshold * SCALE, steps_a_bamboo, 1000)


class Evaluator:
    def __init__(
        self, settings: Settings, finder: str, elites: Batch, ceiling: float, seed: Sequence[int], work: int, most: int
    ) -> None:
        """The task ends after `work`, or after `most` evaluations."""
        self.settings, self.ceiling, self.space = settings, ceiling, space_of(settings)
        self.rng = np.random.default_rng(seed)
        self.archive, self.frontier = Archive(elites), Archive(by_size=True)
        self.evaluations, self.work_left, self.compiled_seconds = 0, work, 0.0
        self._most, self._finder = most, FINDERS.index(finder)
        self._play = play_of(settings.rules, SCALE)
        self._random = self.rng.integers(2**63, size=1, dtype=np.uint64)
        self._children = np.zeros(BATCH, CANDIDATE)
        self._work_a_step = 0.0  # as last seen

    @property
    def spent(self) -> bool:
        return self.work_left <= 0 or self.evaluations >= self._most

    def evaluate(self, batch: Batch) -> Batch:
        """Score the candidates and offer them to the archive. Returns those that the budget allowed."""
        batch = batch[: self._most - self.evaluations]
        batch["finder"] = self._finder
        started = time.thread_time()
        work = self._score(batch) + WORK_A_CANDIDATE * len(batch)
        kept = batch
        if self.settings.max_classes:
            kept = rows_of(batch, batch["classes"] <= self.settings.max_classes)
        self.archive.add(kept)
        self.frontier.add(kept)
        self.compiled_seconds += time.thread_time() - started
        self.evaluations, self.work_left = self.evaluations + len(batch), self.work_left - work
        self._work_a_step = work / max(1, int(batch["horizon"].sum()))
        return batch

    def _score(self, batch: Batch) -> int:
        rules = self.settings.rules
        if rules.family == "own":
            from ...kernels.own.playing import score_own
            from ...play.own.loading import blaming, chooser

            with blaming(rules):
                work = score_own(batch, self._play, chooser(rules, wide=False))
        else:
            work = score(batch, self._play)
        if self.settings.objective == "ratio":
            work += rescore_as_ratios(batch, int(self.archive.elites["peak"].max(initial=0)))
        return work

    def breed(self, parents: Batch, work: float) -> Batch:
        """Unscored children of these parents, or fresh gardens if there are none, worth about this much work."""
        odds = np.cumsum(chances(parents, self.ceiling))
        started = time.thread_time()
        steps = int(min(work, self.work_left) / self._work_a_step) if self._work_a_step else 1
        made = breed(parents, odds, self._random, self.space, self._children, max(1, steps))
        self.compiled_seconds += time.thread_time() - started
        return self._children[:made]

    def evolve(self, archive: Archive, work: float, generations: int) -> None:
        """Spend `work` on varying the elites of `archive`, and keep the children there too."""
        end = self.work_left - work
        while not self.spent and self.work_left > end:
            children = self.evaluate(self.breed(archive.elites, work / generations))
            if archive is not self.archive:
                archive.add(children)

    def gardens(
        self, counts: NDArray[np.float64], rates: NDArray[np.float64], horizon: int = 0, *, fill: bool = False
    ) -> Batch:
        """Unscored gardens from rows of class counts and rates. Rates over the budget are scaled down to it.

        With `fill`, rates under the budget are scaled up to it. Without `horizon`, each gets a generous one.
        """
        drafts = np.empty((len(rates), 2, rates.shape[1]))
        drafts[:, COUNT], drafts[:, WEIGHT] = counts, rates * SCALE
        totals = (drafts[:, COUNT] * drafts[:, WEIGHT]).sum(axis=1)
        batch = np.zeros(len(rates), CANDIDATE)
        round_drafts(drafts, np.full(len(rates), np.inf) if fill else totals, int(horizon), self.space, batch)
        return batch

    def adopt(self, garden: Garden, horizon: int = 0) -> Batch:
        """The nearest candidate to any garden. Neighbouring classes merge if there are too many."""
        counts = np.array([count for count, _ in garden.classes], float)
        totals = counts * [weight / garden.scale for _, weight in garden.classes]
        starts = np.arange(len(counts))
        if len(counts) > MAX_CLASSES:
            singly = MAX_CLASSES // 2
            starts = np.r_[:singly, np.linspace(singly, len(counts), MAX_CLASSES - singly, endpoint=False).astype(int)]
        counts, totals = np.add.reduceat(counts, starts), np.add.reduceat(totals, starts)
        return self.gardens(counts[None], np.maximum(totals / counts, 1e-12)[None], horizon)

    def parent(self) -> np.void:
        """A copy of one elite, chosen as parents are, but with more weight on the very worst gardens."""
        while not len(self.archive.elites):
            fresh = self.breed(self.archive.elites, 0)
            if not len(self.evaluate(fresh)):
                return fresh[0].copy()
        odds = chances(self.archive.elites, self.ceiling) ** 2
        return self.archive.elites[self.rng.choice(len(odds), p=odds / odds.sum())].copy()
