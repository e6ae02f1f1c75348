"""Rewrites what LaTeX, Python, R, Julia, MATLAB and Mathematica write into the plain notation of lists.

Each rewriting keeps the meaning. What none of them knows is left as it is, to be refused as no number.
"""

import re
import unicodedata

from ...errors import InputError, quoted
from .listing import MANY_GARDENS, counts_up

_PLAIN = str.maketrans({"×": "x", "*": "x", "X": "x", "✕": "x", "−": "-", "⁄": "/", "∕": "/", "’": "'"})
_PLAIN |= {0xFF00 + code - 0x20: chr(code) for code in map(ord, "0123456789.,/")}  # full-width forms
_VULGAR = "¼-¾⅐-⅞"
_VALUE = r"[\d.][\d./e+-]*+"
_COUNT = r"\d{1,20}+"
_GROUP = r"(?:\{\s*+(\d++)\s*+\}|(\d))"
_LATEX_FRACTION = re.compile(rf"\\(?:[dtcs]|nice)?frac\s*+{_GROUP}\s*+{_GROUP}|\{{(\d++)\s*+\\over\s*+(\d++)\}}")
_MIXED_NUMBER = re.compile(rf"\d(?:[{_VULGAR}]|\\(?:[dtcs]|nice)?frac)|[{_VULGAR}]\d")
_GROUPING_SPACE = re.compile(r"(?<=\d)(?:[\xa0\u202f\u2009]|\\,)(?=\d{3}(?!\d))")
_LATEX = [
    (r"\\begin\{(?:tabular|array)\}\{[lcr| ]*+\}|\\(?:begin|end)\{(?:tabular|array|[pb]?matrix|equation\*?)\}", ""),
    (r"\\(?:hline|toprule|midrule|bottomrule|left|right|[bB]igg?[lr]?|displaystyle)(?![a-z])|\$", ""),
    (r"\\\\[^\S\n]*+\n?", "\n"),
    (r"\\(?:text(?:bf|it)?|mathrm|mathbf)\{([^{}]*+)\}", r"\1"),
    (r"\\[][(),;:! ]|\\q?quad(?![a-z])|~", " "),
    (r"\\([{}%])", r"\1"),
    (r"\\langle", "("),
    (r"\\rangle", ")"),
    (r"\\times", "×"),
    (r"\{,\}", ","),
    (r"&", "\t"),
]
_NUMBERS = [
    (r"\b(?:Fraction|Rational)[(\[](\d++), *+(\d++)[])]", r"\1/\2"),
    (rf"\b(?:Fraction|Decimal|(?:np\.|numpy\.)?(?:float\d\d|u?int\d\d?))\(['\"]?({_VALUE})['\"]?\)", r"\1"),
    (r"(?<=\d)//(?=\d)", "/"),  # Julia
    (r"(?<=\d)f(?=-?\d)", "e"),
    (r"(?<=\d)L\b|(?<=\d)_(?=\d{3}\b)", ""),  # R, and Python
    (r"(?<=[\d.])`[\d.]*+", ""),  # Mathematica
    (r"(?<=[\d.])\*\^", "e"),
]
_REPEATS = [
    (rf"\b(?:rep|fill|ConstantArray|Table)[(\[]({_VALUE}), *+(?:times *+= *+)?\{{?({_COUNT})\}}?[])]", r"\2x\1"),
    (rf"\b(?:np|numpy)\.full\(({_COUNT}), *+({_VALUE})\)", r"\1x\2"),
]
_CONSTRUCTOR = re.compile(
    r"\b(?:(?:np\.|numpy\.|torch\.)?(?:array|tensor)|c|list)(?=\()|\b(?:Rational\{\w++\}|U?Int\d*+|Float\d++|Any)(?=\[)"
    r"|,\s*+dtype=[\w.]++"
)
_PYTHON_TERM = re.compile(
    rf"\s*+(?:({_COUNT}) *+\* *+)?(?:\[([^][]*+)\]|\(([^()]*,[^()]*+)\))(?: *+\* *+({_COUNT}))?\s*+"
)


def plain_signs(text: str) -> str:
    return text.translate(_PLAIN)


