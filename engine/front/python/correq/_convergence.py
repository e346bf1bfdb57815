"""The convergence plot."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from correq import _engine
from correq._errors import InputError
from correq._history import HISTORY, History, Stage, read_history, read_stages
from correq._options import StrPath
from correq._plots import new_figure
from correq._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Run: TypeAlias = Result | StrPath

_MAX_POINTS = 4000
_GAP_COLOUR = "#d55e00"


@dataclass(frozen=True)
class Course:
    """What is drawn of one run. The history ends with the result's own figures, if there is a result."""

    history: History
    stages: Sequence[Stage]
    tolerance: float | None
    gap_tolerance: float | None

    def errors(self) -> dict[str, tuple[NDArray[np.float64], float | None]]:
        """Each kind that it has, with its tolerance."""
        gaps = np.abs(self.history["bound"] - self.history["objective"])
        kinds = {"violation": (self.history["violation"], self.tolerance), "gap": (gaps, self.gap_tolerance)}
        return {name: kind for name, kind in kinds.items() if np.isfinite(kind[0]).any()}


def _course(history: History, stages: Sequence[Stage], end: Mapping[str, Any]) -> Course:
    if len(history) > _MAX_POINTS:
        history = history[np.unique(np.geomspace(1, len(history), _MAX_POINTS).round().astype(int)) - 1]
    if end.get("digest"):
        figures = (math.nan if end[key] is None else end[key] for key in ("violation", "objective", "bound"))
        last = np.array([(end["iterations"], end["seconds"]["solve"], *figures)], HISTORY)
        history = np.concatenate([history[history["iteration"] < end["iterations"]], last])
    return Course(history, stages, end.get("tolerance"), end.get("gap_tolerance"))


def course_of(run: Run) -> Course:
    if isinstance(run, Result):
        return _course(run.history, run._stages, vars(run))
    history = read_history(run)
    end = _engine.stored_result(run) or _engine.stored_outlook(run)
    return _course(history, read_stages(run), json.loads(end))


def _scale_errors(axes: "Axes", courses: Sequence[Course]) -> float:
    """Makes the axis logarithmic, with a place for 0 at its foot if that occurs. Returns that place."""
    from matplotlib.ticker import NullLocator

    kinds = [kind for course in courses for kind in course.errors().values()]
    values = np.concatenate([[], *(errors for errors, _ in kinds)])
    positive = np.concatenate([values[values > 0], [tolerance for _, tolerance in kinds if tolerance]])
    axes.set_yscale("log")
    if not (values == 0).any():
        return 0
    low, high = (
        (math.floor(math.log10(positive.min())), math.ceil(math.log10(positive.max())))
        if positive.size
        else (0, 0)
    )
    step = max(1, math.ceil((high - low) / 7))
    powers = range(high, low - step, -step)
    foot = 10.0 ** (powers[-1] - step)
    axes.set_yticks(
        [foot, *(10.0**power for power in powers)], ["0", *(f"$10^{{{power}}}$" for power in powers)]
    )
    axes.yaxis.set_minor_locator(NullLocator())
    return foot


def _mark_stages(axes: "Axes", course: Course, against: str, colour: str) -> None:
    """Each has a number above the plot, and its name in the key."""
    for number, stage in enumerate(course.stages[1:], 2):
        place = getattr(stage, against)
        axes.axvline(place, color=colour, linewidth=0.7, alpha=0.6)
        axes.text(
            place,
            1.01 + 0.04 * (number % 2),
            str(number),
            color=colour,
            size=8,
            ha="center",
            transform=axes.get_xaxis_transform(),
        )


