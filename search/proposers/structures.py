"""Optuna picks a garden's structure. A trial takes milliseconds, so each buys a burst of cheap evaluations."""

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution

from ...kernels.batch.candidates import MAX_CLASSES, SCALE, Batch, classes_of, rows_of
from ..scoring.archive import Archive, in_focus
from ..scoring.evaluator import Evaluator

TRIALS = 3  # a task
REMEMBERED = 24  # elites that a study is told of. It lives for one task, as TPE slows with every trial it knows
WORK_A_TRIAL = 1_500_000  # Optuna's own time, in kernel steps
MOST_SINGLES = 9
Structure = dict[str, float]


def _distributions(bench: Evaluator) -> dict[str, BaseDistribution]:
    size = bench.settings.max_bamboo
    return {
        "singles": IntDistribution(0, min(MOST_SINGLES, size - 1)),  # fast bamboo, each with a rate of its own
        "lead": FloatDistribution(0.05, 0.95),  # the first one's share of the singles' total rate
        "crowd": FloatDistribution(1, min(size, 4096) + 0.4, log=True),
        "crowd_share": FloatDistribution(0.02, 0.9, log=True),
        "tiers": IntDistribution(1, 4),  # of speed, within the crowd
        "spread": FloatDistribution(0.01, 1.5, log=True),  # of the logarithms of rates within a group
        "slack": FloatDistribution(0, 0.2 if bench.space.threshold else 0.002),
    }


def _structure_of(elite: np.void, processors: int) -> Structure:
    classes = classes_of(elite)
    singles = next((kind for kind, (count, _) in enumerate(classes) if count > 1), len(classes) - 1)
    fast, crowd = sum(w for _, w in classes[:singles]), sum(c * w for c, w in classes[singles:])
    alike = classes[1:singles] if singles > 2 else classes[singles:]
    return {
        "singles": singles,
        "lead": classes[0][1] / fast if singles else 0.5,
        "crowd": sum(count for count, _ in classes[singles:]),
        "crowd_share": crowd / (fast + crowd),
        "tiers": len(classes) - singles,
        "spread": float(np.log(alike[0][1] / alike[-1][1])),
        "slack": 1 - (fast + crowd) / (processors * SCALE),
    }


def _realise(bench: Evaluator, structure: Structure, number: int) -> Batch:
    """Random gardens of this structure."""
    singles, tiers = int(structure["singles"]), min(int(structure["tiers"]), MAX_CLASSES - MOST_SINGLES)
    rates = np.exp(structure["spread"] * bench.rng.random((number, singles + tiers)))
    counts = np.ones_like(rates)
    counts[:, singles:] = np.ceil(bench.rng.dirichlet(np.ones(tiers), number) * (structure["crowd"] - 0.5))
    if singles > 1:
        rates[:, 0] = rates[:, 1:singles].sum(axis=1) * structure["lead"] / (1 - structure["lead"])
    crowd_share = structure["crowd_share"] if singles else 1
    for group, share in ((slice(singles), 1 - crowd_share), (slice(singles, None), crowd_share)):
        rates[:, group] *= share / np.maximum((rates * counts)[:, group].sum(axis=1, keepdims=True), 1e-9)
    return bench.gardens(counts, rates * bench.space.processors * (1 - structure["slack"]))


def try_structures(bench: Evaluator) -> None:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    distributions = _distributions(bench)
    sampler = optuna.samplers.TPESampler(
        seed=int(bench.rng.integers(2**32)), n_startup_trials=3, n_ei_candidates=12, multivariate=True
    )
    study = optuna.create_study(direction="maximize", sampler=sampler, study_name="structures")
    elites = bench.archive.elites
    known = rows_of(elites, bench.rng.permutation(len(elites))[:REMEMBERED])
    for elite, value in zip(known, in_focus(known, bench.ceiling).tolist(), strict=True):
        structure = _structure_of(elite, bench.space.processors)
        inside = {key: min(max(structure[key], d.low), d.high) for key, d in distributions.items()}  # type: ignore[attr-defined]
        study.add_trial(optuna.trial.create_trial(params=inside, distributions=distributions, value=value))
    work = bench.work_left / TRIALS
    while not bench.spent:
        trial = study.ask(distributions)
        drawn = _realise(bench, trial.params, 16 if bench.settings.objective == "ratio" else 64)
        burst = Archive(bench.evaluate(drawn))
        bench.evolve(burst, work, generations=8)
        bench.work_left -= WORK_A_TRIAL
        study.tell(trial, int(in_focus(burst.elites, bench.ceiling).max(initial=0)))
