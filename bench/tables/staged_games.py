"""Small repeated games of two players with public chance, as economists write them, as .efg files."""

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

Pair = tuple[float, float]


@dataclass(frozen=True)
class Round:
    """What a round pays, what both players learn of it, and the next state; None ends the game."""

    payoffs: Pair
    news: Hashable
    state: Any = 0


@dataclass(frozen=True)
class StagedGame:
    """In each round one of `draws` comes up in public, and both players then move at once."""

    rounds: int
    draws: Sequence[Any]
    moves: Callable[[Any, int], Sequence[int]]
    resolve: Callable[[Any, Any, int, int], Round]
    first_state: Any = 0

    def efg(self) -> str:
        numbers: dict[Hashable, int] = {}
        counts = [itertools.count(1) for _ in range(4)]

        def decision(player: int, memory: Hashable, actions: Sequence[int]) -> str:
            if (player, memory) not in numbers:
                numbers[player, memory] = next(counts[player])
            labels = " ".join(f'"{action}"' for action in actions)
            return f'p "" {player + 1} {numbers[player, memory]} "" {{ {labels} }} 0'

        def lines(past: list[tuple[int, int, int, Round]], state: Any) -> Iterator[str]:
            if len(past) == self.rounds or state is None:
                totals = (round(sum(step[3].payoffs[player] for step in past), 6) for player in (0, 1))
                yield f't "" {next(counts[2])} "" {{ {" ".join(map(str, totals))} }}'
                return
            odds = " ".join(f'"{index}" 1/{len(self.draws)}' for index in range(len(self.draws)))
            yield f'c "" {next(counts[3])} "" {{ {odds} }} 0'
            memories = [
                tuple((step[0], step[1 + player], step[3].news) for step in past) for player in (0, 1)
            ]
            for index, draw in enumerate(self.draws):
                yield decision(0, (memories[0], index), self.moves(state, 0))
                for first in self.moves(state, 0):
                    yield decision(1, (memories[1], index), self.moves(state, 1))
                    for second in self.moves(state, 1):
                        result = self.resolve(state, draw, first, second)
                        yield from lines([*past, (index, first, second, result)], result.state)

        return "\n".join(['EFG 2 R "" { "1" "2" }', '""', *lines([], self.first_state), ""])


def patrol(rounds: int, fine: float, walk: float, sites: Sequence[Sequence[float]]) -> StagedGame:
    """A guard and a thief each pick a site, whose worth is drawn. They learn only whether they met."""

    def resolve(post: int, worths: Sequence[float], guard: int, thief: int) -> Round:
        effort = 0 if guard == post else walk
        if guard == thief:
            return Round((1 - effort, -fine), "met", guard)
        return Round((-worths[thief] - effort, worths[thief]), "missed", guard)

    return StagedGame(rounds, sites, lambda _state, _player: (0, 1, 2), resolve)


def cartel(rounds: int, demands: Sequence[int], cost: float) -> StagedGame:
    """Two firms set quantities, and learn only whether the price was high."""

    def resolve(_state: int, demand: int, first: int, second: int) -> Round:
        price = demand - first - second
        return Round((first * (price - cost), second * (price - 1.2 * cost)), price >= 4)

    return StagedGame(rounds, demands, lambda _state, _player: (1, 2, 3), resolve)


def contest(rounds: int, budgets: tuple[int, int], prizes: Sequence[int], cost: float) -> StagedGame:
    """Both bid for a prize from hidden budgets, and learn who won."""

    def resolve(funds: tuple[int, int], prize: int, first: int, second: int) -> Round:
        share = 0.5 if first == second else float(first > second)
        payoffs = (share * prize - cost * first, (1 - share) * prize - cost * second)
        return Round(payoffs, share, (funds[0] - first, funds[1] - second))

    return StagedGame(rounds, prizes, lambda funds, player: (0, 1, 2)[: funds[player] + 1], resolve, budgets)


def haggle(rounds: int, pies: Sequence[int], decay: float) -> StagedGame:
    """Both claim a part of a pie. Claims that fit are paid; otherwise the pie shrinks."""

    def resolve(scale: float, pie: int, first: int, second: int) -> Round:
        if first + second > pie:
            return Round((0, -0.1), "no deal", scale * decay)
        return Round((scale * first, scale * second), "deal", None)

    return StagedGame(rounds, pies, lambda _state, _player: (1, 2, 3, 4), resolve, 1)


def partners(rounds: int, needs: Sequence[int], cost: float) -> StagedGame:
    """Both choose an effort, and learn only whether together they met the project's need."""

    def resolve(_state: int, need: int, first: int, second: int) -> Round:
        reward = 4 if first + second >= need else 0
        return Round((reward - cost * first, reward - 0.8 * cost * second), reward)

    return StagedGame(rounds, needs, lambda _state, _player: (0, 1, 2), resolve)


SITES = ((3, 2, 1), (1, 3, 2), (2, 1, 4))
LARGER = {
    "Patrol, 3 rounds": patrol(3, 2, 0.3, SITES),
    "Patrol, 4 rounds": patrol(4, 2, 0.3, SITES),
    "Cartel, 4 rounds": cartel(4, (7, 10), 1),
    "Contest, 4 rounds": contest(4, (5, 4), (2, 5), 0.4),
}
FAMILIES = {
    "Patrol": [
        patrol(2, 2, 0.3, SITES),
        patrol(2, 1, 0.5, SITES),
        patrol(2, 4, 0.1, SITES),
        patrol(2, 3, 0.7, SITES[:2]),
        patrol(2, 0.5, 0.2, ((5, 1, 1), (2, 2, 3), (1, 4, 2))),
        patrol(3, 2, 0.3, SITES[:1]),
    ],
    "Cartel": [
        cartel(2, (7, 10), 1),
        cartel(2, (6, 8, 11), 1),
        cartel(2, (8, 9), 2),
        cartel(2, (5, 7, 9), 0.5),
        cartel(3, (8,), 1),
        cartel(3, (7, 10), 1),
    ],
    "Contest": [
        contest(2, (5, 4), (2, 5), 0.4),
        contest(2, (3, 3), (1, 3, 6), 0.7),
        contest(2, (2, 4), (2, 3, 4), 0.2),
        contest(3, (2, 2), (2, 5), 0.4),
        contest(3, (4, 3), (3,), 0.9),
        contest(3, (5, 4), (2, 5), 0.4),
    ],
    "Haggling": [
        haggle(2, (4, 5, 7), 0.8),
        haggle(2, (3, 6), 0.5),
        haggle(2, (3, 4, 5), 0.95),
        haggle(3, (5,), 0.8),
        haggle(3, (5, 7), 0.6),
        haggle(3, (4,), 0.9),
    ],
    "Partners": [
        partners(2, (2, 3), 1.5),
        partners(2, (2, 3, 4), 1),
        partners(2, (1, 3), 2.5),
        partners(2, (2, 4), 1.8),
        partners(3, (3,), 1.5),
        partners(3, (2,), 2.2),
    ],
}