def without_markup(text: str) -> str:
    """Single numbers in plain notation, and no LaTeX. Lines and cells stay apart."""
    if re.search(r"\.\.\.|[…⋮⋯]|\\[lc]?dots|<<\d++>>", text):
        raise InputError("the list is cut short by '...'; print or save all of it")
    if match := _MIXED_NUMBER.search(text):
        raise InputError(f"{quoted(match[0])} is ambiguous, a mixed number or a count; write 3/2, or 2x1/3")
    if "\\" in text or "$" in text:
        text = _LATEX_FRACTION.sub(lambda match: "/".join(filter(None, match.groups())) + " ", text)
        text = _GROUPING_SPACE.sub("\u2009", text)
        for pattern, replacement in _LATEX:
            text = re.sub(pattern, replacement, text)
    if not text.isascii():
        text = re.sub(
            rf"[{_VULGAR}]|[⁰¹²³⁴-⁹]++[⁄/][₀-₉]++",
            lambda match: unicodedata.normalize("NFKC", match[0]).replace("⁄", "/") + " ",
            text,
        )
    for pattern, replacement in _NUMBERS:
        text = re.sub(pattern, replacement, text)
    return text


def without_display(lines: list[str]) -> list[str]:
    """The values alone, where an interpreter has printed them among indices and sizes."""
    if not lines:
        return lines
    if re.match(r"\[1\] +[\d.\"]", lines[0]):
        return [_printed_by_r(lines)]
    if lines[0] == '"x"':  # a vector from R's write.csv
        return lines[1:]
    if lines[0] in ('"","x"', ",0") and counts_up([line.partition(",")[0].strip('"') for line in lines[1:]]):
        return [line.partition(",")[2] for line in lines[1:]]  # the same with its row numbers, or a pandas Series
    if re.match(r"(Name: .*)?(Length: \d+, )?dtype: \w+$", lines[-1]):
        return _printed_by_pandas(lines)
    if match := re.fullmatch(r"(\d{1,9})(?:-element|[×x](\d{1,9})) [A-Za-z].*:", lines[0]):  # Julia
        if sum(len(line.split()) for line in lines[1:]) != int(match[1]) * int(match[2] or 1):
            raise InputError(f"the values under {quoted(lines[0])} are not as many as it says")
        return lines[1:]
    if match := re.fullmatch(r"1\.0+(e[-+]\d+) \*", lines[0]):  # MATLAB's common factor
        return [re.sub(r"\d\.\d+", rf"\g<0>{match[1]}", line) for line in without_display(lines[1:])]
    if re.match(r"Columns? 1\b", lines[0]):
        return [" ".join(line for line in lines if not re.fullmatch(r"Columns? \d+( (through|and) \d+)?:?", line))]
    if all(re.match(r"[-*•] +\S", line) for line in lines) and len(lines) > 1:
        return [line[1:] for line in lines]
    return lines


def _printed_by_r(lines: list[str]) -> str:
    values: list[str] = []
    for line in lines:
        index, *rest = line.split()
        if index != f"[{len(values) + 1}]":
            raise InputError(f"{quoted(line)} does not go on with the R vector above it; {MANY_GARDENS}")
        values += rest
    return " ".join(values)


def _printed_by_pandas(lines: list[str]) -> list[str]:
    rows = [line.split() for line in lines[:-1]]
    if lines[-1].startswith("Name: count,") or any(len(row) != 2 for row in rows):
        raise InputError("this pandas Series is no list of rates or weights; print its .tolist()")
    if all(label.isdigit() for label, _ in rows) and not counts_up([label for label, _ in rows]):
        raise InputError("the index of this pandas Series could be data; print its .tolist()")
    return [value for _, value in rows]


def without_code(text: str) -> str:
    """A list that was written as an expression, such as `[5]*2 + [3]` or `c(rep(5, 2), 3)`, as `[2x5, 3]`."""
    if _GROUPING_SPACE.search(text):
        raise InputError("a no-break space between digits is ambiguous, thousands or two numbers; remove or retype it")
    if re.search(r"[])] *+[*+]|\* *+[\[(]", text):
        text = _python_sum(text) or text
    for pattern, replacement in _REPEATS:
        text = re.sub(pattern, replacement, text)
    return plain_signs(_CONSTRUCTOR.sub("", text))


def _python_sum(text: str) -> str | None:
    classes: list[str] = []
    for term in re.split(r"(?<!\de)\+", text):
        if not (match := _PYTHON_TERM.fullmatch(term)):
            return None
        values = [value.strip() for value in (match[2] or match[3] or "").strip().removesuffix(",").split(",")]
        if not all(re.fullmatch(_VALUE, value) for value in values):
            return None
        classes += [f"{int(match[1] or 1) * int(match[4] or 1)}x{value}" for value in values]
    return f"[{', '.join(classes)}]"
