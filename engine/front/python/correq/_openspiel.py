"""OpenSpiel's games in, and correlation devices out."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyspiel

from correq._errors import InputError
from correq._tree import CHANCE, Branch, Infosets, Source

_CHANCE_TURN = int(pyspiel.PlayerId.CHANCE)


def _observations(state: Any, player: int) -> str:
    """All that the player has seen and done."""
    replay = state.get_game().new_initial_state()
    past = []
    for action in state.history():
        past.append(
            (replay.observation_string(player), action if replay.current_player() == player else None)
        )
        replay.apply_action(action)
    return repr([*past, state.observation_string(player)])


def _knowledge_of(name: str, kind: Any) -> Callable[[Any, int], str]:
    """A function from a state and its player to the name of the information set."""
    if kind.provides_information_state_string:
        return lambda state, player: state.information_state_string(player)
    is_sequential = kind.dynamics == pyspiel.GameType.Dynamics.SEQUENTIAL
    if is_sequential and kind.information == pyspiel.GameType.Information.PERFECT_INFORMATION:
        return lambda state, _: state.history_str()
    if kind.provides_observation_string:
        return _observations
    raise InputError(f"{name}: the game provides strings for neither information states nor observations")


def openspiel_source(game: Any) -> Source:
    name, kind = str(game), game.get_type()
    if kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD:
        raise InputError(f"{name}: a mean-field game has a continuum of players, and no tree")
    if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
        raise InputError(f"{name}: the game samples its chance moves without listing them")
    knowledge = _knowledge_of(name, kind)

    def expand(state: Any) -> Branch | Sequence[float]:
        try:
            if state.is_terminal():
                payoffs: list[float] = state.returns()
                return payoffs
            mover = state.current_player()
            if mover == _CHANCE_TURN:
                outcomes = state.chance_outcomes()
                player, key = CHANCE, ""
                actions, odds = [action for action, _ in outcomes], [share for _, share in outcomes]
            else:
                player, key, actions, odds = mover + 1, knowledge(state, mover), state.legal_actions(), []
        except pyspiel.SpielError as error:
            raise InputError(f"OpenSpiel cannot list the game's moves: {str(error).strip()}") from None

        def describe() -> tuple[str, list[str]]:
            return key, [state.action_to_string(mover, action) for action in actions]

        return Branch(player, key, actions, lambda k: state.child(actions[k]), describe, odds)

    is_sequential = kind.dynamics == pyspiel.GameType.Dynamics.SEQUENTIAL
    turn_based = game if is_sequential else pyspiel.convert_to_turn_based(game)
    return Source(name, turn_based.new_initial_state(), expand, [""] * game.num_players())


def _policy_at(actions: Sequence[int], choice: int | Sequence[float]) -> list[tuple[int, float]]:
    if isinstance(choice, Sequence | np.ndarray):
        return list(zip(actions, map(float, choice), strict=True))
    return [(action, float(k == choice)) for k, action in enumerate(actions, 1)]


def correlation_device(
    infosets: Infosets, profiles: Iterable[tuple[float, Sequence[Mapping[int, int | Sequence[float]]]]]
) -> list[tuple[float, Any]]:
    uses = Counter(infoset.name for own in infosets.values() for infoset in own.values())
    if shared := [name for name, count in uses.items() if count > 1]:
        raise InputError(
            f"several players, or several sets that `remember` split, have the information state "
            f"{min(shared)!r}, so no one policy fits"
        )
    device = []
    for probability, strategies in profiles:
        # OpenSpiel wants an action everywhere. The first will do where a player's own moves never lead.
        table = {
            name: _policy_at(actions, strategy.get(number, 1))
            for player, strategy in enumerate(strategies, 1)
            for number, (name, actions) in infosets[player].items()
        }
        device.append((probability, pyspiel.TabularPolicy(table)))
    return device
