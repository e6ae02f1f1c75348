"""Shares the work among proposers by the gain that each has made for its work. It uses no clock and no chance.

An arm is a proposer at one depth, which says how dear a single garden may be. Arms are charged the work that they
really used, so a dear garden is paid for in turns, and neither cheap nor dear ones can starve the others.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..proposers import PROPOSERS, mix_for
from ..settings import Settings

DEPTHS = ("cheap", "middling", "dear")
FIXED = 0.35  # of the work goes by the proposers' own shares, whatever they gain
MEMORY = 0.7  # of an account outlasts a round
USUAL_GAIN = 0.01  # what the arms that hold the lead are expected to gain, before they have shown it
NEAR = 0.01  # batches whose best is this far behind count as half in the lead


class Arm(NamedTuple):
    proposer: str
    depth: str = ""

    def __str__(self) -> str:
        return f"{self.proposer} {self.depth}".strip()

    def cap(self, task_work: int, reach: int) -> int:
        """The work that one specimen may take."""
        return {"cheap": task_work // 32, "middling": task_work // 2}.get(self.depth, reach)


class Account(NamedTuple):
    work: float = 0.0  # lately
    gain: float = 0.0  # lately
    owed: float = 0.0  # work


Ledger = Mapping[str, Account]  # by the arm's name


def shares_for(settings: Settings, ledger: Ledger, batches_behind: float) -> dict[Arm, float]:
    """Each arm's share of the work. `batches_behind` is how far the best candidate trails the best specimen."""
    own: dict[Arm, float] = {}
    for name in mix_for(settings):
        depths = DEPTHS if PROPOSERS[name].singly and not settings.rules.has_adversary else ("",)
        own |= {Arm(name, depth): max(1, PROPOSERS[name].share) / len(depths) for depth in depths}
    own = _normal(own)
    batches_lead = 1 / (1 + (batches_behind / NEAR) * (batches_behind / NEAR))
    lead = _normal({arm: share * (1 - 0.9 * batches_lead if arm.depth else batches_lead) for arm, share in own.items()})
    accounts = {arm: ledger.get(str(arm), Account()) for arm in own}
    work = sum(account.work for account in accounts.values())
    # Gain over the arm's share of recent work. That share counts as at least a tenth, lest one lucky task take all.
    rates = {arm: a.gain / (0.1 + a.work / max(1, work)) for arm, a in accounts.items()}
    earned = _normal({arm: rates[arm] + USUAL_GAIN * lead[arm] for arm in own})
    return {arm: FIXED * own[arm] + (1 - FIXED) * earned[arm] for arm in own}


def _normal(weights: dict[Arm, float]) -> dict[Arm, float]:
    total = sum(weights.values())
    return {arm: weight / total for arm, weight in weights.items()}


def turns(shares: Mapping[Arm, float], ledger: Ledger, count: int, task_work: int) -> list[Arm]:
    """Each turn goes to the arm that is owed most, after each proposer has had one. The dearest are put first."""
    owed = {arm: ledger.get(str(arm), Account()).owed + share * count * task_work for arm, share in shares.items()}
    chosen = [arm for arm in shares if str(arm) not in ledger and arm.depth in ("", DEPTHS[0])][:count]
    for arm in chosen:
        owed[arm] -= task_work
    while len(chosen) < count:
        chosen.append(arm := max(owed, key=owed.__getitem__))
        owed[arm] -= task_work
    return sorted(chosen, key=lambda arm: arm.depth != DEPTHS[-1])


def settled(ledger: Ledger, shares: Mapping[Arm, float], spent: Sequence[tuple[Arm, int, float]]) -> dict[str, Account]:
    """The ledger after a round whose tasks came to these (arm, work, gain)."""
    total, accounts = sum(work for _, work, _ in spent), {}
    for arm, share in shares.items():
        own = [(work, gain) for used, work, gain in spent if used == arm]
        if own or str(arm) in ledger or arm.depth in DEPTHS[1:]:
            before, work = ledger.get(str(arm), Account()), sum(work for work, _ in own)
            gain = max((gain for _, gain in own), default=0.0)
            accounts[str(arm)] = Account(
                MEMORY * before.work + work, MEMORY * before.gain + gain, before.owed + share * total - work
            )
    return accounts
