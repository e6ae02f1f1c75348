import json
import random
from fractions import Fraction

import outside_rows
import pytest
from conftest import ROOT

import culm

KNOWN = [json.loads(line) for line in (ROOT / "tests/data/known.jsonl").read_text().splitlines()]
OUTSIDE = ROOT.parent / "shared/data/kuehn-uniform/uniform.tar.gz"


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: f"{known['strategy']} {known['garden'][:20]}")
def test_known_value(cli, known):
    horizon = ["--steps", known["steps"]] if known["steps"] else []
    rules = ["--strategy", known["strategy"], "--game", known["game"]]
    found = cli("simulate", known["garden"], "--scale", known["scale"], *rules, *horizon, "--json").json
    keys = ("strategy", "backlog", "step", "bamboo", "cycle")
    assert {key: found[key] for key in keys} == {key: known[key] for key in keys}
    assert found["status"] == ("lower-bound" if known["steps"] else "exact")
    assert culm.verify(found)[0].passed


@pytest.mark.skipif(not OUTSIDE.exists(), reason="the outside simulator's results are not beside this checkout")
def test_a_sample_of_the_outside_simulators_rows():
    rows = list(outside_rows.rows(OUTSIDE))
    assert len(rows) == 112_000
    sample = random.Random(1).sample(rows, 1000) + [row for row in rows if "\n" in row["rates"]][:5]
    assert list(filter(None, map(outside_rows.disagreement, sample))) == []


def test_floor_and_ceiling_differ():
    garden = "781 727 678 558 501 275 209"
    assert culm.simulate(garden, "deadline-driven:floor").backlog == Fraction(5434, 3729)
    assert culm.simulate(garden, "deadline-driven").backlog == Fraction(6012, 3729)


def test_a_million_bamboo():
    found = culm.simulate("1000000x1", "reduce-fastest:2")
    assert (found.backlog, found.bamboo) == (3 - Fraction(1, 10**6), 10**6 - 1)
    assert found.cycle == (3 * 10**6 - 1, 2 * 10**6)


def test_the_starving_pair_depends_on_ties():
    assert culm.simulate("1 1", "reduce-fastest:1/2").starved == 1
    assert culm.simulate("1 1", "reduce-fastest:1/2", ties="highest-index").starved == 0
    assert culm.simulate("1 1", "reduce-fastest:1/2", ties="tallest-first").status == "exact"


def test_a_run_that_finds_no_cycle_claims_only_its_peak():
    found = culm.simulate([10**30, 10**15 + 1, 3], "reduce-max")
    assert (found.status, found.cycle, found.steps) == ("lower-bound", None, found.step)
    assert found.explored >= found.steps


@pytest.mark.parametrize(
    ("garden", "strategy", "backlog"),
    [
        ("0.5 0.5", "reduce-fastest:2", "5/2"),
        ("0.5 0.5", "reduce-fastest:2:busy", "1"),
        ("5 4", "deadline-driven", "16/9"),
        ("5 4", "deadline-driven:exact", "5/3"),
    ],
)
def test_variants_that_other_programs_use(garden, strategy, backlog):
    assert str(culm.simulate(garden, strategy).backlog) == backlog
