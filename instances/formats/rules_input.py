"""Rules as users and certificates name them."""

import hashlib
import re
from pathlib import Path
from typing import Any

from ...strategies import STRATEGIES
from ...strategies import match as match_strategy
from ..errors import InputError, one_of, quoted, unknown
from ..limits import MAX_PROCESSORS
from ..model.games import GAMES
from ..model.rules import PROCESSOR_RULES, RULE_KEYS, TIES, Rules
from ..numbers import exact, spell, whole
from .files import decode, naming, read_bytes

_OWN_STRATEGY = re.compile(r"(?P<path>.+\.py):(?P<function>\w+)", re.IGNORECASE)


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
    game, processors = table.get("game", "bamboo"), table.get("processors", 1)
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
    if not (found := match_strategy(name)):
        raise unknown("strategy", strategy, STRATEGIES)
    definition, parameter = found
    if parameter is None:
        return name
    if not parameter:
        example = re.sub("[A-Z]", "1", definition.spelling)
        raise InputError(f"{definition.family} needs a {definition.parameter}, as in {example}")
    value = exact(parameter, definition.parameter)
    if value <= 0:
        raise InputError(f"the {definition.parameter} of {definition.family} must be positive, not {quoted(parameter)}")
    return re.sub("[A-Z]", spell(value), definition.spelling)
