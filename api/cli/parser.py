"""The command line's grammar. An option's name is the name of the API argument that it fills."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from ..instances.constructions import CONSTRUCTIONS
from ..instances.errors import InputError, unknown
from ..instances.rules import GAMES, PROCESSOR_RULES, STRATEGIES, TIES
from ..instances.version import VERSION
from ..search.settings import DEFAULT_BAMBOO, DEFAULT_ISLANDS, OBJECTIVES, OPTIMIZERS

Options = Callable[[argparse.ArgumentParser], None]
SHELLS = ("bash", "zsh", "fish", "tcsh")
_FILE = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f", "fish": "(__fish_complete_path)"}


class _Suggested(list[str]):
    """Choices for shell completion only. The API checks the value, and has better words for a wrong one."""

    def __contains__(self, value: object) -> bool:
        return True


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, formatter_class=formatter, **options)
        self._negative_number_matcher = re.compile(r"-[\d.]")  # so that `-1/2` is a bad rate, not an unknown option

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            raise unknown(action.dest, value, list(action.choices))


def _path(parser: argparse.ArgumentParser, *names: str, **options: Any) -> None:
    parser.add_argument(*names, **options).complete = _FILE  # type: ignore[attr-defined]


def _word(parser: argparse.ArgumentParser, name: str, words: Any, note: str = "", **options: Any) -> None:
    suggested = _Suggested(word.replace(":X", ":1") for word in words)
    options.setdefault("metavar", name.strip("-").upper())
    parser.add_argument(name, choices=suggested, help=", ".join(words) + note, **options)


def _json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", default=False, help="print one JSON value")


def _catalog(parser: argparse.ArgumentParser) -> None:
    _path(parser, "--catalog", metavar="PATH", help="default: $CULM_CATALOG, else ~/.local/share/culm/catalog.db")


def _strategy(parser: argparse.ArgumentParser, **options: Any) -> None:
    _word(parser, "--strategy", STRATEGIES, ", or your own FILE.py:FUNCTION", metavar="S", **options)


def _own_strategy(parser: argparse.ArgumentParser) -> None:
    _path(parser, "--strategy", metavar="FILE.py:FUNCTION", help="the code to run, if the strategy is your own")


def _rules(parser: argparse.ArgumentParser) -> None:
    _word(parser, "--game", GAMES, " (default: bamboo)")
    parser.add_argument("--processors", metavar="P", help="cuts a step (default: 1)")
    _word(parser, "--rule", PROCESSOR_RULES, ": how P processors choose (default: chunked)")
    _word(parser, "--ties", TIES, " (default: lowest-index)")


def _garden(parser: argparse.ArgumentParser) -> None:
    _path(parser, "garden", metavar="GARDEN", help='weights "900x7 140x5", rates "1/2 0.3 0.2", or a file')
    _scale(parser)
    _normalize(parser)


def _scale(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scale", metavar="N", help="rate = weight / N (default: the rates use the whole budget)")


def _normalize(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--normalize", action="store_true", help="rescale the rates exactly to the whole budget")


def _steps(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--steps", metavar="N", help="report the peak over steps 1 to N (default: run to a cycle)")


def _target(parser: argparse.ArgumentParser, **options: Any) -> None:
    _path(parser, "target", metavar="ID|FILE", help="the start of an id from `culm list`, or a certificate", **options)


def _output(parser: argparse.ArgumentParser, note: str, **options: Any) -> None:
    _path(parser, "-o", "--output", dest="path", metavar="FILE", help=note, **options)


def _jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", metavar="N", help="cores to use (default: all)")


def _job(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", metavar="JOB", help="the same command with the same name resumes the job")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster that has this scheduler")
    parser.add_argument("--quiet", dest="progress", action="store_false", default=True, help="show no progress")
    _jobs(parser)


def _effort(parser: argparse.ArgumentParser, note: str) -> None:
    parser.add_argument("--evaluations", metavar="N", help=note)
    parser.add_argument("--seed", metavar="N", help="default: 0")
    _jobs(parser)


def _filters(parser: argparse.ArgumentParser) -> None:
    _word(parser, "--strategy", STRATEGIES, ", or reduce-fastest for every X", metavar="S")
    _word(parser, "--game", GAMES)
    parser.add_argument("--processors", metavar="P", help="only results on P processors")
    parser.add_argument("--max-bamboo", metavar="N", help="only gardens of at most N bamboo")
    parser.add_argument("--best", action="store_true", help="only the worst garden for each set of rules")


def _simulate(parser: argparse.ArgumentParser) -> None:
    """Play one garden, exactly

    culm simulate "2x5 5x3" --strategy reduce-fastest:1
    culm simulate "1/2 1/4 1/4" --strategy reduce-max --game cup --steps 500 --json
    """
    _strategy(parser, required=True)
    for options in (_garden, _steps, _rules, _json):
        options(parser)


def _search(parser: argparse.ArgumentParser) -> None:
    """Search for the garden that makes a strategy do worst

    culm search --strategy reduce-max --from-scratch --time 10s
    culm search --strategy reduce-fastest:1.2 --time 8h --name night
    """
    _strategy(parser, required=True)
    parser.add_argument("--time", metavar="T", help="such as 60s or 8h (default: 60s, unless --evaluations is given)")
    parser.add_argument("--evaluations", metavar="N", help="score exactly N gardens; the seed then decides the result")
    parser.add_argument("--seed", metavar="N", help="default: a random one, which is printed")
    parser.add_argument(
        "--max-bamboo", metavar="N", help=f"default: {DEFAULT_BAMBOO}; less for a ratio or your own strategy"
    )
    _word(parser, "--optimizer", OPTIMIZERS, ", or several with commas (default: a mix)", metavar="NAME")
    _word(parser, "--objective", OBJECTIVES, " (to the best schedule, on small gardens)")
    parser.add_argument("--from-scratch", action="store_true", help="use no stored or shipped record")
    _path(parser, "--seed-garden", dest="seed_gardens", action="append", metavar="GARDEN", help="start from this too")
    parser.add_argument("--islands", metavar="N", help=f"each keeps up to 2 workers busy (default: {DEFAULT_ISLANDS})")
    for options in (_normalize, _rules, _job, _catalog, _json):
        options(parser)


def _campaign(parser: argparse.ArgumentParser) -> None:
    """Run or resume the searches that a TOML file lists

    culm campaign examples/night.toml
    """
    _path(parser, "path", metavar="FILE", help="the campaign")
    for options in (_job, _catalog, _json):
        options(parser)


def _list_jobs(parser: argparse.ArgumentParser) -> None:
    """Show each job's state and progress

    culm jobs
    """
    _catalog(parser)
    _json(parser)


def _list(parser: argparse.ArgumentParser) -> None:
    """List the shipped records and your results, worst first

    culm list --best
    culm list --strategy reduce-max --max-bamboo 15
    """
    for options in (_filters, _catalog, _json):
        options(parser)


def _replay(parser: argparse.ArgumentParser) -> None:
    """Recompute a stored result, and fail if it differs

    culm replay garden.json --trace
    """
    _target(parser)
    parser.add_argument("--trace", nargs="?", const=12, metavar="N", help="print the last N (12) steps up to the peak")
    for options in (_own_strategy, _catalog, _json):
        options(parser)


def _export(parser: argparse.ArgumentParser) -> None:
    """Write results as certificates, CSV or a LaTeX table

    culm export 3fa9 -o garden.json
    culm export --strategy reduce-fastest --best -o curve.tex
    """
    _path(
        parser, "targets", nargs="*", metavar="ID|FILE", help="default: all that `culm list` shows with these filters"
    )
    _output(parser, ".json, .csv or .tex (default: standard output)")
    _word(parser, "--format", ("json", "csv", "latex"), " (default: by the file's ending, else json)")
    for options in (_filters, _catalog, _json):
        options(parser)


def _import(parser: argparse.ArgumentParser) -> None:
    """Recompute certificates and store them

    culm import garden.json --note "from the referee"
    """
    _path(parser, "sources", nargs="+", metavar="FILE", help="certificates")
    parser.add_argument("--note", metavar="TEXT", help="a note to keep with them")
    for options in (_own_strategy, _catalog, _json):
        options(parser)


def _verify(parser: argparse.ArgumentParser) -> None:
    """Check certificates with the independent checker

    culm verify garden.json
    culm verify --print-checker > checker.py
    """
    _path(parser, "targets", nargs="*", metavar="FILE", help="certificates")
    parser.add_argument("--no-limit", action="store_true", help="check even what may take hours")
    parser.add_argument("--print-checker", action="store_true", help="print the checker's source, to hand to a referee")
    _json(parser)


def _check(parser: argparse.ArgumentParser) -> None:
    """Replay the published lower bounds and attack the upper bounds

    culm check
    culm check reduce-fastest --deep
    culm check --claims examples/claims.toml
    """
    parser.add_argument("names", nargs="*", metavar="NAME", help="claims, by name or its start (default: all)")
    _path(parser, "--claims", action="append", metavar="FILE", help="check your own claims instead")
    parser.add_argument("--deep", action="store_true", help="larger parameters and longer searches, for a night")
    _effort(parser, "for each set of rules attacked")
    _catalog(parser)
    _json(parser)


def _shrink(parser: argparse.ArgumentParser) -> None:
    """Find the simplest garden whose backlog stays above a value

    culm shrink garden.json --above 2
    """
    _target(parser)
    parser.add_argument("--above", required=True, metavar="B", help="the backlog must stay strictly above this")
    _effort(parser, "for each smaller size tried")
    for options in (_own_strategy, _catalog, _json):
        options(parser)


def _sweep(parser: argparse.ArgumentParser) -> None:
    """Play many gardens or many thresholds, to CSV

    culm sweep --partitions 35 --strategy reduce-fastest:1 --above 2
    culm sweep --family fast-slow --values 4,16,100 --strategy reduce-fastest:1 -o family.csv
    culm sweep --garden "900x7 140x5" --x 1:2:0.05
    """
    _strategy(parser, action="append", dest="strategies")
    parser.add_argument("--x", metavar="VALUES", help="Reduce-Fastest at each of 1,3/2,2 or FIRST:LAST:STEP")
    parser.add_argument("--partitions", metavar="TOTAL", help="every garden whose weights sum to at most TOTAL")
    _word(parser, "--family", CONSTRUCTIONS)
    parser.add_argument("--values", metavar="VALUES", help="of the family's parameter, written as for --x")
    _path(parser, "--garden", metavar="GARDEN", help="one garden")
    parser.add_argument("--above", metavar="B", help="keep only backlogs above B")
    _output(parser, "default: standard output")
    for options in (_scale, _steps, _rules, _jobs, _json):
        options(parser)


def _optimum(parser: argparse.ArgumentParser) -> None:
    """Find the best backlog that any schedule can reach

    culm optimum "7 5 3" --strategy reduce-max
    """
    for options in (_garden, _strategy, _rules, _json):
        options(parser)


def _plot(parser: argparse.ArgumentParser) -> None:
    """Draw a garden's heights, a job's progress, records by size, or the Reduce-Fastest curve

    culm plot garden.json -o garden.pdf
    culm plot --job night -o progress.png
    culm plot --sizes --strategy reduce-max -o sizes.svg
    culm plot --curve -o curve.pdf
    """
    _target(parser, nargs="?")
    parser.add_argument("--job", metavar="JOB", help="this job's progress")
    parser.add_argument("--sizes", action="store_true", help="records by size, for --strategy")
    parser.add_argument("--curve", action="store_true", help="the Reduce-Fastest curve")
    _output(parser, ".png, .svg or .pdf", required=True)
    for options in (_strategy, _rules, _catalog, _json):
        options(parser)


def _report(parser: argparse.ArgumentParser) -> None:
    """Write one HTML page of records, jobs, theorems and replays

    culm report -o report.html
    """
    _output(parser, "the page", required=True)
    parser.add_argument(
        "--no-theorems", dest="theorems", action="store_false", help="leave out `culm check`, for speed"
    )
    _catalog(parser)
    _json(parser)


def _completion(parser: argparse.ArgumentParser) -> None:
    """Print a shell completion script

    eval "$(culm completion bash)"
    culm completion zsh > ~/.zfunc/_culm
    """
    parser.add_argument("shell", choices=SHELLS)


_GRAMMAR: dict[str, Options] = {
    "simulate": _simulate,
    "search": _search,
    "campaign": _campaign,
    "jobs": _list_jobs,
    "list": _list,
    "replay": _replay,
    "export": _export,
    "import": _import,
    "verify": _verify,
    "check": _check,
    "shrink": _shrink,
    "sweep": _sweep,
    "optimum": _optimum,
    "plot": _plot,
    "report": _report,
    "completion": _completion,
}
_OVERVIEW = """examples:
  culm search --strategy reduce-max --from-scratch --time 10s
  culm simulate "2x5 5x3" --strategy reduce-fastest:1
  culm list --best

exit status: 0 done, 1 a claim does not hold, 2 bad input or usage, 130 interrupted"""


def build_parser() -> argparse.ArgumentParser:
    """A command's docstring is its help: a summary, then examples."""
    parser = _Parser(prog="culm", description="Find, replay and certify hard bamboo gardens.", epilog=_OVERVIEW)
    parser.add_argument("--version", action="version", version=f"culm {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, options in _GRAMMAR.items():
        summary, *lines = (line.strip() for line in (options.__doc__ or name).splitlines())
        examples = "\n  ".join(["examples:", *filter(None, lines)])
        options(commands.add_parser(name, help=summary, description=f"{summary}.", epilog=examples))
    return parser
