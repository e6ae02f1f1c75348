"""Search the wall family for Reduce-Max records, and store them. docs/results.md describes the family.

./run python scripts/hunts/hunt_wall.py CATALOG SECONDS LEAST_CROWD MOST_CROWD [SEED]

A member is a leader's rate, the blockers' ages and a crowd's size. Ages whose gardens do well are tried again, a little
changed, with a slightly faster leader.
"""

import sys
import time
from fractions import Fraction

import joblib
import numpy as np

from culm.instances.formats.rules_input import read_rules
from culm.instances.model.garden import Garden
from culm.instances.model.result import worst_by
from culm.instances.store.catalog import Catalog
from culm.instances.theory.constructions import CONSTRUCTIONS, WALL_AGES
from culm.kernels.batch.candidates import CANDIDATE, SCALE, classes_of
from culm.play.replay import peak_within
from culm.search.engine.certify import appraise, certified
from culm.search.scoring.evaluator import Evaluator
from culm.search.settings import Settings

BATCH_STEPS = 6_000_000
REMEMBERED = 60  # tuples of ages, for each number of blockers
Pool = dict[tuple[int, ...], tuple[float, Garden, int]]  # ages: (backlog, garden, step)


def propose(rng: np.random.Generator, blockers: int, pool: Pool, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Ages, and the backlogs to aim for."""
    if not pool or rng.random() < 0.25:
        spread = rng.uniform(0.2, 1.5, (count, 1))
        ages = np.rint(
            rng.uniform(2 * blockers + 4, 7 * blockers, (count, 1)) + spread * rng.normal(size=(count, blockers))
        )
        for at, chance in enumerate((0.6, 0.2)):  # the last blockers may be nearly as fast as the leader
            young = np.where(rng.random(count) < 0.5, blockers + 1, rng.integers(blockers + 1, 3 * blockers, count))
            ages[:, at] = np.where(rng.random(count) < chance, young, ages[:, at])
        return ages, rng.uniform(2.06, 2.2, count)
    ranked = sorted(pool, key=lambda ages: -pool[ages][0])
    picks = (len(ranked) * rng.random(count) ** 2).astype(int)
    ages = np.array(ranked)[picks] + rng.choice([-1, 0, 0, 0, 1], (count, 1))
    ages += rng.choice([-1, 0, 1], ages.shape, p=[0.1, 0.8, 0.1])
    reached = np.array([pool[ages][0] for ages in ranked])[picks]
    return np.maximum(ages, 2), reached + rng.uniform(-0.3, 1, count) * 10 ** rng.uniform(-3, -1.5, count)


def hunt(settings: Settings, seconds: float, crowds: tuple[int, int], worker: int) -> list[Pool]:
    bench = Evaluator(settings, "seed", np.zeros(0, CANDIDATE), 1.0, (settings.seed, worker), 2**62, 2**62)
    rng, pools, deadline = bench.rng, {blockers: {} for blockers in range(3, 12)}, time.monotonic() + seconds
    known = CONSTRUCTIONS["wall"].build(Fraction(crowds[1]))
    reached = peak_within(settings.rules, known, 10 * known.size)
    pools[len(WALL_AGES)][WALL_AGES] = float(reached.backlog), known, reached.step
    while time.monotonic() < deadline:
        blockers, count = (
            int(rng.choice([3, 4, 5, 5, 6, 6, 7, 7, 7, 8, 8, 8, 9, 9, 10, 11])),
            min(4096, 64 + BATCH_STEPS // (8 * crowds[1])),
        )
        pool = pools[blockers]
        ages, aims = propose(rng, blockers, pool, count)
        counts, rates = np.ones((count, blockers + 2)), np.empty((count, blockers + 2))
        rates[:, 0] = aims / (blockers + 1)
        to_pass = blockers * rates[:, 0]
        for at, age in enumerate(ages.T, 1):
            rates[:, at] = to_pass / age + 3 / SCALE + 10 ** rng.uniform(-9, -3.5, count) * (rng.random(count) < 0.3)
            to_pass = rates[:, at] * (age - 1)
        crowd_share = 1 - rates[:, :-1].sum(axis=1)
        counts[:, -1] = np.rint(np.exp(rng.uniform(*np.log(crowds), count)))
        rates[:, -1] = crowd_share / counts[:, -1]
        fit = (crowd_share > 0.04) & (crowd_share < 0.35)
        batch = bench.gardens(counts[fit], rates[fit], 1)
        batch["horizon"] = (1.1 + 1.7 * crowd_share[fit]) / rates[fit, -1] + 20  # by when the crowd has all been cut
        peaks = bench.evaluate(batch)["peak"] / SCALE
        for row in np.flatnonzero(peaks > 2):
            key = tuple(ages[fit][row].astype(int).tolist())
            if peaks[row] > pool.get(key, (0,))[0]:
                pool[key] = peaks[row], Garden(tuple(classes_of(batch[row])), SCALE), int(batch["step"][row])
        pools[blockers] = dict(sorted(pool.items(), key=lambda item: -item[1][0])[:REMEMBERED])
    return list(pools.values())


def main(catalog: str, seconds: float, least: int, most: int, seed: int = 1) -> None:
    settings = Settings(read_rules("reduce-max"), seed, most + 10)
    calls = (joblib.delayed(hunt)(settings, seconds, (least, most), worker) for worker in range(joblib.cpu_count()))
    members = [item for pools in joblib.Parallel(-1)(calls) for pool in pools for item in pool.items()]
    members.sort(key=lambda item: -item[1][0])
    for ages, (backlog, garden, step) in members[:6]:
        print(f"{backlog:.6f} with ages {ages} and {garden.size} bamboo, at step {step}")
    finds = [appraise(settings, garden, step, "construction:wall") for _, (_, garden, step) in members[:60]]
    kept = list(worst_by(finds, lambda find: find.garden.size).values())
    Catalog(catalog).add(map(certified, kept[-30:] if most < 1000 else finds[:4]))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
