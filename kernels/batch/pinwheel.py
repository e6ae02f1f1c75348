"""Scores power-of-two on one processor without stepping: its cuts are fixed, so each bamboo's peak has a formula."""

from ..jit import kernel
from .candidates import SCALE, Candidates


@kernel
def score_pinwheel(batch: Candidates, cup: bool) -> None:
    for garden in batch:
        horizon, peak, peak_step = garden.horizon, 0, 0
        shift, residue = 0, 0  # the period is 2^shift; residues are handed out in bit-reversed order
        for kind in range(garden.classes):
            weight = garden.weights[kind]
            while weight << shift <= SCALE:
                shift += 1
            period = 1 << shift
            for _ in range(garden.counts[kind]):
                first = residue if residue else period  # the step of its first cut
                height, step = weight * min(first, horizon), min(first, horizon)
                if first < horizon:
                    # A period adds more than 1, so a cup is fullest at its last cut or at the horizon.
                    periods, rest = (horizon - first) >> shift, max(0, height - SCALE) if cup else 0
                    gain = weight * period - SCALE if cup else 0
                    last = first + periods * period
                    if periods and rest + (periods - 1) * gain + weight * period > height:
                        height, step = rest + (periods - 1) * gain + weight * period, last if cup else first + period
                    if rest + periods * gain + weight * (horizon - last) > height:
                        height, step = rest + periods * gain + weight * (horizon - last), horizon
                if height > peak or (height == peak and step < peak_step):
                    peak, peak_step = height, step
                bit = period >> 1
                while residue & bit:
                    residue, bit = residue ^ bit, bit >> 1
                residue |= bit
        garden.peak, garden.step = peak, peak_step
