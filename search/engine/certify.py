"""Turns a garden into a result that may be stored: settled if that is cheap, and replayed in Python integers."""

from dataclasses import replace
from typing import Any

from ...instances.model.garden import Garden
from ...instances.model.result import Result
from ...instances.version import VERSION
from ...kernels.batch.candidates import SCALE, classes_of
from ...play.recompute import recompute
from ...play.replay import run_to_cycle
from ...play.schedules.least_cap import least_cap
from ..settings import FINDERS, Settings

LEAST_STEPS = 1024
STARVING_STEPS = 500_000


def appraise(settings: Settings, garden: Garden, steps: int, found_by: str) -> Result:
    """Play at least `steps` steps, in compiled code."""
    rules = settings.rules
    result = run_to_cycle(rules, garden, max(LEAST_STEPS, 2 * steps))
    if result.cycle is None and rules.family != "own" and result.backlog > rules.threshold + 2 + rules.processors:
        longer = run_to_cycle(rules, garden, 4 * steps + STARVING_STEPS)  # so tall that it may be starving
        result = longer if longer.cycle else result
    origin: dict[str, Any] = {
        "found_by": found_by,
        "seed": settings.seed,
        "settings": settings.to_dict(),
        "version": VERSION,
    }
    if settings.objective == "ratio":
        best = least_cap(garden, rules.game, rules.processors)
        origin |= {"ratio": str(result.backlog / best.upper), "optimum_at_most": str(best.upper)}
    return replace(result, origin=origin)


def appraise_candidate(settings: Settings, candidate: Any) -> Result:
    garden = Garden(tuple(classes_of(candidate)), SCALE)
    return appraise(settings, garden, int(candidate["step"]), FINDERS[candidate["finder"]])


def certified(result: Result) -> Result:
    return recompute(result, wide=True)
