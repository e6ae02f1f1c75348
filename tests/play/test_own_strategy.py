import random
from fractions import Fraction
from pathlib import Path

import naive
import pytest
from cases import random_garden, rates_of

import culm
from culm.instances.formats.rules_input import read_rules
from culm.play.replay import run_to_cycle

TALLEST = """
def taller(a, b):
    return a > b

def choose(heights, weights, scale):
    best = 0
    for i in range(len(heights)):
        if taller(heights[i], heights[best]):
            best = i
    return best
"""


@pytest.fixture
def tallest():
    Path("rule.py").write_text(TALLEST)
    return "rule.py:choose"


@pytest.mark.parametrize("wide", [False, True])
def test_it_plays_by_every_rule(tallest, wide):
    rng = random.Random(1)
    for _ in range(120):
        named = {
            "game": rng.choice(["bamboo", "cup"]),
            "processors": rng.randint(1, 3),
            "rule": rng.choice(["chunked", "top"]),
        }
        garden = random_garden(rng, named["processors"], classes=3, count=2, weight=5)
        found, rates = run_to_cycle(read_rules(tallest, **named), garden, wide=wide), rates_of(garden)
        assert found.cycle == naive.cycle(rates, sum(found.cycle), strategy="reduce-max", **named)
        assert (found.backlog, found.step, found.bamboo) == naive.peak(
            rates, sum(found.cycle), strategy="reduce-max", **named
        )


def test_products_in_the_users_code_do_not_wrap():
    Path("squares.py").write_text("def choose(h, w, s):\n    return (h * h).argmax()\n")
    garden = [5 * 10**12 + 1, 3 * 10**12, 2 * 10**12]
    assert (
        culm.simulate(garden, "squares.py:choose", steps=50).backlog
        == culm.simulate(garden, "reduce-max", steps=50).backlog
    )


def test_search_replay_and_shrink(cli, examples):
    strategy = f"{examples}/reduce_min.py:choose"
    best = culm.run_search(strategy, evaluations=3000, seed=1, max_bamboo=12).best
    assert (
        best.backlog > 3 and best.rules.strategy == "reduce_min.py:choose" and len(best.to_dict()["source_hash"]) == 64
    )
    assert cli("replay", best.id, "--strategy", strategy, "--json").json == best.to_dict()
    small = culm.shrink(best.id, 3, strategy=strategy, evaluations=1000)
    assert small.garden.size <= best.garden.size and small.backlog > Fraction(3)


def test_code_runs_only_if_the_user_names_it(cli, tallest):
    culm.export(culm.simulate("5 3 2", tallest), "own.json")
    (stored,) = culm.import_results("own.json", strategy=tallest)
    Path("rule.py").write_text("open('ran', 'w')\n" + TALLEST)
    for command in (
        ["replay", "own.json"],
        ["replay", stored.id],
        ["import", "own.json"],
        ["shrink", stored.id, "--above", 1],
        ["plot", stored.id, "-o", "a.png"],
    ):
        assert cli(*command).refused("--strategy")
    assert cli("verify", "own.json").status == 2
    assert cli("report", "--no-theorems", "-o", "r.html").status == cli("list").status == 0
    assert not Path("ran").exists()


def test_replay_says_when_the_source_has_changed(cli, tallest):
    culm.export(culm.simulate("5 3 2", tallest), "own.json")
    Path("rule.py").write_bytes(TALLEST.replace("\n", "\r\n").encode("utf-8-sig"))
    assert cli("replay", "own.json", "--strategy", tallest).err == ""
    for source, status in ((TALLEST + "# a comment\n", 0), (TALLEST.replace("a > b", "a < b"), 1)):
        Path("rule.py").write_text(source)
        run = cli("replay", "own.json", "--strategy", tallest)
        assert run.status == status and "has changed" in run.err


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(h, w, s): return 99999", "index 99999"),
        ("(h, w, s): return -2", "index -2"),
        ("(h, w, s): return 0.5", "integer"),
        ("(h, w, s): pass", "integer"),
        ("(h, w, s): return undefined", "does not compile"),
        ("(h, w, s): h[0] = 0; return 0", "does not compile"),
        ("(h, w, s): return h[len(h)]", "IndexError"),
        ("(h, w, s): return 1 // (s - s)", "ZeroDivisionError"),
        ("(h): return 0", "three arguments"),
        ("(h, w, s) return 0", "SyntaxError"),
        ("_not(h, w, s): return 0", "no function"),
    ],
)
def test_a_bad_function_gets_a_clear_error(cli, catalog, body, cause):
    Path("bad.py").write_text(f"def choose{body}\n")
    assert cli("simulate", "5 3 2", "--strategy", "bad.py:choose").refused(cause)
    if "99999" in body or "undefined" in body:
        assert cli("search", "--strategy", "bad.py:choose", "--quiet").refused(cause) and not catalog.exists()
