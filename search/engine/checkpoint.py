"""A search's whole state, which is immutable, and its checkpoint format."""

import io
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...instances.errors import InputError
from ...instances.formats.certificates import from_dict
from ...instances.model.result import Result
from ...kernels.batch.candidates import CANDIDATE, Batch
from .tasks import Harvest

FORMAT = 1


@dataclass(frozen=True)
class Island:
    elites: Batch
    ceiling: float  # on the fastest rate of the gardens that it cares for
    max_bamboo: int
    born: int  # the round
    improved: int  # the round of its last real gain
    mark: int  # its best score then


@dataclass(frozen=True)
class State:
    """The islands as the round began, and the harvests of its tasks so far."""

    islands: tuple[Island, ...]
    frontier: Batch  # the worst garden of each size
    best: Result | None
    appraised: int = 0  # the highest score of a candidate that was compared with `best`
    round: int = 0
    evaluations: int = 0  # in finished rounds
    pending: tuple[Harvest, ...] = ()
    by_proposer: dict[str, int] = field(default_factory=dict)  # evaluations, in finished rounds


def to_checkpoint(state: State) -> bytes:
    """zlib over a line of JSON and then one .npy array a batch. Nothing is pickled."""
    header = {
        "format": FORMAT,
        "islands": [
            [island.ceiling, island.max_bamboo, island.born, island.improved, island.mark] for island in state.islands
        ],
        "pending": [harvest.evaluations for harvest in state.pending],
        "best": state.best and state.best.to_dict(),
        **{key: getattr(state, key) for key in ("appraised", "round", "evaluations", "by_proposer")},
    }
    stream = io.BytesIO()
    stream.write(json.dumps(header).encode() + b"\n")
    for batch in (state.frontier, *(i.elites for i in state.islands), *(h.finds for h in state.pending)):
        np.save(stream, batch, allow_pickle=False)
    return zlib.compress(stream.getvalue(), 1)


def from_checkpoint(checkpoint: bytes) -> State:
    def batch() -> Batch:
        saved = np.load(stream, allow_pickle=False)
        loaded = np.zeros(len(saved), CANDIDATE)
        for name in saved.dtype.names:
            loaded[name] = saved[name]
        return loaded

    try:
        stream = io.BytesIO(zlib.decompress(checkpoint))
        header: dict[str, Any] = json.loads(stream.readline())
        if header["format"] > FORMAT:
            raise InputError(f"it has format {header['format']}, newer than this culm reads ({FORMAT})")
        frontier = batch()
        islands = tuple(Island(batch(), *numbers) for numbers in header["islands"])
        pending = tuple(Harvest(batch(), evaluations) for evaluations in header["pending"])
        best = header["best"] and from_dict(header["best"])
        counters = (header[key] for key in ("appraised", "round", "evaluations"))
        return State(islands, frontier, best, *counters, pending, header["by_proposer"])  # type: ignore[call-arg]
    except (zlib.error, ValueError, KeyError, TypeError, EOFError) as error:
        raise InputError(f"cannot read the job's checkpoint: {error}") from None
