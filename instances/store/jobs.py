"""What the catalog knows about a search job."""

from __future__ import annotations

import dataclasses
import os
import secrets
import socket
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError, quoted
from ..formats.certificates import from_dict
from ..model.result import Result

RUNNING, FINISHED, INTERRUPTED, FAILED = "running", "finished", "interrupted", "failed"
SILENCE = 60.0  # seconds without a save after which a job on another host counts as dead


@dataclass(frozen=True)
class Job:
    """A search job's state and progress, as of its last save."""

    name: str
    settings: dict[str, Any]
    state: str = RUNNING
    seconds: float = 0.0
    evaluations: int = 0
    time_budget: float | None = None
    evaluation_budget: int | None = None
    best: Result | None = None
    previous: Result | None = None  # the worst garden known for these rules and sizes when the job began
    history: list[tuple[float, int, str]] = field(default_factory=list)  # (seconds, evaluations, backlog) of each best
    saved_at: float = 0.0
    owner: str = ""  # "process id@host"
    error: str | None = None  # why it failed

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        pairs = ((self.seconds, self.time_budget), (self.evaluations, self.evaluation_budget))
        return min(1.0, max((spent / budget for spent, budget in pairs if budget), default=0.0))

    def to_dict(self) -> dict[str, Any]:
        values = {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}
        if self.error is None:
            del values["error"]
        return values | {key: values[key] and values[key].to_dict() for key in ("best", "previous")}


def job_name(name: object) -> str:
    if name is None:
        return f"search-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"
    text = str(name).strip()
    if not text or len(text) > 200 or not text.isprintable():
        raise InputError(f"a job's name must be 1 to 200 printable characters, not {quoted(name)}")
    return text


def job_from_dict(values: dict[str, Any]) -> Job:
    results: dict[str, Any] = {key: values[key] and from_dict(values[key]) for key in ("best", "previous")}
    results["history"] = [tuple(point) for point in values["history"]]
    job = Job(**(values | results))
    return dataclasses.replace(job, state=INTERRUPTED) if job.state == RUNNING and not _owner_lives(job) else job


def this_process() -> str:
    return f"{os.getpid()}@{socket.gethostname()}"


def _owner_lives(job: Job) -> bool:
    if time.time() - job.saved_at > SILENCE:
        return False
    process, _, host = job.owner.partition("@")
    if host != socket.gethostname() or os.name != "posix":
        return True
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        return True
    try:  # a killed process lingers as a zombie until its parent notices
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return True
