"""Gardens as people type, paste and tabulate them. Whatever could be read in two ways is refused."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from ..errors import InputError, quoted
from ..limits import MAX_BAMBOO
from ..numbers import exact, is_savetxt_float, whole
from .files import naming

MOST_TITLE_LINES = 200
_COLUMNS = {
    "rate": r"(growth[ _-]?)?rates?",
    "weight": r"weights?",
    "count": r"counts?|number|n|multiplicity|quantity|qty|copies",
    "scale": r"scale",
}
_PLAIN = str.maketrans({"×": "x", "*": "x", "X": "x", "✕": "x", "−": "-", "⁄": "/", "’": "'"})
_PLAIN |= {0xFF00 + code - 0x20: chr(code) for code in map(ord, "0123456789.,/")}  # full-width forms
_COMMENT = r"#(?!DIV/0|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!).*"  # but not a spreadsheet's error in place of a number
_GROUPING_SPACE = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")
_SCALE_LINE = re.compile(r"\s*+\"?(?:--)?scale\b[\s:=,;\"]*+([^\s,;\"]++)[\s,;\"]*", re.IGNORECASE)


@dataclass
class Listing:
    """The numbers of a garden as they were given, before it is settled whether they are rates or weights."""

    classes: list[tuple[int, Fraction | int]] = field(default_factory=list)
    kind: str | None = None  # "rate" or "weight", where a header or a key says so
    scale: object = None
    spelled_as_rate: bool = False

    def add(self, value: object, count: object = 1, repeats: int = 1) -> None:
        copies = 1 if count == 1 and count is not True else whole(count, "count", most=MAX_BAMBOO)
        number: Fraction | int
        if type(value) is int or (isinstance(value, str) and len(value) < 19 and value.isascii() and value.isdigit()):
            number = int(value)
        else:
            number = exact(value, self.kind or "rate or weight")
            if isinstance(value, str) and not is_savetxt_float(value):
                # `5.0` can be no rate, so it is the whole number that it looks like; `1.0` and `4/2` are rates.
                self.spelled_as_rate |= "/" in value or "%" in value or number < 1
        if number <= 0:
            raise InputError(f"every rate or weight must be positive, but one is {quoted(value)}")
        self.classes.append((copies * repeats, number))

    def add_token(self, token: str, repeats: int = 1) -> None:
        """Add `VALUE` or `COUNTxVALUE`."""
        if match := re.fullmatch(r"([-+\d.e]+)x(.+)", token):
            self.add(match[2], _ungrouped(match[1], "count"), repeats)
        else:
            self.add(token, 1, repeats)


def parse_text(text: str) -> Listing:
    """Read a list of values, or a table under a header that names a rate or weight column."""
    lines = text.splitlines()
    scales = {match[1] for line in lines if (match := _SCALE_LINE.fullmatch(line)) and re.match(r"\d", match[1])}
    if scales:
        lines = ["" if _SCALE_LINE.fullmatch(line) else line for line in lines]
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        if header := _header(line):
            listing = _parse_table(lines, number, *header, scales)
            break
    else:
        listing = _parse_list(lines)
    if len(scales) > 1:
        raise InputError(f"it gives more than one scale: {quoted(', '.join(sorted(scales)))}")
    listing.scale = _ungrouped(scales.pop(), "scale") if scales else None
    return listing


def _header(line: str) -> tuple[str, dict[str, int], int] | None:
    """The delimiter, the known columns and the width, if this line is a header."""
    if len(line) > 10_000:
        return None
    line = line.strip("\xa0").lstrip("# ")
    for delimiter in "\t;,| ":
        if delimiter != " " and delimiter not in line:
            continue
        cells = _cells(line, delimiter)
        names = [re.sub(r"\s*\([^%]*\)$", "", cell).lower() for cell in cells]
        found = [(key, at) for at, name in enumerate(names) for key in _COLUMNS if re.fullmatch(_COLUMNS[key], name)]
        if delimiter == " " and re.fullmatch(_COLUMNS["rate"], line.strip().lower()):
            found, names = [("rate", 0)], [line]
        if delimiter == " " and len(found) < len(names):
            return None  # a title that happens to mention rates
        columns = dict(found)
        if "rate" in columns or "weight" in columns:
            if len(columns) < len(found) or ("rate" in columns and "weight" in columns):
                raise InputError(f"the header {quoted(line)} is ambiguous; keep one rate or weight column, one count")
            return delimiter, columns, len(names)
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _parse_table(
    lines: list[str], header_at: int, delimiter: str, columns: dict[str, int], width: int, scales: set[str]
) -> Listing:
    kind = "rate" if "rate" in columns else "weight"
    listing = Listing(kind=kind)
    if width == 1:  # a heading over a list
        return _parse_list([""] * (header_at + 1) + lines[header_at + 1 :], listing)
    body = [re.sub(rf"^\s*{_COMMENT}", "", line) for line in lines[header_at + 1 :]]
    if delimiter == " ":
        body = [" ".join(line.split()) for line in body]
    rows = csv.reader(io.StringIO("\n".join(body)), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in rows:
            cells = [cell.strip().translate(_PLAIN).lstrip("'") for cell in row] + [""] * width
            if not any(cell.strip("-: ") for cell in cells) or _is_total(cells):
                continue
            with naming(f"line {header_at + 1 + rows.line_num}"):
                if any(cells[width:]):
                    raise InputError("it has more cells than the header; quote decimal commas or use semicolons")
                count = _ungrouped(cells[columns["count"]], "count") if "count" in columns else 1
                listing.add(_ungrouped(cells[columns[kind]], kind), count)
                if "scale" in columns and cells[columns["scale"]]:
                    scales.add(cells[columns["scale"]])
    except csv.Error as error:
        raise InputError(f"it is not valid CSV: {error}") from None
    return listing


def _is_total(cells: list[str]) -> bool:
    return any(cell.lower().rstrip(":") in ("total", "totals", "sum", "grand total") for cell in cells)


def _ungrouped(cell: str, what: str) -> str:
    """One number, with a decimal point and without thousands separators."""
    if not cell:
        raise InputError(f"the {what} is missing")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) and what != "rate":
        raise InputError(f"{what} {quoted(cell)} is ambiguous, thousands or decimals; write it without the separator")
    if what != "rate" and (match := re.fullmatch(r"[1-9]\d{0,2}([\s',.])\d{3}(\1\d{3})*([.,]\d+)?", cell)):
        cell = cell.replace(match[1], "")
    return cell.replace(",", ".") if cell.count(",") == 1 else cell


def _is_title(line: str) -> bool:
    if len(line) > 1000:
        return False
    words = re.findall(r"[^\W\d_]{3,}", line)
    values = re.findall(r"(?<!\S)[\d.,/x]*\d[,;]?(?!\S)", line)
    starts_as_data = re.match(r"[\s\"]*([-+.\[(]?\d+(?!\d|-\d)|\[|(np\.)?array|nan\b|inf\b|infinity\b)", line, re.I)
    rate_like = any("." in value or "/" in value for value in values)
    return (
        bool(words) and len(values) + rate_like <= len(words) and (not starts_as_data or len(words) > 1 >= len(values))
    )


def _parse_list(lines: list[str], listing: Listing | None = None) -> Listing:
    titled, listing = listing is None, listing or Listing()
    lines = [re.sub(rf"{_COMMENT}|^\s*sep=.\s*$", "", line).strip() for line in lines]
    lines = [line for line in lines if line.strip(',;"\t ')]
    for _ in range(MOST_TITLE_LINES if titled else 0):
        if len(lines) < 2 or not _is_title(lines[0]):
            break
        if re.fullmatch(_COLUMNS["count"], lines[0].strip(',;"').lower()):
            raise InputError("it has a count column, but no column named rate or weight")
        del lines[0]
    text = "\n".join(lines).translate(_PLAIN)
    if "..." in text or "…" in text:
        raise InputError("the list is cut short by '...'; print or save all of it")
    if _GROUPING_SPACE.search(text):
        raise InputError("a no-break space between digits is ambiguous, thousands or two numbers; remove or retype it")
    text = re.sub(r"Fraction\((\d+), *(\d+)\)", r"\1/\2", text)
    text = re.sub(r"\b(?:np\.|numpy\.)?(?:array|float\d\d|u?int\d\d?)(?=\()|,\s*+dtype=\w+", "", text)
    groups = re.findall(r"[\[(]([^][()]*)[])]", text)
    if len(groups) > 1 and any(re.search(r"\d[,\s]++\d", group) for group in groups):
        raise InputError("a list of lists is ambiguous; write each class as COUNTxWEIGHT, such as 900x7")
    bracketed = text.lstrip().startswith(("[", "("))
    text = re.sub(r"[^\S\n]*([x/])[^\S\n]*", r"\1", re.sub(r"[^\S\n]+", " ", text)).replace(" %", "%")
    text = re.sub(r'"([\d.,]+)"', lambda match: _ungrouped(match[1], listing.kind or "number"), text)
    text = re.sub(r"[][(){}\"']", " ", text)
    text = _settle_commas(text, bracketed)
    rows = [row for line in text.split("\n") if (row := line.replace(";", " ").replace(",", " ").split())]
    if len(rows) > 1 and not bracketed and "x" not in text and all(len(row) == 2 for row in rows):
        raise InputError("two columns without a header are ambiguous; name them, as in 'count,weight'")
    for token, repeats in Counter(token for row in rows for token in row).items():
        listing.add_token(_ungrouped(token, "weight") if listing.kind == "weight" else token, repeats)
    return listing


def _settle_commas(text: str, bracketed: bool) -> str:
    """Turn decimal commas into points, so that the commas left are separators."""
    fields = [field for raw in re.split(r"[\s;]+", text) if (field := raw.strip(","))]
    inner = [field for field in fields if "," in field]
    if not inner:
        return text
    # No weight is 0, and nobody lists numbers in the form that savetxt writes without their points.
    decimal = r"(\d+x)?(0,\d+(e[-+]?\d+)?%?|\d,\d+e[-+]\d+|1,0+|\d+,\d+%)"
    if all(re.fullmatch(decimal, field, re.IGNORECASE) and not re.fullmatch("1,000", field) for field in inner):
        return re.sub(r"(?<=\d),(?=\d)", ".", text)
    wrapped = bracketed or all(line.rstrip().endswith(",") for line in text.split("\n")[:-1])
    separates = len(fields) == 1 or (wrapped and not re.search(r"[^\s,][ ;]+[^\s,]", text)) or "." in inner[0]
    if separates and not re.search(r",0\d", text):
        return text
    if "\n" in text and all(re.fullmatch(r"[^\s,]+,[^\s,]+", line.strip()) for line in text.split("\n")):
        raise InputError(f"{quoted(inner[0])} is ambiguous: one number, or two columns that need a header")
    raise InputError(
        f"the comma in {quoted(inner[0])} is ambiguous: decimals, thousands or a separator; "
        "write decimals with a point and leave out thousands separators"
    )
