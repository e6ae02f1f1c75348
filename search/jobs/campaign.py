"""A campaign: the searches that one TOML file lists, each a named job, run in turn and resumed together."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...instances.errors import InputError, StorageError
from ...instances.formats.files import PathLike, beside, folded, listed, naming, read_toml, truth
from ...instances.formats.garden_input import read_garden
from ...instances.formats.rules_input import rules_in_file
from ...instances.formats.tabulate import columns
from ...instances.model.result import headline
from ...instances.model.rules import RULE_KEYS, admit
from ...instances.store.catalog import Catalog
from ...instances.store.jobs import job_name
from ..settings import Budget, Settings, read_budget, read_settings
from .job import refuse_conflicts, run_job
from .search_outcome import SearchOutcome

# A list under one of these keys means one search for each of its values.
_AXES = (*RULE_KEYS, "max_bamboo", "seed", "optimizer", "objective")
_KEYS = (*_AXES, "time", "evaluations", "from_scratch", "islands", "seed_garden")
_ALIASES = {"strategies": "strategy", "games": "game", "sizes": "max_bamboo", "size": "max_bamboo", "seeds": "seed"}
_BUDGET = {"time", "evaluations"}
MAX_SEARCHES = 10_000


@dataclass(frozen=True)
class CampaignOutcome:
    name: str
    searches: list[SearchOutcome]  # those that ran; an interruption leaves the rest out
    interrupted: bool
    saved: bool

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "interrupted": self.interrupted, "searches": [s.to_dict() for s in self.searches]}

    def __str__(self) -> str:
        rows = [
            (
                search.name.removeprefix(f"{self.name}/"),
                headline(search.previous) if search.previous else "none",
                headline(search.best) if search.best else "none",
                search.best.id if search.best else "",
                "improved" if search.improved else "",
            )
            for search in self.searches
        ]
        improved = sum(search.improved for search in self.searches)
        summary = f"{improved} of {len(rows)} searches improved on what was known"
        unsaved = [] if self.saved else [f"\n{search}" for search in self.searches]
        return "\n".join([columns(("search", "before", "best", "id", ""), rows), summary, *unsaved])


def _table(raw: object, extra: tuple[str, ...] = ()) -> dict[str, Any]:
    table = folded(raw)
    renamed = {_ALIASES.get(key, key): value for key, value in table.items()}
    if len(renamed) < len(table):
        raise InputError("a key stands twice, in different spellings")
    return folded(renamed, (*_KEYS, *extra))


def _searches(table: dict[str, Any], folder: Path) -> Iterator[tuple[str, Settings, Budget]]:
    if "strategy" not in table:
        raise InputError("it names no strategy")
    if "time" not in table and "evaluations" not in table:
        raise InputError("it has no budget; give 'time' or 'evaluations'")
    budget = read_budget(table.get("time"), table.get("evaluations"))
    axes = [key for key in _AXES if key in table]
    if empty := [key for key in axes if table[key] == []]:
        raise InputError(f"its list of '{empty[0]}' is empty")
    for values in itertools.product(*(listed(table[key]) for key in axes)):
        chosen = table | dict(zip(axes, values, strict=True))
        rules = rules_in_file(chosen, folder)
        sources = [beside(folder, garden) for garden in listed(chosen.get("seed_garden", []))]
        settings = read_settings(
            rules,
            chosen.get("seed", 0),
            chosen.get("max_bamboo"),
            chosen.get("optimizer"),
            truth(chosen.get("from_scratch", False), "from_scratch"),
            chosen.get("objective", "backlog"),
            chosen.get("islands"),
            tuple(admit(read_garden(source, processors=rules.processors), rules) for source in sources),
        )
        label = [str(rules), f"n<={settings.max_bamboo}"]
        label += [f"{key} {settings.to_dict()[key]}" for key in ("seed", "optimizer", "objective") if key in chosen]
        yield ", ".join(label + ["from scratch"] * settings.from_scratch), settings, budget


def read_campaign(path: PathLike, name: str | None) -> tuple[str, dict[str, tuple[Settings, Budget]]]:
    """The campaign's name, and its searches by job name. Keys at the top are defaults for every [[search]]."""
    planned: dict[str, tuple[Settings, Budget]] = {}
    with naming(path):
        defaults = _table(read_toml(path), ("name", "search"))
        name = job_name(name or defaults.get("name") or Path(path).stem)
        for number, entry in enumerate(listed(defaults.get("search") or {}), 1):
            with naming(f"search {number}"):
                own = _table(entry)
                inherited = {k: v for k, v in defaults.items() if not (k in _BUDGET and own.keys() & _BUDGET)}
                for count, (label, settings, budget) in enumerate(_searches(inherited | own, Path(path).parent)):
                    if max(count, len(planned)) >= MAX_SEARCHES:
                        raise InputError(f"the campaign has more than {MAX_SEARCHES:,} searches, the limit")
                    if planned.setdefault(job_name(f"{name}/{label}"), (settings, budget)) != (settings, budget):
                        raise InputError(f"it repeats '{label}' with other settings; give it another seed")
    return name, planned


def run_campaign(
    path: PathLike, name: str | None, catalog: Catalog, jobs: int, scheduler: str | None, show_progress: bool
) -> CampaignOutcome:
    """Everything is checked before anything runs. A catalog that fails costs no search its turn."""
    name, planned = read_campaign(path, name)
    earlier = {job.name: job for job in catalog.jobs()}
    for job, (settings, _) in planned.items():
        refuse_conflicts(earlier.get(job), settings)
    outcomes: list[SearchOutcome] = []
    problem = None
    for job, (settings, budget) in planned.items():
        try:
            outcomes.append(run_job(settings, budget, catalog, job, jobs, scheduler, show_progress))
        except StorageError as error:
            if error.outcome is None:
                raise
            problem = error
            outcomes.append(error.outcome)
        if outcomes[-1].interrupted:
            break
    outcome = CampaignOutcome(name, outcomes, outcomes[-1].interrupted, problem is None)
    if problem:
        problem.outcome = outcome
        raise problem
    return outcome
