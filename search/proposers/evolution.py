"""The proposers that run wholly in compiled code."""

from ..scoring.evaluator import Evaluator

GENERATIONS = 24  # a task


def vary_elites(bench: Evaluator) -> None:
    """Vary the archive's elites."""
    if len(bench.oversize):  # the limit on size has fallen, and their children are fitted to it
        bench.evaluate(bench.breed(bench.oversize, bench.work_left / 4))
    bench.evolve(bench.archive, bench.work_left, GENERATIONS)


def draw_fresh(bench: Evaluator) -> None:
    """Draw gardens at random and learn nothing: the yardstick for the others."""
    while not bench.spent:
        bench.evaluate(bench.breed(bench.archive.elites[:0], bench.work_left))
