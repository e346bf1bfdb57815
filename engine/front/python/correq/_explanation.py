import json
import operator
from dataclasses import dataclass, field
from typing import Any

from correq._errors import InputError


@dataclass(frozen=True)
class Explanation:
    """An equilibrium in the game's own labels. `print` shows it as `correq explain` does.

    Attributes:
        outcomes: The likeliest plays, each a dict with "moves", "probability" and "payoffs".
        triggers: Those that bind, each a dict with "words", "gain" and "price", among others.
        triggers_in_play: The same among those that play comes to, as the picture numbers them.
        conditions: As in `Result`.
        picture: The tree in SVG, or None if the game is too large to draw.

    docs/guide/explaining.md has all the keys.
    """

    outcomes: list[dict[str, Any]]
    triggers: list[dict[str, Any]]
    triggers_in_play: list[dict[str, Any]]
    conditions: list[dict[str, Any]]
    player_names: list[str]
    picture: str | None = field(repr=False)
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def checked_top(top: int) -> int:
    if not 1 <= operator.index(top) < 2**63:
        raise InputError(f"top: expected a whole number from 1, not {top}")
    return int(top)


def make_explanation(figures: str, text: str, picture: str) -> Explanation:
    return Explanation(**json.loads(figures), picture=picture or None, _text=text)
