"""Reading and writing certificates. Reading checks their form; only a replay or the checker checks their claim."""

import json
from collections.abc import Sequence
from typing import Any

from ..errors import InputError, one_of
from ..limits import MAX_STEPS
from ..model.result import EXACT, FORMAT, STATUSES, Cycle, Result
from ..model.rules import admit
from ..numbers import exact, whole
from .files import PathLike, decode, folded, listed, naming, parse_json, read_bytes
from .garden_input import read_garden
from .garden_text import parse_text
from .rules_input import stored_rules

_REQUIRED = ("format", "strategy", "garden", "scale", "backlog", "step", "bamboo", "status")


def from_dict(certificate: object) -> Result:
    table = folded(certificate)
    if "best" in table:  # what `culm search --json` prints
        table = folded(table["best"])
    if "format" in table and whole(table["format"], "format") > FORMAT:
        raise InputError(f"it has format {table['format']}, newer than this culm reads ({FORMAT}); upgrade culm")
    if missing := [key for key in _REQUIRED if table.get(key) is None]:
        raise InputError(f"it is not a certificate: it has no '{missing[0]}'")
    rules = stored_rules(table)
    if not isinstance(table["garden"], str):
        raise InputError("its 'garden' must be text, such as \"2x5 5x3\"")
    # Parsed as a listing first, so that a certificate cannot point at another file.
    weights = [{"count": count, "weight": weight} for count, weight in parse_text(table["garden"]).classes]
    garden = admit(read_garden(weights, table["scale"]), rules)
    status = one_of("status", table["status"], STATUSES)
    step = whole(table["step"], "step", most=MAX_STEPS)
    cycle = None
    if table.get("cycle") is not None:
        span = folded(table["cycle"])
        cycle = Cycle(
            *(whole(span.get(key), f"cycle {key}", least, MAX_STEPS) for least, key in enumerate(Cycle._fields))
        )
    steps = None if status == EXACT else _optional(table, "steps") or max(step, sum(cycle or ()))
    origin = table.get("origin")
    return Result(
        rules,
        garden,
        exact(table["backlog"], "backlog"),
        step,
        whole(table["bamboo"], "bamboo", least=0),
        status,
        cycle,
        steps,
        _optional(table, "starved", least=0),
        _optional(table, "explored"),
        origin if isinstance(origin, dict) else {},
    )


def _optional(table: dict[str, Any], key: str, least: int = 1) -> int | None:
    return None if table.get(key) is None else whole(table[key], key, least, MAX_STEPS)


def read_certificates(path: PathLike) -> list[Result]:
    """A file holds one certificate, an array of them, or one a line."""
    with naming(path):
        results = [from_dict(entry) for entry in listed(parse_json(decode(read_bytes(path), has_names=True)))]
        if not results:
            raise InputError("it holds no certificate")
        return results


def to_json(results: Sequence[Result]) -> str:
    certificates = [result.to_dict() for result in results]
    return json.dumps(certificates[0] if len(certificates) == 1 else certificates, indent=2) + "\n"
