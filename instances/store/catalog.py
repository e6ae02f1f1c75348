"""The catalog: the worst gardens for each set of rules and each size, and the jobs that found them."""

import json
import sqlite3
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from ..errors import InputError, quoted
from ..formats.certificates import from_dict
from ..formats.files import PathLike
from ..model.result import Result, strength, worst_first
from .database import PATIENCE, catalog_path, transaction
from .jobs import RUNNING, Job, job_from_dict
from .records import shipped_records

KEPT_A_SIZE = 5
Stored = TypeVar("Stored")


class Catalog:
    """Trusts its callers to have replayed what they store."""

    def __init__(self, path: PathLike | None = None) -> None:
        self.path = catalog_path(path)

    def _read(self, text: str, build: Callable[[Any], Stored]) -> Stored:
        try:
            return build(json.loads(text))
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(f"the catalog {self.path} has a damaged entry: {error}") from None

    def results(self) -> list[Result]:
        """Stored results and shipped records together, worst first."""
        with transaction(self.path) as database:
            rows = database.execute("SELECT certificate FROM results").fetchall()
        everything = [*shipped_records(), *(self._read(text, from_dict) for (text,) in rows)]
        return worst_first({result.id: result for result in sorted(everything, key=strength)}.values())

    def find(self, prefix: str) -> Result:
        """The result whose id starts with `prefix`."""
        start = prefix.strip().lower()
        matches = [result for result in self.results() if start and result.id.startswith(start)]
        if not matches:
            raise InputError(f"unknown id or file {quoted(prefix)}; `culm list` shows the ids")
        if len(matches) > 1:
            raise InputError(f"the id {quoted(prefix)} is ambiguous: {', '.join(match.id for match in matches[:5])}")
        return matches[0]

    def add(self, results: Iterable[Result]) -> None:
        """Store all of them or none. What the user stores on purpose is never pruned."""
        with transaction(self.path, write=True) as database:
            for result in results:
                self._insert(database, result, pinned=True)

    def _insert(self, database: sqlite3.Connection, result: Result, pinned: bool) -> None:
        shelf = (json.dumps(result.rules.to_dict(), sort_keys=True), result.garden.size)
        if row := database.execute("SELECT certificate, pinned FROM results WHERE id = ?", (result.id,)).fetchone():
            held = self._read(row[0], from_dict)
            note = result.origin.get("note", held.origin.get("note"))
            result, pinned = max(held, result, key=strength), pinned or row[1]
            result = replace(result, origin={**result.origin, "note": note}) if note else result
        row = (result.id, *shelf, pinned, json.dumps(result.to_dict()))
        database.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?)", row)
        loose = database.execute(
            "SELECT certificate FROM results WHERE rules = ? AND size = ? AND NOT pinned"
            " AND id NOT IN (SELECT best_id FROM jobs WHERE best_id IS NOT NULL)",
            shelf,
        ).fetchall()
        for beaten in worst_first(self._read(text, from_dict) for (text,) in loose)[KEPT_A_SIZE:]:
            database.execute("DELETE FROM results WHERE id = ?", (beaten.id,))

    def jobs(self) -> list[Job]:
        with transaction(self.path) as database:
            rows = database.execute("SELECT job FROM jobs ORDER BY rowid").fetchall()
        return [self._read(text, job_from_dict) for (text,) in rows]

    def job(self, name: str) -> tuple[Job | None, bytes | None]:
        """A job and its checkpoint, as far as they exist."""
        with transaction(self.path) as database:
            row = database.execute("SELECT job, checkpoint FROM jobs WHERE name = ?", (name,)).fetchone()
        return (self._read(row[0], job_from_dict), row[1]) if row else (None, None)

    def save_job(self, job: Job, checkpoint: bytes | None, finds: Iterable[Result], patience: float = PATIENCE) -> None:
        """Progress, checkpoint and finds in one transaction. Refuses if another live process has the job."""
        with transaction(self.path, write=True, patience=patience) as database:
            if row := database.execute("SELECT job FROM jobs WHERE name = ?", (job.name,)).fetchone():
                holder = self._read(row[0], job_from_dict)
                if holder.state == RUNNING and holder.owner != job.owner:
                    raise InputError(f"the job {quoted(job.name)} is already running, as process {holder.owner}")
            database.execute(
                "INSERT INTO jobs VALUES (?, ?, ?, ?) ON CONFLICT (name) DO UPDATE"
                " SET best_id = excluded.best_id, job = excluded.job, checkpoint = excluded.checkpoint",
                (
                    job.name,
                    job.best and job.best.id,
                    json.dumps(replace(job, saved_at=time.time()).to_dict()),
                    checkpoint,
                ),
            )
            for result in finds:
                self._insert(database, result, pinned=False)
