"""Verify a catalog's new records and copy them into instances/records/.

    ./run python scripts/hunts/ship_records.py CATALOG

Shipped: the worst garden for each set of rules; and for Reduce-Max on one processor, each garden that beats every
smaller one (past 32 bamboo, the best of each doubling). A released record is never removed, as its id may be cited.
"""

import sys
from pathlib import Path

import culm
from culm.checker.dispatch import seconds
from culm.instances.formats.certificates import to_json
from culm.instances.model.result import improves_on, worst_by

RECORDS = Path(__file__).parents[2] / "instances" / "records"
CHECKER_SECONDS = 300  # what a referee is asked to wait


def size_band(result: culm.Result) -> int:
    size = result.garden.size
    return size if size <= 32 else 1 << (size - 1).bit_length()


def worth_shipping(results: list[culm.Result]) -> list[culm.Result]:
    kept = list(worst_by(results, lambda result: result.rules).values())
    for rules in {r.rules for r in results if r.rules.family == "reduce-max" and r.rules.processors == 1}:
        record = None
        for _, result in sorted(worst_by((r for r in results if r.rules == rules), size_band).items()):
            if improves_on(result, record) and result.garden.size > 1:
                kept.append(record := result)
    return kept


def file_name(result: culm.Result) -> str:
    rules = result.rules
    parts = [rules.strategy.replace(":", "-").replace("/", "over"), rules.game]
    parts += [f"p{rules.processors}-{rules.rule}"] * (rules.processors > 1)
    parts += [rules.ties] * (rules.ties != "lowest-index")
    return "_".join([*parts, f"n{result.garden.size:04d}", result.id[:4]]) + ".json"


def main(catalog: str) -> None:
    built_in = [result for result in culm.list_results(catalog=catalog) if result.rules.family != "own"]
    for result in worth_shipping([result for result in built_in if seconds(result.to_dict()) <= CHECKER_SECONDS]):
        if not (path := RECORDS / file_name(result)).exists():
            (said,) = culm.verify(result)
            if not said.passed:
                raise SystemExit(str(said))
            path.write_text(to_json([result]))
            print(f"{path.name}: {float(result.backlog):.6f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
