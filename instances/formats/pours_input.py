"""Pours and choices, as certificates hold them and as users write them."""

import math
import os
import re
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..errors import InputError, quoted
from ..model.moves import MAX_WORK, Pours, Run, spread
from ..numbers import TOO_MANY_DIGITS, exact, whole
from .files import decode, folded, is_file, naming, parse_json, read_bytes
from .rounding import errors_of, excusable_excess, small_fractions

Amounts = list[tuple[int, Fraction | int]]  # (count, amount)
Row = tuple[int, Amounts]  # for so many steps
_SEPARATORS = r"[\s,;\[\]()\"']+"
_REMARKS = r"^sep=.$|#(?![A-Z/0]+[!?]|N/A).*"  # but not a spreadsheet's #DIV/0!
_NO_NAMES = ("nan", "inf", "na", "null", "none")


def read_pours(source: object, scale: object = None, normalize: bool = False, fractions: bool = False) -> Pours:
    """From a file, text, rows, or a certificate. Amounts are over `scale`; `normalize` makes each step pour 1.

    `fractions` takes long decimals for the small fractions that they round.
    """
    if normalize and scale is not None:
        raise InputError("--normalize and --scale contradict each other; give one")
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _names_a_file(source)):
        with naming(source):
            return _from_value(decode(read_bytes(source)), scale, normalize, fractions)
    return _from_value(source, scale, normalize, fractions)


def stored_pours(table: dict[str, Any]) -> Pours:
    if not isinstance(table["pours"], list):
        raise InputError('its \'pours\' must be a list, such as ["2x1 for 3", "0 2"]')
    pours = _pours(_rows(table["pours"]), table["scale"])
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


def _from_value(value: Any, scale: object, normalize: bool, fractions: bool) -> Pours:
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
    rows = _unrounded(_rows(value), fractions, is_rescaled=normalize or scale is not None)
    return _pours([(steps, _filling(amounts)) for steps, amounts in rows], None) if normalize else _pours(rows, scale)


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


def _row(row: object) -> Row:
    steps = 1
    if isinstance(row, str) and (repeated := re.search(r"\bfor\s+(\S+)(\s+steps?)?\s*$", row, re.IGNORECASE)):
        row, steps = row[: repeated.start()], whole(repeated[1], "the number of steps")
    return steps, [(count, exact(amount, "amount")) for count, amount in _groups(row)]


def _rows(given: Iterable[object]) -> list[Row]:
    rows = []
    for number, row in enumerate(given, 1):
        with naming(f"row {number} of the pours"):
            rows.append(_row(row))
    return rows


def _total(amounts: Amounts) -> Fraction | int:
    return sum(count * amount for count, amount in amounts)


def _filling(amounts: Amounts) -> Amounts:
    total = _total(amounts)
    return [(count, Fraction(amount, total)) for count, amount in amounts] if total > 0 else amounts


def _unrounded(rows: list[Row], fractions: bool, is_rescaled: bool) -> list[Row]:
    """Undo what floats did: take the small fractions if asked to, and an excess off a step's largest amounts."""
    values = {Fraction(amount) for _, amounts in rows for _, amount in amounts if 0 < amount < 1}
    errors = errors_of([value for value in values if 10**40 % value.denominator == 0], False)
    meant = small_fractions(errors) if fractions else {}
    settled, trimmed = [], 0
    for steps, written in rows:
        amounts: Amounts = [(count, meant.get(Fraction(amount), amount)) for count, amount in written]
        if not is_rescaled and 0 < (excess := _total(amounts) - 1) <= excusable_excess(amounts, errors):
            largest = max(range(len(amounts)), key=lambda place: amounts[place][1])
            count, amount = amounts[largest]
            amounts[largest], trimmed = (count, amount - Fraction(excess, count)), trimmed + 1
        settled.append((steps, amounts))
    if trimmed:
        note = f"{trimmed:,} rows of the pours passed 1 by float rounding, which was taken off their largest amounts"
        warnings.warn(note, stacklevel=2)
    return settled


def _pours(rows: list[Row], scale: object) -> Pours:
    common = 1
    for denominator in {amount.denominator for _, amounts in rows for _, amount in amounts}:
        if (common := math.lcm(common, denominator)) >= TOO_MANY_DIGITS:
            raise InputError("the amounts have no common denominator within the limit on digits")
    runs = tuple(Run(steps, tuple((count, int(amount * common)) for count, amount in row)) for steps, row in rows)
    pours = Pours(runs, common * (1 if scale is None else whole(scale, "scale")))
    step = 1
    for run, total in zip(pours.runs, pours.totals(), strict=True):
        if total > pours.scale:
            raise InputError(
                f"step {step:,} pours {quoted(Fraction(total, pours.scale))}, over the budget of 1; "
                "give --scale, or --normalize to rescale every step"
            )
        step += run.steps
    return pours
