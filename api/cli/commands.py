"""What each command does: call the API, and say what to print."""

import inspect
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import culm

from ..instances import checker
from ..instances.bounds import alarms
from ..instances.errors import InputError
from ..instances.files import replacing
from ..instances.rules import RULE_KEYS
from ..instances.tabulate import csv_lines
from ..instances.verdicts import verdict_table
from ..views.text import jobs_table, results_table, trace_table
from .parser import build_parser

DONE, FALSE_CLAIM, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


class Reply(NamedTuple):
    text: str
    data: Any  # for --json
    status: int = DONE


def _dicts(items: Iterable[Any]) -> list[Any]:
    return [item.to_dict() for item in items]


def reply_of(outcome: Any) -> Reply:
    """For anything that can describe itself."""
    return Reply(str(outcome), outcome.to_dict(), INTERRUPTED if getattr(outcome, "interrupted", False) else DONE)


def _searched(outcome: Any) -> Reply:
    reply, searches = reply_of(outcome), getattr(outcome, "searches", [outcome])
    broken = any(search.best and alarms(search.best) for search in searches)
    return reply._replace(status=reply.status or (FALSE_CLAIM if broken else DONE))


def _written(path: str) -> Reply:
    return Reply(f"wrote {path}", {"output": path})


def _jobs(**options: Any) -> Reply:
    jobs = culm.list_jobs(**options)
    return Reply(jobs_table(jobs), [job.to_dict() | {"progress": job.progress} for job in jobs])


def _list(**options: Any) -> Reply:
    results = culm.list_results(**options)
    return Reply(results_table(results), _dicts(results))


def _replay(trace: str | None = None, **options: Any) -> Reply:
    result = culm.replay(**options)
    text = f"{result}\nreplay   agrees with what was stored"
    if trace is None:
        return Reply(text, result.to_dict())
    steps = culm.trace(result, trace)
    return Reply(f"{text}\n\n{trace_table(result, steps)}", result.to_dict() | {"trace": _dicts(steps)})


def _export(
    json: bool, targets: Any = (), path: Any = None, format: Any = None, catalog: Any = None, **filters: Any
) -> Reply:
    if bool(targets) == bool(filters):
        raise InputError("export takes either ids and files, or filters such as --strategy and --best")
    path = None if path == "-" else path
    text = culm.export(targets or culm.list_results(catalog=catalog, **filters), path, format=format, catalog=catalog)
    if path is None and json and format not in (None, "json"):
        raise InputError(f"--json and --format {format} both ask for standard output; give -o FILE")
    return _written(path) if path else Reply(text.rstrip("\n"), None)


def _import(**options: Any) -> Reply:
    results = culm.import_results(**options)
    return Reply(f"{results_table(results)}\n{len(results)} recomputed and stored", _dicts(results))


def _verify(targets: Any = (), print_checker: bool = False, **options: Any) -> Reply:
    if print_checker:
        source = Path(checker.__file__).read_text(encoding="utf-8").rstrip("\n")
        return Reply(source, source)
    if not targets:
        raise InputError("verify needs a certificate file")
    found = culm.verify(targets, **options)
    malformed = [said for said in found if said.verdict == "MALFORMED"]
    if malformed:
        print(f"culm: error: {malformed[0]}", file=sys.stderr)
    status = max(checker.VERDICTS.index(said.verdict) for said in found)
    return Reply("\n".join(str(said) for said in found if said not in malformed[:1]), _dicts(found), status)


def _check(**options: Any) -> Reply:
    verdicts = culm.check(**options)
    return Reply(verdict_table(verdicts), _dicts(verdicts), DONE if all(v.passed for v in verdicts) else FALSE_CLAIM)


def _sweep(json: bool, path: str | None = None, **options: Any) -> Reply:
    results: Iterable[culm.Result] = culm.sweep(**options)
    results = list(results) if json else results
    if path not in (None, "-"):
        with replacing(str(path)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            file.writelines(csv_lines(results))
        return Reply(f"wrote {path}", _dicts(results) if json else None)
    if not json:
        sys.stdout.writelines(csv_lines(results))
    return Reply("", _dicts(results) if json else None)


def _plot(path: str, **options: Any) -> Reply:
    chosen = {key: options.pop(key) for key in ("target", "job", "sizes", "curve") if key in options}
    if len(chosen) != 1:
        raise InputError("plot takes exactly one of ID|FILE, --job, --sizes and --curve")
    ((kind, subject),) = chosen.items()
    draw: Callable[..., object]
    draw = {"target": culm.plot, "job": culm.plot_progress, "sizes": culm.plot_sizes, "curve": culm.plot_curve}[kind]  # type: ignore[assignment]
    if stray := [key for key in RULE_KEYS if key in options and key not in inspect.signature(draw).parameters]:
        raise InputError(f"--{stray[0]} goes with --sizes")
    draw(*([] if subject is True else [subject]), path=path, **options)
    return _written(path)


def _report(**options: Any) -> Reply:
    culm.report(**options)
    return _written(options["path"])


def _completion(shell: str) -> Reply:
    import shtab

    return Reply(shtab.complete(build_parser(), shell), None)


COMMANDS: dict[str, Callable[..., Reply]] = {
    "simulate": lambda **options: reply_of(culm.simulate(**options)),
    "search": lambda **options: _searched(culm.run_search(**options)),
    "campaign": lambda **options: _searched(culm.run_campaign(**options)),
    "jobs": _jobs,
    "list": _list,
    "replay": _replay,
    "export": _export,
    "import": _import,
    "verify": _verify,
    "check": _check,
    "shrink": lambda **options: reply_of(culm.shrink(**options)),
    "sweep": _sweep,
    "optimum": lambda **options: reply_of(culm.optimum(**options)),
    "plot": _plot,
    "report": _report,
    "completion": _completion,
}
NEED_TO_KNOW_OF_JSON = ("export", "sweep")
