"""What a search returns."""

from dataclasses import dataclass
from typing import Any

from ...instances.model.result import Result, headline, improves_on
from ...instances.theory.bounds import alarms


@dataclass(frozen=True)
class SearchOutcome:
    """`evaluations` and `seconds` count earlier runs of the job too. `best` is None only if it was stopped at once."""

    best: Result | None
    evaluations: int
    seconds: float
    name: str
    seed: int
    interrupted: bool
    previous: Result | None  # the worst garden known for these rules and sizes when the job began
    by_proposer: dict[str, int]  # evaluations

    @property
    def improved(self) -> bool:
        return improves_on(self.best, self.previous)

    def to_dict(self) -> dict[str, Any]:
        return {
            "best": self.best and self.best.to_dict(),
            "evaluations": self.evaluations,
            "seconds": round(self.seconds, 3),
            "name": self.name,
            "seed": self.seed,
            "interrupted": self.interrupted,
            "improved": self.improved,
            "previous": self.previous and {"id": self.previous.id, "backlog": str(self.previous.backlog)},
            "by_proposer": self.by_proposer,
            "alarms": alarms(self.best) if self.best else [],
        }

    def __str__(self) -> str:
        known = f"the best known before was {headline(self.previous)}" if self.previous else "none was known before"
        lines = [
            str(self.best or "nothing was found yet"),
            f"search   {self.evaluations:,} evaluations in {self.seconds:.1f} s, seed {self.seed}, job {self.name}",
            f"record   {'new' if self.improved else 'no'}: {known}",
        ]
        return "\n".join(lines)

    def _repr_html_(self) -> str | None:
        return self.best._repr_html_() if self.best else None
