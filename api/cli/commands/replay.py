"""`culm replay`."""

import argparse
from typing import Any

import culm

from ...views.text import trace_table
from ..options import add_catalog, add_json, add_own_strategy, add_target
from ..reply import Command, Reply, dicts


def grammar(parser: argparse.ArgumentParser) -> None:
    """Recompute a stored result, and fail if it differs

    culm replay garden.json --trace
    """
    add_target(parser)
    parser.add_argument("--trace", nargs="?", const=12, metavar="N", help="print the last N (12) steps up to the peak")
    for options in (add_own_strategy, add_catalog, add_json):
        options(parser)


def run(trace: str | None = None, **options: Any) -> Reply:
    result = culm.replay(**options)
    text = f"{result}\nreplay   agrees with what was stored"
    if trace is None:
        return Reply(text, result.to_dict())
    steps = culm.trace(result, trace)
    return Reply(f"{text}\n\n{trace_table(result, steps)}", result.to_dict() | {"trace": dicts(steps)})


COMMAND = Command(grammar, run)
