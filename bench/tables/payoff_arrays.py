"""Families of payoff tables, as arrays with a first axis for the players."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Payoffs: TypeAlias = NDArray[Any]
Draws: TypeAlias = np.random.Generator


def uniform(draws: Draws, *actions: int) -> Payoffs:
    return draws.integers(100, size=(len(actions), *actions))


def nearly_opposed(draws: Draws, actions: int) -> Payoffs:
    """The payoffs cancel, but for a hundredth of their range."""
    first = draws.integers(1000, size=(actions, actions))
    return np.array([first, draws.integers(11, size=first.shape) - first])


def population(draws: Draws, players: int, policies: int) -> Payoffs:
    """Each policy mixes the five strategies of one random game. The sum is 0 but for rounding."""
    payoffs = draws.standard_normal((players, *[5] * players))
    for _ in range(players):
        # This turns the first axis of strategies into the last axis of policies.
        payoffs = np.einsum("ps...,ks->p...k", payoffs, draws.dirichlet(np.full(5, 0.3), policies))
    return np.asarray(payoffs - payoffs.mean(axis=0))


def near_copies(draws: Draws, actions: int) -> Payoffs:
    kinds = np.resize(np.arange(4), actions)
    payoffs = draws.random((3, 4, 4, 4))[:, kinds][:, :, kinds][:, :, :, kinds]
    return payoffs + draws.normal(0, 1e-7, payoffs.shape)


def contest(players: int, bids: int) -> Payoffs:
    """All pay their bids, and the highest share a prize."""
    paid = np.indices([bids] * players)
    is_highest = paid == paid.max(axis=0)
    return np.asarray((bids + 1) * is_highest / is_highest.sum(axis=0) - paid)


def market(draws: Draws, firms: int, outputs: int) -> Payoffs:
    made = np.indices([outputs] * firms)
    price = np.clip(1.2 * outputs - made.sum(axis=0), 0, None)
    return np.array([own * (price - draws.random()) for own in made])


def model_ratings(draws: Draws, tasks: int, models: int) -> Payoffs:
    """As in examples/rating. Each task weighs four skills in its own way."""
    weights = draws.normal([1, 0, 0, 0], [0.3, 0.5, 0.5, 0.5], (tasks, 4))
    logits = weights @ draws.standard_normal((4, models)) + draws.normal(0, 0.3, (tasks, models))
    scores = (1 + np.tanh(logits / 2)) / 2
    lead = scores[:, :, None] - scores[:, None, :]
    return np.array([abs(lead), lead, -lead])


ORDINARY: dict[str, Callable[[Draws], Payoffs]] = {
    "Random 30x22": lambda draws: uniform(draws, 30, 22),
    "Random 3x200": lambda draws: uniform(draws, 3, 200),
    "Random, 5 players with 5": lambda draws: uniform(draws, *[5] * 5),
    "Random, 12 players with 2": lambda draws: uniform(draws, *[2] * 12),
    "Nearly opposed 24x24": lambda draws: nearly_opposed(draws, 24),
    "Contest, 3 players with 13": lambda _: contest(3, 13),
    "Market, 3 players with 16": lambda draws: market(draws, 3, 16),
    "Population, 3 players with 14": lambda draws: population(draws, 3, 14),
    "Near copies, 3 players with 11": lambda draws: near_copies(draws, 11),
    "40 tasks, 9 models": lambda draws: model_ratings(draws, 40, 9),
}


def write_nfg(payoffs: Payoffs, path: Path) -> str:
    names = ' ""' * len(payoffs)
    counts = " ".join(map(str, payoffs.shape[1:]))
    numbers = " ".join(map(repr, payoffs.T.ravel().tolist()))
    path.write_text(f'NFG 1 R "" {{{names} }} {{ {counts} }}\n{numbers}\n', encoding="ascii")
    return str(path)
