"""The shipped records."""

import json
from functools import cache
from importlib import resources

from ..formats.certificates import from_dict
from ..formats.files import listed
from ..model.result import Result, worst_first


@cache
def shipped_records() -> tuple[Result, ...]:
    """The best known gardens, which come with culm."""
    files = (file for file in (resources.files("culm.instances") / "records").iterdir() if file.name.endswith(".json"))
    entries = (entry for file in files for entry in listed(json.loads(file.read_text(encoding="utf-8"))))
    return tuple(worst_first(map(from_dict, entries)))
