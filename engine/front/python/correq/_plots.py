"""Figures. Only drawing one needs matplotlib."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from correq._errors import InputError
from correq._history import History, read_history
from correq._options import StrPath
from correq._records import Region
from correq._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Run: TypeAlias = Result | StrPath

# From the most lenient concept to the strictest, in colours that the colour-blind can tell apart.
_REGION_STYLES = {
    "nfcce": ("#0072b2", "#b3d5e8", "-"),
    "efcce": ("#009e73", "#c7eae0", "--"),
    "efce": ("#d55e00", "#f8e2d1", "-"),
}
_MAX_POINTS = 4000


def new_figure(width: float, height: float, *, shown: bool) -> "Figure":
    """A figure that is not `shown` is unknown to pyplot, and needs no display."""
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError("pictures need matplotlib: pip install matplotlib") from error
    if not shown:
        return Figure(figsize=(width, height), layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def _thinned(history: History) -> History:
    if len(history) <= _MAX_POINTS:
        return history
    kept: History = history[np.unique(np.geomspace(1, len(history), _MAX_POINTS).round().astype(int)) - 1]
    return kept


def has_objective(histories: Iterable[History]) -> bool:
    return any(np.isfinite(history["objective"]).any() for history in histories)


def draw_convergence(figure: "Figure", histories: Mapping[str, History], against: str) -> None:
    panels = figure.subplots(1, 2 if has_objective(histories.values()) else 1, squeeze=False)[0]
    violations = np.concatenate([history["violation"] for history in histories.values()])
    panels[0].set(ylabel="violation", yscale="log" if (violations > 0).any() else "linear")
    lines = []
    for index, history in enumerate(map(_thinned, histories.values())):
        colour, marker = f"C{index}", "o" if len(history) == 1 else ""
        rows = history[np.isfinite(history["violation"])]
        lines += panels[0].plot(rows[against], rows["violation"], color=colour, marker=marker)
        for name, style in (("objective", "-"), ("bound", "--")) if len(panels) == 2 else ():
            rows = history[np.isfinite(history[name])]
            panels[1].plot(rows[against], rows[name], style, color=colour, marker=marker)
    # Over a short range, the labels of a logarithmic axis run into each other.
    steps = np.concatenate([history[against] for history in histories.values()])
    is_long = steps.size > 0 and 0 < 30 * steps.min() < steps.max()
    for axes in panels:
        axes.set(xlabel=against, xscale="log" if is_long else "linear")
        axes.grid(alpha=0.3)
    if len(panels) == 2:
        panels[1].set_ylabel("objective (solid) and bound (dashed)")
    if any(histories):
        # Users' labels stay text: no formulas between dollars, and none hidden for a leading underscore.
        for text, label in zip(
            panels[0].legend(lines, ["-"] * len(lines)).get_texts(), histories, strict=True
        ):
            text.set(text=label, parse_math=False)


def plot_convergence(
    runs: Run | Mapping[str, Run], against: Literal["iteration", "seconds"] = "iteration"
) -> "Figure":
    """Plots the violation and, if there is an objective, that and its bound.

    Args:
        runs: A Result or a run folder, finished or not; or several, in a dict by their labels.
        against: What the horizontal axis counts.
    """
    if against not in ("iteration", "seconds"):
        raise InputError(f"against: expected iteration or seconds, not {against!r}")
    labelled = runs if isinstance(runs, Mapping) else {"": runs}
    if not labelled or not all(isinstance(run, Result | str | os.PathLike) for run in labelled.values()):
        raise InputError("runs: expected a result, a run folder, or a dict of them by label")
    histories = {
        str(label): run.history if isinstance(run, Result) else read_history(Path(run))
        for label, run in labelled.items()
    }
    figure = new_figure(9.5 if has_objective(histories.values()) else 5.5, 4, shown=True)
    draw_convergence(figure, histories, against)
    return figure


def _draw_region(axes: "Axes", region: Region) -> None:
    colour, tint, style = _REGION_STYLES[region.concept]
    label = region.concept.upper() + ("" if region.status == "converged" else f" (part: {region.status})")
    outline = np.concatenate([region.vertices, region.vertices[:1]])
    axes.fill(*outline.T, color=tint, linewidth=0)
    axes.plot(*outline.T, style, color=colour, label=label, marker="o" if len(outline) <= 3 else "")


def plot_regions(regions: Region | Iterable[Region]) -> "Figure":
    """Plots what `region` found, usually for each of the three concepts, on one pair of axes."""
    listed = [regions] if isinstance(regions, Region) else list(regions)
    if not listed or not all(isinstance(region, Region) for region in listed):
        raise InputError("regions: expected a region, or a list of them")
    first, second = listed[0].players
    if any(region.players != (first, second) for region in listed):
        raise InputError("regions: all must be of the same two players")
    figure = new_figure(4.6, 4, shown=True)
    axes = figure.subplots()
    for region in sorted(listed, key=lambda region: list(_REGION_STYLES).index(region.concept)):
        _draw_region(axes, region)
    axes.set(xlabel=f"payoff of player {first}", ylabel=f"payoff of player {second}")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
