#!/usr/bin/env python3
"""Checks culm certificates. It needs only the standard library, and runs alone when copied.

    python checker.py FILE... [--no-limit]

Prints one line a certificate. Exit status: 0 all VERIFIED, 1 one is FALSE, 2 one is MALFORMED or past the limit.
Every step grows and scans every bamboo, in Python integers, so that the code can be read against the definitions.
"""

import json
import re
import sys
from fractions import Fraction
from math import ceil
from typing import Any

WORK_LIMIT = 2 * 10**9  # bamboo times steps times processors: a few minutes
VERDICTS = ("VERIFIED", "FALSE", "MALFORMED")  # by exit status
STRATEGY = r"reduce-max|deadline-driven(:floor)?|power-of-two|reduce-fastest:(\d+(\.\d+|/[1-9]\d*)?)"


class FalseClaim(Exception):
    pass


def require(holds: object, otherwise: str, error: type[Exception] = FalseClaim) -> None:
    if not holds:
        raise error(otherwise)


def whole(value: Any, name: str, least: int) -> int:
    digits = str(value).removesuffix(".0")
    require(digits.isdigit() and int(digits) >= least, f"'{name}' must be a whole number, {least} or more", ValueError)
    return int(digits)


def word(claim: dict[str, Any], key: str, pattern: str, default: str | None = None) -> str:
    value = str(default if claim.get(key) is None else claim[key]).strip().lower()
    require(re.fullmatch(pattern, value, re.ASCII), f"cannot check {key} {value[:60]!r}", ValueError)
    return value


class Game:
    """Heights are in units of 1 / (scale * ticks). The strategy sees `seen`; the backlog is measured on `real`."""

    def __init__(self, claim: dict[str, Any], weights: list[int], scale: int, processors: int) -> None:
        self.name, _, self.option = word(claim, "strategy", STRATEGY).partition(":")
        self.cup = word(claim, "game", "bamboo|cup", "bamboo") == "cup"
        self.ties = word(claim, "ties", "lowest-index|highest-index|tallest-first", "lowest-index")
        top = word(claim, "rule", "chunked|top", "chunked") == "top" and self.name != "power-of-two"
        self.ticks, self.picks = (1, processors) if top else (processors, 1)
        self.weights, self.unit, self.clock = weights, scale * self.ticks, 0
        self.seen, self.real = [0] * len(weights), [0] * len(weights)
        x = self.option if self.name == "reduce-fastest" else int(self.name == "deadline-driven")
        self.least = ceil(Fraction(x) * self.unit)  # the least height that may be cut
        self.unsteady: set[int] = set()  # those that have been emptied or too short to cut; see `check`
        self.slots: list[tuple[int, int]] = []  # power-of-two: bamboo i is cut when clock % period == residue
        free = [(1, 0)]
        for weight in weights if self.name == "power-of-two" else ():
            period, residue = free.pop()
            while 2 * period * weight <= 2 * self.unit:
                free.append((2 * period, residue + period))
                period *= 2
            self.slots.append((period, residue))

    def priority(self, i: int) -> tuple[int, int, int]:
        """Lower goes first."""
        height, weight = self.seen[i], self.weights[i]
        rank = -height if self.name == "reduce-max" else -weight
        if self.name == "deadline-driven":
            rank = (2 * self.unit - height + (0 if self.option == "floor" else weight - 1)) // weight
        return rank, -height if self.ties == "tallest-first" else 0, -i if self.ties == "highest-index" else i

    def step(self) -> tuple[list[int], list[int]]:
        """Grow, measure, cut. Returns the measured heights and the bamboo cut."""
        measured = [height + weight * self.ticks for height, weight in zip(self.real, self.weights, strict=True)]
        self.real, cuts = measured[:], []
        for _ in range(self.ticks):
            self.seen = [height + weight for height, weight in zip(self.seen, self.weights, strict=True)]
            self.unsteady.update(i for i, height in enumerate(self.seen) if height < self.least)
            if self.slots:
                self.clock = (self.clock + 1) % self.slots[-1][0]
                chosen = [i for i, (period, residue) in enumerate(self.slots) if self.clock % period == residue]
            else:
                tall = [i for i, height in enumerate(self.seen) if height >= self.least]
                chosen = sorted(tall, key=self.priority)[: self.picks]
            for i in chosen:
                if not self.cup or self.seen[i] < self.unit:
                    self.unsteady.add(i)
                for heights in (self.seen, self.real):
                    heights[i] = max(0, heights[i] - self.unit) if self.cup else 0
            cuts += chosen
        return measured, cuts

    def state(self) -> tuple[list[int], list[int], int]:
        return self.seen[:], self.real[:], self.clock


