"""A built-in that ranks bamboo costs one small file: it is then spelled, played exactly and searched."""

import random
import sys
from fractions import Fraction

import naive
import pytest
from cases import random_garden, random_rules, rates_of

import culm
from culm import strategies
from culm.instances.formats.rules_input import read_rules
from culm.instances.model.garden import Garden
from culm.kernels.batch.candidates import SCALE, batch_of
from culm.kernels.batch.scoring import score
from culm.play.replay import peak_within, play_of

SOURCE = """
from .definition import Order, Strategy

PRODUCT = Strategy("product", "cuts the greatest height x rate", lambda height, weight, unit: (-height * weight, 1))
CUBE = Strategy("cube", "cuts the greatest height^3 x rate", lambda height, weight, unit: (-weight * height**3, unit))
SHORTEST = Strategy("shortest:X", "cuts the shortest from X", lambda h, w, unit: (h, w - w + 1), threshold=lambda x: x)
OLDEST = Strategy("oldest:X", "", lambda height, weight, unit: (-height, weight), threshold=lambda x: x, busy=True)
PATIENT = Strategy("patient:X", "", lambda height, weight, unit: (-height, 1), Order.HEIGHT, lambda x: x)
"""
TWINS = {
    "product": lambda height, rate: (0, -height * rate),
    "cube": lambda height, rate: (0, -rate * height**3),
    "shortest:1": lambda height, rate: (0, height) if height >= 1 else None,
    "oldest:1": lambda height, rate: (0, -height / rate) if height >= 1 else (1, -height),
    "patient:1": lambda height, rate: (0, -height) if height >= 1 else None,
}


def ranking(strategy, ties, rates, heights):
    ranks = {i: TWINS[strategy](heights[i], rates[i]) for i in range(len(rates))}
    tie = {"lowest-index": lambda i: i, "highest-index": lambda i: -i, "tallest-first": lambda i: -heights[i]}[ties]
    return sorted((i for i in ranks if ranks[i]), key=lambda i: (ranks[i], tie(i)))


@pytest.fixture(autouse=True)
def one_new_file(tmp_path, monkeypatch):
    (tmp_path / "newcomers.py").write_text(SOURCE)
    monkeypatch.setattr(strategies, "__path__", [*strategies.__path__, str(tmp_path)])
    monkeypatch.setattr(naive, "ranking", ranking)
    for spelling, strategy in strategies.discover().items():
        monkeypatch.setitem(strategies.STRATEGIES, spelling, strategy)


def teardown_module():
    sys.modules.pop("culm.strategies.newcomers")


@pytest.mark.parametrize("factor", [1, 2**19 + 1, 2**33 + 1, 2**70 + 1])
def test_it_plays_exactly_at_every_scale(factor):
    rng = random.Random(factor)
    for _ in range(60):
        named = random_rules(rng) | {"strategy": rng.choice(list(TWINS))}
        small = random_garden(rng, named["processors"], count=3)
        garden = Garden(tuple((c, w * factor - (factor > 1)) for c, w in small.classes), small.scale * factor)
        found = peak_within(read_rules(**named), garden, 40)
        assert (found.backlog, found.step, found.bamboo) == naive.peak(rates_of(garden), 40, **named), (named, garden)


@pytest.mark.parametrize("strategy", TWINS)
def test_batches_score_it(strategy):
    gardens = [[(1, SCALE // 2 - 5), (3, SCALE // 7)], [(2, 900), (1, 7)], [(4, SCALE // 5), (2, SCALE // 11)]]
    batch = batch_of(gardens, 50)
    score(batch, play_of(read_rules(strategy), SCALE))
    for classes, row in zip(gardens, batch, strict=True):
        expected = naive.peak(rates_of(Garden(tuple(classes), SCALE)), 50, strategy=strategy)
        assert (Fraction(int(row["peak"]), SCALE), row["step"]) == expected[:2]


def test_it_can_be_searched():
    best = culm.run_search("Product", evaluations=300, max_bamboo=5, from_scratch=True, seed=1).best
    assert best.backlog > 2 and culm.replay(best) == best
