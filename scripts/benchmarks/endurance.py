"""What long jobs survive and what they cost. Run it on an idle machine.

./run python scripts/benchmarks/endurance.py kills|signals|memory|cluster
"""

import random
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import psutil
from processes import answer, local_cluster, saved_job, start

import culm

CLUSTER = 200
SEARCH = ("search", "--strategy", "reduce-max", "--from-scratch", "--seed", 1, "--name", "job", "--json", "--quiet")


def kills(folder: Path, count: int = 20) -> None:
    """SIGKILL one job at random moments, then compare its result with that of a run that was left alone."""
    rng, catalog = random.Random(1), folder / "killed.db"
    worst_loss, spent, survivors = 0.0, 0, 0
    for _ in range(count):
        launched, process = time.time(), start(*SEARCH, "--evaluations", 10**12, "--catalog", catalog)
        time.sleep(rng.uniform(0, 6.5))
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        killed = time.time()
        process.communicate()
        if process.returncode != -signal.SIGKILL:
            raise SystemExit(f"the job ended by itself, with status {process.returncode}")
        survivors += sum(child.is_running() for child in children)
        for job in culm.list_jobs(catalog=catalog):
            with closing(sqlite3.connect(catalog)) as database:
                if database.execute("PRAGMA integrity_check").fetchone() != ("ok",) or job.evaluations < spent:
                    raise SystemExit("the catalog is damaged, or the job went backwards")
            worst_loss, spent = max(worst_loss, killed - max(job.saved_at, launched)), job.evaluations
    total = spent + 200_000
    resumed = answer(start(*SEARCH, "--evaluations", total, "--catalog", catalog))
    straight = answer(start(*SEARCH, "--evaluations", total, "--catalog", folder / "straight.db"))
    print(f"{count} kills: at most {worst_loss:.1f} s lost, {survivors} processes left behind")
    print(f"after {total:,} evaluations: {resumed['best']['backlog']} resumed, {straight['best']['backlog']} straight")
    if resumed["best"] != straight["best"] or resumed["by_proposer"] != straight["by_proposer"]:
        raise SystemExit("the results differ")


def signals(folder: Path, count: int = 4) -> None:
    rng = random.Random(1)
    for number in (signal.SIGINT, signal.SIGTERM):
        delays = []
        for run in range(count):
            catalog = folder / f"{number}-{run}.db"
            process = start(*SEARCH, "--time", "1h", "--catalog", catalog)
            saved_job(catalog, -1)
            time.sleep(rng.uniform(0, 3))
            sent = time.monotonic()
            process.send_signal(number)
            answer(process, 130)
            delays.append(time.monotonic() - sent)
        print(f"{number.name}: saved and stopped within {max(delays):.2f} s, {count} times")


def memory(folder: Path) -> None:
    catalog = folder / "long.db"
    process = start(*SEARCH, "--time", "603s", "--catalog", catalog)
    saved_job(catalog, -1)
    began, sizes = time.monotonic(), []
    for minute in range(1, 11):
        time.sleep(began + 60 * minute - time.monotonic())
        sizes.append(psutil.Process(process.pid).memory_info().rss / 1e6)
        best = culm.list_jobs(catalog=catalog)[0].best
        print(f"{minute} min: {sizes[-1]:.0f} MB, best {float(best.backlog):.6f}", flush=True)
    print(f"growth {sizes[-1] / sizes[0] - 1:.1%}; best: {answer(process)['best']}")


def cluster(folder: Path, seconds: int = 30) -> None:
    """Processor time a task, in the coordinator and in Dask's scheduler, against the time that a task lasts."""
    from culm.instances.formats.rules_input import read_rules
    from culm.instances.store.catalog import Catalog
    from culm.search.engine.checkpoint import from_checkpoint
    from culm.search.engine.planning import plan, task_work
    from culm.search.engine.tasks import run_task
    from culm.search.settings import DEFAULT_ISLANDS, TASKS_AN_ISLAND, Settings

    catalog, rules = folder / "cluster.db", read_rules("reduce-max")

    def sample(watched: list[psutil.Process]) -> list[float]:
        saved_job(catalog, saved_job(catalog).evaluations)
        state = from_checkpoint(Catalog(catalog).job("job")[1], rules)
        tasks = state.round * TASKS_AN_ISLAND * DEFAULT_ISLANDS + len(state.pending)
        return [tasks, *(sum(process.cpu_times()[:2]) for process in watched)]

    with local_cluster(folder) as (address, workers):
        process = start(
            *SEARCH, "--time", "1h", "--catalog", catalog, "--scheduler", address, stdout=subprocess.DEVNULL
        )
        try:
            scheduler = next(child for child in psutil.Process().children() if "scheduler" in child.cmdline())
            watched = [psutil.Process(process.pid), scheduler, *(psutil.Process(worker.pid) for worker in workers)]
            saved_job(catalog, 1_000_000)
            before = sample(watched)
            time.sleep(seconds)
            tasks, *used = (now - then for now, then in zip(sample(watched), before, strict=True))
        finally:
            process.terminate()
            process.communicate()
    coordinator, scheduling, working = (1000 * spent / tasks for spent in (used[0], used[1], sum(used[2:])))
    print(f"{tasks:.0f} tasks; each took {coordinator:.1f} ms in the coordinator, {scheduling:.1f} ms in the scheduler")
    print(f"and {working:.0f} ms in a worker, so it can feed {working / max(coordinator, scheduling):.0f} workers")
    # The same round's tasks at the length that a large cluster's islands give them. What they carry is no larger.
    state = from_checkpoint(Catalog(catalog).job("job")[1], rules)
    long = [replace(task, work=task_work(CLUSTER, 99)) for task in plan(Settings(rules), state, 2**62).tasks[::3]]
    run_task(replace(long[-1], work=1))
    began = time.process_time()
    list(map(run_task, long))
    working = 1000 * (time.process_time() - began) / len(long)
    print(
        f"with --islands {CLUSTER}: {working:.0f} ms, enough for {working / max(coordinator, scheduling):.0f} workers"
    )


if __name__ == "__main__":
    trials = {trial.__name__: trial for trial in (kills, signals, memory, cluster)}
    if sys.argv[1:] not in [[name] for name in trials]:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        trials[sys.argv[1]](Path(scratch))
