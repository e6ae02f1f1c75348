import csv
from fractions import Fraction
from pathlib import Path

import culm
from culm.study.sweep import partitions


def test_only_three_small_gardens_pass_2(cli):
    strategies = [
        word for name in ("reduce-max", "deadline-driven", "reduce-fastest:1") for word in ("--strategy", name)
    ]
    assert cli("sweep", "--partitions", 35, *strategies, "--above", 2, "-o", "out.csv").status == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert {(row["strategy"], row["status"]) for row in rows} == {("reduce-fastest:1", "exact")}
    assert sorted(row["garden"] for row in rows) == ["2x5 5x3", "2x5 8x3", "6 2x5 6x3"]


def test_partitions_come_once_each():
    gardens = list(partitions(8, 1))
    assert len(gardens) == len(set(gardens)) == 1 + 1 + 2 + 3 + 6 + 7 + 14 + 17


def test_sweeps_over_a_family_and_over_x():
    found = culm.sweep("reduce-fastest:2", family="uniform", values="2:5")
    assert [result.backlog for result in found] == [2 + Fraction(n - 1, n) for n in range(2, 6)]
    found = culm.sweep(x="1:2:0.5", garden="4x1", jobs=1)
    assert [result.backlog for result in found] == [Fraction(7, 4), Fraction(9, 4), Fraction(11, 4)]
