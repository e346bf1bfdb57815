"""A run folder as one HTML page, without scripts or links."""

import base64
import html
import io
import json
import time
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from correq import _engine
from correq._convergence import Course, course_of, draw_convergence
from correq._errors import InputError
from correq._explanation import Explanation
from correq._history import History
from correq._options import StrPath
from correq._plots import new_figure
from correq._records import Recommendation
from correq._runs import load

MAX_MEDIATOR_ROWS = 500
# A checkpoint's size tells a large game without compiling it.
MAX_CHECKPOINT_BYTES = 1 << 20

MAX_FRACTION_LENGTH = 24
_EQUILIBRIA = ("converged", "unproven")
_SENTENCES = {
    "converged": "The run converged: its plan is an equilibrium within the tolerance.",
    "iteration_limit": "The run reached its iteration limit before converging.",
    "time_limit": "The run reached its time limit before converging.",
    "interrupted": "The run was interrupted before converging.",
    "stalled": "The run stopped making progress before converging.",
    "infeasible": "The run proved that there is no such equilibrium as was asked for.",
    "unproven": "The run found an equilibrium within the tolerance, but did not prove it the best: "
    "the search ended with the bound still above its objective.",
}
_TEAM_SENTENCES = {
    "converged": "The run converged: the team's guarantee is the best one, within the tolerance.",
    "unproven": "The team's guarantee holds, but the run did not prove it the best.",
}
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1c2126; background: #fff; max-width: 60rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem } h2 { font-size: 1.2rem; margin-top: 2rem } h3 { font-size: 1rem }
#status { padding: .7rem 1rem; border-left: 5px solid #d55e00; background: #fdf1e7 }
#status.converged { border-color: #009e73; background: #e8f6f1 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #dde1e5;
         vertical-align: top }
