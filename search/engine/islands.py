"""Islands keep a long search improving.

Island 0, the mainland, takes in everything and never restarts. Each of the others starts from nothing, keeps to
gardens under its own ceilings on size and on the fastest rate, and restarts once it stops gaining. The ceilings keep
the easiest family of gardens from taking over every island.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...kernels.batch.candidates import SCALE, Batch
from ..scoring.archive import Archive, in_focus, survivors
from ..settings import Settings
from .checkpoint import Island

NO_CEILING = 1.0
# A larger crowd gives the fast bamboo more chances to coincide, but costs more steps. The mainland goes on from here.
EXPLORED_SIZES = (120, 320)
REAL_GAIN = SCALE // 1000
PATIENCE = 16  # rounds without a real gain, or as many as it took to make the last one


def new_island(settings: Settings, index: int, round_: int, elites: Batch) -> Island:
    rng = np.random.default_rng([settings.seed, round_, index])
    if index == 0:
        return Island(elites, NO_CEILING, settings.max_bamboo, round_, round_, 0)
    size = min(settings.max_bamboo, int(rng.integers(*EXPLORED_SIZES)))
    lowest = max(0.36, 1.5 * settings.rules.processors / size)  # few bamboo cannot fill the budget under a low ceiling
    ceiling = NO_CEILING if lowest > 0.5 or rng.random() < 0.1 else rng.uniform(lowest, 0.51)
    return Island(elites, ceiling, size, round_, round_, 0)


def next_islands(
    settings: Settings, islands: Sequence[Island], finds: Sequence[Sequence[Batch]], round_: int
) -> tuple[Island, ...]:
    """`finds` holds each island's harvests of the round."""
    following = []
    for index, (island, own) in enumerate(zip(islands, finds, strict=True)):
        arrivals = own if index else [batch for batches in finds for batch in batches]
        elites = survivors(Archive(island.elites, *arrivals).elites, island.ceiling)
        top = int(in_focus(elites, island.ceiling).max(initial=0))
        improved, mark = (round_, top) if top >= island.mark + REAL_GAIN else (island.improved, island.mark)
        if index and round_ - improved > max(PATIENCE, improved - island.born):
            following.append(new_island(settings, index, round_, elites[:0]))
        else:
            following.append(replace(island, elites=elites, improved=improved, mark=mark))
    return tuple(following)
