"""Sweeps, optima and shrinking."""

import csv
import random
from fractions import Fraction
from pathlib import Path

import naive
import pytest
from cases import random_garden

import culm
from culm.instances.garden import simplicity
from culm.search.sweep import partitions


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


def backlog_of(schedule, garden, game):
    heights, peak = [0] * garden.size, 0
    for cuts in schedule * (3 * garden.scale):
        heights = [height + weight for height, weight in zip(heights, garden.weights, strict=True)]
        peak = max(peak, *heights)
        for i in cuts:
            heights[i] = max(0, heights[i] - garden.scale) if game == "cup" else 0
    return Fraction(peak, garden.scale)


@pytest.mark.parametrize(("game", "processors"), [("bamboo", 1), ("bamboo", 2), ("cup", 1), ("cup", 2)])
def test_the_optimum_matches_brute_force_and_its_witness_reaches_it(game, processors):
    rng = random.Random(1)
    for _ in range(50):
        garden = random_garden(rng, processors, classes=3, count=2, weight=5)
        if garden.size <= 5:
            best = culm.optimum(garden, game=game, processors=processors)
            assert best.exact and best.upper == naive.optimum(garden.weights, garden.scale, game, processors), garden
            assert backlog_of(best.schedule, garden, game) == best.upper
            assert max(map(len, best.schedule)) <= processors


def test_a_strategys_ratio_and_bounds_past_the_limit(cli):
    small = cli("optimum", "7 5 3", "--strategy", "reduce-max", "--json").json
    assert (small["status"], small["optimum"], small["ratio"]) == ("exact", "4/3", "21/20")
    large = culm.optimum("900x7 140x5", "reduce-max")
    assert not large.exact and 1 <= large.lower < large.upper <= 2 and large.to_dict()["optimum"] is None


def test_shrinking_finds_a_simpler_counterexample():
    start = culm.simulate("900x7 140x5", "reduce-fastest:1")
    small = culm.shrink(start, 2, evaluations=30_000)
    assert simplicity(small.garden) <= simplicity(culm.Garden(((2, 5), (5, 3)), 25))
    assert small.backlog > 2 and culm.verify(small)[0].passed and culm.replay(small.id) == small


def test_shrinking_needs_a_garden_above_the_value(cli, certificate):
    assert cli("shrink", certificate(), "--above", "51/25").status == 1


def test_a_small_counterexample_for_reduce_max_is_shipped():
    small = culm.list_results("reduce-max", game="bamboo", processors=1, max_bamboo=15)
    assert any(result.backlog > 2 and max(result.garden.weights) < 10_000 for result in small)
