"""Lower-bound claims, each a list of gardens to replay, and claims that users write in a file."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..formats.files import PathLike, beside, folded, listed, naming, read_toml, truth
from ..formats.garden_input import read_garden
from ..formats.rules_input import read_rules, rules_in_file
from ..limits import MAX_SEARCH_BAMBOO, MAX_STEPS
from ..model.garden import Garden
from ..model.rules import RULE_KEYS, Rules, admit
from ..numbers import exact, spell, whole
from .bounds import PAPER, UpperBound
from .constructions import CONSTRUCTIONS


class Case(NamedTuple):
    """The backlog is at least `bound`, or above it if `strict`. A bound of None means unbounded."""

    rules: Rules
    garden: Garden | None  # None: the catalog and a search must supply one
    steps: int | None  # None: play to a cycle
    bound: Fraction | None
    strict: bool = False


@dataclass(frozen=True)
class LowerBound:
    name: str
    statement: str
    source: str
    cases: Callable[[bool], Iterator[Case]]  # given whether the check is deep
    max_bamboo: int = 128


@dataclass(frozen=True)
class GardenBound:
    """An upper bound that is claimed for one garden only."""

    bound: UpperBound
    garden: Garden
    steps: int | None

    @property
    def name(self) -> str:
        return self.bound.name


def _family(name: str, parameter: Fraction | int) -> Garden:
    return CONSTRUCTIONS[name].build(Fraction(parameter))


def _fastest(x: Fraction | int) -> Rules:
    return read_rules(f"reduce-fastest:{x}")


def _pair_cases(deep: bool) -> Iterator[Case]:
    strategies = ("reduce-max", "reduce-fastest:1", "reduce-fastest:2", "deadline-driven", "deadline-driven:floor")
    for digits in range(1, 7 if deep else 5):
        e = Fraction(1, 10**digits)
        for strategy in (*strategies, "power-of-two"):
            yield Case(read_rules(strategy), _family("pair", e), 4 * 10**digits, 2 - 2 * e)


def _uniform_case(x: Fraction, n: int, bound: Fraction, strict: bool = False) -> Case:
    return Case(_fastest(x), _family("uniform", n), math.ceil((x + 1) * n), bound, strict)


def _uniform_cases(deep: bool) -> Iterator[Case]:
    for n in (2, 10, 1000, 100_000, *[10**6] * deep):
        for x in map(Fraction, ("1/2", "1", "1.45", "2", "3")):
            yield _uniform_case(x, n, x + Fraction(n - 1, n))


def _fast_slow_cases(deep: bool) -> Iterator[Case]:
    for root in (*range(2, 1001), 3000) if deep else (2, 3, 4, 10, 30, 100, 300, 1000):
        f = root * root
        yield Case(_fastest(1), _family("fast-slow", f), 3 * f + 2 * root, Fraction(3 * f + 2 * root, f + 2 * root + 2))


def _below_one_cases(deep: bool) -> Iterator[Case]:
    parts = 1000 if deep else 20
    for x in (Fraction(k, parts) for k in range(1, parts)):
        # The paper's pair (x, 1 - x), except at x = 1/2, where it would hang on the tie rule.
        yield Case(_fastest(x), _family("starving-pair", Fraction(2, 3) if 2 * x == 1 else x), None, None)


def _near_one_cases(deep: bool) -> Iterator[Case]:
    parts = 1000 if deep else 20
    for k in range(parts + 1):
        yield Case(_fastest(1 + Fraction(k, 100 * parts)), _family("two-tiers", 20), 6000, Fraction("2.01"), True)


def _above_one_cases(deep: bool) -> Iterator[Case]:
    for x in map(Fraction, ("10", "3", "2", "1.5", "1.1", "1.02", "1.011", "1.0101", *["1.010001"] * deep)):
        yield _uniform_case(x, math.ceil(1 / (x - Fraction("1.01"))) + 2, Fraction("2.01"), True)


def _wall_cases(deep: bool) -> Iterator[Case]:
    for crowd in (10**4, 10**5, *[10**6] * deep):
        yield Case(read_rules("reduce-max"), _family("wall", crowd), 10 * crowd, Fraction("2.2"))


LOWER_BOUNDS = (
    LowerBound("wall-lower", "Reduce-Max reaches 2.2 on the wall family", "culm", _wall_cases),
    LowerBound("any-strategy-lower", "Every strategy reaches 2 - 2e on (1 - e, e)", "Bilò et al. 2020", _pair_cases),
    LowerBound("uniform-lower", "Reduce-Fastest(x) reaches x + (n - 1)/n on n equal rates", PAPER, _uniform_cases),
    LowerBound("fast-slow-lower", "Reduce-Fastest(1) reaches (3f + 2√f)/(f + 2√f + 2)", PAPER, _fast_slow_cases),
    LowerBound("no-x-below-1", "No x achieves 2.01: x < 1 starves a bamboo", PAPER, _below_one_cases),
    LowerBound("no-x-near-1", "No x achieves 2.01: 1 <= x <= 1.01, on 900 + 140", PAPER, _near_one_cases),
    LowerBound("no-x-above-1.01", "No x achieves 2.01: x > 1.01, on equal rates", PAPER, _above_one_cases),
)

UsersClaim = LowerBound | UpperBound | GardenBound
_RELATIONS = ("at_least", "above", "at_most", "below")
_KEYS = (*RULE_KEYS, *_RELATIONS, "name", "source", "garden", "scale", "steps", "max_bamboo", "conjecture")


def read_claims(path: PathLike) -> list[UsersClaim]:
    claims = []
    with naming(path):
        entries = [entry for value in folded(read_toml(path), ("claim", "claims")).values() for entry in listed(value)]
        if not entries:
            raise InputError("it has no [[claim]]")
        for number, entry in enumerate(entries, 1):
            with naming(f"claim {number}"):
                claims.append(_claim({"name": f"claim-{number}"} | folded(entry, _KEYS), Path(path)))
    return claims


def _claim(table: dict[str, Any], path: Path) -> UsersClaim:
    relations = [key for key in _RELATIONS if key in table]
    if len(relations) != 1 or "strategy" not in table:
        raise InputError(f"it needs a strategy and exactly one of {', '.join(_RELATIONS)}")
    relation, rules = relations[0], rules_in_file(table, path.parent)
    value, strict = exact(table[relation], relation), relation in ("above", "below")
    if value <= 0:
        raise InputError(f"{relation} must be positive")
    garden = steps = None
    if "garden" in table:
        garden = admit(read_garden(beside(path.parent, table["garden"]), table.get("scale"), rules.processors), rules)
        steps = whole(table["steps"], "steps", most=MAX_STEPS) if "steps" in table else None
    elif "steps" in table or "scale" in table:
        raise InputError("'steps' and 'scale' go with a 'garden'")
    statement = f"{rules} is {relation.replace('_', ' ')} {spell(value)}{' on one garden' if garden else ''}"
    labels = str(table["name"]), statement, str(table.get("source", path.name))
    size = whole(table.get("max_bamboo", 32 if rules.family == "own" else 128), "max_bamboo", most=MAX_SEARCH_BAMBOO)
    if relation in ("at_least", "above"):
        return LowerBound(*labels, lambda deep: iter([Case(rules, garden, steps, value, strict)]), size)
    conjecture = truth(table.get("conjecture", False), "conjecture")
    bound = UpperBound(*labels, rules.__eq__, lambda x, fastest: value, [rules], strict, conjecture, size)
    return GardenBound(bound, garden, steps) if garden else bound
