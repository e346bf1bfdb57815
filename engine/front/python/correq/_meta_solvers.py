"""The meta-solvers of JPSRO (Marris and others, 2021), as OpenSpiel calls them."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from correq._arrays import real_array
from correq._errors import InputError
from correq._options import Option
from correq._runs import solve

Array: TypeAlias = NDArray[np.float64]
MetaSolver: TypeAlias = Callable[..., tuple[Array, dict[str, Any]]]

_RULES = ("mg", "min_epsilon_mg", "approx_mg", "mw", "rmw", "rv")
_NAMES = {rule + concept: (rule, concept) for concept in ("ce", "cce") for rule in _RULES}

# These two are JPSRO's own.
_PRICE_OF_EPSILON = 2.0
_WELFARE_NOISE = 1e-6


def _by_own_strategy(payoffs: Array, player: int) -> Array:
    lines: Array = np.moveaxis(payoffs[player], player, 0)
    return lines.reshape(len(lines), -1)


def _undominated(payoffs: Array) -> list[NDArray[np.intp]]:
    """Each player's strategies that are left once the strictly dominated ones are gone, again and again."""
    kept = [np.arange(count) for count in payoffs.shape[1:]]
    player = unchanged = 0
    while unchanged < len(kept):
        lines = _by_own_strategy(payoffs[np.ix_(np.arange(len(kept)), *kept)], player)
        stays = np.array([not (lines > line).all(axis=1).any() for line in lines])
        kept[player] = kept[player][stays]
        unchanged = unchanged + 1 if stays.all() else 1
        player = (player + 1) % len(kept)
    return kept


def _gain_under_uniform_play(payoffs: Array, concept: str) -> float:
    means = [_by_own_strategy(payoffs, player).mean(axis=1) for player in range(len(payoffs))]
    return float(max(np.ptp(own) / len(own) if concept == "ce" else own.max() - own.mean() for own in means))


def _goal(
    rule: str, concept: str, payoffs: Array, repeats: Sequence[Any] | None, share: float
) -> dict[str, Any]:
    if rule in ("rmw", "rv"):
        noise = np.random.normal(size=payoffs.shape[1:])
        return {"leaf_values": noise if rule == "rv" else payoffs.sum(axis=0) + _WELFARE_NOISE * noise}
    if rule == "mw":
        return {"objective": "welfare"}
    goal: dict[str, Any] = {"objective": "gini", "repeats": repeats}
    if rule == "approx_mg":
        goal["epsilon"] = share * _gain_under_uniform_play(payoffs, concept)
    if rule == "min_epsilon_mg":
        goal["epsilon_price"] = _PRICE_OF_EPSILON
    return goal


def meta_solver(name: str, **options: Option) -> MetaSolver:
    """A function that OpenSpiel's JPSRO takes in place of its own of that name.

    Args:
        name: "mgce", "min_epsilon_mgce", "approx_mgce", "mwce", "rmwce" or "rvce"; or the same with "cce".
        options: For each solve, such as `threads` or `time_limit`.

    The function takes the payoffs, each player's counts of repeats and `ignore_repeats`. It returns the joint
    distribution, and a dict whose "result" is the Result, which for "ce" is of the undominated strategies
    alone. It warns if the solve has not converged.
    """
    if name not in _NAMES:
        raise InputError(f"unknown meta-solver {name!r}. Valid choices: {', '.join(_NAMES)}")
    rule, concept = _NAMES[name]

    def find(
        meta_game: ArrayLike,
        per_player_repeats: Sequence[ArrayLike] | None = None,
        ignore_repeats: bool = False,
        epsilon: float = 0.01,
    ) -> tuple[Array, dict[str, Any]]:
        payoffs = real_array(meta_game)
        if payoffs is None or payoffs.size == 0 or payoffs.ndim == 0 or payoffs.ndim != len(payoffs) + 1:
            raise InputError(
                "expected an array with a first axis for the players, and one more for each of them"
            )
        shape = payoffs.shape[1:]
        kept = _undominated(payoffs) if concept == "ce" else [np.arange(count) for count in shape]
        repeats = None
        if per_player_repeats is not None and not ignore_repeats:
            if [np.shape(own) for own in per_player_repeats] != [(count,) for count in shape]:
                raise InputError(
                    f"per_player_repeats: expected a count for each strategy of the shape {shape}"
                )
            repeats = [np.asarray(counts)[own] for counts, own in zip(per_player_repeats, kept, strict=True)]
        payoffs = payoffs[np.ix_(np.arange(len(shape)), *kept)]
        given: dict[str, Any] = {
            "progress": False,
            **_goal(rule, concept, payoffs, repeats, epsilon),
            **options,
        }
        result = solve(payoffs, concept, **given)
        if result.status != "converged":
            warnings.warn(
                f"{name} ended as {result.status}, with a violation of {result.violation:.2g}", stacklevel=2
            )
        joint = np.zeros(shape)
        joint[np.ix_(*kept)] = result.joint
        return joint, {"result": result}

    find.__name__ = find.__qualname__ = name
    return find
