"""Pours and choices, as certificates hold them and as users write them."""

import math
import os
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..errors import InputError, quoted
from ..model.moves import MAX_WORK, Pours, Run, spread
from ..numbers import TOO_MANY_DIGITS, exact, whole
from .files import decode, folded, is_file, naming, parse_json, read_bytes

Row = tuple[int, list[tuple[int, Fraction]]]  # steps, and (count, amount)
_SEPARATORS = r"[\s,;\[\]()\"']+"
_REMARKS = r"^sep=.$|#(?![A-Z/0]+[!?]|N/A).*"  # but not a spreadsheet's #DIV/0!
_NO_NAMES = ("nan", "inf", "na", "null", "none")


def read_pours(source: Any, scale: object = None, normalize: bool = False) -> Pours:
    """From a file, text, rows, or a certificate. Amounts are over `scale`; `normalize` makes each step pour 1."""
    if normalize and scale is not None:
        raise InputError("--normalize and --scale contradict each other; give one")
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _names_a_file(source)):
        with naming(source):
            return _from_value(decode(read_bytes(source)), scale, normalize)
    return _from_value(source, scale, normalize)


def stored_pours(table: dict[str, Any]) -> Pours:
    if not isinstance(table["pours"], list):
        raise InputError('its \'pours\' must be a list, such as ["2x1 for 3", "0 2"]')
    pours = _from_rows(table["pours"], table["scale"], False)
    if table.get("cups") is not None and whole(table["cups"], "cups") != pours.cups:
        raise InputError(f"it has 'cups' {quoted(table['cups'])}, but its pours are for {pours.cups:,}")
    return pours


def read_choices(value: object) -> tuple[int, ...]:
    groups = tuple((count, whole(choice, "choice", least=0)) for count, choice in _groups(value))
    if sum(count for count, _ in groups) > MAX_WORK // 20:
        raise InputError(f"it has more than {MAX_WORK // 20:,} choices, the limit")
    return tuple(spread(groups))


def _names_a_file(text: str) -> bool:
    return not text.strip().isdigit() and (is_file(text) or bool(re.fullmatch(r".+\.[a-z]{3,4}", text, re.IGNORECASE)))


def _from_value(value: Any, scale: object, normalize: bool) -> Pours:
    if isinstance(value, str):
        value = parse_json(value) if value.lstrip().startswith("{") else _lines(value)
    if isinstance(value, dict):
        table = folded(value)
        table = folded(table.get("best") or table)
        if not isinstance(table.get("pours"), list):
            raise InputError("it has no list of 'pours'")
        value, scale = table["pours"], table.get("scale") if scale is None else scale
    if not isinstance(value, Iterable):
        raise InputError(f"{quoted(value)} is not a sequence of pours; give one row a step, and one amount a cup")
    return _from_rows(value, scale, normalize)


def _lines(text: str) -> list[str]:
    """A step a line. On a single line, semicolons or brackets part the steps."""
    text = re.sub(r"\]\s*,\s*\[", "\n", re.sub(_REMARKS, "", text, flags=re.MULTILINE)).strip(" \n")
    lines = [line for line in text.split("\n" if "\n" in text else ";") if re.sub(_SEPARATORS, "", line)]
    names = [cell.strip(' "').lower() for cell in re.split("[,;\t]", lines[0])] if len(lines) > 1 else ["0"]
    # Only a line in which nothing could be an amount is a header.
    if not all(re.fullmatch(r"([^\W\d][\w ]*)?", name) and name not in _NO_NAMES for name in names):
        return lines
    counts_steps = names[0] in ("", "step", "t", "time", "round")
    return [re.split("[,;\t]", line, maxsplit=1)[-1] if counts_steps else line for line in lines[1:]]


def _groups(row: object) -> list[tuple[int, Any]]:
    if isinstance(row, str):
        if re.search(r"\d,\d", row) and re.search(r"\d\s*[;\t]\s*\d|\d +\d", row):
            row = re.sub(r"(?<=\d),(?=\d)", ".", row)  # decimal commas
        if re.search(r"[,;]\s*[,;]+\s*\S|^\s*[,;]", row):
            raise InputError("a cell is empty; write 0 for none")
        row = filter(None, re.split(_SEPARATORS, re.sub(r"\s*([x×/])\s*", r"\1", row.lower()).replace("×", "x")))
    if isinstance(row, dict) or not isinstance(row, Iterable):
        raise InputError(f"{quoted(row)} is not a row of numbers; give one row a step, and one amount a cup")
    cells = (cell.split("x", 1) if isinstance(cell, str) and "x" in cell else (1, cell) for cell in row)
    return [(whole(count, "count", most=MAX_WORK), number) for count, number in cells]


def _row(row: object, normalize: bool) -> Row:
    steps = 1
    if isinstance(row, str) and (repeated := re.search(r"\bfor\s+(\S+)(\s+steps?)?\s*$", row, re.IGNORECASE)):
        row, steps = row[: repeated.start()], whole(repeated[1], "the number of steps")
    amounts = [(count, exact(amount, "amount")) for count, amount in _groups(row)]
    total = sum(count * amount for count, amount in amounts)
    return steps, [(count, amount / total) for count, amount in amounts] if normalize and total > 0 else amounts


def _from_rows(given: Iterable[object], scale: object, normalize: bool) -> Pours:
    rows, common = [], 1
    for number, row in enumerate(given, 1):
        with naming(f"row {number} of the pours"):
            rows.append(_row(row, normalize))
            common = math.lcm(common, *(amount.denominator for _, amount in rows[-1][1]))
            if common >= TOO_MANY_DIGITS:
                raise InputError("the amounts have no common denominator within the limit on digits")
    runs = tuple(Run(steps, tuple((count, int(amount * common)) for count, amount in row)) for steps, row in rows)
    pours = Pours(runs, common * (1 if scale is None or normalize else whole(scale, "scale")))
    step = 1
    for run, total in zip(pours.runs, pours.totals(), strict=True):
        if total > pours.scale:
            raise InputError(
                f"step {step:,} pours {quoted(Fraction(total, pours.scale))}, over the budget of 1; "
                "give --scale, or --normalize to rescale every step"
            )
        step += run.steps
    return pours
