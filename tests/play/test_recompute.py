"""Whatever culm prints, every reader accepts; and no reader repeats what is false."""

import json
import random
from pathlib import Path

import pytest
from cases import random_garden, random_rules

import culm
from culm.instances.formats.certificates import from_dict
from culm.play.recompute import confirm, recompute
from culm.play.replay import run_to_cycle


def test_every_reader_accepts_what_simulate_prints():
    rng, results = random.Random(7), []
    for _ in range(250):
        named = random_rules(rng)
        garden = random_garden(rng, named["processors"], classes=3, count=2)
        scale = garden.scale * rng.choice([1, 1, 3, 40, 1000])  # slack brings long idle stretches
        rules = culm.simulate(garden.weights, scale=scale, steps=1, **named).rules
        results.append(run_to_cycle(rules, culm.Garden(garden.classes, scale), rng.choice([30, 200_000])))
    assert {result.status for result in results} == {"exact", "lower-bound", "unbounded"}
    culm.export(results, "all.json")
    assert json.loads(culm.export("all.json")) == [result.to_dict() for result in results]
    short = [result for result in results if (result.steps or sum(result.cycle)) < 500]
    assert all(verdict.passed for verdict in culm.verify(short))
    assert [recompute(result, wide=True) for result in short] == culm.import_results(short) == short


def test_a_cycle_after_long_idling_is_accepted(cli):
    run = cli("simulate", "2 1 1", "--scale", 40000, "--strategy", "deadline-driven", "--game", "cup", "--json")
    Path("slack.json").write_text(run.out)
    for command in ("replay", "import", "export"):
        assert cli(command, "slack.json").status == 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cycle": {"start": 29, "length": 10}}, "not the first"),
        ({"cycle": {"start": 28, "length": 30}}, "not the first"),
        ({"cycle": {"start": 27, "length": 10}}, "does not recur"),
        ({"steps": 37}, "steps end at 37"),
        ({"starved": 0}, "starves"),
        ({"id": "0" * 12}, "claimed id"),
    ],
)
def test_a_false_detail_is_a_mismatch(cli, certificate, changes, cause):
    for command in ("replay", "import", "export"):
        run = cli(command, certificate(**changes))
        assert run.status == 1 and cause in run.err


def test_steps_must_reach_the_end_of_a_proof_of_starvation():
    claim = culm.simulate("1", "power-of-two", scale=2, game="cup").to_dict()
    with pytest.raises(culm.MismatchError, match="steps end at 1"):
        culm.replay(claim | {"steps": 1})


def test_a_false_claim_beside_a_true_best(certificate):
    best = json.loads(certificate().read_text())
    assert culm.replay({"best": best, "backlog": "2.04", "seed": 1}) == culm.replay(best)
    for beside in ({"backlog": "3"}, {"game": "cup"}, best | {"step": 18}):
        with pytest.raises(culm.MismatchError, match="best"):
            culm.replay({"best": best} | beside)


def test_forged_figures_are_not_repeated(certificate):
    true = culm.simulate("5 3 2", "reduce-max", steps=2).to_dict()
    for explored in (1000, 10**10):
        with pytest.warns(UserWarning, match="explored"):
            assert confirm(from_dict(true | {"explored": explored})).explored is None
    forged = true | {"origin": {"ratio": "9", "note": "mine"}}
    with pytest.warns(UserWarning, match="ratio"):
        (stored,) = culm.import_results(forged)
    ratio = stored.backlog / culm.optimum("5 3 2").upper
    assert (stored.origin["ratio"], stored.origin["note"]) == (str(ratio), "mine")
