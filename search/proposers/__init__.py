"""Proposers. Each is a function that spends a Evaluator's budget, and takes all its randomness from that bench."""

from collections.abc import Callable
from typing import NamedTuple

from ...instances.errors import InputError
from ..scoring.evaluator import Evaluator
from ..settings import Settings
from . import evolution, polish, rate_tuning, structures


class Proposer(NamedTuple):
    propose: Callable[[Evaluator], None]
    share: int  # of the tasks, in the default mix
    suits: Callable[[Settings], bool] = lambda settings: True


PROPOSERS = {
    "archive": Proposer(evolution.vary_elites, 44),
    "optuna": Proposer(structures.try_structures, 2),
    "scipy": Proposer(rate_tuning.tune_rates, 1),
    "polish": Proposer(polish.polish, 1, polish.suits),
    "random": Proposer(evolution.draw_fresh, 0),
}


def rota(settings: Settings) -> list[str]:
    """The proposers' turns: each once, and then the rest of each one's share, evenly spread."""
    for name in settings.optimizers:
        if not PROPOSERS[name].suits(settings):
            raise InputError(f"the optimizer {name} does not suit {settings.rules}")
    names = settings.optimizers or [name for name, p in PROPOSERS.items() if p.share and p.suits(settings)]
    shares = {name: max(1, PROPOSERS[name].share) for name in names}
    return [name for _, name in sorted((turn / share, name) for name, share in shares.items() for turn in range(share))]
