"""Figures, and the plot of regions. Only drawing one needs matplotlib."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from correq._errors import InputError
from correq._records import Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From the most lenient concept to the strictest, in colours that the colour-blind can tell apart.
_REGION_STYLES = {
    "nfcce": ("#0072b2", "#b3d5e8", "-"),
    "efcce": ("#009e73", "#c7eae0", "--"),
    "efce": ("#d55e00", "#f8e2d1", "-"),
}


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
