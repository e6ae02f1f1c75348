"""Plays one garden under its rules and says what that proves."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from ..instances.model.games import GAMES
from ..instances.model.garden import Garden
from ..instances.model.result import EXACT, LOWER_BOUND, UNBOUNDED, Cycle, Result
from ..instances.model.rules import TIES, Rules
from ..kernels import encoding as codes
from ..kernels.encoding import CYCLED, RUNNING, STARVING, Play
from ..kernels.single.machine import ClassMachine, Machine, cycle_start
from ..kernels.single.machine import advance as compiled_advance
from ..kernels.single.stepping import SCANNED_CLASSES

Outcome = TypeVar("Outcome")
_CODES = {
    "reduce-max": codes.REDUCE_MAX,
    "reduce-fastest": codes.REDUCE_FASTEST,
    "deadline-driven": codes.DEADLINE,
    "deadline-driven:floor": codes.DEADLINE_FLOOR,
    "power-of-two": codes.POWER_OF_TWO,
    "own": codes.OWN,
}
DEFAULT_STEPS = 50_000_000
_SHORT_GAME = 16_000  # steps


def play_of(rules: Rules, scale: int) -> Play:
    # A fixed schedule ranks nothing, so power-of-two is chunked under either rule.
    top = rules.rule == "top" and rules.family != "power-of-two"
    ticks, picks = (1, rules.processors) if top else (rules.processors, 1)
    unit = scale * ticks
    strategy = _CODES.get(rules.strategy, _CODES[rules.family])
    threshold = math.ceil(rules.threshold * unit)
    return Play(strategy, TIES.index(rules.ties), int(GAMES[rules.game].removes_one), ticks, picks, unit, threshold)


def with_machines(rules: Rules, garden: Garden, use: Callable[[Callable[[], Machine]], Outcome], wide: bool) -> Outcome:
    """Give `use` a maker of fresh machines: compiled ones if they are safe to the end, else Python-integer ones."""
    encoded = play_of(rules, garden.scale)

    def attempt(wide: bool) -> Outcome:
        return use(lambda: ClassMachine(encoded, garden.classes, wide))

    try:
        return attempt(wide)
    except OverflowError:
        return attempt(True)


def _default_limit(rules: Rules, garden: Garden, wide: bool) -> int:
    """How far to look for a cycle: a few seconds' worth on ordinary gardens."""
    if rules.family == "own":
        limit = min(DEFAULT_STEPS, 20 * DEFAULT_STEPS // garden.size)
    else:
        limit = DEFAULT_STEPS // (1 if len(garden.classes) <= SCANNED_CLASSES else 10)
    return max(1, limit // (100 if wide else 1) // rules.processors)


def peak_so_far(machine: Machine, rules: Rules, garden: Garden) -> Result:
    """The lower bound that the steps played so far give."""
    machine.measure_uncut()
    peak, step, bamboo, steps = (int(machine.game[key]) for key in ("peak", "peak_step", "peak_bamboo", "step"))
    return Result(rules, garden, Fraction(peak, machine.play.unit), step, bamboo, LOWER_BOUND, steps=steps)


def peak_within(rules: Rules, garden: Garden, steps: int, *, wide: bool = False) -> Result:
    """The peak over exactly steps 1 to `steps`."""
    if rules.family == "own":
        from .own import playing

        return playing.peak_within(rules, garden, steps, wide=wide)

    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        if machine.advance(steps, watch=True) == STARVING:  # after a cycle, by contrast, nothing new can happen
            machine.advance(steps)
        return replace(peak_so_far(machine, rules, garden), steps=steps)

    return with_machines(rules, garden, use, wide)


def probe(rules: Rules, garden: Garden, steps: int, work: int) -> tuple[Result, int]:
    """The lower bound from up to `steps` steps, and the work spent, which is counted, in units of about 5 ns.

    Play stops early at a cycle, at a proof of starvation, or once about `work` is spent.
    """
    if rules.family == "own":
        from .own import playing

        return playing.probe(rules, garden, steps, work)

    def use(fresh: Callable[[], Machine]) -> tuple[Result, int]:
        machine = fresh()
        looked_at = garden.size if rules.family == "own" else min(len(garden.classes), 2 * SCANNED_CLASSES)
        cost = (4 + looked_at // 2) * rules.processors * (200 if machine.wide else 1)
        machine.advance(min(steps, 1 + work // cost), watch=True)
        seen = peak_so_far(machine, rules, garden)
        return replace(seen, steps=seen.step), 10_000 + 4 * garden.size + cost * int(machine.game["step"])

    return with_machines(rules, garden, use, False)


def run_to_cycle(rules: Rules, garden: Garden, limit: int | None = None, *, wide: bool = False) -> Result:
    """Play until the backlog is settled for all time, or else for `limit` steps."""
    if rules.family == "own":
        from .own import playing

        return playing.run_to_cycle(rules, garden, limit, wide=wide)

    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        verdict = machine.advance(limit or _default_limit(rules, garden, machine.wide), watch=True)
        seen = peak_so_far(machine, rules, garden)
        if verdict == RUNNING:
            # The claim ends at the peak, which is all that a lower bound needs and keeps it quick to check.
            return replace(seen, steps=seen.step, explored=seen.steps)
        mark = int(machine.game["mark_step"])
        length = int(machine.game["step"]) - mark
        if verdict == CYCLED:
            del machine
            return replace(seen, status=EXACT, steps=None, cycle=Cycle(cycle_start(fresh(), length, mark), length))
        return replace(seen, status=UNBOUNDED, cycle=Cycle(mark, length), starved=int(machine.game["starved"]))

    return with_machines(rules, garden, use, wide)


def stays_within(rules: Rules, garden: Garden, bound: Fraction) -> bool:
    """Whether the backlog is provably at most `bound`. That is far quicker than finding where the cycle starts."""
    if rules.family == "own":
        result = run_to_cycle(rules, garden)
        return result.status == EXACT and result.backlog <= bound

    def use(fresh: Callable[[], Machine]) -> bool:
        machine = fresh()
        cycled = machine.advance(_default_limit(rules, garden, machine.wide), watch=True) == CYCLED
        return cycled and int(machine.game["peak"]) <= bound * machine.play.unit

    return with_machines(rules, garden, use, False)


def play(rules: Rules, garden: Garden, steps: int | None) -> Result:
    return peak_within(rules, garden, steps) if steps else run_to_cycle(rules, garden)


def play_once(rules: Rules, garden: Garden, steps: int | None) -> Result:
    """Like `play`, for a process that may need no other game: a short one ends before compiled code would load."""
    if rules.family != "own" and not getattr(compiled_advance, "signatures", True) and garden.size <= _SHORT_GAME:
        if steps and steps * rules.processors <= _SHORT_GAME:
            return peak_within(rules, garden, steps, wide=True)
        if (
            not steps
            and (result := run_to_cycle(rules, garden, 1 + _SHORT_GAME // 4 // rules.processors, wide=True)).cycle
        ):
            return result
    return play(rules, garden, steps)
