"""Seeded random gardens and rules for the property tests."""

import random
from fractions import Fraction

from culm.instances.formats.rules_input import read_rules
from culm.instances.model.garden import Garden
from culm.instances.model.rules import TIES

STRATEGIES = ["reduce-max", "deadline-driven", "deadline-driven:floor", "deadline-driven:exact", "power-of-two"] + [
    f"reduce-fastest:{x}" for x in ("1/2", "0.8", "1", "1.45", "2", "0.6:busy", "1.5:busy")
]


def random_rules(rng: random.Random):
    return {
        "strategy": rng.choice(STRATEGIES),
        "game": rng.choice(["bamboo", "cup"]),
        "processors": rng.choice([1, 1, 2, 3]),
        "rule": rng.choice(["chunked", "top"]),
        "ties": rng.choice(TIES),
    }


def random_garden(rng, processors, classes=4, weight=6, count=4):
    """Small weights make ties and heights exactly at a threshold common. A third of the gardens have slack."""
    drawn = [(rng.randint(1, count), rng.randint(1, weight)) for _ in range(rng.randint(1, classes))]
    tight = max(-(-sum(c * w for c, w in drawn) // processors), *(w for _, w in drawn))
    return Garden(tuple(drawn), tight + rng.choice([0, 0, rng.randint(1, tight)]))


def random_case(rng, **shape):
    """(the rules as keywords, the same as Rules, a garden)"""
    named = random_rules(rng)
    return named, read_rules(**named), random_garden(rng, named["processors"], **shape)


def rates_of(garden):
    return [Fraction(weight, garden.scale) for weight in garden.weights]
