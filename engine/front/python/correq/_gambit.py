"""Games of pygambit."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from correq._sources import table_source
from correq._tree import CHANCE, Branch, Source


def _payoffs(outcome: Any, players: Sequence[Any]) -> list[float]:
    return [float(outcome[player]) if outcome else 0.0 for player in players]


def _tree_source(name: str, game: Any, players: Sequence[Any]) -> Source:
    # A play pays the outcomes of all the nodes on its way.
    def expand(position: tuple[Any, Sequence[float]]) -> Branch | Sequence[float]:
        node, before = position
        total = [old + new for old, new in zip(before, _payoffs(node.outcome, players), strict=True)]
        if node.is_terminal:
            return total
        actions, children = list(node.infoset.actions), list(node.children)
        # Unlike the node's, this is the set itself and not a view of it.
        infoset = actions[0].infoset
        return Branch(
            player=CHANCE if infoset.is_chance else players.index(infoset.player) + 1,
            name=infoset,
            actions=actions,
            child=lambda k: (children[k], total),
            describe=lambda: (infoset.label, [action.label for action in actions]),
            probabilities=[float(action.prob) for action in actions] if infoset.is_chance else (),
            number=infoset.number + 1,
        )

    return Source(name, (game.root, [0.0] * len(players)), expand, [player.label for player in players])


def _strategies(number: int, player: Any) -> Branch:
    strategies = tuple(player.strategies)
    return Branch(number, player, strategies, int, lambda: ("", [strategy.label for strategy in strategies]))


def gambit_source(game: Any) -> Source:
    name, players = game.title or "Gambit game", list(game.players)
    if game.is_tree:
        return _tree_source(name, game, players)
    sets = [_strategies(number, player) for number, player in enumerate(players, 1)]
    profiles = itertools.product(*(own.actions for own in sets))
    cells = np.array([_payoffs(game[profile], players) for profile in profiles])
    source = table_source(name, cells.reshape(*(len(own.actions) for own in sets), len(players)), sets)
    return source._replace(players=[player.label for player in players])
