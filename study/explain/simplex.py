"""A linear program in exact fractions, which scipy's solvers do not offer. It suits few unknowns and many rows."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

_DOUBT = 1e-9  # a row that holds by this much in floats holds: its terms are at most 1, and there are few


class Row(NamedTuple):
    """The sum of times * x[variable] is at least `least`."""

    terms: Mapping[int, int]
    least: int

    def of(self, x: Sequence[Fraction]) -> Fraction:
        return sum((times * x[variable] for variable, times in self.terms.items() if x[variable]), Fraction(0))


class Program:
    """The points of [0, 1]^size that obey the rows. There must be one."""

    def __init__(self, rows: Sequence[Row], size: int) -> None:
        self._rows, self._size = rows, size
        self._box = [Row({variable: sign}, min(0, sign)) for variable in range(size) for sign in (1, -1)]
        self._rough = np.zeros((len(rows), size + 1))
        for rough, row in zip(self._rough, rows, strict=True):
            largest = max(1, abs(row.least), *map(abs, row.terms.values()))
            for variable, times in (*row.terms.items(), (size, -row.least)):
                rough[variable] = times / largest

    def _suspects(self, x: Sequence[Fraction], also: Sequence[Row]) -> Iterator[tuple[int | None, Row]]:
        """The rows that x may break, with their numbers. Floats see it only once it is in the box."""
        yield from ((None, row) for row in (*self._box, *also))
        gaps = self._rough @ np.array([*map(float, x), 1.0])
        close = np.flatnonzero(gaps < _DOUBT)
        yield from ((int(number), self._rows[number]) for number in close[np.argsort(gaps[close], kind="stable")])

    def maximise(self, goal: int, also: Sequence[Row] = ()) -> tuple[list[Fraction], list[int]]:
        """The point with the greatest x[goal] that obeys `also` too, and the numbers of the rows that prove it so.

        This is the dual simplex method. Ties go to the least x[0], then x[1] and so on, so it cannot cycle.
        """
        places = range(self._size)
        x = [Fraction(variable == goal) for variable in places]
        # The point is where `size` rows hold with equality. Loosening the k-th alone moves it along edges[k].
        basis: list[int | None] = [None] * self._size
        edges = [[Fraction((v == k) * (-1 if k == goal else 1)) for v in places] for k in places]
        while broken := next(((number, row) for number, row in self._suspects(x, also) if row.of(x) < row.least), None):
            number, row = broken
            gains = [row.of(edge) for edge in edges]
            helpful = (k for k in places if gains[k] > 0)
            leaving = min(helpful, key=lambda k: [cost and cost / gains[k] for cost in (-edges[k][goal], *edges[k])])
            along = [value / gains[leaving] for value in edges[leaving]]
            x = _moved(x, along, row.least - row.of(x))
            edges = [_moved(edge, along, -gain) if gain else edge for edge, gain in zip(edges, gains, strict=True)]
            basis[leaving], edges[leaving] = number, along
        return x, sorted(number for number, edge in zip(basis, edges, strict=True) if number is not None and edge[goal])


def _moved(point: Sequence[Fraction], along: Sequence[Fraction], far: Fraction) -> list[Fraction]:
    return [value + far * way if way else value for value, way in zip(point, along, strict=True)]
