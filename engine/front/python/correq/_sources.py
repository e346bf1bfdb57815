"""Trees and arrays of payoffs as sources of games."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from correq import _engine
from correq._arrays import real_array, shape_text
from correq._errors import InputError
from correq._listener import Listener
from correq._tree import CHANCE, Branch, Chance, Decision, Source, check_player


def _is_sequence(value: Any) -> bool:
    return isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _items(value: Any, count: int, expected: str) -> Any:
    if not _is_sequence(value) or len(value) != count:
        raise InputError(f"expected {expected}, not {value!r:.60}")
    return value


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a number, not {value!r:.60}") from None


def _expand_inner(node: Decision | Chance) -> Branch:
    moves = node.actions if isinstance(node, Decision) else node.outcomes
    if not isinstance(moves, Mapping):
        raise InputError(f"expected a dict of moves by name, not {moves!r:.60}")
    names, children = list(moves), list(moves.values())
    if isinstance(node, Chance):
        pairs = [_items(child, 2, "a probability and a subtree") for child in children]
        odds = [_number(probability) for probability, _ in pairs]
        return Branch(CHANCE, None, names, lambda k: pairs[k][1], lambda: ("", names), odds)
    if not isinstance(node.infoset, Hashable):
        raise InputError(f"an information set's name must be hashable, unlike {node.infoset!r:.60}")
    return Branch(node.player, node.infoset, names, children.__getitem__, lambda: (node.infoset, names))


def _count_players(node: Any) -> int:
    """By the first leaf. If there is no proper one, any number will do: the copy says what is wrong."""
    try:
        for _ in range(_engine.max_depth):
            if isinstance(node, Decision | Chance):
                node = _expand_inner(node).child(0)
    except (InputError, IndexError):
        return _engine.max_players
    return len(node) if _is_sequence(node) else _engine.max_players


def tree_source(root: Decision | Chance) -> Source:
    players = _count_players(root)
    expected = "a Decision, a Chance or a payoff for each player, as many at every leaf"

    def expand(node: Any) -> Branch | Sequence[float]:
        if not isinstance(node, Decision | Chance):
            return [_number(payoff) for payoff in _items(node, players, expected)]
        branch = _expand_inner(node)
        if isinstance(node, Decision):
            return branch._replace(player=check_player(node.player, players))
        return branch

    return Source("tree", root, expand, [""] * players)


def table_source(name: str, cells: NDArray[np.float64], sets: Sequence[Branch]) -> Source:
    """The players choose in turn, each unaware of the others. `sets` are their moves, without children.

    `cells` has an axis for each player's choice, and a last one for whose payoff it is.
    """

    def expand(rest: NDArray[np.float64]) -> Branch | Sequence[float]:
        if rest.ndim == 1:
            payoffs: list[float] = rest.tolist()
            return payoffs
        return sets[cells.ndim - rest.ndim]._replace(child=rest.__getitem__)

    return Source(name, cells, expand, [""] * len(sets), sets)


def _indices(player: int, name: str, count: int, labels: Sequence[object] | None) -> Branch:
    actions = tuple(range(count))
    return Branch(
        player, name, actions, int, lambda: (name, labels or [f"{name} {index}" for index in actions])
    )


def _frame_labels(matrices: Any) -> Sequence[Sequence[object] | None]:
    """Those of pandas' data frames, if that is what the matrices are."""
    if not isinstance(matrices, list | tuple) or not all(hasattr(one, "columns") for one in matrices):
        return [None] * _engine.max_players
    first, *others = ([list(one.index), list(one.columns)] for one in matrices)
    return first if all(labels == first for labels in others) else [None, None]


def _shapes_in_words(matrices: Any) -> str:
    whole = real_array(matrices)
    if whole is not None:
        is_by_cell = whole.ndim > 1 and whole.shape[-1] == whole.ndim - 1
        advice = "; for a cell's payoffs side by side, use Game.from_cells" * is_by_cell
        return f"these have the shape {shape_text(whole.shape)} together{advice}"
    parts = [real_array(part) for part in matrices] if isinstance(matrices, list | tuple) else [None]
    shapes = [shape_text(part.shape) for part in parts if part is not None]
    if len(shapes) < len(parts):
        return "these have rows of different lengths, or items that are no real numbers"
    return f"these have the shapes {', '.join(shapes[: _engine.max_players])}"


def _warn_of_pairs(matrices: Any, players: int) -> None:
    """A table that is typed cell by cell can have the very shape of the players' arrays."""
    innermost = matrices
    for _ in range(players):
        innermost = innermost[0] if isinstance(innermost, list | tuple) else None
    if players > 1 and isinstance(innermost, tuple) and len(innermost) == players:
        Listener().notice(
            f"read this as an array for each player, in which {innermost} holds payoffs of player 1 alone; "
            "if it is one cell's payoffs, use Game.from_cells, and otherwise write it as a list"
        )


def arrays_by_player(cells: Any) -> NDArray[np.float64]:
    table = real_array(cells)
    if table is None or table.size == 0 or table.ndim < 2 or table.shape[-1] != table.ndim - 1:
        found = (
            "rows of different lengths, or no numbers"
            if table is None
            else f"the shape {shape_text(table.shape)}"
        )
        raise InputError(f"expected an axis for each player, and then a payoff for each, not {found}")
    return np.moveaxis(table, -1, 0)


def matrix_source(matrices: Any) -> Source:
    tables = real_array(matrices)
    if tables is None or tables.size == 0 or tables.ndim == 0 or tables.ndim != len(tables) + 1:
        raise InputError(
            "expected two payoff matrices, or for n players n arrays with n axes, of real numbers, "
            f"of the same shape and not empty; {_shapes_in_words(matrices)}"
        )
    _warn_of_pairs(matrices, len(tables))
    names = ("row", "column") if len(tables) == 2 else ("choice",) * len(tables)
    labels = iter(_frame_labels(matrices))
    sets = [
        _indices(axis, name, tables.shape[axis], next(labels, None)) for axis, name in enumerate(names, 1)
    ]
    return table_source("matrices", np.moveaxis(tables, 0, -1), sets)
