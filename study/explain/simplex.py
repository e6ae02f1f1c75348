"""A small linear program in exact fractions, which scipy's solvers do not offer."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

_BATCH = 50  # how many of the rows that a point breaks are brought in at once


class Row(NamedTuple):
    """The sum of times * x[variable] is at least `least`."""

    terms: Mapping[int, int]
    least: int

    def of(self, x: Sequence[Fraction]) -> Fraction:
        return sum((times * x[variable] for variable, times in self.terms.items() if x[variable]), Fraction(0))


def _broken(rows: Sequence[Row], among: Sequence[int], x: Sequence[Fraction]) -> list[int]:
    """The worst first."""
    unit = lcm(*(value.denominator for value in x))
    whole = [int(value * unit) for value in x]
    gaps = ((sum(t * whole[v] for v, t in rows[i].terms.items()) - rows[i].least * unit, i) for i in among)
    return [i for _, i in sorted(gap for gap in gaps if gap[0] < 0)]


def maximise(rows: Sequence[Row], size: int, goal: int, working: list[int]) -> tuple[list[Fraction], list[int]]:
    """The point of [0, 1]^size with the greatest x[goal], and the rows that prove it so. The rows must be feasible.

    This is the dual simplex method. Ties go to the least x[0], then x[1] and so on, so it cannot cycle. It tries the
    rows in `working` first, and adds to them, since of many rows few ever matter.
    """
    x = [Fraction(variable == goal) for variable in range(size)]
    # The point is where `size` rows or bounds hold with equality. Loosening the k-th alone moves it along edges[k].
    basis: list[int | None] = [None] * size
    edges = [[Fraction((v == k) * (-1 if k == goal else 1)) for v in range(size)] for k in range(size)]
    rows = [*rows, *(Row({v: sign}, min(0, sign)) for v in range(size) for sign in (1, -1))]
    given = len(rows) - 2 * size
    while True:
        broken = _broken(rows, [*working, *range(given, len(rows))], x)
        if not broken:
            broken = _broken(rows, range(given), x)
            working += broken[:_BATCH]
        if not broken:
            return x, [i for i, edge in zip(basis, edges, strict=True) if i is not None and i < given and edge[goal]]
        row = rows[broken[0]]
        gains = [row.of(edge) for edge in edges]
        helpful = (k for k in range(size) if gains[k] > 0)
        leaving = min(helpful, key=lambda k: [cost / gains[k] for cost in (-edges[k][goal], *edges[k])])
        along = [value / gains[leaving] for value in edges[leaving]]
        x = _moved(x, along, row.least - row.of(x))
        edges = [_moved(edge, along, -gain) if gain else edge for edge, gain in zip(edges, gains, strict=True)]
        basis[leaving], edges[leaving] = broken[0], along


def _moved(point: Sequence[Fraction], along: Sequence[Fraction], far: Fraction) -> list[Fraction]:
    return [value + far * way if way else value for value, way in zip(point, along, strict=True)]
