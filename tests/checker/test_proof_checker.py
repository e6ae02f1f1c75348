"""The proof checker accepts the shipped proofs, and nothing that is cut short, stretched or forged."""

import copy
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from culm import prove_bound
from culm.checker import proofs
from culm.prove.shipped import shipped_proofs

RATE, PEAK = ([1, 0], 0, True), ([0, 1], -2, True)


@pytest.fixture
def proof():
    return prove_bound("reduce-max", 4, "1.7", spread=3, jobs=1).proof


@pytest.fixture
def threshold_proof():
    return prove_bound("reduce-fastest:1", 4, 2, jobs=1).proof


def everywhere(proof, **changes):
    """A forger would change the boxes along with the claim."""
    return proof | changes | {"boxes": [box | changes for box in proof["boxes"]]}


def with_cases(proof, cases):
    return proof | {"boxes": [*proof["boxes"][:-1], proof["boxes"][-1] | {"cases": cases}]}


def verdict(proof):
    return proofs.judge(proof)[0]


@pytest.mark.parametrize("shipped", [proof for proof in shipped_proofs() if proof.quick], ids=lambda proof: proof.name)
def test_the_quick_shipped_proofs_hold(shipped):
    said, reason = proofs.judge(shipped.claim())
    assert said == "VERIFIED" and f"<= {shipped.at_most} on up to {shipped.bamboo} bamboo" in reason


@pytest.mark.parametrize(
    "changes",
    [
        {"at_most": "1.6"},
        {"spread": "4"},
        {"spread": None},
        {"strategy": "reduce-fastest:1"},
        {"strategy": "deadline-driven"},
    ],
    ids=str,
)
def test_a_stretched_claim_is_false(proof, changes):
    assert verdict(proof) == "VERIFIED"
    assert verdict(proof | changes) == verdict(everywhere(proof, **changes)) == "FALSE"


def test_a_stretched_threshold_claim_is_false(threshold_proof):
    for changes in ({"at_most": "1.999999"}, {"strategy": "reduce-fastest:1.01"}, {"strategy": "reduce-max"}):
        assert verdict(everywhere(threshold_proof, **changes)) == "FALSE"


def test_a_weaker_claim_holds(proof):
    assert verdict(proof | {"bamboo": 3, "at_most": 2, "spread": "5/2", "ties": "highest-index"}) == "VERIFIED"


def test_a_missing_box_is_noticed(proof):
    assert proofs.judge(proof | {"bamboo": 5}) == ("FALSE", "the box of 5 bamboo is missing")
    relabelled = proof["boxes"][-1] | {"bamboo": 5}
    assert verdict(proof | {"bamboo": 5, "boxes": [*proof["boxes"], relabelled]}) == "FALSE"
    for index in range(4):
        assert verdict(proof | {"boxes": proof["boxes"][:index] + proof["boxes"][index + 1 :]}) == "FALSE"


def test_every_case_and_every_inequality_is_needed(proof, threshold_proof):
    for whole in (proof, threshold_proof):
        cases = whole["boxes"][-1]["cases"]
        assert verdict(with_cases(whole, [*cases, cases[-1]])) == "FALSE"
        for index in random.Random(1).sample(range(len(cases)), min(len(cases), 12)):
            before, case, after = cases[:index], cases[index], cases[index + 1 :]
            assert verdict(with_cases(whole, before + after)) == "FALSE"
            assert verdict(with_cases(whole, [*before, case.rpartition(" ")[0], *after])) != "VERIFIED"


def one_box(strategy, at_most, spread, *cases):
    claim = {"strategy": strategy, "bamboo": 2, "at_most": at_most, "spread": spread}
    return proofs.Box(strategy, claim).check(iter(cases))


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("peak", "does not start"),  # leaves out the first step of the game
        ("peak; none: p y0 r1 t", "y0 does not hold"),  # supposes what the fact does not name
        ("peak; none: o9.0 y0", "o9.0 does not hold"),  # an age that was never proved
        ("peak; none: p b0.0", "b0.0 does not hold"),  # the bound, at the step that passes it
        ("peak; none: c1.0 p", "c1.0 does not hold"),  # a step that the case does not have
        ("peak; none: s0.1 r0", "s0.1 does not hold"),  # there is no spread
        ("peak; none: f1 r0", "f1 does not hold"),  # Reduce-Max's bamboo are not in order
        ("peak; none: r2", "not there"),
        ("peak; 0>3: y0 r1 p t", "does not follow"),  # 0>2 does
    ],
)
def test_forged_facts_are_false(case, cause):
    with pytest.raises(proofs.FalseClaim, match=cause):
        one_box("reduce-max", 2, None, case)


def test_a_fact_that_uses_the_spread_may_not_ignore_ties():
    """Two equal rates tie at the first step, so the game can start with either cut."""
    box = proofs.Box("reduce-max", {"bamboo": 2, "at_most": "1/2", "spread": 1})
    box.cuts = bytearray([1])
    tie = ["c1.0", "y1", "o1.0", "s1.0"]
    assert proofs.contradictory([box.row(name, {1: 1}, untied=True) for name in tie])
    with pytest.raises(proofs.FalseClaim, match="does not follow"):
        box.extensions([f"1>1: {' '.join(tie)}"])


def test_only_a_positive_absurd_sum_is_a_contradiction():
    assert proofs.contradictory([PEAK, ([0, -3], 6, False)])
    assert not proofs.contradictory([([0, 1], -2, False), ([0, -3], 6, False)])
    assert not proofs.contradictory([PEAK, ([0, 1], -9, False)])
    assert not proofs.contradictory([PEAK, RATE])


def test_counting_gives_no_bound_below_2():
    proof = prove_bound("deadline-driven", 3, 2).proof
    assert verdict(proof) == "VERIFIED"
    assert verdict(everywhere(proof, at_most="1.99")) == "FALSE"
    assert verdict(everywhere(proof, strategy="reduce-max")) == "FALSE"


@pytest.mark.parametrize("key", ["proof", "strategy", "game", "processors", "ties", "bamboo", "at_most", "boxes"])
@pytest.mark.parametrize("value", [-1, "cup", [3], {}, "0/0", 0])
def test_nonsense_is_malformed(proof, key, value):
    assert verdict(proof | {key: value}) == "MALFORMED"
    inner = copy.deepcopy(proof)
    inner["boxes"][0]["cases" if key == "boxes" else key] = value
    assert verdict(inner) != "VERIFIED" or key in ("proof", "game", "processors", "ties")


def test_what_is_too_new_or_too_long_is_unchecked(proof):
    assert verdict(proof | {"proof": 2}) == proofs.judge(proof, limit=0)[0] == "UNCHECKED"


def test_it_runs_alone(proof):
    shutil.copy(proofs.__file__, "referee.py")
    Path("good.json").write_text(json.dumps(proof))
    Path("bad.json").write_text(json.dumps(proof | {"at_most": 1}))
    for files, status in ((["good.json"], 0), (["good.json", "bad.json"], 1), (["referee.py"], 2)):
        assert subprocess.run([sys.executable, "-I", "-S", "referee.py", *files]).returncode == status
