"""Jobs and results of release 1.0.0. Every later release must open them whole. Never regenerate the files."""

import json
import shutil

import pytest
from conftest import ROOT

import culm

FROZEN = ROOT / "tests/data/format-1"
OWN = f"{FROZEN}/reduce_min.py:choose"
ODD = {"strategy": "reduce-max", "ties": "highest-index", "from_scratch": True}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("midround", ODD | {"max_bamboo": 12, "seed_gardens": ["5 3 2"]}),
        ("ratio", ODD | {"max_bamboo": 4, "objective": "ratio"}),
        ("own", {"strategy": OWN, "max_bamboo": 5}),
    ],
)
def test_a_stored_job_resumes(catalog, name, options):
    shutil.copy(FROZEN / "jobs.sqlite", catalog)
    (job,) = (job for job in culm.list_jobs() if job.name == name)
    resumed = culm.run_search(name=name, evaluations=job.evaluations + 500, **options)
    assert resumed.evaluations == sum(resumed.by_proposer.values()) == job.evaluations + 500
    assert resumed.settings.merit(resumed.best) >= resumed.settings.merit(job.best)


@pytest.mark.parametrize(("file", "strategy"), [("ratio.json", None), ("own.json", OWN), ("explored.json", None)])
def test_a_stored_result_opens_whole_with_its_id(file, strategy):
    stored = json.loads((FROZEN / file).read_text())
    assert culm.replay(FROZEN / file, strategy=strategy).to_dict() == stored.get("best", stored)