def _draw_errors(axes: "Axes", courses: Mapping[str, Course], against: str) -> None:
    from matplotlib.lines import Line2D

    foot = _scale_errors(axes, list(courses.values()))
    is_alone = len(courses) == 1
    key: list[tuple[Line2D, str]] = []
    for index, (label, course) in enumerate(courses.items()):
        for name, (errors, _) in course.errors().items():
            known = np.isfinite(errors)
            colour = _GAP_COLOUR if is_alone and name == "gap" else f"C{index}"
            style = "--" if name == "gap" and not is_alone else "-"
            points = course.history[against][known], np.maximum(errors[known], foot)
            (line,) = axes.plot(*points, style, color=colour, marker="o", markersize=4, markevery=[-1])
            if name == "violation" and label:
                key.append((line, label))
    kinds = {name for course in courses.values() for name in course.errors()}
    if "gap" in kinds:
        key.append((Line2D([], [], color="C0" if is_alone else "grey"), "violation"))
        key.append(
            (Line2D([], [], color=_GAP_COLOUR if is_alone else "grey", ls="-" if is_alone else "--"), "gap")
        )
    tolerances = {
        tolerance for course in courses.values() for _, tolerance in course.errors().values() if tolerance
    }
    lines = [axes.axhline(tolerance, color="black", linestyle=":", linewidth=1) for tolerance in tolerances]
    key += [(line, "tolerance") for line in lines[:1]]
    for index, course in enumerate(courses.values()):
        colour = "dimgrey" if is_alone else f"C{index}"
        _mark_stages(axes, course, against, colour)
        for number, stage in enumerate(course.stages if len(course.stages) > 1 else (), 1):
            key.append((Line2D([], [], color=colour, linestyle="", marker=f"${number}$"), stage.name))
    axes.set_ylabel("violation and gap" if "gap" in kinds else "violation")
    if key:
        # Users' labels stay text: no formulas between dollars, and none hidden for a leading underscore.
        legend = axes.legend([line for line, _ in key], ["-"] * len(key), fontsize="small", loc="best")
        for text, (_, label) in zip(legend.get_texts(), key, strict=True):
            text.set(text=label, parse_math=False)


def _draw_values(axes: "Axes", courses: Mapping[str, Course], against: str) -> None:
    for index, course in enumerate(courses.values()):
        for name, style in (("objective", "-"), ("bound", "--")):
            rows = course.history[np.isfinite(course.history[name])]
            axes.plot(
                rows[against], rows[name], style, color=f"C{index}", marker="o" if len(rows) == 1 else ""
            )
    axes.set_ylabel("objective (solid) and bound (dashed)")


def _has_objective(courses: Mapping[str, Course]) -> bool:
    return any("gap" in course.errors() for course in courses.values())


def draw_convergence(figure: "Figure", courses: Mapping[str, Course], against: str) -> None:
    panels = figure.subplots(1, 2 if _has_objective(courses) else 1, squeeze=False)[0]
    # Over a short range, the labels of a logarithmic axis run into each other.
    steps = np.concatenate([course.history[against] for course in courses.values()])
    is_long = steps.size > 0 and 0 < 30 * steps.min() < steps.max()
    for axes, draw in zip(panels, (_draw_errors, _draw_values), strict=False):
        axes.set(xlabel=against, xscale="log" if is_long else "linear")
        axes.grid(alpha=0.3)
        draw(axes, courses, against)


def plot_convergence(
    runs: Run | Mapping[str, Run], against: Literal["iteration", "seconds"] = "iteration"
) -> "Figure":
    """Plots the violation, the gap and the tolerances; and if there is an objective, that and its bound.

    Numbered lines mark where another method, rule or precision first led. The last point is the result's.

    Args:
        runs: A Result or a run folder, finished or not; or several, in a dict by their labels.
        against: What the horizontal axis counts.
    """
    if against not in ("iteration", "seconds"):
        raise InputError(f"against: expected iteration or seconds, not {against!r}")
    labelled = runs if isinstance(runs, Mapping) else {"": runs}
    if not labelled or not all(isinstance(run, Result | str | os.PathLike) for run in labelled.values()):
        raise InputError("runs: expected a result, a run folder, or a dict of them by label")
    courses = {str(label): course_of(run) for label, run in labelled.items()}
    figure = new_figure(9.5 if _has_objective(courses) else 5.5, 4, shown=True)
    draw_convergence(figure, courses, against)
    return figure
