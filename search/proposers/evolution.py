"""The proposers that run wholly in compiled code."""

from ..workbench import Workbench

GENERATIONS = 24  # a task


def vary_elites(bench: Workbench) -> None:
    """Vary the archive's elites."""
    bench.evolve(bench.archive, bench.work_left, GENERATIONS)


def draw_fresh(bench: Workbench) -> None:
    """Draw gardens at random and learn nothing: the yardstick for the others."""
    while not bench.spent:
        bench.evaluate(bench.breed(bench.archive.elites[:0], bench.work_left))
