"""Side conditions, users' families, the fewest bamboo, and ranges of strategies."""

from fractions import Fraction
from pathlib import Path

import pytest

import culm

MAX = ("search", "--strategy", "reduce-max", "--seed", 1, "--quiet")
CROWDS = """
from fractions import Fraction

def crowds(fast=(1, 12), slow=(1, 12), ratio=(Fraction(1, 2), 1), order=["down", "up"], unused=3):
    return [ratio.denominator] * fast + [ratio.numerator] * slow
"""


def search(strategy="reduce-max", **options):
    return culm.run_search(strategy, **{"seed": 1, "evaluations": 20_000} | options)


def test_every_find_obeys_the_conditions_and_is_compared_within_them(cli):
    limits = ("--max-rate", "1/5", "--min-rate", "0.01", "--total-rate", "9/10", "--max-classes", 3, "--min-bamboo", 11)
    shipped = {result.id for result in culm.list_results()}
    first = cli(*MAX, *limits, "--evaluations", 20_000, "--json").json
    finds = [result.garden for result in culm.list_results() if result.id not in shipped]
    assert first["improved"] and first["previous"] is None and first["conditions"]["total_rate"] == "0.9" and finds
    for garden in finds:
        assert Fraction(1, 100) <= garden.rates[-1] <= garden.rates[0] <= Fraction(1, 5) and garden.size >= 11
        assert garden.total_rate <= Fraction(9, 10) and len(garden.classes) <= 3
    assert cli("list", "--strategy", "reduce-max", *limits, "--json").json[0]["backlog"] == first["best"]["backlog"]
    assert cli(*MAX, *limits, "--evaluations", 10, "--json").json["previous"]["backlog"] == first["best"]["backlog"]


def test_conditions_that_only_one_garden_meets():
    best = search(min_rate="1/23", max_rate="1/23", min_bamboo=23, evaluations=200).best
    assert best.garden == culm.Garden(((23, 1),), 23)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--min-rate", 0.3, "--max-rate", 0.2), "above max-rate"),
        (("--min-rate", 0.3, "--min-bamboo", 4), "pass the total rate"),
        (("--min-bamboo", 9, "--max-bamboo", 8), "more than max-bamboo"),
        (("--total-rate", 1.5), "over the budget"),
        (("--max-rate", 0), "positive"),
        (("--max-classes", 0), "at least 1"),
        (("--max-rate", 0.2, "--seed-garden", "1 1"), "does not meet"),
        (("--least-above", 2, "--objective", "ratio"), "ratio"),
        (("--family", "wall", "--from-scratch"), "drawn from records"),
        (("--family", "pair", "--optimizer", "archive"), "does not suit"),
    ],
)
def test_impossible_questions_are_refused(cli, catalog, flags, cause):
    assert cli(*MAX, *flags).refused(cause) and not catalog.exists()


def test_a_family_is_optimised_and_its_parameters_rebuild_the_find(cli):
    Path("mine.py").write_text(CROWDS)
    command = ("search", "--strategy", "reduce-fastest:1", "--family", "mine.py:crowds", "--seed", 1, "--name", "job")
    printed = cli(*command, "--evaluations", 900, "--json").json
    values, best = printed["parameters"], culm.replay(printed["best"]["id"])
    assert set(printed["by_proposer"]) == {"optuna", "scipy"} and best.origin["parameters"] == values
    ratio = Fraction(values["ratio"])
    rebuilt = [ratio.denominator] * values["fast"] + [ratio.numerator] * values["slow"]
    assert culm.simulate(rebuilt, "reduce-max", steps=1).garden == best.garden and best.backlog > 2
    assert "family   mine.py:crowds at fast=" in cli(*command, "--evaluations", 950).out
    Path("mine.py").write_text(CROWDS.replace("12", "13"))
    assert cli(*command).refused("family_hash")


def test_a_plain_function_is_a_family_and_its_weights_fill_the_total_rate():
    def pair(top=(1, 10_000)):
        return [top, 1]

    outcome = search(family=pair, total_rate="1/2", evaluations=300)
    assert outcome.parameters == {"top": 10_000} and outcome.best.garden.total_rate == Fraction(1, 2)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(k=(1, 5)): return 1 // 0", "ZeroDivisionError"),
        ("def f(k=(2, 5)): return [0.6] * k", "over the budget"),
        ("def f(k=(1, 5)): return None", "not a garden"),
        ("def f(k=(1, 5)): return [1] * (k + 9)", "meets the conditions"),
        ("def f(k): return [k]", "declare its range"),
        ("def f(k=(5, 1)): return [k]", "LOW, HIGH"),
        ("def f(k=3): return [k]", "must declare"),
        ("def g(k=(1, 5)): return [k]", "no function"),
        ("def f(k=(1, 5)) return [k]", "SyntaxError"),
    ],
)
def test_a_bad_family_gets_a_clear_error(cli, source, cause):
    Path("bad.py").write_text(source)
    assert cli(*MAX, "--family", "bad.py:f", "--max-bamboo", 8, "--evaluations", 40).refused(cause)


def test_a_job_that_failed_is_listed_as_failed(cli):
    Path("bad.py").write_text("def f(k=(1, 5)): return 1 // 0")
    cli(*MAX, "--family", "bad.py:f")
    (job,) = cli("jobs", "--json").json
    assert job["state"] == "failed" and "ZeroDivisionError" in job["error"]


def test_the_fewest_bamboo_above_a_value(cli):
    command = ("search", "--strategy", "reduce-fastest:1", "--from-scratch", "--seed", 1, "--json", "--least-above")
    run = cli(*command, 2, "--evaluations", 300_000)
    best = culm.replay(run.json["best"]["id"])
    assert run.status == 0 and run.json["above"] and culm.verify(best)[0].passed
    assert best.backlog > 2 and best.garden.size <= 7 and max(best.garden.weights) < 1000
    run = cli(*command, 50, "--evaluations", 1000)
    assert run.status == 1 and run.json["above"] is False


def test_one_command_compares_thresholds(cli):
    run = cli("search", "--strategy", "reduce-fastest:2..3..0.5", "--max-bamboo", 4, "--evaluations", 500, "--json")
    assert len(run.json["searches"]) == 3 and run.json["mildest"] == "reduce-fastest:2"


def test_a_campaign_asks_the_same_questions(cli):
    Path("night").mkdir()
    Path("night/mine.py").write_text(CROWDS)
    Path("night/c.toml").write_text(
        'evaluations = 100\nstrategy = "reduce-fastest:2..3"\n[[search]]\nmax_rate = ["1/4", 0.1]\n'
        '[[search]]\nfamily = "mine.py:crowds"\nleast_above = 2'
    )
    searches = cli("campaign", "night/c.toml", "--json").json["searches"]
    assert [each.get("conditions") for each in searches[:2]] == [{"max_rate": "0.25"}, {"max_rate": "0.1"}]
    assert len(searches) == 6 and all(each["above"] and each["parameters"] for each in searches[4:])
