import shlex
import subprocess
import sys

import pytest

import culm
from culm.cli.commands import COMMANDS
from culm.cli.parser import build_parser

MAX = ("--strategy", "reduce-max")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("simulate", "0.6 0.6", *MAX), "budget"),
        (("simulate", "5 3 2", "--scale", 9, *MAX), "budget"),
        (("simulate", "5 0 2", *MAX), "positive"),
        (("simulate", "-1/2", *MAX), "positive"),
        (("simulate", "5 x 2 y", *MAX), "not a number"),
        (("simulate", "0.5 0.5", "--scale", 3, *MAX), "scale"),
        (("simulate", "9 1", "--processors", 2, *MAX), "no rate may pass 1"),
        (("simulate", "5 3", "--steps", "1e11", *MAX), "limit"),
        (("simulate", "5 3", "--steps", 0, *MAX), "steps"),
        (("simulate", "5 3", "--game", "cups", *MAX), "did you mean cup"),
        (("simulate", "5 3", "--strategy", "reduce-mx"), "did you mean reduce-max"),
        (("simulate", "5 3", "--strategy", "reduce-fastest"), "threshold"),
        (("simulate", "5 3", "--strategy", "reduce-fastest:-1"), "positive"),
        (("simulate", "5 3", "--strategy", "absent.py:choose"), "cannot read"),
        (("simulate", "5 3"), "--strategy"),
        (("search", *MAX, "--time", "-5s"), "duration"),
        (("search", *MAX, "--jobs", 0), "jobs"),
        (("search", *MAX, "--max-bamboo", "1e9"), "limit"),
        (("search", *MAX, "--optimizer", "optuma"), "did you mean optuna"),
        (("search", *MAX, "--name", "a\nb"), "name"),
        (("search", *MAX, "--scheduler", "no-such-protocol://127.0.0.1:1"), "scheduler"),
        (("replay", "zzz"), "unknown id"),
        (("replay", "absent.json"), "cannot read"),
        (("export", *MAX, "-o", "absent/out.json"), "cannot write"),
        (("check", "recrods"), "did you mean records"),
        (("sweep", *MAX, "--partitions", 500), "limit"),
        (("sweep", "--garden", "1 1", "--x", "1:2:1e-9"), "limit"),
        (("sweep", *MAX, "--family", "fast-slow", "--values", 5), "square"),
        (("plot", "--curve", "-o", "a.doc"), ".png"),
        (("serach",), "did you mean search"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_bad_input(cli, catalog, arguments, cause):
    assert cli(*arguments).refused(cause) and not catalog.exists()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_examples_that_parse(capsys, command):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    examples = [
        line for line in capsys.readouterr().out.partition("examples:")[2].splitlines() if line.startswith("  culm")
    ]
    assert examples
    for line in examples:
        assert build_parser().parse_args(shlex.split(line.partition(">")[0])[1:]).command == command


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["list"], ["jobs"]])
def test_light_commands_load_nothing_heavy(arguments):
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", "culm", *arguments], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0 and "culm" in loaded and "\x1b" not in run.stdout
    assert not loaded & {"numba", "optuna", "numpy", "scipy", "matplotlib"}


def test_bash_completes_strategies(cli):
    words = "COMP_WORDS=(culm search --strategy reduce-m); COMP_CWORD=3; _shtab_culm; echo ${COMPREPLY[@]}"
    script = f"{cli('completion', 'bash').out}\n{words}"
    assert subprocess.run(["bash", "-c", script], capture_output=True, text=True).stdout.split() == ["reduce-max"]
    assert all(cli("completion", shell).status == 0 for shell in ("zsh", "fish", "tcsh"))


def test_a_printed_decimal_never_overstates():
    assert "5/3 = 1.666666..." in str(culm.simulate("3x1", "reduce-fastest:1"))
