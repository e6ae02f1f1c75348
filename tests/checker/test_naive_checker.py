import ast
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
from cases import random_case
from conftest import ROOT

import culm
from culm.checker import naive as checker
from culm.play.replay import peak_within, run_to_cycle

FALSE = [
    {"backlog": "52/25"},
    {"backlog": "2"},
    {"step": 18},
    {"bamboo": 5},
    {"cycle": {"start": 27, "length": 10}},
    {"cycle": {"start": 29, "length": 10}},
    {"cycle": {"start": 28, "length": 20}},
    {"cycle": None},
    {"status": "unbounded"},
    {"status": "lower-bound"},
    {"status": "lower-bound", "cycle": None, "backlog": "48/25", "step": 16, "steps": 17},
    {"strategy": "reduce-max"},
    {"game": "cup"},
    {"ties": "highest-index"},
]
MALFORMED = [
    {"format": 2},
    {"format": ...},
    {"backlog": ...},
    {"backlog": "1/0"},
    {"garden": "5 -3"},
    {"garden": [5, 3]},
    {"scale": 0},
    {"step": "soon"},
    {"status": "proved"},
    {"strategy": "rule.py:choose"},
    {"cycle": {"start": 28}},
    {"cycle": 7},
    {"garden": "99999999999x1"},
    {"status": "lower-bound", "cycle": None, "steps": 10**15},
]


@pytest.mark.parametrize("command", ["verify", "replay", "import"])
def test_false_claims_exit_1_and_malformed_ones_2(cli, certificate, catalog, command):
    for change in FALSE:
        assert cli(command, certificate(**change)).status == 1, change
    for change in MALFORMED:
        assert cli(command, certificate(**change)).refused("culm: error"), change
    assert not catalog.exists()
    assert cli(command, certificate()).status == 0


def test_rates_over_the_budget_are_a_false_claim(cli, certificate):
    run = cli("verify", certificate(scale=24))
    assert run.status == 1 and "budget" in run.out


def test_it_accepts_every_result_and_no_neighbour_of_one():
    rng, statuses = random.Random(1), set()
    for _ in range(400):
        _, rules, garden = random_case(rng, classes=3, count=3, weight=5)
        result = run_to_cycle(rules, garden, 600) if rng.random() < 0.8 else peak_within(rules, garden, 40)
        claim = result.to_dict()
        statuses.add(result.status)
        assert checker.judge(claim)[0] == "VERIFIED", claim
        for key in ("step", "bamboo"):
            assert checker.judge(claim | {key: claim[key] + 1})[0] == "FALSE", claim
        if result.cycle:
            swapped = {"status": "exact" if result.status == "unbounded" else "unbounded", "steps": None}
            assert checker.judge(claim | swapped)[0] == "FALSE", claim
    assert len(statuses) == 3


def test_no_window_proves_starvation_in_a_bounded_game():
    rng, tried = random.Random(2), 0
    while tried < 1500:
        _, rules, garden = random_case(rng, classes=3, count=3, weight=5)
        if rules.family == "reduce-fastest" and run_to_cycle(rules, garden, 600).status == "exact":
            for _ in range(15):
                cycle, tried = {"start": rng.randint(0, 25), "length": rng.randint(1, 6)}, tried + 1
                claim = peak_within(rules, garden, 31).to_dict() | {"status": "unbounded", "cycle": cycle}
                assert checker.judge(claim)[0] == "FALSE", claim
                with pytest.raises(culm.MismatchError):
                    culm.replay(claim)


def test_it_runs_alone_when_copied(cli, certificate, tmp_path):
    source = cli("verify", "--print-checker").out
    imported = {
        node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert imported <= sys.stdlib_module_names
    Path("referee.py").write_text(source)
    for status, path in enumerate([certificate("a"), certificate("b", step=3), tmp_path / "referee.py"]):
        run = subprocess.run([sys.executable, "-I", "-S", "referee.py", path], capture_output=True, text=True)
        assert (run.returncode, run.stdout.split()[0], run.stderr) == (status, checker.VERDICTS[status], "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_certificates_as_people_save_them(cli, certificate, encoding):
    claim = json.loads(certificate().read_text()) | {"strategy": "Reduce-Fastest:1", "step": 17.0, "by": "Bilò"}
    text = json.dumps({key.title(): value for key, value in claim.items()}, indent=1, ensure_ascii=False)
    Path("saved.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cli("verify", "saved.json").status == cli("replay", "saved.json").status == 0


@pytest.mark.parametrize("quarter", range(4))
def test_every_shipped_record_is_verified(quarter):
    said = culm.verify(sorted((ROOT / "instances/records").glob("*.json"))[quarter::4])
    assert said and [str(each) for each in said if not each.passed] == []
