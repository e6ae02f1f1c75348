"""A user's own strategy in play. It sees every bamboo, so a step costs O(n)."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any, Self

import numba
import numpy as np

from ..batch.candidates import Batch, sizes_of
from ..encoding import BAD_INDEX, CYCLED, OVERFLOW, RUNNING, Chooser, Play
from ..jit import helper
from ..single import stepping
from ..single.machine import Machine

_READ_ONLY = numba.types.Array(numba.int64, 1, "C", readonly=True)
# Below this, the user's code can multiply any two heights, weights or scales without leaving int64.
OWN_HEIGHT_LIMIT = 2**31
SHADOW, REAL, SHADOW_MARK, REAL_MARK, SHOWN = range(5)


class BadChoice(Exception):
    """The strategy returned something that is neither -1 nor the index of a bamboo."""

    def __init__(self, game: Any, size: int) -> None:
        super().__init__(f"index {game['starved']} at step {game['step']} is neither -1 nor in 0 to {size - 1}")


def compile_chooser(function: Chooser) -> Any:
    compiled = numba.njit((_READ_ONLY, _READ_ONLY, numba.int64), nogil=True, boundscheck=True)(function)
    returned = compiled.nopython_signatures[0].return_type
    if not isinstance(returned, numba.types.Integer):
        raise TypeError(f"it must always return an integer index or -1, but it returns {returned}")
    return compiled


@helper
def _rows_equal(rows: Any, one: int, other: int) -> bool:
    bamboo = rows.shape[1] - 1  # the slowest are the likeliest to differ
    while bamboo >= 0 and rows[one, bamboo] == rows[other, bamboo]:
        bamboo -= 1
    return bamboo < 0


def advance_own(choose: Any, games: Any, weights: Any, rows: Any, shown: Any, log: Any, until: int, watch: bool) -> int:
    """`shown` is a read-only view of rows[SHOWN]. Under `top` the bamboo already picked are shown at height 0."""
    game, size = games[0], len(weights)
    while game.step < until:
        tallest = 0
        for bamboo in range(size):
            rows[REAL, bamboo] += weights[bamboo] * game.ticks
            tallest = max(tallest, rows[REAL, bamboo])
        if game.safe_until and tallest + game.unit > game.safe_until:
            return OVERFLOW
        game.step += 1
        if tallest > game.peak:
            game.peak, game.peak_step, game.peak_bamboo = tallest, game.step, 0
            while rows[REAL, game.peak_bamboo] != tallest:
                game.peak_bamboo += 1
        for _ in range(game.ticks):
            for bamboo in range(size):
                rows[SHADOW, bamboo] += weights[bamboo]
                rows[SHOWN, bamboo] = rows[SHADOW, bamboo]
            for _ in range(game.picks):
                chosen = choose(shown, weights, game.unit)
                if chosen < -1 or chosen >= size:
                    game.starved = chosen
                    return BAD_INDEX
                if chosen == -1 or rows[SHOWN, chosen] == 0:
                    break
                rows[SHOWN, chosen] = 0
                for row in (SHADOW, REAL):
                    rows[row, chosen] = max(0, rows[row, chosen] - game.unit) if game.cup else 0
                if game.logged < len(log):
                    log[game.logged].step, log[game.logged].bamboo = game.step, chosen
                    game.logged += 1
        if watch and _rows_equal(rows, SHADOW, SHADOW_MARK) and _rows_equal(rows, REAL, REAL_MARK):
            return CYCLED
        if watch and game.step - game.mark_step >= game.window:
            for bamboo in range(size):
                rows[SHADOW_MARK, bamboo], rows[REAL_MARK, bamboo] = rows[SHADOW, bamboo], rows[REAL, bamboo]
            game.mark_step, game.window = game.step, 2 * game.window
    return RUNNING


# Not cached, since it is compiled anew around each user's function.
compiled_advance_own = numba.njit(nogil=True)(advance_own)


def _read_only(array: Any) -> Any:
    view = array.view()
    view.flags.writeable = False
    return view


class OwnMachine(Machine):
    """`choose` is compiled, or with `wide` is plain Python and gets arrays of Python integers."""

    def __init__(self, play: Play, classes: Sequence[tuple[int, int]], wide: bool, choose: Chooser) -> None:
        super().__init__(play, wide)
        integer = object if wide else np.int64
        self._choose = choose
        self._weights = _read_only(np.array([weight for count, weight in classes for _ in range(count)], integer))
        self._rows = np.zeros((SHOWN + 1, len(self._weights)), integer)
        self._games = self.records(stepping.GAME, 1)
        self.game = self._games[0]
        start = dict.fromkeys(stepping.GAME.names or (), 0) | play._asdict()
        for name, value in (start | {"window": 1, "safe_until": 0 if wide else OWN_HEIGHT_LIMIT}).items():
            self.game[name] = value
        self.stride = 1 + 2**24 // (len(self._weights) * play.ticks * play.picks)

    def _advance(self, until: int, watch: bool, log: Any) -> int:
        run = advance_own if self.wide else compiled_advance_own
        shown = _read_only(self._rows[SHOWN])
        verdict = run(self._choose, self._games, self._weights, self._rows, shown, log, until, watch)
        if verdict == BAD_INDEX:
            raise BadChoice(self.game, len(self._weights))
        return verdict

    def heights(self) -> list[int]:
        return self._rows[REAL].tolist()

    def state(self) -> Any:
        return self._rows[: REAL + 1].tolist()

    def measure_uncut(self) -> None:
        """Every bamboo is measured at every step already."""

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin._rows = self._rows.copy()
        twin._games = [copy.copy(self.game)] if self.wide else self._games.copy()
        twin.game = twin._games[0]
        return twin


@numba.njit(nogil=True)
def _play_each(choose: Any, batch: Batch, games: Any, memory: Any, frozen: Any, log: Any) -> None:
    """`memory` is scratch space, and `frozen` a read-only view of it."""
    game = games[0]
    for garden in batch:
        size = 0
        for kind in range(garden.classes):
            size += garden.counts[kind]
        rows = memory[: (SHOWN + 2) * size].reshape(SHOWN + 2, size)
        rows[:] = 0
        first = 0
        for kind in range(garden.classes):
            rows[SHOWN + 1, first : first + garden.counts[kind]] = garden.weights[kind]
            first += garden.counts[kind]
        game.step = game.peak = game.peak_step = 0
        shown, weights = frozen[SHOWN * size : (SHOWN + 1) * size], frozen[(SHOWN + 1) * size : (SHOWN + 2) * size]
        verdict = compiled_advance_own(
            choose, games, weights, rows, shown, log, np.int64(garden.horizon), np.bool_(False)
        )
        if verdict == BAD_INDEX:
            game.size = size
            return
        # A garden that climbs to the height limit keeps the peak that it had then.
        garden.peak, garden.step = game.peak // game.ticks, max(1, game.peak_step)


def score_own(batch: Batch, play: Play, choose: Any) -> int:
    """Like `scoring.score`, for a compiled strategy of the user's."""
    sizes = sizes_of(batch)
    games, memory = np.zeros(1, stepping.GAME), np.zeros((SHOWN + 2) * sizes.max(initial=0), np.int64)
    for name, value in (*play._asdict().items(), ("safe_until", OWN_HEIGHT_LIMIT * play.ticks)):
        games[name] = value
    _play_each(choose, batch, games, memory, _read_only(memory), np.zeros(0, stepping.CUT))
    if games[0]["size"]:
        raise BadChoice(games[0], games[0]["size"])
    return int(batch["horizon"] @ (6 + sizes // 2)) * play.ticks * play.picks
