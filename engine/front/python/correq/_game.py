import os
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from correq import _engine
from correq._arrays import is_array
from correq._listener import Listener
from correq._sources import arrays_by_player, matrix_source, tree_source
from correq._tree import Chance, Decision, Infoset, Infosets, Source, check_player, copy_game

# Any, because pygambit and pyspiel are optional.
GameLike: TypeAlias = Any
LeafFunction: TypeAlias = Callable[[tuple[str, ...], tuple[float, ...]], float]


def is_game_of(module: str, value: object) -> bool:
    """Imports nothing: whoever has such a game has imported its module."""
    return isinstance(value, getattr(sys.modules.get(module), "Game", ()))


def _source_of(value: GameLike) -> Source:
    if isinstance(value, Decision | Chance):
        return tree_source(value)
    if isinstance(value, tuple | list) or is_array(value):
        return matrix_source(value)
    if is_game_of("pyspiel", value):
        from correq._openspiel import openspiel_source

        return openspiel_source(value)
    if is_game_of("pygambit", value):
        from correq._gambit import gambit_source

        return gambit_source(value)
    raise TypeError(
        "a game is a string, a path, an array of payoffs for each player, a Decision or Chance, or a game "
        f"of pygambit or pyspiel, not {type(value).__name__}"
    )


class Game:
    """A game that has been read and checked. Making one saves reading its source for every call.

    Args:
        source: A built-in game such as "goofspiel(ranks=4)", the path of a game file, an array of payoffs
            for each player, a tree of `Decision` and `Chance` nodes, or a game of pygambit or pyspiel.
        remember: Splits information sets by each player's own past, with a warning, in place of refusing
            imperfect recall.
    """

    _native: _engine.Game
    _infosets: Infosets | None = None
    _is_openspiel = False
    # Set for a built-in game, which a run folder then stores by name.
    _builtin: str | None = None

    def __init__(self, source: GameLike, *, remember: bool = False) -> None:
        if isinstance(source, Game):
            vars(self).update(vars(source))
        elif isinstance(source, _engine.Game):
            self._native = source
        elif isinstance(source, str | os.PathLike):
            with Listener() as listener:
                self._native = _engine.load_game(source, bool(remember), listener)
            if not _engine.is_game_file(source):
                self._builtin = os.fspath(source)
        else:
            self._native, self._infosets = copy_game(_source_of(source), bool(remember))
            self._is_openspiel = is_game_of("pyspiel", source)

    @classmethod
    def from_cells(cls, cells: Any) -> "Game":
        """A table as textbooks print it, with each cell's payoffs together: [[(6, 6), (2, 7)], ...]."""
        return cls(arrays_by_player(cells))

    def __repr__(self) -> str:
        return f"<correq.Game {self.name}>"

    @property
    def name(self) -> str:
        """How messages refer to the game."""
        return self._native.name

    @property
    def players(self) -> int:
        """How many there are."""
        return self._native.players

    def infosets(self, player: int) -> dict[int, Infoset]:
        """The information sets at which player 1, 2, ... has a choice, by the numbers that results use.

        Names and actions are the source's own: see docs/reference/python.md.
        """
        check_player(player, self.players)
        sets = self._all_infosets()[player]
        return {number: sets[number] for number in sorted(sets) if len(sets[number].actions) > 1}

    def leaves(self) -> list[tuple[tuple[str, ...], tuple[float, ...]]]:
        """For each leaf, in the order of `leaf_values`: the labels of the moves to it, and its payoffs."""
        found: list[tuple[tuple[str, ...], tuple[float, ...]]] = []
        self._native.visit_leaves(lambda moves, payoffs: found.append((moves, payoffs)))
        return found

    def _all_infosets(self) -> Infosets:
        if self._infosets is None:
            sets: Infosets = {player: {} for player in range(1, self.players + 1)}
            with Listener() as listener:
                for player, number, label, actions in self._native.infosets(listener):
                    sets[player][number] = Infoset(label, tuple(actions))
            self._infosets = sets
        return self._infosets
