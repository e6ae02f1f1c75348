"""The regression suite: lower bounds are replayed, and upper bounds are attacked."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ...instances.errors import MismatchError, unknown
from ...instances.formats.rules_input import read_rules
from ...instances.model.result import UNBOUNDED, Result, badness, exceeds, headline
from ...instances.model.rules import Rules
from ...instances.numbers import decimal
from ...instances.store.records import shipped_records
from ...instances.theory.bounds import CONJECTURES, PAPER, THEOREMS, UpperBound, shown
from ...instances.theory.claims import LOWER_BOUNDS, Case, GardenBound, LowerBound, UsersClaim
from ...instances.theory.verdicts import Verdict
from ...play.recompute import recompute
from ...play.replay import play
from ...search.engine.counted_search import counted_search
from ...search.settings import Settings
from .potential import greatest_sum

EVALUATIONS, DEEP_EVALUATIONS = 60_000, 30_000_000  # for each set of rules attacked
POTENTIAL_WORK, DEEP_POTENTIAL_WORK = 3 * 10**6, 10**10  # bamboo times steps, for one garden


class Suite:
    def __init__(self, known: Sequence[Result], deep: bool, evaluations: int | None, seed: int, jobs: int) -> None:
        self._known, self._deep, self._seed, self._jobs = known, deep, seed, jobs
        self._evaluations = evaluations or (DEEP_EVALUATIONS if deep else EVALUATIONS)
        self._finds: dict[tuple[Rules, int], list[Result]] = {}

    def built_in(self) -> dict[str, Callable[[], Verdict]]:
        """Each claim's name, and how to check it."""
        lower = {claim.name: partial(self.check, claim) for claim in LOWER_BOUNDS}
        upper = {claim.name: partial(self.check, claim) for claim in THEOREMS}
        fallen = {claim.name: partial(self._known_to_fall, claim) for claim in CONJECTURES}
        special = {"cup-growth": self._cup_growth, "records": self._records}
        return {**lower, **special, **upper, "reduce-max-potential": self._potential, **fallen}

    def run(self, names: Sequence[str], extra: Sequence[UsersClaim]) -> Iterator[Verdict]:
        """The claims named, or those whose names start so. With no names: the user's claims if any, else all."""
        own: list[tuple[str, Callable[[], Verdict]]] = [(claim.name, partial(self.check, claim)) for claim in extra]
        every = [*self.built_in().items(), *own]
        chosen = [] if names else own or every
        for name in names:
            matches = [c for c in every if c[0] == name] or [c for c in every if name and c[0].startswith(name.lower())]
            if not matches:
                raise unknown("claim", name, [known for known, _ in every])
            chosen += [match for match in matches if match not in chosen]
        return (_guarded(name, check) for name, check in chosen)

    def check(self, claim: UsersClaim) -> Verdict:
        if isinstance(claim, LowerBound):
            return self._replay(claim)
        if isinstance(claim, GardenBound):
            return _judge(claim.bound, [play(claim.bound.attacked[0], claim.garden, claim.steps)], "1 garden")
        return self._attack(claim)

    def _gardens(self, rules: Rules, max_bamboo: int) -> list[Result]:
        """What a search seeded with the catalog finds. Claims about the same rules share it."""
        if (rules, max_bamboo) not in self._finds:
            hints = [result for result in self._known if result.rules == rules]
            settings = Settings(rules, self._seed, max_bamboo * (8 if self._deep else 1))
            self._finds[rules, max_bamboo] = counted_search(settings, self._evaluations, self._jobs, hints)
        return self._finds[rules, max_bamboo]

    def _replay(self, claim: LowerBound) -> Verdict:
        def result_of(case: Case) -> Result:
            if case.garden is not None:
                return play(case.rules, case.garden, case.steps)
            known = [replace(result, rules=case.rules) for result in self._known if result.rules == case.rules]
            return max([*map(recompute, known[:1]), *self._gardens(case.rules, claim.max_bamboo)], key=badness)

        count = 0
        for case in claim.cases(self._deep):
            result, count = result_of(case), count + 1
            if case.bound is None:
                holds = result.status == UNBOUNDED
            else:
                holds = exceeds(result, case.bound, or_equals=not case.strict)
            if not holds:
                break
        bound = UNBOUNDED if case.bound is None else f"{'>' if case.strict else '>='} {decimal(case.bound)}"
        verdict = "reproduced" if holds else "not reproduced"
        detail = f"{count} replayed; shown: {result.rules} on {result.garden.size:,} bamboo"
        return Verdict(
            claim.name, claim.statement, claim.source, bound, headline(result), verdict, holds, detail, result
        )

    def _attack(self, claim: UpperBound) -> Verdict:
        def rules_for(result: Result) -> Rules:  # a claim's own rules carry the code of a user's strategy
            return next((rules for rules in claim.attacked if rules == result.rules), result.rules)

        stored = [recompute(replace(r, rules=rules_for(r))) for r in self._known if claim.covers(r.rules)]
        found = [result for rules in claim.attacked for result in self._gardens(rules, claim.max_bamboo)]
        effort = f"{len(stored)} stored gardens, {self._evaluations * len(claim.attacked):,} evaluations"
        return _judge(claim, stored + found, effort)

    def _known_to_fall(self, claim: UpperBound) -> Verdict:
        verdict = self._attack(claim)
        return replace(verdict, passed=verdict.verdict == "refuted")

    def _potential(self) -> Verdict:
        rules = read_rules("reduce-max")
        stored = [result for result in self._known if result.rules == rules]
        work = DEEP_POTENTIAL_WORK if self._deep else POTENTIAL_WORK
        measured = []
        for result in {r.id: r for r in [*stored[: None if self._deep else 100], *self._gardens(rules, 128)]}.values():
            steps = max(1, min(result.step * (20 if self._deep else 1) + 200, work // (result.garden.size + 300)))
            measured.append((greatest_sum(result.rules, result.garden, steps), steps, result))
        greatest, _, witness = max(measured, key=lambda entry: entry[0])
        detail = f"after each of {sum(steps for _, steps, _ in measured):,} steps in {len(measured)} gardens"
        statement, verdict = (
            "Under Reduce-Max, height + potential is at most 4",
            "not refuted" if greatest <= 4 else "refuted",
        )
        return Verdict(
            "reduce-max-potential", statement, PAPER, "<= 4", decimal(greatest), verdict, greatest <= 4, detail, witness
        )

    def _records(self) -> Verdict:
        records, failures = shipped_records(), []
        for record in records:
            try:
                recompute(record)
            except MismatchError as error:
                failures.append(f"{record.id}: {error}")
        verdict, count = "not reproduced" if failures else "reproduced", len(records)
        labels = "records", "Every shipped record replays", "culm", f"{count} records"
        return Verdict(*labels, f"{count - len(failures)} agree", verdict, not failures, "; ".join(failures))

    def _cup_growth(self) -> Verdict:
        """The paper cites this without a construction, so the table shows the best gardens found instead."""
        rules = read_rules("reduce-max", "cup")
        known = [result for result in self._known if result.rules == rules] or self._gardens(rules, 128)
        fitting = {n: [r for r in known if r.garden.size <= n] for n in (2**power for power in range(1, 12))}
        best = {n: recompute(max(results, key=badness)) for n, results in fitting.items() if results}
        top = max(best.values(), key=badness)
        detail = "best found by size: " + ", ".join(f"n<={n}: {decimal(r.backlog, 3)}" for n, r in best.items())
        labels = "cup-growth", "Reduce-Max grows like log n in the fixed-rate cup game", "Adler et al. 2003"
        return Verdict(*labels, "order log n", headline(top), "cited, not reproduced", True, detail, top)


def _guarded(name: str, check: Callable[[], Verdict]) -> Verdict:
    try:
        return check()
    except MismatchError as error:
        return Verdict(
            name, "The gardens behind this claim replay", "culm", "", "", "not reproduced", False, str(error)
        )


def _judge(claim: UpperBound, results: Sequence[Result], effort: str) -> Verdict:
    """The witness is the result that comes nearest to its bound, or passes it by most."""

    def excess(result: Result) -> tuple[bool, Fraction]:
        return result.status == UNBOUNDED, result.backlog - claim.limit_for(result)

    witness = max(results, key=excess)
    broken = claim.is_broken_by(witness)
    bound = f"{'<' if claim.strict else '<='} {shown(claim.limit_for(witness), up=True)}"
    detail = f"{effort}; shown: {witness.rules} on {witness.garden.size:,} bamboo"
    verdict, passed = "refuted" if broken else "not refuted", claim.conjecture or not broken
    return Verdict(
        claim.name, claim.statement, claim.source, bound, headline(witness), verdict, passed, detail, witness
    )