def check(claim: dict[str, Any], limit: float = WORK_LIMIT) -> str:
    """What the certificate proves. Raises FalseClaim, or ValueError if it is malformed."""
    require(whole(claim.get("format"), "format", 1) == 1, "'format' must be 1", ValueError)
    garden = word(claim, "garden", r"([1-9]\d*x)?[1-9]\d*(\s+([1-9]\d*x)?[1-9]\d*)*")
    classes = [(int(count or 1), int(weight)) for count, _, weight in (c.rpartition("x") for c in garden.split())]
    scale, processors = whole(claim.get("scale"), "scale", 1), whole(claim.get("processors", 1), "processors", 1)
    status = word(claim, "status", "exact|lower-bound|unbounded")
    backlog = Fraction(word(claim, "backlog", r"\d+(\.\d+|/[1-9]\d*)?"))
    peak = backlog, whole(claim.get("step"), "step", 1), whole(claim.get("bamboo"), "bamboo", 0)
    cycle, start, end = claim.get("cycle"), 0, 0
    if cycle is not None:
        require(isinstance(cycle, dict), "'cycle' must be null, or have a start and a length", ValueError)
        start = whole(cycle.get("start"), "start", 0)
        end = start + whole(cycle.get("length"), "length", 1)
    given = claim.get("steps")
    steps = end if status == "exact" else max(end, peak[1] if given is None else whole(given, "steps", 1))
    size = sum(count for count, _ in classes)
    work = (size + 20) * steps * processors
    require(work <= limit and size <= 10**7, "it is past the limit on work; try --no-limit or culm replay", ValueError)
    weights = sorted((weight for count, weight in classes for _ in range(count)), reverse=True)
    word(claim, "strategy", STRATEGY)
    require(sum(weights) <= scale * processors and weights[0] <= scale, "the rates are over the budget")
    require((cycle is None) == (status == "lower-bound"), f"the status {status} does not go with that cycle")

    game, served = Game(claim, weights, scale, processors), set()
    best, before, marked = (0, 0, 0), None, game.state()
    for step in range(1, steps + 1):
        previous = game.state() if step in (start, end) else None
        measured, cuts = game.step()
        served.update(cuts)
        if max(measured) > best[0]:
            best = max(measured), step, measured.index(max(measured))
        if step == start:
            before, marked, served, game.unsteady = previous, game.state(), set(), set()
        elif status == "exact" and step > start:
            recurs = (game.seen, game.real, game.clock) == marked
            require(recurs == (step == end), f"the state of step {start} does not first recur at step {end}")
            require(step < end or previous != before, f"the cycle starts before step {start}")
        elif status == "unbounded" and step == end:
            # These two strategies ignore how far a bamboo is above the threshold. So if only such bamboo gained, and
            # lost a full 1 at any cut, the same cuts follow again and bring the same gains, for ever.
            require(game.name in ("reduce-fastest", "power-of-two"), "no proof of starvation for this strategy")
            gains = [now - then for now, then in zip(game.seen, marked[0], strict=True)]
            growing = [i for i, gain in enumerate(gains) if gain > 0]
            require(min(gains) >= 0 and game.clock == marked[2], "the other bamboo do not cycle")
            require(growing and game.unsteady.isdisjoint(growing), "no bamboo is shown to grow for ever")
            require(
                str(claim.get("starved")) in ("None", str(growing[0])), f"the first bamboo that starves is {growing[0]}"
            )
            if game.ties == "tallest-first" and not game.slots:  # then heights order the cuts among equal rates
                gain_of = {weights[i]: gains[i] for i in served}
                require(all(gain_of.get(w, g) == g for w, g in zip(weights, gains, strict=True)), "the cuts may change")
    found = Fraction(best[0], game.unit), best[1], best[2]
    require(found == peak, f"the peak is {found[0]} at step {found[1]} on bamboo {found[2]}")
    return {"exact": f"backlog = {backlog}", "lower-bound": f"backlog >= {backlog}"}.get(status, "backlog is unbounded")


def judge(claim: dict[str, Any], limit: float = WORK_LIMIT) -> tuple[str, str]:
    try:
        return "VERIFIED", check(claim["best"] if isinstance(claim.get("best"), dict) else claim, limit)
    except (FalseClaim, ValueError) as error:
        return "FALSE" if isinstance(error, FalseClaim) else "MALFORMED", str(error)


def check_file(path: str, limit: float = WORK_LIMIT) -> list[tuple[str, str]]:
    """(verdict, reason) for each certificate of a file that holds one, an array of them, or one a line."""

    def lower_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = {key.strip().lower(): value for key, value in pairs}
        require(len(table) == len(pairs), "a key stands twice", ValueError)
        return table

    claims = []
    try:
        with open(path, "rb") as file:
            data = file.read(2**28)
        text = data.decode(json.detect_encoding(data), "replace").replace("×", "x").strip("\ufeff\x1a \t\r\n")
        while text:
            value, used = json.JSONDecoder(object_pairs_hook=lower_keys, parse_float=str).raw_decode(text)
            claims += value if isinstance(value, list) else [value]
            text = text[used:].lstrip()
        require(claims and all(isinstance(claim, dict) for claim in claims), "it holds no certificate", ValueError)
    except (OSError, ValueError, RecursionError) as error:
        return [("MALFORMED", f"cannot read it as a certificate: {error}")]
    return [judge(claim, limit) for claim in claims]


def main(arguments: list[str]) -> int:
    paths = [argument for argument in arguments if argument != "--no-limit"]
    status = 0 if paths else 2
    for path in paths:
        for verdict, reason in check_file(path, WORK_LIMIT if paths == arguments else float("inf")):
            print(f"{verdict} {path}: {reason}")
            status = max(status, VERDICTS.index(verdict))
    if not paths:
        print(__doc__, file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
