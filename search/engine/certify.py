"""Turns a find into a result that may be stored: settled if that is cheap, and signed with its origin."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...instances.model.garden import Garden
from ...instances.model.result import RATIO_KEYS, Result
from ...instances.version import VERSION
from ...kernels.batch.candidates import SCALE, classes_of
from ...play.recompute import recompute
from ...play.replay import run_to_cycle
from ..scoring.objective import with_ratio
from ..scoring.specimens import Specimen
from ..settings import FINDERS, Settings

LEAST_STEPS = 1024
STARVING_STEPS = 500_000
CHEAP = 2_000_000  # work: a specimen up to this is played again, in search of a cycle
SHORT = 100_000  # steps and bamboo: a result up to this is replayed in Python integers too


def appraise(settings: Settings, garden: Garden, steps: int, found_by: str) -> Result:
    """Play at least `steps` steps."""
    return _signed(settings, _settled(settings, garden, steps), {"found_by": found_by})


def _settled(settings: Settings, garden: Garden, steps: int) -> Result:
    rules = settings.rules
    result = run_to_cycle(rules, garden, max(LEAST_STEPS, 2 * steps))
    if result.cycle is None and rules.family != "own" and result.backlog > rules.threshold + 2 + rules.processors:
        longer = run_to_cycle(rules, garden, 4 * steps + STARVING_STEPS)  # so tall that it may be starving
        result = longer if longer.cycle else result
    return result


def _signed(settings: Settings, result: Result, origin: Mapping[str, object]) -> Result:
    signature = {"seed": settings.seed, "settings": settings.to_dict(), "version": VERSION}
    return with_ratio(settings, replace(result, origin={**origin, **signature}))


def appraise_candidate(settings: Settings, candidate: np.void) -> Result:
    garden = Garden(tuple(classes_of(candidate)), SCALE)
    return appraise(settings, garden, int(candidate["step"]), FINDERS[candidate["finder"]])


def appraise_specimen(settings: Settings, specimen: Specimen) -> Result:
    result = specimen.result
    if "version" in result.origin:  # a stored record keeps its credit
        return result
    origin = dict(result.origin)
    cheap = specimen.cost <= CHEAP and result.step <= CHEAP
    if cheap and result.cycle is None and not settings.rules.has_adversary:
        result = _settled(settings, result.garden, result.step)
        origin = {key: value for key, value in origin.items() if key not in RATIO_KEYS}
    return _signed(settings, result, origin)


def certified(result: Result) -> Result:
    """A long result stands as the compiled simulator gave it, which stops before any height could leave int64."""
    steps = result.steps or sum(result.cycle or ())
    if result.rules.has_adversary or (steps + result.garden.size) * result.rules.processors > SHORT:
        return result
    recompute(result, wide=True)
    return result
