"""Scores candidates by their backlog over the optimum, for the ratio objective.

These scores only steer the search. A find's stored ratio comes from `optimum`, which has a witness for its answer.
"""

import math
from collections.abc import Iterator

from ...kernels.batch.candidates import SCALE, Batch, classes_of
from ...play.schedules.least_cap import waits_schedule

STATES = 1500  # for each cap tried
WORK_A_CANDIDATE, WORK_A_SCHEDULE = 10_000, 500_000  # in kernel steps


def _doubtful_caps(weights: list[int]) -> Iterator[tuple[int, tuple[int, ...] | None]]:
    """Rising caps with their longest waits, from the first whose density is at most 1.

    It ends at one that needs no search, as pinwheel instances of density at most 5/6 are schedulable.
    """
    cap = max(sum(weights), weights[0] * min(2, len(weights)))
    while True:
        waits = tuple(cap // weight for weight in weights)
        product = math.prod(waits)
        share = sum(product // wait for wait in waits)
        if 6 * share <= 5 * product:
            yield cap, None
            return
        if share <= product:
            yield cap, waits
        cap = min((wait + 1) * weight for wait, weight in zip(waits, weights, strict=True))


def rescore_as_ratios(batch: Batch, to_beat: int) -> int:
    """Turn each peak into a ratio, times SCALE. Only what might come near `to_beat` is worth a search for schedules."""
    work = WORK_A_CANDIDATE * len(batch)
    for row, candidate in enumerate(batch):
        scaled_peak = int(candidate["peak"]) * SCALE
        for cap, waits in _doubtful_caps([weight for count, weight in classes_of(candidate) for _ in range(count)]):
            if waits and 100 * (scaled_peak // cap) >= 98 * to_beat:
                work += WORK_A_SCHEDULE
                if waits_schedule(waits, 1, STATES):
                    break
        batch["peak"][row] = scaled_peak // cap
        to_beat = max(to_beat, scaled_peak // cap)
    return work
