"""Lists for the terminal."""

from collections.abc import Sequence

from .._playing import Step
from ..instances.formats.tabulate import columns
from ..instances.model.result import Result, headline
from ..instances.numbers import decimal
from ..instances.store.jobs import Job
from ..instances.theory.bounds import published_lower, shown


def results_table(results: Sequence[Result]) -> str:
    rows = [
        (
            result.id,
            headline(result),
            result.status,
            result.garden.size,
            result.rules,
            shown(published_lower(result.rules)),
            result.origin.get("found_by", ""),
        )
        for result in results
    ]
    return (
        columns(("id", "backlog", "status", "bamboo", "rules", "published", "found by"), rows) if rows else "no results"
    )


def jobs_table(jobs: Sequence[Job]) -> str:
    rows = [
        (
            job.name,
            job.state,
            f"{job.progress:.0%}",
            f"{job.seconds:,.0f} s",
            f"{job.evaluations:,}",
            job.settings["strategy"],
            headline(job.best) if job.best else "",
            job.best.id if job.best else "",
        )
        for job in jobs
    ]
    header = ("name", "state", "done", "time", "evaluations", "strategy", "best", "id")
    return columns(header, rows) if rows else "no jobs"


def trace_table(result: Result, steps: Sequence[Step]) -> str:
    rows = [
        (
            step.step,
            decimal(step.peak_height),
            ", ".join(f"bamboo {bamboo} at {decimal(height)}" for bamboo, height in step.cuts.items()) or "nothing",
        )
        for step in steps
    ]
    return columns(("step", f"bamboo {result.bamboo}", "cut"), rows)
