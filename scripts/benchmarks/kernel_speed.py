"""Steps a second of the kernels beside the baselines, on one core. Run through benchmark.py."""

import statistics
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

import numpy as np
from baselines import PLAIN, numpy_loop

from culm.instances.formats.rules_input import read_rules
from culm.instances.model.games import GAMES
from culm.instances.model.garden import Garden
from culm.instances.model.rules import Rules
from culm.kernels.batch.candidates import SCALE, batch_of
from culm.kernels.batch.scoring import score
from culm.kernels.single.machine import ClassMachine
from culm.play.replay import peak_within, play_of

# (label, least and most bamboo, classes, gardens a batch). A single garden goes through the replay kernel.
SHAPES = [
    ("10, batch", (10, 10), 6, 512),
    ("32-128, batch", (32, 128), 10, 512),
    ("1,000, batch", (1000, 1000), 12, 64),
    ("10,000, batch", (10_000, 10_000), 12, 16),
    ("10,000, single", (10_000, 10_000), 12, 1),
    ("10^6, single", (10**6, 10**6), 12, 1),
    ("10,000 distinct", (10_000, 10_000), 10_000, 1),
]


def random_classes(rng: np.random.Generator, size: int, classes: int) -> list[tuple[int, int]]:
    """Shaped like the search's gardens: half the classes are single fast bamboo and the rest are crowds."""
    if classes == size:
        weights = rng.choice(2 * SCALE // size - 500, size, replace=False) + 1
        return [(1, int(weight)) for weight in np.sort(weights)[::-1]]
    singles = classes // 2
    crowds = 1 + rng.multinomial(size - classes, np.ones(classes - singles) / (classes - singles))
    counts, shares = [1] * singles + crowds.tolist(), rng.uniform(1, 3, classes)
    drawn = [(c, int(share / shares.sum() * SCALE / c)) for c, share in zip(counts, shares, strict=True)]
    merged = {weight: sum(c for c, w in drawn if w == weight) for _, weight in drawn}
    return [(merged[weight], weight) for weight in sorted(merged, reverse=True)]


def rate(work: Callable[[], object], steps: int) -> float:
    """Steps a second: the best of at least two runs, after one to warm up."""
    work()
    times: list[float] = []
    while len(times) < 2 or sum(times) < 0.05:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return steps / min(times)


def measure(rules: Rules, gardens: list[list[tuple[int, int]]], size: int) -> tuple[float, float, float]:
    """(culm, plain numba, numpy) in steps a second, after checking that all three give the same peak."""
    play, cup, steps = play_of(rules, SCALE), rules.game == "cup", 10 * size
    if len(gardens) > 1:
        batch = batch_of(gardens, steps)
        ours = rate(lambda: score(batch, play), steps * len(gardens))
    else:
        ours = rate(lambda: ClassMachine(play, gardens[0], False).advance(steps), steps)
    # The baselines cost O(n) a step, so on large gardens they play a prefix, when few bamboo are tall. That is their
    # cheapest stretch.
    arrays = [np.repeat(*np.array(classes).T[::-1]) for classes in gardens[: max(1, 6400 // size)]]
    short, shorter = min(steps, 10**8 // size), min(steps, 2 * 10**7 // size)
    plain = partial(PLAIN[rules.strategy], scale=SCALE, cup=cup)
    by_numpy = partial(numpy_loop, rules.strategy, arrays[0], SCALE, shorter, cup)
    exact = peak_within(rules, Garden(tuple(gardens[0]), SCALE), shorter).backlog
    if not exact == Fraction(plain(arrays[0], steps=shorter), SCALE) == Fraction(by_numpy(), SCALE):
        raise SystemExit(f"the simulators disagree under {rules}")
    if len(gardens) > 1 and short == steps and batch["peak"][0] != plain(arrays[0], steps=steps):
        raise SystemExit(f"the batch kernel disagrees under {rules}")
    return ours, rate(lambda: [plain(a, steps=short) for a in arrays], short * len(arrays)), rate(by_numpy, shorter)


def table(seeds: int, shapes: list[tuple[str, tuple[int, int], int, int]] = SHAPES) -> Iterator[str]:
    yield "Million steps a second (times the plain numba loop / times the numpy loop); medians over seeds.\n"
    yield "| Bamboo | " + " | ".join(label for label, *_ in shapes) + " |"
    yield "|---" * (len(shapes) + 1) + "|"
    for strategy in PLAIN:
        for game in GAMES:
            cells = []
            for _, (least, most), classes, gardens in shapes:
                runs = []
                for seed in range(seeds):
                    rng = np.random.default_rng(seed)
                    sizes = rng.integers(least, most + 1, gardens).tolist()
                    drawn = [random_classes(rng, size, classes) for size in sizes]
                    ours, plain, by_numpy = measure(read_rules(strategy, game), drawn, (least + most) // 2)
                    runs.append((ours / 1e6, ours / plain, ours / by_numpy))
                speed, over_plain, over_numpy = map(statistics.median, zip(*runs, strict=True))
                cells.append(f"{speed:.0f} ({over_plain:,.{int(over_plain < 100)}f} / {over_numpy:,.0f})")
            yield f"| {strategy}, {game} | " + " | ".join(cells) + " |"
