"""Compare every row of the outside simulator's results (j-kuehn/bgt-analysis, MIT licence) with culm.

./run python scripts/benchmarks/outside_rows.py ../shared/data/kuehn-uniform/uniform.tar.gz
"""

import csv
import io
import sys
import tarfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import joblib

import culm

STRATEGIES = {"RM": "reduce-max", "DD": "deadline-driven:floor"}


def rows(archive: Path) -> Iterator[dict[str, str]]:
    with tarfile.open(archive) as tar:
        for member in tar:
            if file := tar.extractfile(member):
                yield from csv.DictReader(line for line in io.TextIOWrapper(file) if not line.startswith("#"))


def disagreement(row: dict[str, str]) -> str | None:
    scale = sum(map(int, row["rates"].strip("[]").split()))
    found = culm.simulate(row["rates"], STRATEGIES[row["strategy"]])
    expected = Fraction(int(row["backlog"]), scale), (int(row["cycle-start"]), int(row["cycle-length"]))
    return None if (found.backlog, found.cycle) == expected else f"{row}: culm has {found.backlog}, {found.cycle}"


def main(archive: Path) -> int:
    outcomes = joblib.Parallel(-1, batch_size=500)(joblib.delayed(disagreement)(row) for row in rows(archive))
    differing = list(filter(None, outcomes))
    print(*differing, f"{len(outcomes) - len(differing):,} of {len(outcomes):,} rows agree", sep="\n")
    return 1 if differing or not outcomes else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
