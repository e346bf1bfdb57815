"""Copies a game that lives in Python into the engine, so that solving needs no Python."""

import random
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from correq import _engine
from correq._errors import InputError, LimitError
from correq._listener import Listener

MAX_NODES = 50_000_000
CHANCE = 0


@dataclass(frozen=True)
class Decision:
    """A move of player 1, 2, ... The player cannot tell apart the nodes that have equal `infoset`."""

    player: int
    infoset: Hashable
    actions: "Mapping[Any, Tree]"


@dataclass(frozen=True)
class Chance:
    """A random move: each outcome's name maps to its probability and its subtree."""

    outcomes: "Mapping[Any, tuple[float, Tree]]"


# A leaf has a payoff for each player.
Tree: TypeAlias = Decision | Chance | Sequence[float]


class Infoset(NamedTuple):
    """An information set as its source knows it. Action number k of a strategy is `actions[k - 1]`."""

    name: Any
    actions: tuple[Any, ...]


class Branch(NamedTuple):
    """An inner node of any source. `describe` gives the labels of the set and its actions."""

    player: int
    name: Hashable
    actions: Sequence[Hashable]
    child: Callable[[int], Any]
    describe: Callable[[], tuple[object, Sequence[object]]]
    probabilities: Sequence[float] = ()
    number: int | None = None


class Source(NamedTuple):
    """`expand` turns a node into a Branch, or into a leaf's payoffs."""

    name: str
    root: Any
    expand: Callable[[Any], Branch | Sequence[float]]
    players: Sequence[str]
    # For a table: each player's move. The root is then the array of `table_source`.
    table: Sequence[Branch] = ()


Infosets: TypeAlias = dict[int, dict[int, Infoset]]


def check_player(player: Any, players: int) -> int:
    if player not in range(1, players + 1):
        choices = "1" if players == 1 else "1 or 2" if players == 2 else f"from 1 to {players}"
        raise InputError(f"the player must be {choices}, not {player!r}")
    return int(player)


def copy_game(source: Source, remember: bool) -> tuple[_engine.Game, Infosets]:
    """Also returns, for each player, the sets by number, forced moves included."""
    game, infosets = _Copier(source, remember).copy()
    if remember:
        with Listener() as listener:
            game = _engine.remember(game, listener)
        for player, number, original in game.split_sets():
            infosets[player][number] = infosets[player][original]
    return game, infosets


def _label(value: object) -> str:
    text = str(value)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


class _Copier:
    def __init__(self, source: Source, remember: bool) -> None:
        self._source = source
        try:
            self._builder = _engine.TreeBuilder(
                _label(source.name), list(map(_label, source.players)), remember
            )
        except InputError as error:
            raise type(error)(f"{source.name}: {error}") from None
        self._infosets: Infosets = {player: {} for player in range(1, len(source.players) + 1)}
        self._known: dict[tuple[int, Hashable], tuple[int, Infoset]] = {}
        self._nodes = 1
        # For each inner node above: the positions of the children that are yet to come, in the set's order.
        self._path: list[tuple[Branch, Iterator[int]]] = []
        # The position that each of them is at.
        self._moves: list[int] = []

    def copy(self) -> tuple[_engine.Game, Infosets]:
        if self._estimate_nodes() > 100 * MAX_NODES:
            raise self._too_large()
        try:
            if self._is_sound_table(self._source.root):
                handles = [self._add_set(branch)[0] for branch in self._source.table]
                self._builder.add_cells(handles, np.ascontiguousarray(self._source.root))
            else:
                self._add_all()
        except InputError as error:
            raise type(error)(f"{self._source.name}: {self._place()}: {error}") from None
        return self._builder.finish(), self._infosets

    def _is_sound_table(self, cells: NDArray[np.float64]) -> bool:
        """Any other takes the slow way, which says where its fault is."""
        if not self._source.table or 2 * cells.size > MAX_NODES * cells.shape[-1]:
            return False
        return bool(np.all(np.abs(cells) <= _engine.max_payoff))

    def _add_all(self) -> None:
        # Most nodes are leaves, so their loop looks up nothing and calls only the source and the engine.
        expand, add_leaf, path, moves = self._source.expand, self._builder.add_leaf, self._path, self._moves
        root = expand(self._source.root)
        if not isinstance(root, Branch):
            return add_leaf(root)
        self._enter(root)
        while path:
            parent, positions = path[-1]
            child = parent.child
            for position in positions:
                moves[-1] = position
                node = expand(child(position))
                if isinstance(node, Branch):
                    self._enter(node)
                    break
                add_leaf(node)
            else:
                path.pop()
                moves.pop()

    def _too_large(self) -> LimitError:
        return LimitError(f"a game that comes from Python may have at most {MAX_NODES:,} nodes")

    def _estimate_nodes(self) -> float:
        """Knuth's estimate from random plays, so that a game like chess is refused at once."""
        plays, longest = 20, 200
        draw = random.Random(0)
        total = 0.0
        for _ in range(plays):
            node, width = self._source.root, 1.0
            for _ in range(longest):
                try:
                    branch = self._source.expand(node)
                except InputError:
                    return 0  # The copy will say where.
                if not isinstance(branch, Branch) or not branch.actions:
                    break
                width *= len(branch.actions)
                total += width
                node = branch.child(draw.randrange(len(branch.actions)))
        return total / plays

    def _place(self) -> str:
        steps = zip(self._path[-8:], self._moves[-8:], strict=True)
        moves = [repr(_label(branch.describe()[1][position])) for (branch, _), position in steps]
        return "after " + "..., " * (len(self._path) > 8) + ", ".join(moves) if moves else "at the root"

    def _enter(self, branch: Branch) -> None:
        self._nodes += len(branch.actions)
        if self._nodes > MAX_NODES:
            raise self._too_large()
        order: Sequence[int] = range(len(branch.actions))
        if branch.player == CHANCE:
            handle = self._describe(branch, self._nodes)
        else:
            handle, infoset = self._known.get((branch.player, branch.name)) or self._add_set(branch)
            if tuple(branch.actions) != infoset.actions:
                order = _match(branch.actions, infoset)
        self._builder.add_node(handle)
        self._path.append((branch, iter(order)))
        self._moves.append(0)

    def _add_set(self, branch: Branch) -> tuple[int, Infoset]:
        sets = self._infosets[branch.player]
        number = len(sets) + 1 if branch.number is None else branch.number
        sets[number] = Infoset(branch.name, tuple(branch.actions))
        known = self._known[branch.player, branch.name] = self._describe(branch, number), sets[number]
        return known

    def _describe(self, branch: Branch, number: int) -> int:
        label, actions = branch.describe()
        labels = [_label(action) for action in actions]
        return self._builder.describe_set(branch.player, number, _label(label), labels, branch.probabilities)


def _match(actions: Sequence[Hashable], infoset: Infoset) -> list[int]:
    positions = {action: position for position, action in enumerate(actions)}
    if positions.keys() != set(infoset.actions):
        raise InputError(
            f"information set {infoset.name!r} has the actions {list(infoset.actions)}, then {list(actions)}"
        )
    return [positions[action] for action in infoset.actions]
