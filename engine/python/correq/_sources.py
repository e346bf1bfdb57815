"""Trees and matrices as sources of games."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from correq._errors import InputError
from correq._tree import CHANCE, Branch, Chance, Decision, Source


def _pair(value: Any, expected: str) -> tuple[Any, Any]:
    is_sequence = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    if not is_sequence or len(value) != 2:
        raise InputError(f"expected {expected}, not {value!r:.60}")
    return value[0], value[1]


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a number, not {value!r:.60}") from None


def _expand_tree(node: Any) -> Branch | Sequence[float]:
    if not isinstance(node, Decision | Chance):
        return [_number(payoff) for payoff in _pair(node, "a Decision, a Chance or two payoffs")]
    moves = node.actions if isinstance(node, Decision) else node.outcomes
    if not isinstance(moves, Mapping):
        raise InputError(f"expected a dict of moves by name, not {moves!r:.60}")
    names, children = list(moves), list(moves.values())
    if isinstance(node, Chance):
        pairs = [_pair(child, "a probability and a subtree") for child in children]
        odds = [_number(probability) for probability, _ in pairs]
        return Branch(CHANCE, None, names, lambda k: pairs[k][1], lambda: ("", names), odds)
    if node.player not in (1, 2):
        raise InputError(f"the player must be 1 or 2, not {node.player!r}")
    if not isinstance(node.infoset, Hashable):
        raise InputError(f"an information set's name must be hashable, unlike {node.infoset!r:.60}")
    return Branch(int(node.player), node.infoset, names, children.__getitem__, lambda: (node.infoset, names))


def tree_source(root: Decision | Chance) -> Source:
    return Source("tree", root, _expand_tree)


def table_source(name: str, tables: Sequence[Any], sets: Sequence[Branch]) -> Source:
    """Player 1 picks a row and player 2, unaware, a column. `sets` are their moves, without children."""

    def expand(cell: tuple[int, ...]) -> Branch | Sequence[float]:
        if len(cell) == 2:
            return [float(table[cell]) for table in tables]
        return sets[len(cell)]._replace(child=lambda k: (*cell, k))

    return Source(name, (), expand)


def _indices(player: int, name: str, count: int) -> Branch:
    actions = tuple(range(count))
    return Branch(player, name, actions, int, lambda: (name, [f"{name} {index}" for index in actions]))


def matrix_source(matrices: Any) -> Source:
    try:
        tables = np.asarray(matrices)
        tables = tables.astype(float, casting="unsafe" if tables.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        tables = np.empty(0)
    if tables.ndim != 3 or len(tables) != 2 or tables.size == 0:
        raise InputError("expected two payoff matrices of real numbers, of the same shape and not empty")
    _, rows, columns = tables.shape
    return table_source("matrices", list(tables), [_indices(1, "row", rows), _indices(2, "column", columns)])
