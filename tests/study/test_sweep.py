import contextlib
import csv
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import psutil
import pytest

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


def test_a_file_of_gardens_and_the_sweeps_own_output(cli):
    Path("many.txt").write_text("# trials\n2x5 5x3\n1/2 1/4\n\n2x5 8x3\n")
    options = ("--strategy", "reduce-fastest:1", "--jobs", 1)
    assert cli("sweep", "--gardens", "many.txt", *options, "--above", 2, "-o", "out.csv").status == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [(row["garden"], row["note"]) for row in rows] == [("2x5 5x3", "line 2"), ("2x5 8x3", "line 5")]
    again = cli("sweep", "--gardens", "out.csv", *options, "--json").json
    assert [result["backlog"] for result in again] == [row["backlog"] for row in rows]
    Path("many.txt").write_text("5 3\n0.6 0.6\n")
    assert cli("sweep", "--gardens", "many.txt", *options).refused("line 2: the rates sum to")


def test_a_grid_over_a_users_family(cli):
    Path("mine.py").write_text("def tiers(fast=(1, 2), slow=(1, 9)):\n    return [10] * fast + [slow]\n")
    sweep = ("sweep", "--family", "mine.py:tiers", "--strategy", "reduce-max", "--jobs", 1)
    rows = list(csv.DictReader(cli(*sweep, "--values", "slow=3,7").out.splitlines()))
    assert [(row["parameters"], row["garden"]) for row in rows] == [
        *(
            ("fast=1 slow=3", "10 3"),
            ("fast=1 slow=7", "10 7"),
            ("fast=2 slow=3", "2x10 3"),
            ("fast=2 slow=7", "2x10 7"),
        )
    ]
    assert len(cli(*sweep, "--values", "slow=1:3", "--values", "fast=5", "--json").json) == 3
    assert cli(*sweep, "--values", "1,2").refused("NAME=VALUES") and cli(*sweep, "--values", "slwo=1").refused("slow")
    assert cli(*sweep, "--values", "slow=0").refused("at fast=1, slow=0")


def test_a_family_and_strategies_from_python():
    def pair(slow=(0.1, 0.4), shape=["tight", "slack"]):  # noqa: B006
        return [0.5 if shape == "slack" else 1 - Fraction(str(slow)), slow]

    found = culm.sweep("reduce-fastest:1..2", family=pair, values={"slow": [0.25]}, jobs=1)
    assert [(r.rules.threshold, r.origin["parameters"]["shape"], r.garden.total_rate) for r in found] == [
        (x, *rest) for x in (1, 2) for rest in (("tight", 1), ("slack", Fraction(3, 4)))
    ]
    with pytest.raises(culm.InputError, match="slow needs values"):
        culm.sweep("reduce-max", family=pair)


def test_games_with_an_adversary_are_refused(cli):
    assert cli("sweep", "--partitions", 3, "--strategy", "semi-oblivious:2").refused("adversary")
    assert cli("optimum", "5 3", "--game", "variable-cup").refused("adversary")


def test_workers_end_with_a_parent_that_is_killed():
    code = """if True:
        import joblib, os, time
        from culm.runtime.lifeline import lifeline
        print(joblib.Parallel(2, **lifeline())([joblib.delayed(os.getpid)()])[0], flush=True)
        time.sleep(60)
    """
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        assert worker.ppid() == parent.pid
        parent.kill()
    deadline = time.monotonic() + 30
    with contextlib.suppress(psutil.NoSuchProcess):
        while worker.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)
