"""Time `optimum` on its known answers from a cold cache, and the ratio search beside another release of culm.

./run python scripts/benchmarks/optimum_speed.py [PATH-OF-THE-OTHER-culm]
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from fractions import Fraction
from typing import Any

THIS = [sys.executable, "-m", "culm"]
KNOWN = {
    "1 1 2 3 5 8 13": "40/33",
    "1/2 1/3 1/1000000": "4/3",
    "--periods 2 7 8 20 23 24 24": False,
    "55 34 21 13 8 5 3 2 1 1 --processors 2": "16/11",
}
SEARCHES = [("reduce-max", 6), ("reduce-max", 10)]
SECONDS = 10


def run(culm: list[str], words: str, **environment: str) -> tuple[Any, float]:
    """The answer, and the processor time of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | environment | {"CULM_CATALOG": f"{folder}/catalog.db"}
        if culm is not THIS:
            environment.pop("PYTHONPATH", None)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run([*culm, *words.split(), "--json"], env=environment, capture_output=True, check=True)
        return json.loads(done.stdout), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def known_answers() -> None:
    for words, known in KNOWN.items():
        with tempfile.TemporaryDirectory() as cache:
            answer, seconds = run(THIS, f"optimum {words}", NUMBA_CACHE_DIR=cache)
        found = answer.get("optimum", answer.get("schedulable"))
        print(f"optimum {words}: {found} ({'as known' if found == known else 'WRONG'}) in {seconds:.1f} s")


def ratio_searches(programs: list[list[str]]) -> None:
    search = "search --objective ratio --from-scratch --jobs 1 --seed 1"
    for culm in programs:  # compile first
        run(culm, f"{search} --strategy reduce-max --max-bamboo 4 --evaluations 300")
    for strategy, size in SEARCHES:
        speeds, cells = [], []
        for culm in programs:
            outcome, seconds = run(culm, f"{search} --strategy {strategy} --max-bamboo {size} --time {SECONDS}")
            ratio = float(Fraction(outcome["best"]["origin"]["ratio"])) if outcome["best"] else 0
            speeds.append(outcome["evaluations"] / seconds)
            cells.append(f"{speeds[-1]:,.0f} evaluations/s, ratio {ratio:.4f}")
        factor = f": {speeds[0] / speeds[1]:,.0f} times" if speeds[1:] and speeds[1] else ""
        print(f"{strategy}, {size} bamboo: {' against '.join(cells)}{factor}")


if __name__ == "__main__":
    known_answers()
    ratio_searches([THIS, *([path] for path in sys.argv[1:2])])
