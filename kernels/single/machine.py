"""One garden in play, resumable: the interface that hides whether integers are int64 or Python's."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from ..encoding import HEIGHT_LIMIT, OVERFLOW, RUNNING, STARVING, Play
from ..jit import kernel
from . import stepping

_INTERPRETED: Sequence[Callable[..., Any]] = (stepping.plant, stepping.advance, stepping.measure_uncut)
_COMPILED = plant, advance, measure_uncut = tuple(map(kernel, _INTERPRETED))
_JUDGES: Sequence[Callable[..., Any]] = (stepping.set_mark, stepping.compare_with_mark)
_COMPILED_JUDGES = tuple(map(kernel, _JUDGES))
# Stand-ins for numpy's records that hold Python integers. Both kinds answer to record["field"].
_BY_KEY = {"__getitem__": object.__getattribute__, "__setitem__": object.__setattr__}
_SLOTTED = {
    dtype: type("Record", (), {"__slots__": dtype.names, **_BY_KEY})
    for dtype in (stepping.GAME, stepping.CLASS, stepping.BAMBOO, stepping.NODE, stepping.CUT)
}


class Machine(ABC):
    """Heights are in units of 1 / `play.unit`. With `wide`, all arithmetic is in Python integers.

    Without it, an OverflowError is raised before any height could leave int64.
    """

    game: Any  # a GAME record: step, peak, peak_step, peak_bamboo, mark_step, starved, logged
    stride: int  # steps a call: few enough that Ctrl-C is seen between calls

    def __init__(self, play: Play, wide: bool) -> None:
        if not wide and max(2 * play.unit, play.threshold) > HEIGHT_LIMIT:
            raise OverflowError
        self.play, self.wide = play, wide

    @abstractmethod
    def _advance(self, until: int, watch: bool, log: Any) -> int: ...

    @abstractmethod
    def heights(self) -> list[int]:
        """The real heights now, after the cut."""

    @abstractmethod
    def state(self) -> Any:
        """All that the future depends on, comparable with ==."""

    @abstractmethod
    def measure_uncut(self) -> None:
        """Make `game.peak` cover every bamboo up to the present step."""

    @abstractmethod
    def fork(self) -> Self: ...

    def advance(self, until: int, watch: bool = False, log: Any = None) -> int:
        """Play on to step `until`; with `watch`, stop early at CYCLED or STARVING."""
        log = self.records(stepping.CUT, 0) if log is None else log
        while self.game["step"] < until:
            verdict = self._advance(min(until, int(self.game["step"]) + self.stride), watch, log)
            if verdict == OVERFLOW:
                raise OverflowError
            if verdict != RUNNING:
                return verdict
        return RUNNING

    def cuts(self, until: int) -> list[tuple[int, int]]:
        """Play on to step `until`, and return the (step, bamboo) of each cut."""
        found: list[tuple[int, int]] = []
        a_step = self.play.ticks * self.play.picks
        while (step := int(self.game["step"])) < until:
            steps = min(until - step, 1 + 2**16 // a_step)
            log = self.records(stepping.CUT, steps * a_step)
            self.game["logged"] = 0
            self.advance(step + steps, log=log)
            made = log[: self.game["logged"]]
            found += [(cut.step, cut.bamboo) for cut in made] if self.wide else made[["step", "bamboo"]].tolist()
        return found

    def records(self, dtype: np.dtype[np.void], length: int) -> Any:
        return [_SLOTTED[dtype]() for _ in range(length)] if self.wide else np.zeros(length, dtype)


class ClassMachine(Machine):
    """A built-in strategy on classes of (count, weight), fastest first."""

    def __init__(self, play: Play, classes: Sequence[tuple[int, int]], wide: bool) -> None:
        super().__init__(play, wide)
        start, self._step, self._measure = _INTERPRETED if wide else _COMPILED
        many = len(classes) > stepping.SCANNED_CLASSES
        self.stride = 1 + (2**16 if many else 2**20) // (play.ticks * play.picks)
        self._games = self.records(stepping.GAME, 1)
        self._kinds = self.records(stepping.CLASS, len(classes))
        self._stalks = self.records(stepping.BAMBOO, sum(count for count, _ in classes))
        self._nodes = self.records(stepping.NODE, 4 * len(classes) * many)
        self._picked = self.records(stepping.CUT, play.picks)
        self.game = self._games[0]
        for name, value in (*play._asdict().items(), ("classes", len(classes))):
            self.game[name] = value
        if wide:
            for kind, (count, weight) in zip(self._kinds, classes, strict=True):
                kind.count, kind.weight = count, weight
        else:
            self._kinds["count"], self._kinds["weight"] = np.array(classes).T
        start(self._games, self._kinds, self._stalks, self._nodes)
        if wide:
            self.game.safe_until = stepping.NEVER

    def _advance(self, until: int, watch: bool, log: Any) -> int:
        return self._step(self._games, self._kinds, self._stalks, self._nodes, self._picked, log, until, watch)

    def starves_between(self, start: int, end: int) -> bool:
        """Play on to step `end`, and say whether the steps after `start` prove that `game.starved` starves."""
        self.advance(start)
        mark, compare = _JUDGES if self.wide else _COMPILED_JUDGES
        mark(self._games, self._stalks)
        self.advance(end)
        return compare(self._games, self._kinds, self._stalks) == STARVING

    def _heights(self, stamp: str, rest: str) -> Any:
        tick, stalks = self.game["step"] * self.play.ticks, self._stalks
        if self.wide:
            return [stalk.weight * (tick - stalk[stamp]) + stalk[rest] for stalk in stalks]
        return stalks["weight"] * (tick - stalks[stamp]) + stalks[rest]

    def heights(self) -> list[int]:
        heights = self._heights("real_stamp", "real_rest")
        return heights if self.wide else heights.tolist()

    def state(self) -> Any:
        parts = [self._heights("stamp", "rest")]
        if self.play.ticks > 1:
            parts.append(self._heights("real_stamp", "real_rest"))
        return self.game["phase"], parts if self.wide else [part.tobytes() for part in parts]

    def measure_uncut(self) -> None:
        self._measure(self._games, self._stalks)

    def fork(self) -> Self:
        twin = copy.copy(self)
        for name in ("_games", "_kinds", "_stalks", "_nodes"):
            records = getattr(self, name)
            if self.wide:
                setattr(twin, name, [copy.copy(record) for record in records])
            else:  # numpy copies records field by field, but plain integers at full speed
                setattr(twin, name, records.view(np.int64).copy().view(records.dtype))
        twin.game = twin._games[0]
        return twin


def cycle_start(fresh: Machine, length: int, known: int) -> int:
    """The least step whose state recurs `length` steps later, given that the state of step `known` does.

    Once a state recurs all later ones do, so bisection finds it, in constant memory and about 2 * known steps.
    """
    trailing, leading = fresh, fresh.fork()
    leading.advance(length)
    if trailing.state() == leading.state():
        return 0
    low, high = 0, known
    while high - low > 1:
        middle = (low + high) // 2
        behind, ahead = trailing.fork(), leading.fork()
        behind.advance(middle)
        ahead.advance(middle + length)
        if behind.state() == ahead.state():
            high = middle
        else:
            low, trailing, leading = middle, behind, ahead
    return high
