import random
from fractions import Fraction

import naive
import pytest
from cases import random_garden

import culm


def backlog_of(schedule, garden, game):
    heights, peak = [0] * garden.size, 0
    for cuts in schedule * (3 * garden.scale):
        heights = [height + weight for height, weight in zip(heights, garden.weights, strict=True)]
        peak = max(peak, *heights)
        for i in cuts:
            heights[i] = max(0, heights[i] - garden.scale) if game == "cup" else 0
    return Fraction(peak, garden.scale)


@pytest.mark.parametrize(("game", "processors"), [("bamboo", 1), ("bamboo", 2), ("cup", 1), ("cup", 2)])
def test_the_optimum_matches_brute_force_and_its_witness_reaches_it(game, processors):
    rng = random.Random(1)
    for _ in range(50):
        garden = random_garden(rng, processors, classes=3, count=2, weight=5)
        if garden.size <= 5:
            best = culm.optimum(garden, game=game, processors=processors)
            assert best.exact and best.upper == naive.optimum(garden.weights, garden.scale, game, processors), garden
            assert backlog_of(best.schedule, garden, game) == best.upper
            assert max(map(len, best.schedule)) <= processors


def test_a_strategys_ratio_and_bounds_past_the_limit(cli):
    small = cli("optimum", "7 5 3", "--strategy", "reduce-max", "--json").json
    assert (small["status"], small["optimum"], small["ratio"]) == ("exact", "4/3", "21/20")
    large = culm.optimum("900x7 140x5", "reduce-max")
    assert not large.exact and 1 <= large.lower < large.upper <= 2 and large.to_dict()["optimum"] is None
