"""The measure of search power: the gap that a search from scratch leaves to worst cases that are known.

./run python scripts/benchmarks/known_answers.py [--work SECONDS] [--seeds N] [--mix NAME]... [--target NAME]...

The budget is counted work, so the gaps repeat on any machine. The last row shows that each mix got like time.
"""

import argparse
import statistics
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from culm.instances.formats.conditions_input import read_conditions
from culm.instances.formats.rules_input import read_rules
from culm.instances.model.result import UNBOUNDED
from culm.instances.theory.claims import harmonic_limit
from culm.search.engine.counted_search import search_until
from culm.search.engine.seeding import first_state, warm_up
from culm.search.proposers import mix_for
from culm.search.settings import Settings

WORK_A_SECOND = 200_000_000


class Target(NamedTuple):
    answer: Fraction | int | str | None  # None: unbounded
    standing: str  # proved, or suspected
    strategy: str
    max_bamboo: int
    options: dict[str, Any] = {}  # other rules, and conditions


TARGETS = {
    **{
        f"cup, {n} bamboo": Target(harmonic_limit(n), "suspected", "reduce-max", n, {"game": "cup"})
        for n in (3, 4, 5, 8, 16)
    },
    "variable cup, 4": Target(harmonic_limit(4), "proved", "reduce-max", 4, {"game": "variable-cup"}),
    "reduce-max, 2 bamboo": Target(2, "proved", "reduce-max", 2),
    "reduce-max, 8 bamboo": Target("2.001439", "suspected", "reduce-max", 8),
    "reduce-max, 9 bamboo": Target("2.040857", "suspected", "reduce-max", 9),
    "reduce-fastest:0.9": Target(None, "proved", "reduce-fastest:0.9", 64),
    "reduce-fastest:1": Target(3, "suspected", "reduce-fastest:1", 10**6),
    "reduce-fastest:1.45": Target("2.470797", "suspected", "reduce-fastest:1.45", 128),
    "reduce-fastest:3, slow": Target(4, "proved", "reduce-fastest:3", 10**6, {"max_rate": "1/100"}),
    "reduce-fastest:2, P = 2": Target("10/3", "suspected", "reduce-fastest:2", 64, {"processors": 2}),
    "deadline-driven, 5 or more": Target(2, "proved", "deadline-driven", 64, {"min_bamboo": 5}),
    "deadline-driven, cup": Target(2, "proved", "deadline-driven", 64, {"game": "cup"}),
    "deadline-driven, P = 4": Target("12/5", "suspected", "deadline-driven", 64, {"processors": 4, "rule": "top"}),
    "power-of-two": Target(2, "proved", "power-of-two", 64),
}
# What each mix leaves out.
MIXES = {
    "default": (),
    "no constructions": ("constructions",),
    **{f"no {name}": (name,) for name in ("archive", "queue", "polish", "optuna", "scipy", "stretch")},
    "no optuna or scipy": ("optuna", "scipy"),
}


def gap(target: Target, work: int, seed: int, without: tuple[str, ...] = (), jobs: int = -1) -> float:
    """An unbounded target leaves a gap of 0 or 1."""
    named = {key: target.options[key] for key in ("game", "processors", "rule") if key in target.options}
    rules, conditions = read_rules(target.strategy, **named, adversary=True), read_conditions(target.options)
    settings = Settings(rules, seed, target.max_bamboo, from_scratch=True, conditions=conditions)
    mix = tuple(name for name in mix_for(settings) if name not in without)
    settings = replace(settings, optimizers=mix, constructions="constructions" not in without)
    warm_up(settings)
    best = search_until(settings, first_state(settings), None, jobs, lambda state: state.work >= work).best
    if target.answer is None:
        return float(best.status != UNBOUNDED)
    return float(Fraction(target.answer) - best.backlog)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=float, default=3, help="for each search, in seconds of one core")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--mix", action="append", choices=MIXES)
    parser.add_argument("--target", action="append", help="the start of a target's name")
    options = parser.parse_args()
    mixes, seeds, work = options.mix or list(MIXES), range(1, options.seeds + 1), int(options.work * WORK_A_SECOND)
    totals, seconds = {mix: [0.0] * options.seeds for mix in mixes}, dict.fromkeys(mixes, 0.0)
    print("| Target | Answer | " + " | ".join(mixes) + " |\n" + "|---" * (len(mixes) + 2) + "|")
    for name, target in TARGETS.items():
        if name.startswith(tuple(options.target or [""])):
            cells = []
            for mix in mixes:
                began = time.process_time()
                gaps = [gap(target, work, seed, MIXES[mix], options.jobs) for seed in seeds]
                seconds[mix] += time.process_time() - began
                totals[mix] = [total + max(0, each) for total, each in zip(totals[mix], gaps, strict=True)]
                cells.append(f"{statistics.median(gaps):.4f}")
            answer = UNBOUNDED if target.answer is None else f"{float(Fraction(target.answer)):.4f}"
            print(f"| {name} | {answer}, {target.standing} | {' | '.join(cells)} |", flush=True)
    spans = (f"{min(each):.3f} to {max(each):.3f}" for each in totals.values())
    print(f"| Sum, over the seeds | | {' | '.join(spans)} |")
    print(f"| Processor seconds | | {' | '.join(f'{each:.0f}' for each in seconds.values())} |")


if __name__ == "__main__":
    main()
