"""A user's own strategy in play, in int64. It sees every bamboo, so a step costs O(n)."""

from typing import Protocol

import numpy as np

from ..arrays import Int64s, Records
from ..jit import helper, kernel
from .calling import Choose

RUNNING, CYCLED, TOO_TALL, BAD_INDEX = range(4)
HEIGHT_LIMIT = 2**61
# A game's cells are rows as long as the garden: WEIGHTS, SHOWN, and then its state, which is REAL, SHADOW and memory.
WEIGHTS, SHOWN, REAL, SHADOW, MEMORY = range(5)


class Game(Protocol):
    """A step has `ticks` ticks. In each, the shadow's bamboo grow by their weights and up to `picks` are cut."""

    size: int
    cup: int
    ticks: int
    picks: int
    unit: int  # the height 1
    step: int
    peak: int
    peak_step: int
    peak_bamboo: int
    mark_step: int  # Brent's cycle search marks the state at each power of two
    logged: int
    chosen: int  # the last answer of the strategy


GAME = np.dtype([(name, np.int64) for name in Game.__annotations__], align=True)


class Candidate(Protocol):
    peak: int
    step: int
    horizon: int
    classes: int
    counts: Int64s
    weights: Int64s


@helper
def _step(choose: Choose, numbers: Int64s, game: Game, cells: Int64s, log: Int64s) -> int:
    """Under `top`, those already picked are shown at height 0. `log` gets (step, bamboo) while it has room."""
    size = game.size
    weights, shown = cells[:size], cells[SHOWN * size : REAL * size]
    real, shadow, memory = (
        cells[REAL * size : SHADOW * size],
        cells[SHADOW * size : MEMORY * size],
        cells[MEMORY * size :],
    )
    tallest = tallest_shadow = 0
    for bamboo in range(size):
        real[bamboo] += weights[bamboo] * game.ticks
        tallest, tallest_shadow = max(tallest, real[bamboo]), max(tallest_shadow, shadow[bamboo])
    if max(tallest, tallest_shadow) > HEIGHT_LIMIT:
        return TOO_TALL
    game.step += 1
    if tallest > game.peak:
        game.peak, game.peak_step, game.peak_bamboo = tallest, game.step, 0
        while real[game.peak_bamboo] != tallest:
            game.peak_bamboo += 1
    for _ in range(game.ticks):
        for bamboo in range(size):
            shown[bamboo] = shadow[bamboo] = shadow[bamboo] + weights[bamboo]
        for _ in range(game.picks):
            chosen = game.chosen = choose(shown, weights, game.unit, game.step, memory, numbers)
            if chosen < -1 or chosen >= size:
                return BAD_INDEX
            if chosen == -1 or shown[chosen] == 0:
                break
            shown[chosen] = 0
            real[chosen] = max(0, real[chosen] - game.unit) if game.cup else 0
            shadow[chosen] = max(0, shadow[chosen] - game.unit) if game.cup else 0
            if game.logged < len(log):
                log[game.logged], log[game.logged + 1] = game.step, chosen
                game.logged += 2
    return RUNNING


@kernel
def advance(
    choose: Choose, numbers: Int64s, games: Records[Game], cells: Int64s, mark: Int64s, log: Int64s, until: int
) -> int:
    """Play on to step `until`. Given room for a `mark`, stop when the marked state recurs."""
    game = games[0]
    state = cells[REAL * game.size :]
    while game.step < until:
        verdict = _step(choose, numbers, game, cells, log)
        if verdict != RUNNING:
            return verdict
        if len(mark):
            same = 0
            while same < len(mark) and state[same] == mark[same]:
                same += 1
            if same == len(mark):
                return CYCLED
            if game.step >= 2 * game.mark_step:
                game.mark_step = game.step
                for cell in range(len(mark)):
                    mark[cell] = state[cell]
    return RUNNING


@kernel
def score_each(
    choose: Choose, numbers: Int64s, games: Records[Game], batch: Records[Candidate], room: Int64s, spare: int
) -> int:
    """Set each candidate's `peak` and `step`."""
    game = games[0]
    for garden in batch:
        size = 0
        for kind in range(garden.classes):
            for _ in range(garden.counts[kind]):
                room[size] = garden.weights[kind]
                size += 1
        cells = room[: MEMORY * size + (size + spare if spare >= 0 else 0)]
        cells[size:] = 0
        game.size, game.step, game.peak, game.peak_step = size, 0, 0, 1
        for _ in range(garden.horizon):
            if _step(choose, numbers, game, cells, room[:0]) == BAD_INDEX:
                return BAD_INDEX
        garden.peak, garden.step = game.peak // game.ticks, game.peak_step
    return RUNNING
