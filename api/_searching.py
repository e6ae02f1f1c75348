"""Searches, campaigns and shrinking."""

from __future__ import annotations

import secrets
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ._playing import replay
from ._targets import Number, Target
from .instances.errors import InputError
from .instances.formats.files import PathLike
from .instances.formats.garden_input import GardenLike, read_garden
from .instances.formats.rules_input import read_rules
from .instances.model.result import Result
from .instances.model.rules import admit
from .instances.numbers import exact
from .instances.store.catalog import Catalog
from .instances.store.jobs import Job, job_name
from .search.jobs.search_outcome import SearchOutcome
from .search.settings import islands_for, read_budget, read_evaluations, read_jobs, read_seed, read_settings

if TYPE_CHECKING:
    from .search.jobs.campaign import CampaignOutcome


def run_search(
    strategy: str,
    *,
    game: str = "bamboo",
    processors: int = 1,
    rule: str = "chunked",
    ties: str = "lowest-index",
    time: Number | None = None,
    evaluations: Number | None = None,
    seed: Number | None = None,
    max_bamboo: Number | None = None,
    optimizer: str | None = None,
    objective: str = "backlog",
    from_scratch: bool = False,
    seed_gardens: Iterable[GardenLike] = (),
    normalize: bool = False,
    islands: Number | None = None,
    name: str | None = None,
    jobs: Number | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    catalog: PathLike | None = None,
) -> SearchOutcome:
    """Search for the garden that makes a strategy do worst, and store the finds. The default budget is a minute.

    A `name` that exists resumes that job. Without a seed, a new job draws one and a resumed job keeps its own.
    Ctrl-C saves, and returns an outcome that says `interrupted`.
    """
    rules, budget = read_rules(strategy, game, processors, rule, ties), read_budget(time, evaluations)
    if isinstance(seed_gardens, str):
        raise InputError("seed_gardens is a list of gardens; put the one garden in a list")
    gardens = tuple(admit(read_garden(g, None, rules.processors, normalize), rules) for g in seed_gardens)
    store, workers = Catalog(catalog), read_jobs(jobs)
    earlier = None if name is None else store.job(job_name(name))[0]
    if seed is None:
        seed = earlier.settings["seed"] if earlier else secrets.randbelow(10**6)
    if islands is None:
        islands = earlier.settings["islands"] if earlier else islands_for(budget, workers)
    settings = read_settings(rules, seed, max_bamboo, optimizer, from_scratch, objective, islands, gardens)
    from .search.jobs.job import run_job

    return run_job(settings, budget, store, name, workers, scheduler, progress)


def run_campaign(
    path: PathLike,
    *,
    name: str | None = None,
    jobs: Number | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    catalog: PathLike | None = None,
) -> CampaignOutcome:
    """Run the searches that a TOML file lists. Running it again resumes it."""
    from .search.jobs import campaign

    return campaign.run_campaign(path, name, Catalog(catalog), read_jobs(jobs), scheduler, progress)


def list_jobs(*, catalog: PathLike | None = None) -> list[Job]:
    """Every job of the catalog, oldest first."""
    return Catalog(catalog).jobs()


def shrink(
    target: Target,
    above: Number,
    *,
    evaluations: Number | None = None,
    seed: Number = 0,
    strategy: str | None = None,
    jobs: Number | None = None,
    catalog: PathLike | None = None,
) -> Result:
    """Find and store the simplest garden it can whose backlog stays above `above`.

    `evaluations` is the effort for each smaller size that is tried.
    """
    bound, workers, store = exact(above, "above"), read_jobs(jobs), Catalog(catalog)
    effort = read_evaluations(evaluations)
    known_seed = read_seed(seed)
    store.jobs()  # refuses a file that is no catalog before the work
    start = replay(target, strategy=strategy, catalog=catalog)
    from .study import shrink as shrinking

    simplest = shrinking.shrink(start, bound, effort, known_seed, workers)
    store.add([simplest])
    return simplest
