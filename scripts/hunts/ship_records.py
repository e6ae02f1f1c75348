"""Copy a catalog's new records into instances/records/, and remove the shipped records that they beat.

    ./run python scripts/hunts/ship_records.py CATALOG

Kept: the worst garden for each set of rules; for Reduce-Max on one processor, also each garden that beats every
smaller one (past 32 bamboo, the best of each doubling); and every shipped record that has a note.
"""

import sys
from pathlib import Path

import culm
from culm.instances.formats.certificates import to_json
from culm.instances.model.result import improves_on, worst_by

RECORDS = Path(__file__).parents[2] / "instances" / "records"
CHECKER_WORK = 3 * 10**7  # bamboo times steps: a few seconds for a referee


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
    return kept + [result for result in results if "note" in result.origin]


def file_name(result: culm.Result) -> str:
    rules = result.rules
    parts = [rules.strategy.replace(":", "-").replace("/", "over"), rules.game]
    parts += [f"p{rules.processors}-{rules.rule}"] * (rules.processors > 1) + [rules.ties] * (
        rules.ties != "lowest-index"
    )
    return "_".join([*parts, f"n{result.garden.size:04d}", result.id[:4]]) + ".json"


def main(catalog: str) -> None:
    def checkable(result: culm.Result) -> bool:
        steps = result.steps or sum(result.cycle or ())
        return result.rules.family != "own" and result.garden.size * steps * result.rules.processors <= CHECKER_WORK

    wanted = {file_name(r): r for r in worth_shipping(list(filter(checkable, culm.list_results(catalog=catalog))))}
    for name, result in wanted.items():
        if not (RECORDS / name).exists():
            (said,) = culm.verify(result)
            if not said.passed:
                raise SystemExit(str(said))
            (RECORDS / name).write_text(to_json([result]))
            print(f"{name}: {said.reason}")
    for path in RECORDS.glob("*.json"):
        if path.name not in wanted:
            path.unlink()


if __name__ == "__main__":
    main(sys.argv[1])
