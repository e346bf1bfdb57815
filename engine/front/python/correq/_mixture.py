import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from correq._errors import InputError
from correq._game import Game


class Profile(NamedTuple):
    """A strategy for each player: from an information set's number to an action's, counted from 1.

    A set may have a list of its actions' probabilities instead. That choice is drawn independently.
    """

    probability: float
    strategies: tuple[dict[int, int | list[float]], ...]


@dataclass(frozen=True)
class Mixture:
    """A lottery over profiles of strategies. `game.infosets` says what their numbers stand for.

    A team's has the `objective` that it claims to guarantee.
    """

    game: Game
    profiles: list[Profile] = field(repr=False)
    objective: float | None = field(default=None, repr=False)

    def to_json(self) -> str:
        """The text that `correq verify` reads."""
        profiles = [
            {
                "probability": float(probability),
                "strategies": [{str(number): action for number, action in own.items()} for own in strategies],
            }
            for probability, strategies in self.profiles
        ]
        claim = {} if self.objective is None else {"objective": self.objective}
        return json.dumps({**claim, "profiles": profiles}, default=lambda value: value.tolist())

    def to_openspiel(self) -> list[tuple[float, Any]]:
        """A correlation device, as `pyspiel.cce_dist` takes it. The game must have come from OpenSpiel.

        For a game with simultaneous moves, it is a device of `pyspiel.convert_to_turn_based(game)`.
        """
        if not self.game._is_openspiel:
            raise InputError(
                f"{self.game.name} was not read from OpenSpiel; for a stored run of such a game, "
                "use Mixture(Game(openspiel_game), mixture.profiles)"
            )
        from correq._openspiel import correlation_device

        return correlation_device(self.game._all_infosets(), self.profiles)


def parse_mixture(game: Game, text: str) -> Mixture:
    profiles = []
    written = json.loads(text)
    for profile in written["profiles"]:
        strategies = ({int(key): action for key, action in own.items()} for own in profile["strategies"])
        profiles.append(Profile(float(profile["probability"]), tuple(strategies)))
    return Mixture(game, profiles, written.get("objective"))
