"""scipy's differential evolution tunes the rates of one elite, whose counts stay fixed."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

from ...kernels.batch.candidates import SCALE, classes_of
from ..scoring.evaluator import Evaluator

POPULATION = 48
GENERATIONS = 25
WORK_A_MEMBER = 6000  # scipy's own time, in kernel steps


def tune_rates(bench: Evaluator) -> None:
    """Tuning never changes counts, so where no other proposer brings new ones, some runs start from a fresh garden."""
    alone = bench.settings.optimizers == ("scipy",)
    while not bench.spent:
        if alone and bench.rng.random() < 0.5:
            fresh = max(bench.breed(bench.archive.elites[:0], 0), key=lambda garden: garden["classes"]).copy()
            _tune(bench, fresh, 0.9, 0)
        else:
            elite = bench.parent()
            _tune(bench, elite, 10 ** bench.rng.uniform(-3, -0.7), int(1.3 * max(elite["step"], 16)))


def _tune(bench: Evaluator, start_from: np.void, reach: float, horizon: int) -> None:
    """Each rate may move by the share `reach`."""
    counts, weights = np.array(classes_of(start_from), float).T

    def loss(changes: NDArray[np.float64]) -> NDArray[np.float64]:
        """`changes` has a column for each candidate."""
        rates = weights / SCALE * (1 + reach * changes.T)
        scored = bench.evaluate(bench.gardens(counts, rates, horizon, fill=not bench.space.threshold))
        bench.work_left -= WORK_A_MEMBER * len(rates)
        return -np.pad(scored["peak"], (0, len(rates) - len(scored))).astype(float)

    start = bench.rng.uniform(-1, 1, (POPULATION, len(counts)))
    start[0] = 0
    differential_evolution(
        loss,
        [(-1, 1)] * len(counts),
        init=start,
        maxiter=GENERATIONS,
        tol=0,  # by default it stops on a plateau
        atol=-1,
        polish=False,  # there are no gradients
        vectorized=True,
        updating="deferred",
        rng=bench.rng,
        callback=lambda intermediate_result: bench.spent,
    )
