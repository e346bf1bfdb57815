"""The commands that need no run. Each takes whatever `Game` does, and the options of its command."""

import json
import os
from collections.abc import Sequence
from dataclasses import fields
from operator import index
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from correq import _engine
from correq._arrays import is_array, real_array, shape_text
from correq._errors import InputError
from correq._game import Game, GameLike
from correq._leaves import with_conditions_as_text
from correq._listener import Callback, Listener
from correq._mixture import Mixture
from correq._options import Keywords, Option, StrPath, keywords, remembers
from correq._records import Info, Region, Verdict


def _read(game: GameLike, given: Keywords) -> _engine.Game:
    return Game(game, remember=remembers(given))._native


def _keywords_for(game: GameLike, options: dict[str, Option], **named: Option) -> Keywords:
    def read_game() -> Game:
        return Game(game, remember=remembers(keywords({"remember": options.get("remember")})))

    return keywords(with_conditions_as_text(options, read_game), **named)


def games() -> list[dict[str, Any]]:
    """The built-in games, each with its name, summary and parameters."""
    return list(json.loads(_engine.catalog())["games"])


def info(game: GameLike, **options: Option) -> Info:
    """Counts the game's sizes, and predicts the memory of a solve with these options or this config."""
    given = _keywords_for(game, options)
    with Listener() as listener:
        if isinstance(game, str | os.PathLike) and _engine.is_config_path(game):
            found = json.loads(_engine.info_of_config(_engine.options_to_solve(game, given), listener))
        else:
            found = json.loads(_engine.info(_read(game, given), given, listener))
    return Info(**{field.name: found[field.name] for field in fields(Info)})


def bench(
    game: GameLike = _engine.bench_game,
    *,
    threads: int | Sequence[int] = (),
    compare: StrPath = "",
    **options: Option,
) -> dict[str, Any]:
    """Times an iteration on each number of threads. Returns what `correq bench --json` prints.

    `compare` is a file of such JSON, to set beside the figures.
    """
    given = keywords(options)
    counts = ",".join(map(str, np.ravel(threads)))
    with Listener() as listener:
        return dict(
            json.loads(_engine.bench(_read(game, given), counts, os.fspath(compare), given, listener))
        )


def region(
    game: GameLike,
    concept: str = "efce",
    *,
    players: tuple[int, int] = (1, 2),
    progress: bool | None = None,
    callback: Callback | None = None,
    **options: Option,
) -> Region:
    """Finds the payoff pairs of two players that the concept can reach.

    Players count from 1. Progress and Ctrl-C work as in `solve`.
    """
    if np.shape(players) != (2,) or not all(player in range(1, 2**31) for player in map(index, players)):
        raise InputError(f"players: expected two numbers from 1, such as (1, 3), not {players!r}")
    pair = index(players[0]), index(players[1])
    given = _keywords_for(game, options, concept=concept)
    native, axes = _read(game, given), (pair[0] - 1, pair[1] - 1)

    def export(vertex: int, format: str, file: StrPath) -> None:
        with Listener() as quiet:
            _engine.export_vertex(native, axes, vertex, format, file, given, quiet)

    with Listener(progress, callback) as listener:
        found = json.loads(_engine.region(native, axes, given, listener))
        inner, outer = (np.array(found[key], float).reshape(-1, 2) for key in ("vertices", "outer_vertices"))
        name = _engine.options_to_solve(None, given).text("concept")
        result = Region(
            name,
            inner,
            outer,
            found["status"],
            found["method"],
            found["tolerance"],
            pair,
            found["proof"],
            export,
        )
        listener.keep(result)
    return result


def _joint(game: _engine.Game, proposal: object) -> NDArray[np.float64]:
    shape = tuple(map(len, game.strategies("a joint array")))
    cells = real_array(proposal)
    if cells is None or cells.shape != shape:
        found = "something else" if cells is None else shape_text(cells.shape)
        raise InputError(f"joint: expected probabilities of the shape {shape_text(shape)}, not {found}")
    return np.ascontiguousarray(cells)


def verify(
    game: GameLike, proposal: Mixture | StrPath | ArrayLike, concept: str = "efce", **options: Option
) -> Verdict:
    """Judges a Mixture, a table's joint array, or a file that `export` could have written.

    It uses no tape and none of the compilers.
    """
    given = _keywords_for(game, options, concept=concept)
    native = _read(game, given)
    with Listener() as listener:
        if isinstance(proposal, Mixture):
            found = json.loads(_engine.verify_text(native, proposal.to_json(), given, listener))
        elif isinstance(proposal, str | os.PathLike):
            found = json.loads(_engine.verify_file(native, proposal, given, listener))
        elif is_array(proposal) or isinstance(proposal, list | tuple):
            found = json.loads(_engine.verify_joint(native, _joint(native, proposal), given, listener))
        else:
            raise TypeError(
                f"verify takes a Mixture, an array or a file's path, not {type(proposal).__name__}"
            )
    lists = {key: tuple(found[key] or ()) for key in ("payoffs", "gains", "tolerances", "gain_tolerances")}
    return Verdict(
        found["violation"],
        found["tolerance"],
        worst_trigger=found["worst_trigger"],
        _passed=found["passed"],
        conditions=tuple(found["conditions"]),
        objective=found.get("objective"),
        **lists,
    )


def convert(game: GameLike, file: StrPath, *, portable: bool = False, **options: Option) -> None:
    """Writes the game as .efg, or its linear program as .mps, which takes `concept` and a goal.

    A `portable` file suits the strictest readers: it has ASCII labels, or minimises the negated objective.
    """
    given = _keywords_for(game, options)
    with Listener() as listener:
        _engine.convert(_read(game, given), file, portable, given, listener)
