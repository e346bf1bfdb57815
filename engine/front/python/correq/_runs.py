"""Starting, continuing and reading runs."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from correq import _engine
from correq._explanation import Explanation, checked_top, make_explanation
from correq._game import Game, GameLike, LeafFunction
from correq._history import HISTORY, Stage, read_history, read_stages
from correq._leaves import leaf_list, with_conditions_as_text
from correq._listener import Callback, Listener
from correq._options import Option, StrPath, config_text, documents_options, keywords, remembers
from correq._result import Result, make_result


@documents_options(resuming=False)
def solve(
    game: GameLike,
    concept: str | None = None,
    objective: Option = None,
    *,
    leaf_values: ArrayLike | LeafFunction | None = None,
    progress: bool | None = None,
    callback: Callback | None = None,
    **options: Option,
) -> Result:
    """Finds an equilibrium. Other Python threads run meanwhile.

    Ctrl-C ends the iteration, saves if the run has a folder, and then raises KeyboardInterrupt, whose
    attribute `result` holds the Result. An exception from the callback does the same.

    Args:
        game: Whatever `Game` takes, or the path of a config file, which the options then override.
        concept: "efce", the default, "efcce" or "nfcce". For a table, also "ce" or "cce".
        objective: "welfare", "maxmin", or a weight for each player in the sum to maximise. For a table, also
            "entropy" or "gini". By default, none.
        leaf_values: An objective by leaf: values in the order of `Game.leaves`, or a function of the moves'
            labels and the payoffs.
        require: Conditions such as "u2>=1.9". One on values by leaf, given as for `leaf_values`, is a tuple
            such as `(values, ">=", 0.3)`.
        progress: Whether to show a bar. By default, on a terminal or in a notebook, without a callback.
        callback: Gets a `Progress` at each phase and iteration. A true answer ends the run as "interrupted".
    """
    plain = keywords(
        {key: value for key, value in options.items() if key != "require"},
        concept=concept,
        objective=objective,
    )
    own = None if isinstance(game, str | os.PathLike) else Game(game, remember=remembers(plain))
    subject = game if own is None else own._builtin

    def read_game() -> Game:
        if own is not None:
            return own
        named = _engine.options_to_solve(subject, plain)
        return Game(named.game, remember=named.text("remember") == "yes")

    given = keywords(with_conditions_as_text(options, read_game), concept=concept, objective=objective)
    settings = _engine.options_to_solve(subject, given)
    values = [] if leaf_values is None else leaf_list(leaf_values, read_game, "leaf_values")
    with Listener(progress, callback) as listener:
        native = own._native if own is not None and subject is None else None
        text, equilibrium, rows = _engine.solve(settings, native, values, listener)
        history = rows.view(HISTORY) if rows.size else np.empty(0, HISTORY)
        stages = [Stage(*stage) for stage in listener.stages]
        result = make_result(text, settings.text("concept"), equilibrium, history, stages, own)
        listener.keep(result)
    return result


@documents_options(resuming=True)
def resume(
    folder: StrPath, *, progress: bool | None = None, callback: Callback | None = None, **options: Option
) -> Result:
    """Continues the run in a folder, as `solve` would have. New options stay in force; None lifts a limit.

    In place of the folder it takes the config file that `solve` took, whose tolerances and limits then apply.
    """
    with Listener(progress, callback) as listener:
        text, equilibrium = _engine.resume(folder, keywords(options), listener)[:2]
        folder = _engine.folder_to_resume(folder, keywords(options))
        concept = _engine.stored_options(folder).text("concept")
        result = make_result(text, concept, equilibrium, read_history(folder), read_stages(folder))
        listener.keep(result)
    return result


def load(folder: StrPath, **options: Option) -> Result:
    """Reads a run's result and the plan of its latest checkpoint. It changes nothing, so the run may go on.

    Of the options, `threads` and `memory_limit` count.
    """
    concept = _engine.stored_options(folder).text("concept")
    before = _engine.stored_result(folder)
    with Listener() as listener:
        equilibrium = _engine.load_equilibrium(folder, keywords(options), listener)
    # If the run has moved meanwhile, neither result need be that of the plan.
    text = before if before == _engine.stored_result(folder) else None
    return make_result(text, concept, equilibrium, read_history(folder), read_stages(folder))


def explain(run: StrPath | Result, top: int = 10, **options: Option) -> Explanation:
    """What happens in the equilibrium of a Result or a run folder, and what holds it together.

    It lists at most `top` plays and triggers. Of the options, `threads` and `memory_limit` count.
    """
    if isinstance(run, Result):
        return run.explain(top)
    with Listener() as listener:
        return make_explanation(*_engine.explain(run, checked_top(top), keywords(options), listener))


def sweep(
    config: StrPath | Mapping[str, Any],
    *,
    progress: bool | None = None,
    callback: Callback | None = None,
    **options: Option,
) -> list[dict[str, Any]]:
    """Does the runs of a config's sweep, or resumes a sweep's folder. Returns the rows that --json prints.

    The config is a file, or a dict with the same keys.
    """
    with Listener(progress, callback) as listener:
        if isinstance(config, Mapping):
            text = _engine.sweep_text(config_text(config), keywords(options), listener)
        else:
            text = _engine.sweep(config, keywords(options), listener)
        rows: list[dict[str, Any]] = json.loads(text)["runs"]
        listener.keep(rows)
    return rows
