"""Rows of text as aligned columns, and as CSV that a spreadsheet will not run."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from ..model.result import Result, printable
from ..numbers import decimal

CSV_COLUMNS = [
    "strategy",
    "game",
    "processors",
    "rule",
    "ties",
    "garden",
    "scale",
    "size",
    "backlog",
    "backlog_decimal",
    "backlog_numerator",
    "backlog_denominator",
    "step",
    "bamboo",
    "status",
    "cycle_start",
    "cycle_length",
    "steps",
    "id",
    "found_by",
    "note",
    "marks",
    "parameters",
]


def columns(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _text(value: object) -> str:
    """A leading apostrophe keeps a would-be formula as text."""
    text = printable(value)
    return f"'{text}" if re.match(r"\s*[-=+@]", text) else text


def _parameters(values: object) -> str:
    """Those of the family that a garden came from."""
    return " ".join(f"{name}={value}" for name, value in values.items()) if isinstance(values, dict) else ""


def _row(result: Result) -> list[object]:
    rules, garden, backlog = result.rules, result.garden, result.backlog
    looks_numeric = re.fullmatch(r"\d+(e\d+)?", result.id)
    return [
        *(_text(rules.strategy), rules.game, rules.processors, rules.rule, rules.ties),
        *(result.instance, result.scale, garden.size),
        *(backlog, decimal(backlog, 9), backlog.numerator, backlog.denominator),
        *(result.step, result.bamboo, result.status, *(result.cycle or (None, None)), result.steps),
        f"'{result.id}" if looks_numeric else result.id,
        *(_text(result.origin.get(key, "")) for key in ("found_by", "note")),
        " ".join(result.marks),
        _text(_parameters(result.origin.get("parameters"))),
    ]


def csv_lines(results: Iterable[Result]) -> Iterator[str]:
    """The header, then a line a result, as they come."""
    yield ",".join(CSV_COLUMNS) + "\n"
    for result in results:
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(_row(result))
        yield line.getvalue()
