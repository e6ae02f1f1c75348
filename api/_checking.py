"""Checking claims: certificates, theorems, sweeps and optima."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ._targets import Number, Targets, several
from .instances import checker
from .instances.catalog import Catalog
from .instances.claims import read_claims
from .instances.constructions import CONSTRUCTIONS
from .instances.errors import InputError, one_of
from .instances.files import PathLike, is_file
from .instances.garden_input import GardenLike, read_garden
from .instances.limits import MAX_STEPS, MAX_SWEEP_TOTAL
from .instances.numbers import exact, whole
from .instances.result import Result
from .instances.rules import admit, read_rules
from .instances.verdicts import Verdict, Verification
from .search.settings import read_evaluations, read_jobs, read_seed

if TYPE_CHECKING:
    from .search.optimum import Optimum


def verify(targets: Targets, *, no_limit: bool = False) -> list[Verification]:
    """Check certificate files or results with the checker, which shares no code with the simulators."""
    limit, found = float("inf") if no_limit else checker.WORK_LIMIT, []
    for target in several(targets):
        if isinstance(target, Result | dict):
            certificate = target.to_dict() if isinstance(target, Result) else target
            found.append(Verification(str(certificate.get("id", "")), *checker.judge(certificate, limit)))
        else:
            found += [Verification(str(target), *said) for said in checker.check_file(os.fspath(target), limit)]
    return found


def check(
    names: str | Iterable[str] = (),
    *,
    claims: PathLike | Iterable[PathLike] = (),
    deep: bool = False,
    evaluations: Number | None = None,
    seed: Number = 0,
    jobs: Number | None = None,
    catalog: PathLike | None = None,
) -> list[Verdict]:
    """Check the built-in claims, or those in the `claims` files. `names` picks among both, by name or its start."""
    wanted = [names] if isinstance(names, str) else list(names)
    files = [claims] if isinstance(claims, str | os.PathLike) else list(claims)
    files += [name for name in wanted if name.lower().endswith((".toml", ".json")) or ("." in name and is_file(name))]
    extra = [claim for file in files for claim in read_claims(file)]
    effort = read_evaluations(evaluations)
    known_seed, known = read_seed(seed), Catalog(catalog).results()
    from .search.suite import Suite

    suite = Suite(known, deep, effort, known_seed, read_jobs(jobs))
    return list(suite.run([name for name in wanted if name not in files], extra))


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
    from .search import sweep as sweeping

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


def optimum(
    garden: GardenLike,
    strategy: str | None = None,
    *,
    game: str = "bamboo",
    processors: int = 1,
    rule: str = "chunked",
    ties: str = "lowest-index",
    scale: Number | None = None,
    normalize: bool = False,
) -> Optimum:
    """The best backlog that any schedule can reach (for a large garden, bounds), and a strategy's ratio to it."""
    rules = read_rules(strategy or "reduce-max", game, processors, rule, ties)
    planted = admit(read_garden(garden, scale, rules.processors, normalize), rules)
    from .search import optimum as optimising

    return optimising.optimum(planted, rules.game, rules.processors, rules if strategy else None)
