"""Sweeps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ._targets import Number
from .instances.errors import InputError, one_of
from .instances.formats.garden_input import GardenLike, read_garden
from .instances.formats.rules_input import read_rules
from .instances.limits import MAX_STEPS, MAX_SWEEP_TOTAL
from .instances.model.result import Result
from .instances.model.rules import admit
from .instances.numbers import exact, whole
from .instances.theory.constructions import CONSTRUCTIONS
from .search.settings import read_jobs


def sweep(
    strategies: str | Iterable[str] = (),
    *,
    x: str | Iterable[Number] | None = None,
    partitions: Number | None = None,
    family: str | None = None,
    values: str | Iterable[Number] | None = None,
    garden: GardenLike | None = None,
    scale: Number | None = None,
    game: str = "bamboo",
    processors: int = 1,
    rule: str = "chunked",
    ties: str = "lowest-index",
    steps: Number | None = None,
    above: Number | None = None,
    jobs: Number | None = None,
) -> Iterator[Result]:
    """Play every strategy on every garden, and yield the results (only those `above` a value, if given) in order.

    The strategies are those named, and Reduce-Fastest for each `x`. The gardens are all `partitions` up to a total, or
    a `family` at some `values`, or one `garden`. `x` and `values` are lists, or ranges such as "1:2:0.05".
    """
    from .study import sweep as sweeping

    named = [strategies] if isinstance(strategies, str) else list(strategies)
    if x is not None:
        named = [name for name in named if name != "reduce-fastest"]
        named += [f"reduce-fastest:{value}" for value in sweeping.read_values(x, "x")]
    if not named:
        raise InputError("a sweep needs --strategy or --x")
    if sum(source is not None for source in (partitions, family, garden)) != 1 or (family is None) != (values is None):
        raise InputError("a sweep needs exactly one of --partitions, --garden, and --family with --values")
    every = list(dict.fromkeys(read_rules(name, game, processors, rule, ties) for name in named))
    count = every[0].processors
    if partitions is not None:
        total = whole(partitions, "the total of the partitions", most=MAX_SWEEP_TOTAL)
        cases: Iterable[sweeping.Case] = ((rules, g) for rules in every for g in sweeping.partitions(total, count))
    elif garden is not None:
        planted = admit(read_garden(garden, scale, count), every[0])
        cases = ((rules, planted) for rules in every)
    else:
        chosen = CONSTRUCTIONS[one_of("family", family, CONSTRUCTIONS)]
        gardens = [chosen.build(value) for value in sweeping.read_values(values, chosen.parameter)]
        cases = ((rules, member) for rules in every for member in gardens)
    horizon = None if steps is None else whole(steps, "steps", most=MAX_STEPS)
    bound = None if above is None else exact(above, "above")
    return sweeping.sweep(cases, 1 if partitions is None else 1000, horizon, bound, read_jobs(jobs))
