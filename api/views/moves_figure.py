"""A game with an adversary: the heights up to the peak, and what was poured."""

from itertools import islice

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..instances.model.result import Result
from ..instances.numbers import decimal
from ..play.moves import turns
from .figures import BLUE, GREY, INK, ORANGE, WIDTH, legend, style

MOST_HEIGHTS = 400_000  # steps times cups
MOST_LINES = 60


def moves_figure(result: Result) -> Figure:
    size, scale, noun = result.garden.size, result.scale, "cup" if result.pours else "bamboo"
    first = max(1, result.step - max(30, min(2000, MOST_HEIGHTS // size)))
    played = turns(result, first, result.step + 3)
    steps = np.array([turn.step for turn in played])
    heights = np.array([[height / scale for height in turn.heights] for turn in played])
    was_cut = np.array([turn.cut for turn in played])[:, None] == np.arange(size)
    left = np.where(was_cut, 0 if result.rules.game == "bamboo" else np.maximum(0, heights - 1), heights)
    figure = Figure(figsize=(WIDTH, 5.2), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))

    times, sawteeth = np.repeat(steps, 2), np.stack([heights, left], axis=1).reshape(-1, size)
    others = [cup for cup in range(0, size, -(-size // MOST_LINES)) if cup != result.bamboo]
    for line in above.plot(times, sawteeth[:, others], color=GREY, lw=0.5)[:1] if others else ():
        line.set_label("others")
    above.plot(times, sawteeth[:, result.bamboo], color=INK, lw=1.5, label=f"{noun} {result.bamboo}")
    rows, cuts = np.nonzero(was_cut)
    above.plot(steps[rows], heights[rows, cuts], "v", ms=4 if len(rows) < 200 else 2, mew=0, color=BLUE, label="cut")
    above.plot(result.step, float(result.backlog), "*", ms=11, color=ORANGE, mec=INK, mew=0.6, label="peak")
    above.set_ylim(0, 1.08 * float(result.backlog) or 1)
    title = f"{result.rules} on {size:,} {'cups' if result.pours else noun}: backlog ≥ {decimal(result.backlog)}"
    style(above, title, "", "height")

    if result.pours:
        lines = islice(result.pours.rows(), first - 1, int(steps[-1]))
        poured = np.array([[amount / scale for amount in line] for line in lines])
        edges = (first - 0.5, steps[-1] + 0.5, -0.5, size - 0.5)
        image = below.imshow(poured.T, "Blues", aspect="auto", origin="lower", extent=edges, vmin=0, vmax=1)
        figure.colorbar(image, ax=below, label="poured", pad=0.01, aspect=8)
    below.plot(steps[rows], cuts, "v", ms=4 if len(rows) < 200 else 2, mew=0, color=ORANGE if result.pours else BLUE)
    style(below, "The pours, and the cups cut" if result.pours else "The adversary's choices", "step", noun)
    below.grid(False)
    for axis in (below.xaxis, below.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    legend(figure, above)
    return figure
