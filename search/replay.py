"""Plays one garden under its rules and says what that proves."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from ..instances.errors import InputError, MismatchError
from ..instances.garden import Garden
from ..instances.limits import MAX_TRACE_STEPS
from ..instances.result import EXACT, LOWER_BOUND, UNBOUNDED, Cycle, Result
from ..instances.rules import TIES, Rules
from ..kernels import play as codes
from ..kernels.machine import ClassMachine, Machine, cycle_start
from ..kernels.machine import advance as compiled_advance
from ..kernels.play import CYCLED, RUNNING, STARVING, Play
from ..kernels.stepping import SCANNED_CLASSES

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
    return Play(strategy, TIES.index(rules.ties), int(rules.game == "cup"), ticks, picks, unit, threshold)


def _with_machines(
    rules: Rules, garden: Garden, use: Callable[[Callable[[], Machine]], Outcome], wide: bool
) -> Outcome:
    """Give `use` a maker of fresh machines: compiled ones if they are safe to the end, else Python-integer ones."""
    encoded = play_of(rules, garden.scale)

    def attempt(wide: bool) -> Outcome:
        if rules.family != "own":
            return use(lambda: ClassMachine(encoded, garden.classes, wide))
        from ..kernels.own import OwnMachine
        from .own_strategy import blaming, chooser

        with blaming(rules):
            return use(lambda: OwnMachine(encoded, garden.classes, wide, chooser(rules, wide)))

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


def _peak(machine: Machine, rules: Rules, garden: Garden) -> Result:
    """The lower bound that the steps played so far give."""
    machine.measure_uncut()
    peak, step, bamboo, steps = (int(machine.game[key]) for key in ("peak", "peak_step", "peak_bamboo", "step"))
    return Result(rules, garden, Fraction(peak, machine.play.unit), step, bamboo, LOWER_BOUND, steps=steps)


def peak_within(rules: Rules, garden: Garden, steps: int, *, wide: bool = False) -> Result:
    """The peak over exactly steps 1 to `steps`."""

    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        if machine.advance(steps, watch=True) == STARVING:  # after a cycle, by contrast, nothing new can happen
            machine.advance(steps)
        return replace(_peak(machine, rules, garden), steps=steps)

    return _with_machines(rules, garden, use, wide)


def run_to_cycle(rules: Rules, garden: Garden, limit: int | None = None, *, wide: bool = False) -> Result:
    """Play until the backlog is settled for all time, or else for `limit` steps."""

    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        verdict = machine.advance(limit or _default_limit(rules, garden, machine.wide), watch=True)
        seen = _peak(machine, rules, garden)
        if verdict == RUNNING:
            # The claim ends at the peak, which is all that a lower bound needs and keeps it quick to check.
            return replace(seen, steps=seen.step, explored=seen.steps)
        mark = int(machine.game["mark_step"])
        length = int(machine.game["step"]) - mark
        if verdict == CYCLED:
            del machine
            return replace(seen, status=EXACT, steps=None, cycle=Cycle(cycle_start(fresh(), length, mark), length))
        return replace(seen, status=UNBOUNDED, cycle=Cycle(mark, length), starved=int(machine.game["starved"]))

    return _with_machines(rules, garden, use, wide)


def stays_within(rules: Rules, garden: Garden, bound: Fraction) -> bool:
    """Whether the backlog is provably at most `bound`. That is far quicker than finding where the cycle starts."""

    def use(fresh: Callable[[], Machine]) -> bool:
        machine = fresh()
        cycled = machine.advance(_default_limit(rules, garden, machine.wide), watch=True) == CYCLED
        return cycled and int(machine.game["peak"]) <= bound * machine.play.unit

    return _with_machines(rules, garden, use, False)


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


def recompute(claim: Result, *, wide: bool = False) -> Result:
    """Play the claim's garden for as long as the claim covers, and raise a MismatchError unless all of it holds."""
    rules, garden = claim.rules, claim.garden
    if (claim.cycle is None) != (claim.status == LOWER_BOUND):
        raise MismatchError(f"the status {claim.status} {'needs a' if claim.cycle is None else 'has no'} cycle")
    if claim.cycle is None:
        found = peak_within(rules, garden, claim.steps or claim.step, wide=wide)
    elif claim.status == EXACT:
        # Brent's search overshoots a cycle by less than this. In Python integers the claim is checked directly.
        limit = 8 * sum(claim.cycle) + 16
        found = _confirm_cycle(claim, claim.cycle) if wide else run_to_cycle(rules, garden, limit)
    else:
        found = _confirm_starving(claim, claim.cycle, wide)
    for key in ("status", "backlog", "step", "bamboo", "cycle"):
        if getattr(found, key) != getattr(claim, key):
            raise MismatchError(f"the claimed {key} is {getattr(claim, key)}, but replay gives {getattr(found, key)}")
    if claim.starved not in (None, found.starved):
        raise MismatchError(f"the claim is that bamboo {claim.starved} starves, but replay gives {found.starved}")
    return replace(found, explored=claim.explored, origin=claim.origin)


def _confirm_cycle(claim: Result, cycle: Cycle) -> Result:
    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        machine.advance(cycle.start)
        state = machine.state()
        machine.advance(sum(cycle))
        seen = _peak(machine, claim.rules, claim.garden)
        return replace(seen, status=EXACT, steps=None, cycle=cycle) if machine.state() == state else seen

    return _with_machines(claim.rules, claim.garden, use, True)


def _confirm_starving(claim: Result, cycle: Cycle, wide: bool) -> Result:
    """Any window that proves starvation is a valid claim, not only the one that the cycle search would find."""

    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        proved = isinstance(machine, ClassMachine) and machine.starves_between(cycle.start, sum(cycle))
        machine.advance(max(sum(cycle), claim.steps or 0))
        seen = _peak(machine, claim.rules, claim.garden)
        return replace(seen, status=UNBOUNDED, cycle=cycle, starved=int(machine.game["starved"])) if proved else seen

    return _with_machines(claim.rules, claim.garden, use, wide)


@dataclass(frozen=True)
class Trace:
    """Steps `first` to `last` of a game. Heights are whole numbers, in units of 1 / scale."""

    first: int
    last: int
    heights: list[int]  # before step `first` grows them
    cuts: list[tuple[int, int]]  # (step, bamboo)


def trace(rules: Rules, garden: Garden, first: int, last: int) -> Trace:
    if (last - first + 1) * rules.processors > MAX_TRACE_STEPS:
        raise InputError(f"a trace of more than {MAX_TRACE_STEPS:,} cuts is past the limit")

    def use(fresh: Callable[[], Machine]) -> Trace:
        machine = fresh()
        machine.advance(first - 1)
        heights = [height // machine.play.ticks for height in machine.heights()]
        return Trace(first, last, heights, machine.cuts(last))

    return _with_machines(rules, garden, use, False)
