"""OpenSpiel's games in, and correlation devices out."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyspiel

from correq._errors import InputError
from correq._tree import CHANCE, Branch, Infosets, Source


def openspiel_source(game: Any) -> Source:
    name, kind = str(game), game.get_type()
    if game.num_players() != 2:
        raise InputError(f"{name}: the game has {game.num_players()} players, not 2")
    if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
        raise InputError(f"{name}: the game samples its chance moves without listing them")
    is_sequential = kind.dynamics == pyspiel.GameType.Dynamics.SEQUENTIAL
    is_open = is_sequential and kind.information == pyspiel.GameType.Information.PERFECT_INFORMATION
    if not kind.provides_information_state_string and not is_open:
        raise InputError(f"{name}: the game provides no information state strings")

    def expand(state: Any) -> Branch | Sequence[float]:
        if state.is_terminal():
            return list(state.returns())
        mover = state.current_player()
        if state.is_chance_node():
            outcomes = state.chance_outcomes()
            player, key = CHANCE, ""
            actions, odds = [action for action, _ in outcomes], [probability for _, probability in outcomes]
        else:
            player, actions, odds = mover + 1, state.legal_actions(), []
            has_string = kind.provides_information_state_string
            key = state.information_state_string(mover) if has_string else state.history_str()

        def describe() -> tuple[str, list[str]]:
            return key, [state.action_to_string(mover, action) for action in actions]

        return Branch(player, key, actions, lambda k: state.child(actions[k]), describe, odds)

    turn_based = game if is_sequential else pyspiel.convert_to_turn_based(game)
    return Source(name, turn_based.new_initial_state(), expand)


def correlation_device(
    infosets: Infosets, profiles: Iterable[tuple[float, Sequence[Mapping[int, int]]]]
) -> list[tuple[float, Any]]:
    first, second = ({infoset.name for infoset in infosets[player].values()} for player in (1, 2))
    if shared := first & second:
        raise InputError(f"both players have the information state {min(shared)!r}, so no one policy fits")
    device = []
    for probability, strategies in profiles:
        # OpenSpiel wants an action everywhere. The first will do where a player's own moves never lead.
        table = {
            name: [(action, float(k == strategy.get(number, 1))) for k, action in enumerate(actions, 1)]
            for player, strategy in enumerate(strategies, 1)
            for number, (name, actions) in infosets[player].items()
        }
        device.append((probability, pyspiel.TabularPolicy(table)))
    return device
