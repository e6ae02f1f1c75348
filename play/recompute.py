"""Replays a claimed result, and refuses it unless all of it holds."""

from collections.abc import Callable
from dataclasses import replace

from ..instances.errors import MismatchError
from ..instances.model.result import EXACT, LOWER_BOUND, UNBOUNDED, Cycle, Result
from ..kernels.single.machine import ClassMachine, Machine
from .replay import peak_so_far, peak_within, run_to_cycle, with_machines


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
        seen = peak_so_far(machine, claim.rules, claim.garden)
        return replace(seen, status=EXACT, steps=None, cycle=cycle) if machine.state() == state else seen

    return with_machines(claim.rules, claim.garden, use, True)


def _confirm_starving(claim: Result, cycle: Cycle, wide: bool) -> Result:
    """Any window that proves starvation is a valid claim, not only the one that the cycle search would find."""

    def use(fresh: Callable[[], Machine]) -> Result:
        machine = fresh()
        proved = isinstance(machine, ClassMachine) and machine.starves_between(cycle.start, sum(cycle))
        machine.advance(max(sum(cycle), claim.steps or 0))
        seen = peak_so_far(machine, claim.rules, claim.garden)
        return replace(seen, status=UNBOUNDED, cycle=cycle, starved=int(machine.game["starved"])) if proved else seen

    return with_machines(claim.rules, claim.garden, use, wide)
