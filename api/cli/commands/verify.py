"""`culm verify`."""

import argparse
import sys
from pathlib import Path
from typing import Any

import culm

from ...checker import naive as checker
from ...instances.errors import InputError
from ..options import add_json, add_path
from ..reply import Command, Reply, dicts


def grammar(parser: argparse.ArgumentParser) -> None:
    """Check certificates with the independent checker

    culm verify garden.json
    culm verify --print-checker > checker.py
    """
    add_path(parser, "targets", nargs="*", metavar="FILE", help="certificates")
    parser.add_argument("--no-limit", action="store_true", help="check even what may take hours")
    parser.add_argument("--print-checker", action="store_true", help="print the checker's source, to hand to a referee")
    add_json(parser)


def run(targets: Any = (), print_checker: bool = False, **options: Any) -> Reply:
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
    return Reply("\n".join(str(said) for said in found if said not in malformed[:1]), dicts(found), status)


COMMAND = Command(grammar, run)
