"""Why a garden is hard: its heights up to the peak, and a close-up of the last steps."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..instances.model.result import Result, headline
from ..instances.numbers import decimal
from .figures import BLUE, GREY, INK, ORANGE, WIDTH, draw_bounds, legend, style
from .growth import Stretch, growth_of

LONGEST_VIEW = 1_000_000  # cuts
CLOSE_UP = 30  # steps
MOST_LINES, MOST_DOTS = 250, 4000  # more would only be a smear, and a heavy PDF
OFTEN = 40  # cuts of one bamboo in view, past which its lines are left out and its cuts speak for it


def _sample(items: Sequence[Stretch], most: int) -> Sequence[Stretch]:
    """Evenly spread. The stride is not whole, so that it cannot lock onto a period of the game."""
    return items if len(items) <= most else [items[int(k * len(items) / (most + 0.618))] for k in range(most)]


def _lines(axes: Axes, stretches: Iterable[Stretch], scale: int, **look: Any) -> None:
    segments = [[(s.start, s.base / scale), (s.end, s.height_at(s.end) / scale)] for s in stretches]
    axes.add_collection(LineCollection(segments, **look))


def _dots(axes: Axes, stretches: Sequence[Stretch], scale: int, **look: Any) -> None:
    axes.plot([s.end for s in stretches], [s.height_at(s.end) / scale for s in stretches], ls="", **look)


def _panel(axes: Axes, result: Result, first: int, last: int, close: bool) -> None:
    scale, stretches = result.garden.scale, growth_of(result, first, last).stretches
    own = [s for s in stretches if s.bamboo == result.bamboo]
    others = [s for s in stretches if s.bamboo != result.bamboo]
    cuts = [s for s in stretches if s.cut]
    long = [s for s in others if (s.end - s.start) * OFTEN >= last - first]
    _lines(
        axes, _sample(long, MOST_LINES // 10 if close else MOST_LINES), scale, color=GREY, lw=0.4, label="other bamboo"
    )
    if close:  # those cut on the way to the peak are what keeps it waiting
        _lines(axes, _sample([s for s in others if s.cut], MOST_LINES // 3), scale, color=GREY, lw=0.6)
        waited = next(s for s in own if s.start < result.step <= s.end)
        _lines(axes, [s for s in others if s.cut and waited.start < s.end < result.step], scale, color=BLUE, lw=0.8)
    if close or len(own) <= 2 * OFTEN:
        _lines(axes, own, scale, color=INK, lw=1.5, label=f"bamboo {result.bamboo}", zorder=3)
    # The tallest cuts are always drawn, since they are the story.
    tallest = sorted(cuts, key=lambda s: -s.height_at(s.end))[: MOST_DOTS // 10]
    size = 4 if len(cuts) < 200 else 2 if len(cuts) < 1500 else 1
    _dots(
        axes,
        [*_sample(cuts, MOST_DOTS), *tallest],
        scale,
        marker="v",
        ms=size,
        mew=0,
        color=BLUE,
        label="cut",
        zorder=4,
    )
    peak = float(result.backlog)
    axes.plot(result.step, peak, "*", ms=11, color=ORANGE, mec=INK, mew=0.6, label="peak", zorder=5, clip_on=False)
    draw_bounds(axes, result.rules, peak)
    axes.set_xlim(first - 1, last)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.08 * peak))
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.xaxis.get_major_locator().set_params(integer=True, nbins=7)  # type: ignore[call-arg]


def heights_figure(result: Result) -> Figure:
    figure = Figure(figsize=(WIDTH, 5.2), layout="constrained")
    whole, close = figure.subplots(2)
    first = max(1, result.step - LONGEST_VIEW // result.rules.processors)
    _panel(whole, result, first, result.step + max(3, (result.step - first) // 12), close=False)
    _panel(close, result, max(1, result.step - CLOSE_UP), result.step + 4, close=True)
    backlog = headline(result).replace(">=", "≥")
    style(whole, f"{result.rules} on {result.garden.size:,} bamboo: backlog {backlog}", "", "height")
    peak = f"bamboo {result.bamboo} reaches {decimal(result.backlog, 4)} at step {result.step:,}"
    style(close, f"The last steps: {peak}", "step", "height")
    legend(figure, close)
    return figure
