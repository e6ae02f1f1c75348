"""`culm optimum`."""

import argparse
from typing import Any

import culm

from ..options import (
    add_garden,
    add_json,
    add_rules,
    add_strategy,
)
from ..reply import Command, Reply, reply_of


def grammar(parser: argparse.ArgumentParser) -> None:
    """Find the best backlog that any schedule can reach

    culm optimum "7 5 3" --strategy reduce-max
    """
    for options in (add_garden, add_strategy, add_rules, add_json):
        options(parser)


def run(**options: Any) -> Reply:
    return reply_of(culm.optimum(**options))


COMMAND = Command(grammar, run)
