"""Chooses the checker for a certificate, and prints a checker for a referee."""

import re
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import Any

from . import long_run, naive

NAMES = ("naive", "long-run")
LIMIT = long_run.SECONDS_LIMIT
_NAIVE_WORK_A_SECOND = 4 * 10**6
_A_FEW_SECONDS = 5


def _plan(claim: dict[str, Any]) -> tuple[str, float]:
    """The checker, and roughly its seconds. The naive one is the easier to trust, so it gets all that it does soon."""
    try:
        read = naive.Claim(claim)
    except (ValueError, naive.FalseClaim, naive.CannotCheck):
        return "naive", 0
    quick = long_run.seconds(read)
    if naive.work(read) <= min(naive.WORK_LIMIT, _NAIVE_WORK_A_SECOND * max(_A_FEW_SECONDS, quick)):
        return "naive", naive.work(read) / _NAIVE_WORK_A_SECOND
    return "long-run", quick


def checker_for(claim: dict[str, Any]) -> str:
    return _plan(claim)[0]


def seconds(claim: dict[str, Any]) -> float:
    """An estimate of how long `judge` takes, good to a factor of about three."""
    return _plan(claim)[1]


def judge(
    claim: dict[str, Any], limit: float = LIMIT, progress: Callable[[float], None] = lambda share: None
) -> tuple[str, str]:
    """(verdict, reason) for one certificate. It is UNCHECKED if it would take more than `limit` seconds."""
    name, needed = _plan(claim)
    if needed > limit:
        return "UNCHECKED", f"cannot check, because it would take about {needed:,.0f} s; try --no-limit"
    return long_run.judge(claim, inf, progress) if name == "long-run" else naive.judge(claim)


def source_of(name: str) -> str:
    """One file that runs alone. A checker that builds on the naive one follows it, in the place of its last lines."""
    source, base = ((Path(__file__).parent / f"{n.replace('-', '_')}.py").read_text("utf-8") for n in (name, "naive"))
    alone, imports = re.subn(r"^from \.naive import (\([^)]*\)|.*)\n+", "", source, flags=re.MULTILINE)
    return base.partition('if __name__ == "__main__":')[0] + alone if imports else source
