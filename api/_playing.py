"""Playing one garden. Here and in its sister modules, kernels are imported on use, to keep `import culm` quick."""

from fractions import Fraction
from typing import Any, NamedTuple

from ._targets import Number, Target, claim_of
from .instances.formats.files import PathLike
from .instances.formats.garden_input import GardenLike, read_garden
from .instances.formats.rules_input import read_rules
from .instances.limits import MAX_STEPS, MAX_TRACE_STEPS
from .instances.model.result import Result
from .instances.model.rules import admit
from .instances.numbers import whole


def simulate(
    garden: GardenLike,
    strategy: str,
    *,
    game: str = "bamboo",
    processors: int = 1,
    rule: str = "chunked",
    ties: str = "lowest-index",
    scale: Number | None = None,
    normalize: bool = False,
    steps: Number | None = None,
) -> Result:
    """Play a garden to a cycle or the default limit, or for exactly `steps` steps.

    `garden` is text, a path, or a list or array. Whole numbers are weights; Fractions, decimals and floats are rates.
    """
    rules = read_rules(strategy, game, processors, rule, ties)
    horizon = None if steps is None else whole(steps, "steps", most=MAX_STEPS)
    planted = admit(read_garden(garden, scale, rules.processors, normalize), rules)
    from .play.replay import play_once

    return play_once(rules, planted, horizon)


def replay(target: Target, *, strategy: str | None = None, catalog: PathLike | None = None) -> Result:
    """Recompute a stored result, and raise MismatchError if it differs. Name `strategy` if it is your own."""
    claim = claim_of(target, catalog, strategy)
    from .play.recompute import recompute

    return recompute(claim)


class Step(NamedTuple):
    """One step on the way to a peak."""

    step: int
    cuts: dict[int, Fraction]  # each bamboo cut, and its measured height
    peak_height: Fraction  # the measured height of the bamboo that is to reach the peak

    def to_dict(self) -> dict[str, Any]:
        cuts = [{"bamboo": bamboo, "height": str(height)} for bamboo, height in self.cuts.items()]
        return {"step": self.step, "cuts": cuts, "peak_height": str(self.peak_height)}


def trace(
    target: Target, steps: Number = 12, *, strategy: str | None = None, catalog: PathLike | None = None
) -> list[Step]:
    """The last `steps` steps up to a result's peak."""
    count = whole(steps, "the number of steps to trace", most=MAX_TRACE_STEPS)
    result = replay(target, strategy=strategy, catalog=catalog)
    from .views.growth import growth_of

    growth = growth_of(result, max(1, result.step - count + 1), result.step)
    cuts: dict[int, dict[int, Fraction]] = {step: {} for step in range(growth.first, result.step + 1)}
    own: dict[int, Fraction] = {}
    for stretch in growth.stretches:
        if stretch.cut:
            cuts[stretch.end][stretch.bamboo] = Fraction(stretch.height_at(stretch.end), result.garden.scale)
        if stretch.bamboo == result.bamboo:
            span = range(stretch.start + 1, stretch.end + 1)
            own |= {step: Fraction(stretch.height_at(step), result.garden.scale) for step in span}
    return [Step(step, made, own[step]) for step, made in cuts.items()]
