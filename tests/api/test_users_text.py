"""Users' names and huge numbers in figures and LaTeX."""

import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import culm
from culm.instances.model.result import Result
from culm.instances.model.rules import Rules
from culm.views.figures import legend, saved, style
from culm.views.latex import latex_table

NAMES = [r"$\eps$", r"a $\frac b$ \$ $", "größe-ε-Łódź", "竹の庭🎋", "e\u0301 ǫ ﬁ", '[*]~^<">--!`', "long_name" * 60]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
def test_any_name_is_drawn_within_the_figure(name):
    figure = Figure(figsize=(6.5, 3), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], label=name[:20])
    style(axes, name, "x", "y")
    legend(figure, axes)
    saved(figure, "a.svg")
    assert figure.get_tightbbox().x1 <= 6.5
    assert "$" not in name or name.replace("$", r"\$") == axes.get_title("left")


def awkward_results():
    plain = Result(Rules("reduce-max"), culm.Garden(((2, 5), (5, 3)), 25), Fraction(51, 25), 17, 6, "exact")
    many = culm.Garden(tuple((1000, 10**40 + weight) for weight in range(5000)), 10**47)
    return [
        *(replace(plain, rules=Rules(f"{name}.py:f", source_hash="0" * 64), marks=("floats",)) for name in NAMES),
        replace(plain, garden=many, backlog=Fraction(2 * 10**900 - 1, 10**900), step=10**8, status="lower-bound"),
        replace(plain, rules=Rules(f"reduce-fastest:{10**50}"), backlog=Fraction(10**50)),
        replace(plain, backlog=Fraction(10**14 - 1, 10**13 + 1)),
    ]


def test_the_table_is_ascii_and_never_overstates():
    table = latex_table(awkward_results())
    assert table.isascii() and len(table) < 10_000
    for part in (r"gr\"{o}{\ss}e-$\epsilon$", "U+7AF9", "(5000 classes)", r"$\geq 1.9999$", "exact, floats"):
        assert part in table


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_table_compiles_and_fits():
    tables = [latex_table(awkward_results()), latex_table(culm.list_results()), latex_table([])]
    Path("a.tex").write_text("\n\n".join([r"\documentclass{article}\begin{document}", *tables, r"\end{document}"]))
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "a.tex"], capture_output=True, text=True)
    assert run.returncode == 0 and not re.findall("Overfull.*", run.stdout), run.stdout
