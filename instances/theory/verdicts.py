"""What checking a claim, or verifying a certificate, came to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..formats.tabulate import columns
from ..model.result import Result, printable


@dataclass(frozen=True)
class Verdict:
    """One row of `culm check`."""

    name: str
    claim: str
    source: str
    bound: str
    measured: str
    verdict: str  # reproduced, not reproduced, not refuted, refuted, proved or not proved
    passed: bool
    detail: str = ""
    witness: Result | None = None  # the garden behind `measured`

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"witness": self.witness and self.witness.to_dict()}


def verdict_table(verdicts: Sequence[Verdict]) -> str:
    """The table, and below it the details that a reader needs: of failures and refutations."""
    header = ("name", "claim", "source", "bound", "measured", "verdict")
    rows = [
        (v.name, v.claim, v.source, v.bound, v.measured, v.verdict + ("" if v.passed else ": FAIL")) for v in verdicts
    ]
    lines = [columns(header, rows), ""]
    for verdict in verdicts:
        if verdict.verdict not in ("reproduced", "not refuted", "proved") or not verdict.passed:
            lines.append(printable(f"{verdict.name}: {verdict.detail}"))
            if (witness := verdict.witness) and (verdict.verdict == "refuted" or not verdict.passed):
                garden = f'"{witness.garden}" --scale {witness.garden.scale}'
                if len(garden) > 400 or witness.rules.has_adversary:
                    garden = f"{witness.id} (--json has it whole)"
                lines.append(f"  witness {garden}: {witness.backlog} at step {witness.step}")
    failures = sum(not verdict.passed for verdict in verdicts)
    return "\n".join([*lines, f"{len(verdicts) - failures} of {len(verdicts)} claims stand as expected"])


@dataclass(frozen=True)
class Verification:
    """What an independent checker said of one certificate."""

    file: str
    verdict: str  # VERIFIED, FALSE, MALFORMED or UNCHECKED
    reason: str  # what it proves, what is wrong, or why it cannot be checked
    checker: str | None = None  # the one that spoke; None where no certificate could be read

    @property
    def passed(self) -> bool:
        return self.verdict == "VERIFIED"

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"passed": self.passed}

    def __str__(self) -> str:
        who = f" [{self.checker} checker]" if self.checker else ""
        return printable(f"{self.verdict} {self.file}: {self.reason}{who}")
