"""Scores a batch exactly, by the fastest kernel that is right for the rules."""

from typing import Any

import numpy as np

from ..encoding import HEIGHT_LIMIT, POWER_OF_TWO, REDUCE_FASTEST, TALLEST_FIRST, Play
from ..jit import kernel
from ..single import stepping
from ..single.machine import advance, measure_uncut, plant
from .calendar import score_by_calendar
from .candidates import MAX_CLASSES, Batch
from .lanes import TRUSTED_PEAK, UNSCORED, score_in_lanes
from .pinwheel import score_pinwheel

_MACHINE_COST = 5


def score(batch: Batch, play: Play) -> int:
    """Fill in `peak` and `step`, and return the work done, counted in steps of the fast kernels.

    Rates are weight / SCALE, so `play.unit` is SCALE * `play.ticks`. Weights and horizons fit in int32, so no height
    can pass HEIGHT_LIMIT.
    """
    largest, longest, steps = _extent(batch)
    # No height gets there within a horizon, so a higher threshold would change nothing.
    play = play._replace(threshold=min(play.threshold, HEIGHT_LIMIT))
    plain = play.ticks == 1
    if plain and play.strategy == POWER_OF_TWO:
        score_pinwheel(batch, bool(play.cup))
    elif plain and play.strategy == REDUCE_FASTEST and play.ties != TALLEST_FIRST:
        score_by_calendar(batch, play, largest, longest)
    elif plain and play.threshold < TRUSTED_PEAK and not (play.cup and play.picks > 1):
        score_in_lanes(batch, np.argsort(batch["horizon"]), play, largest)
        if batch["peak"].min(initial=0) == UNSCORED:
            _score_by_machine(batch, play, largest, True)
    else:
        _score_by_machine(batch, play, largest, False)
        steps *= _MACHINE_COST * play.ticks
    return steps * play.picks


@kernel
def _extent(batch: Batch) -> tuple[int, int, int]:
    largest, longest, steps = 0, 0, 0
    for garden in batch:
        size = 0
        for kind in range(garden.classes):
            size += garden.counts[kind]
        largest, longest, steps = max(largest, size), max(longest, garden.horizon), steps + garden.horizon
    return largest, longest, steps


def _score_by_machine(batch: Batch, play: Play, largest: int, only_unscored: bool) -> None:
    games = np.zeros(1, stepping.GAME)
    for name, value in play._asdict().items():
        games[name] = value
    kinds, stalks = np.zeros(MAX_CLASSES, stepping.CLASS), np.zeros(largest, stepping.BAMBOO)
    _play_each(
        batch, games, kinds, stalks, np.zeros(0, stepping.NODE), np.zeros(play.picks, stepping.CUT), only_unscored
    )


@kernel
def _play_each(batch: Batch, games: Any, kinds: Any, stalks: Any, nodes: Any, picked: Any, only_unscored: bool) -> None:
    game = games[0]
    for garden in batch:
        if only_unscored and garden.peak != UNSCORED:
            continue
        game.classes = garden.classes
        for kind in range(garden.classes):
            kinds[kind].count, kinds[kind].weight = garden.counts[kind], garden.weights[kind]
        plant(games, kinds, stalks, nodes)
        advance(games, kinds, stalks, nodes, picked, picked[:0], np.int64(garden.horizon), np.bool_(False))
        measure_uncut(games, stalks)
        garden.peak, garden.step = game.peak // game.ticks, game.peak_step