th, #triggers td:nth-child(n+3) { white-space: nowrap }
img { max-width: 100% }
"""


def _escaped(value: object) -> str:
    """Characters that would be invisible, or would reorder the line, are spelled out."""
    hidden = ("Cc", "Cf", "Cs")
    return html.escape(
        "".join(ascii(c)[1:-1] if unicodedata.category(c) in hidden else c for c in str(value))
    )


def _tag(name: str, text: object) -> str:
    return f"<{name}>{_escaped(text)}</{name}>"


def _table(rows: Iterable[Sequence[object]], heading: Sequence[str] = ()) -> str:
    lines = ["".join(_tag("th", cell) for cell in heading)] if heading else []
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _status_in_words(folder: Path, result: dict[str, Any] | None) -> str:
    if result is not None:
        advice = "" if result["status"] in (*_EQUILIBRIA, "infeasible") else " correq resume continues it."
        if result["status"] == "unproven":
            advice = f" A better one could add at most {result['bound'] - result['objective']:.3g}."
        if result["proof"]:
            advice = f" It shows that {result['proof']}."
        return (_SENTENCES | (_TEAM_SENTENCES if result["team"] else {}))[result["status"]] + advice
    if (refusal := folder / "refusal.txt").exists():
        return (
            "The run was refused: " + refusal.read_text(encoding="utf-8", errors="backslashreplace").strip()
        )
    written = [path.stat().st_mtime for path in (folder / "log.txt", folder / "metrics.csv") if path.exists()]
    if not written:
        return "The run has not started."
    when = time.strftime("%Y-%m-%d %H:%M:%S UTC", time.gmtime(max(written)))
    return (
        f"The run has not finished: it is still going, or was killed. It last wrote at {when}. "
        "The figures are the solver's running estimates."
    )


def _figures(result: dict[str, Any] | None, history: History) -> list[tuple[str, str]]:
    values: dict[str, Any] = {}
    if result is not None:
        values = {key: result[key] for key in ("iterations", "violation", "tolerance", "objective", "bound")}
        for name, key in (("payoff", "payoffs"), ("whole gain", "gains")):
            values |= {f"{name} of player {i}": value for i, value in enumerate(result.get(key) or (), 1)}
        if result["team"]:
            values = {name: value for name, value in values.items() if not name.startswith(("viol", "whole"))}
            values["tolerance"] = result["gap_tolerance"]
        if exact := result.get("exact"):
            figures = (*(f"payoff of player {i + 1}" for i in range(len(exact["payoffs"]))), "objective")
            for name, fraction in zip(figures, (*exact["payoffs"], exact["objective"]), strict=True):
                if fraction and "/" in fraction and len(fraction) <= MAX_FRACTION_LENGTH:
                    values[name] = f"{values[name]:.7g} ({fraction})"
        values["seconds"] = "{compile:.2f} compiling, {solve:.2f} solving".format_map(result["seconds"])
        values["peak memory"] = f"{result['peak_memory_bytes'] / 2**20:,.0f} MiB"
        values |= {key: result[key] for key in ("method", "precision", "threads", "digest")}
        values["build"] = ", ".join(part for part in result["build"].values() if part)
    elif len(history):
        names = ("iterations", "seconds", "violation", "objective", "bound")
        values = dict(zip(names, history[-1].item(), strict=True))
    formats = {int: ",", float: ".7g", str: ""}
    known = {name: value for name, value in values.items() if value is not None and value == value}
    return [(name, format(value, formats[type(value)])) for name, value in known.items()]


def _convergence(course: Course) -> str:
    if len(course.history) < 2:
        return _tag("p", "There are no iterations to plot. A small linear program records only its end.")
    images = []
    for against in ("iteration", "seconds"):
        figure = new_figure(9.5, 3.6, shown=False)
        draw_convergence(figure, {"": course}, against)
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None})
        images.append(_picture(picture.getvalue(), f"Convergence against {against}"))
    return "\n".join(images)


def _picture(svg: bytes, description: str) -> str:
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'


def _explanation(found: Explanation) -> list[str]:
    plays = [
        (
            f"{play['probability']:.4g}",
            *(f"{payoff:.6g}" for payoff in play["payoffs"]),
            ", ".join(play["moves"]),
        )
        for play in found.outcomes
    ]
    triggers = [
        (
            number,
            one["words"],
            *("" if one[key] is None else f"{one[key]:.4g}" for key in ("probability", "gain", "price")),
        )
        for number, one in enumerate(found.triggers_in_play, 1)
    ]
    parts = [
        _tag("h2", "What happens"),
        _table(plays, ("probability", *found.player_names, "moves")),
        _tag("h2", "What holds it together"),
    ]
    if triggers:
        parts.append(
            _tag("p", "A price is the objective's rise for each unit of gain allowed to that trigger.")
        )
        heading = ("#", "trigger, deviation and threat", "probability", "gain", "price")
        parts.append(f'<div id="triggers">{_table(triggers, heading)}</div>')
    else:
        parts.append(_tag("p", "No trigger binds in play: every deviation that it offers would lose."))
    if found.picture is not None:
        parts.append(
            _picture(found.picture.encode(errors="backslashreplace"), "The tree, with the flows and threats")
        )
    if avoided := [one for one in found.triggers if one not in found.triggers_in_play]:
        parts.append(_tag("h3", "What the mediator avoids, since it would not be obeyed"))
        parts.append(_table([(one["words"], f"{one['price']:.4g}") for one in avoided], ("trigger", "price")))
    return parts


def _recommendations(rows: Sequence[Recommendation]) -> list[str]:
    parts = [
        _tag(
            "p",
            "In play is how likely an action is once obedient play has come to the set. The probability is "
            "given only that the player's earlier recommendations lead there. Play comes to a threat only if "
            "another player deviates, and to arbitrary advice not even then. The tables hide the correlation "
            "between the players; to play, use correq sample.",
        )
    ]
    for (player, name), own in groupby(rows, lambda row: (row.player, row.player_name)):
        cells = [
            (
                f"{row.infoset} {row.infoset_label}" if row.action == 1 else "",
                "" if row.action > 1 else f"{row.reached:.4f}" if row.role == "play" else row.role,
                f"{row.action} {row.action_label}",
                f"{row.in_play:.4f}" if row.role == "play" else "",
                "never asked" if row.probability is None else f"{row.probability:.4f}",
            )
            for row in own
        ]
        parts.append(_tag("h3", name if name == f"Player {player}" else f"Player {player}: {name}"))
        parts.append(_table(cells, ("information set", "reached", "action", "in play", "probability")))
    return parts


def _equilibrium(folder: Path, is_equilibrium: bool, has_team: bool) -> list[str]:
    heading = _tag("h2", "What each side's lottery plays" if has_team else "The mediator's recommendations")
    too_large = "The game is too large to list here: correq export --format mediator writes them all"
    try:
        if any(path.stat().st_size > MAX_CHECKPOINT_BYTES for path in folder.glob("checkpoint*")):
            ending = "." if has_team else ", and correq explain shows what matters most."
            return [heading, _tag("p", too_large + ending)]
    except FileNotFoundError:
        return [heading, _tag("p", "The run is saving its plan just now.")]
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(has not converged|imperfect recall|no such equilibrium)")
            result = load(folder, threads=1)
            rows = result.mediator()
            parts = [*(_explanation(result.explain()) if is_equilibrium and not has_team else ()), heading]
    except InputError as error:
        return [heading, _tag("p", f"None can be shown: {error}.")]
    if len(rows) > MAX_MEDIATOR_ROWS:
        return [*parts, _tag("p", too_large + ".")]
    if not is_equilibrium:
        parts.append(_tag("p", "These are of the latest checkpoint, which has not converged."))
    return parts + _recommendations(rows)


def _goal(options: _engine.Options, result: dict[str, Any] | None) -> list[tuple[str, str]]:
    rows = [
        (key, options.text(key)) for key in ("epsilon", "committed") if options.text(key) not in ("0", "none")
    ]
    for condition in [] if result is None else result["conditions"]:
        price = "" if condition["price"] is None else f", price {condition['price']:.6g}"
        rows.append(("condition", f"{condition['text']}: slack {condition['slack']:.3g}{price}"))
    return rows


def report(folder: StrPath, file: StrPath | None = None) -> Path:
    """Writes a self-contained page about a run, finished or not. Needs matplotlib.

    Returns the page's path, which is report.html in the folder unless `file` is given.
    """
    folder = Path(folder)
    if _engine.is_sweep_folder(folder):
        raise InputError(f"{folder}: this is a sweep; give one of its numbered folders")
    options = _engine.stored_options(folder)
    result = json.loads(_engine.stored_result(folder) or "null")
    course = course_of(folder)
    converged = result is not None and result["status"] == "converged"
    objective = (
        "a value for each leaf" if (folder / "leaf-values.txt").exists() else options.text("objective")
    )
    game = options.game.name if _engine.is_game_file(options.game) else options.game
    title = f"{options.text('concept').upper()} of {game}"
    if has_team := options.text("team") != "none":
        title = f"Team {options.text('team')} in {game}"
        objective = "what the team's lottery guarantees its members together"
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"{_tag('title', title)}<style>{_STYLE}</style></head><body>",
        _tag("h1", title),
        f'<p id="status" class="{"converged" * converged}">{_escaped(_status_in_words(folder, result))}</p>',
        _tag("h2", "Figures"),
        _table(
            [
                ("maximises", "nothing" if objective == "none" else objective),
                *_goal(options, result),
                *_figures(result, course.history),
            ]
        ),
        _tag("h2", "Convergence"),
        _convergence(course),
        *_equilibrium(folder, result is not None and result["status"] in _EQUILIBRIA, has_team),
        "</body></html>\n",
    ]
    page = folder / "report.html" if file is None else Path(file)
    _engine.write_file(page, "\n".join(parts))
    return page
