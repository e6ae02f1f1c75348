"""A result, which is also its own certificate."""

from __future__ import annotations

import hashlib
import html
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ..numbers import decimal
from .garden import Garden, simplicity
from .rules import Rules

Key = TypeVar("Key")
FORMAT = 1
EXACT, LOWER_BOUND, UNBOUNDED = STATUSES = ("exact", "lower-bound", "unbounded")


class Cycle(NamedTuple):
    start: int
    length: int


@dataclass(frozen=True)
class Result:
    """What a strategy does to a garden, and what that proves."""

    rules: Rules
    garden: Garden
    backlog: Fraction
    step: int
    bamboo: int
    status: str
    cycle: Cycle | None = None
    steps: int | None = None  # the backlog is the peak over this many steps; None where it holds for all time
    starved: int | None = None  # the first bamboo that grows without bound
    explored: int | None = field(default=None, compare=False)  # how far a cycle was sought in vain; not claimed
    origin: Mapping[str, Any] = field(default_factory=dict, compare=False)  # where a stored result came from

    @property
    def id(self) -> str:
        """A hash of the rules and the garden, the same in every catalog."""
        text = json.dumps([self.rules.to_dict(), str(self.garden), self.garden.scale], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def to_dict(self) -> dict[str, Any]:
        """The certificate, ready for `json.dump`."""
        certificate = {
            "format": FORMAT,
            **self.rules.to_dict(),
            "garden": str(self.garden),
            "scale": self.garden.scale,
            "backlog": str(self.backlog),
            "step": self.step,
            "bamboo": self.bamboo,
            "status": self.status,
            "cycle": self.cycle._asdict() if self.cycle else None,
        }
        certificate |= {
            key: value for key in ("steps", "starved", "explored") if (value := getattr(self, key)) is not None
        }
        return certificate | ({"id": self.id, "origin": dict(self.origin)} if self.origin else {})

    def __str__(self) -> str:
        return "\n".join(f"{label:<9}{text}" for label, text in facts(self))

    def _repr_html_(self) -> str:
        cell = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        return f"<table>{''.join(cell.format(label, html.escape(text)) for label, text in facts(self))}</table>"


def badness(result: Result) -> tuple[bool, Fraction]:
    """The one definition of "worse", as a sort key: unbounded is above every number."""
    return (True, Fraction(0)) if result.status == UNBOUNDED else (False, result.backlog)


def exceeds(result: Result, bound: Fraction, *, or_equals: bool = False) -> bool:
    return result.status == UNBOUNDED or result.backlog > bound or (or_equals and result.backlog == bound)


def improves_on(find: Result | None, known: Result | None) -> bool:
    return find is not None and (known is None or badness(find) > badness(known))


def strength(result: Result) -> tuple[bool, Fraction]:
    """Among results for one garden, which says the most: a settled status, else the higher lower bound."""
    return result.status != LOWER_BOUND, result.backlog


def worst_first(results: Iterable[Result]) -> list[Result]:
    """Among equally bad results, the simplest garden comes first."""
    return sorted(sorted(results, key=lambda result: simplicity(result.garden)), key=badness, reverse=True)


def worst_by(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, Result]:
    """The worst result for each value of `key`."""
    return {key(result): result for result in reversed(worst_first(results))}


def headline(result: Result) -> str:
    """The backlog in a few characters, rounded down."""
    if result.status == UNBOUNDED:
        return UNBOUNDED
    return (">= " if result.status == LOWER_BOUND else "") + decimal(result.backlog)


def printable(text: object) -> str:
    """Users' text for a terminal: on one line, with no escape sequences."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def meaning(result: Result) -> str:
    """What the result proves, in words."""
    if result.cycle is None:
        sought = f" (no cycle and no higher peak in {result.explored:,} steps)" if result.explored else ""
        return f"the peak over steps 1 to {result.steps:,}; the true backlog may be higher{sought}"
    start, length = result.cycle
    if result.status == EXACT:
        return f"the state after step {start:,} recurs every {length:,} steps, so this is the backlog for all time"
    return (
        f"after step {start:,} the cuts repeat every {length:,} steps while bamboo {result.starved} "
        f"grows without bound; the backlog shown is the peak over {result.steps:,} steps"
    )


def facts(result: Result) -> list[tuple[str, str]]:
    """The labelled lines that describe a result to a person."""
    garden = str(result.garden)
    garden = garden if len(garden) <= 400 else garden[:400].rpartition(" ")[0] + " ..."
    rounded = decimal(result.backlog)
    lines = [
        ("backlog", f"{result.backlog} = {rounded}{'' if Fraction(rounded) == result.backlog else '...'}"),
        ("status", f"{result.status}: {meaning(result)}"),
        ("peak", f"bamboo {result.bamboo} at step {result.step:,}"),
        ("rules", printable(result.rules)),
        ("garden", f"{garden} over scale {result.garden.scale} ({result.garden.size:,} bamboo)"),
    ]
    if result.origin:
        lines += [("id", result.id), ("found by", printable(result.origin.get("found_by", "unknown")))]
    return lines + [(key, printable(result.origin[key])) for key in ("ratio", "note") if key in result.origin]
