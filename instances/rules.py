"""The rules of play: strategy, game, processors and ties."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

from .errors import InputError, one_of, quoted, unknown
from .files import decode, naming, read_bytes
from .garden import Garden
from .limits import MAX_PROCESSORS
from .numbers import decimal, exact, spell, whole

STRATEGIES = ("reduce-max", "reduce-fastest:X", "deadline-driven", "deadline-driven:floor", "power-of-two")
GAMES = ("bamboo", "cup")
TIES = ("lowest-index", "highest-index", "tallest-first")
PROCESSOR_RULES = ("chunked", "top")
RULE_KEYS = ("strategy", "game", "processors", "rule", "ties")
_OWN_STRATEGY = re.compile(r"(?P<path>.+\.py):(?P<function>\w+)", re.IGNORECASE)


@dataclass(frozen=True)
class Rules:
    """How a garden is played. Equal rules give equal results."""

    strategy: str
    game: str = "bamboo"
    processors: int = 1
    ties: str = "lowest-index"
    rule: str | None = None  # None on one processor, where chunked and top are the same
    source_hash: str | None = None  # of a user's own strategy
    # Present only where the user named the file. Stored rules never carry code or a path to it.
    source: str | None = field(default=None, compare=False, repr=False)

    @property
    def family(self) -> str:
        """The strategy without its parameter, or "own"."""
        return "own" if self.source_hash else self.strategy.partition(":")[0]

    @cached_property
    def threshold(self) -> Fraction:
        """The height below which the strategy leaves a bamboo alone."""
        if self.family == "reduce-fastest":
            return Fraction(self.strategy.partition(":")[2])
        return Fraction(self.family == "deadline-driven")

    def to_dict(self) -> dict[str, Any]:
        always = {"strategy": self.strategy, "game": self.game, "processors": self.processors, "ties": self.ties}
        return always | {key: value for key in ("rule", "source_hash") if (value := getattr(self, key))}

    def __str__(self) -> str:
        parts = [self.strategy]
        if self.game != "bamboo":
            parts.append(f"{self.game} game")
        if self.rule:
            parts.append(f"{self.processors} processors ({self.rule})")
        if self.ties != TIES[0]:
            parts.append(f"ties {self.ties}")
        return ", ".join(parts)


def read_rules(
    strategy: object, game: object = "bamboo", processors: object = 1, rule: object = None, ties: object = TIES[0]
) -> Rules:
    """Rules as the user names them. This is the only place where a strategy's file is read."""
    match = _OWN_STRATEGY.fullmatch(str(strategy).strip())
    if not match:
        return _rules(strategy_name(strategy), game, processors, rule, ties)
    with naming(match["path"]):
        source = decode(read_bytes(match["path"]))
    digest = hashlib.sha256(source.encode()).hexdigest()
    return _rules(strategy_name(strategy), game, processors, rule, ties, digest, source)


def rules_in_file(table: dict[str, Any], folder: Path) -> Rules:
    """Rules from a campaign or claim file, in which users name their own strategies as on the command line."""
    named = {key: table[key] for key in RULE_KEYS if key in table}
    if _OWN_STRATEGY.fullmatch(str(named["strategy"]).strip()):
        named["strategy"] = str(folder / named["strategy"].strip())
    return read_rules(**named)


def stored_rules(table: dict[str, Any]) -> Rules:
    """Rules as a certificate names them. A user's own strategy stays a name and a hash."""
    name, digest = strategy_name(table.get("strategy")), None
    if _OWN_STRATEGY.fullmatch(name):
        digest = str(table.get("source_hash"))
        if not re.fullmatch(r"[0-9a-f]{64}", digest):
            raise InputError(f"strategy {quoted(name)} is a user's own, and a file alone cannot have its code run")
    game, processors = table.get("game", GAMES[0]), table.get("processors", 1)
    return _rules(name, game, processors, table.get("rule"), table.get("ties", TIES[0]), digest)


def _rules(name: str, game: object, processors: object, rule: object, ties: object, *own: str | None) -> Rules:
    count = whole(processors, "processors", most=MAX_PROCESSORS)
    rule_name = one_of("processor rule", rule or PROCESSOR_RULES[0], PROCESSOR_RULES)
    tie_name = one_of("tie rule", "tallest-first" if ties == "tallest" else ties, TIES)
    if any(own) and tie_name != TIES[0]:
        raise InputError("a strategy of your own breaks its ties itself; leave out --ties")
    return Rules(name, one_of("game", game, GAMES), count, tie_name, rule_name if count > 1 else None, *own)


def strategy_name(strategy: object) -> str:
    """The one spelling of a strategy, so that `reduce-fastest:3/2` and `Reduce-Fastest:1.50` are the same."""
    text = str(strategy).strip()
    if match := _OWN_STRATEGY.fullmatch(text):
        return f"{Path(match['path']).name}:{match['function']}"
    if text.lower().endswith(".py"):
        raise InputError(f"name the function as well as the file, as in {quoted(text + ':choose')}")
    name = text.lower().replace("_", "-")
    family, _, parameter = name.partition(":")
    if family == "reduce-fastest":
        if not parameter:
            raise InputError("reduce-fastest needs a threshold, as in reduce-fastest:1")
        threshold = exact(parameter, "threshold")
        if threshold <= 0:
            raise InputError(f"the threshold of reduce-fastest must be positive, not {quoted(parameter)}")
        return f"{family}:{spell(threshold)}"
    if name not in STRATEGIES:
        raise unknown("strategy", strategy, STRATEGIES)
    return name


def within_budget(garden: Garden, rules: Rules) -> bool:
    return garden.total_rate <= rules.processors and garden.fastest_rate <= 1


def admit(garden: Garden, rules: Rules) -> Garden:
    """The garden, if its rates are within the budget."""
    excess = garden.total_rate - rules.processors
    if excess > 0:
        hair = excess < Fraction(1, 10**6)
        total = f"a hair over {rules.processors}" if hair else decimal(garden.total_rate, up=True)[:40]
        raise InputError(
            f"the rates sum to {total}, over the budget of {rules.processors}; --normalize rescales them exactly"
        )
    if garden.fastest_rate > 1:
        raise InputError(
            f"the fastest rate is {decimal(garden.fastest_rate, up=True)}, but no rate may pass 1; "
            "give a larger --scale or fewer processors"
        )
    return garden
