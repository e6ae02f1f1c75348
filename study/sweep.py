"""Plays many gardens, or many strategies, each to its cycle, in parallel and in a fixed order."""

import itertools
import math
import os
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import joblib

from ..instances.errors import InputError, quoted
from ..instances.limits import MAX_SWEEP_POINTS
from ..instances.model.garden import Garden
from ..instances.model.result import Result, exceeds
from ..instances.model.rules import Rules
from ..instances.numbers import exact
from ..play.replay import play, stays_within

Case = tuple[Rules, Garden]


def partitions(total: int, processors: int) -> Iterator[Garden]:
    """Every garden on the whole budget whose weights sum to at most `total`, each once."""

    def parts(rest: int, largest: int) -> Iterator[tuple[int, ...]]:
        if rest == 0:
            yield ()
        for first in range(min(rest, largest), 0, -1):
            yield from ((first, *others) for others in parts(rest - first, first))

    for scale in range(1, total + 1):
        for weights in parts(scale, scale // processors):  # no rate may pass 1
            if math.gcd(*weights) == 1:  # else it is a smaller partition, rescaled
                yield Garden(tuple((count, weight * processors) for weight, count in Counter(weights).items()), scale)


def read_values(values: object, what: str) -> list[Fraction]:
    """A list of numbers, or the text `1,4,9`, `FIRST:LAST` or `FIRST:LAST:STEP`. A range includes its end."""
    if isinstance(values, str) and ":" in values:
        first, last, step, *extra = [*(exact(part, what) for part in values.split(":")), Fraction(1)]
        if len(extra) > 1 or step <= 0 or last < first:
            raise InputError(f"{quoted(values)} is not a rising range FIRST:LAST:STEP")
        if (last - first) / step >= MAX_SWEEP_POINTS:
            raise InputError(f"{quoted(values)} has more than {MAX_SWEEP_POINTS:,} values, the limit")
        return [first + step * index for index in range((last - first) // step + 1)]
    items = values.replace(",", " ").split() if isinstance(values, str) else values
    numbers = [exact(item, what) for item in (items if isinstance(items, Iterable) else [items])]
    if not numbers:
        raise InputError(f"the list of values for {what} is empty")
    return numbers


def _die_with(parent: int) -> None:
    """joblib's worker processes would outlive a killed parent by minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getpid() != parent:
        threading.Thread(target=watch, daemon=True).start()


def _play(cases: Sequence[Case], steps: int | None, above: Fraction | None) -> list[Result]:
    if above is not None and not steps:
        cases = [case for case in cases if not stays_within(*case, above)]
    results = (play(*case, steps) for case in cases)
    return [result for result in results if above is None or exceeds(result, above)]


def sweep(cases: Iterable[Case], chunk: int, steps: int | None, above: Fraction | None, jobs: int) -> Iterator[Result]:
    """A small garden costs more in Python than in its kernel, so these workers are processes, not threads."""
    remaining = iter(cases)
    chunks = iter(lambda: list(itertools.islice(remaining, chunk)), [])
    # The first is played here, so that workers find the kernels compiled, and a tiny sweep starts none.
    yield from _play(next(chunks, []), steps, above)
    if second := next(chunks, None):
        pool = joblib.Parallel(jobs, return_as="generator", initializer=_die_with, initargs=(os.getpid(),))
        for results in pool(joblib.delayed(_play)(some, steps, above) for some in itertools.chain([second], chunks)):
            yield from results
