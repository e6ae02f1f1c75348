"""Results as a LaTeX table that needs no package."""

import re
from collections.abc import Sequence

from ..instances.model.result import EXACT, UNBOUNDED, Result, printable
from ..instances.numbers import decimal

_SPECIAL = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SPECIAL |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}


def _escaped(text: object) -> str:
    return re.sub(r"[\\~^<>|[*&%$#_{}]", lambda match: _SPECIAL.get(match[0], "\\" + match[0]), printable(text))


def _backlog(result: Result) -> str:
    if result.status == UNBOUNDED:
        return r"$\infty$"
    backlog = result.backlog
    exact = rf"\frac{{{backlog.numerator}}}{{{backlog.denominator}}}" if backlog.denominator > 1 else str(backlog)
    return rf"${'=' if result.status == EXACT else chr(92) + 'geq'} {exact} \geq {decimal(backlog, 4)}$"


def _row(result: Result) -> str:
    garden = result.garden
    classes = (rf"${count} \times {weight}$" if count > 1 else f"${weight}$" for count, weight in garden.classes)
    rules = rf"\raggedright {_escaped(result.rules)}"
    weights = rf"\raggedright {', '.join(classes)}; scale ${garden.scale}$"
    return " & ".join([rules, str(garden.size), weights, _backlog(result), str(result.step), result.status]) + r" \\"


def latex_table(results: Sequence[Result]) -> str:
    lines = [
        "% Rate = weight / scale. Decimals are rounded down. Step is the first step that reaches the backlog.",
        r"{\small\renewcommand{\arraystretch}{1.3}",
        r"\begin{tabular}{@{}p{0.14\linewidth}rp{0.21\linewidth}lrl@{}}",
        r"\hline",
        r"Strategy & $n$ & Weights & Backlog & Step & Status \\",
        r"\hline",
        *map(_row, results),
        r"\hline",
        r"\end{tabular}}",
    ]
    return "\n".join(lines) + "\n"
