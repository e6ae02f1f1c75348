"""Side conditions: the gardens that a conjecture is about."""

from __future__ import annotations

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from ..numbers import spell
from .garden import Garden


@dataclass(frozen=True)
class Conditions:
    """Each is an inclusive limit, and None sets none."""

    max_rate: Fraction | None = None
    min_rate: Fraction | None = None
    total_rate: Fraction | None = None  # the most that the rates may sum to
    max_classes: int | None = None
    min_bamboo: int | None = None

    def allows(self, garden: Garden) -> bool:
        return (
            (self.max_rate is None or garden.fastest_rate <= self.max_rate)
            and (self.min_rate is None or Fraction(garden.classes[-1][1], garden.scale) >= self.min_rate)
            and (self.total_rate is None or garden.total_rate <= self.total_rate)
            and len(garden.classes) <= (self.max_classes or garden.size)
            and garden.size >= (self.min_bamboo or 1)
        )

    def to_dict(self) -> dict[str, Any]:
        """Only those that are set."""
        given = {item.name: value for item in fields(self) if (value := getattr(self, item.name)) is not None}
        return {key: spell(value) if isinstance(value, Fraction) else value for key, value in given.items()}

    def __str__(self) -> str:
        return ", ".join(f"{key.replace('_', '-')} {value}" for key, value in self.to_dict().items())
