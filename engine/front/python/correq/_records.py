"""Plain results. Their fields are the keys of the command's JSON; see docs/reference/commands.md."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Info:
    """A game's sizes, for all players together, and the predicted peak memory of a solve.

    What concerns pairs and triangles is None unless there are two players.
    """

    infosets: int
    connected_pairs: int | None
    sequences: int
    relevant_pairs: int | None
    scaled_extensions: int | None
    terminals: int
    triangle_free: bool | None
    triangle: list[list[int]] | None
    compiler: str
    memory_bytes: int
    players: int = 2


@dataclass(frozen=True, eq=False)
class Region:
    """The payoff pairs that a concept can reach, as arrays of rows, counter-clockwise.

    Each of `vertices` is an equilibrium's. `outer_vertices` surround all exact equilibria, also when
    the search stopped early. The columns are the payoffs of the two `players`, counted from 1.
    """

    concept: str
    vertices: NDArray[np.float64]
    outer_vertices: NDArray[np.float64]
    status: str
    method: str
    tolerance: float | None
    players: tuple[int, int] = (1, 2)


@dataclass(frozen=True)
class Verdict:
    """A proposed equilibrium, judged from the definitions. It is true exactly if it has `passed`."""

    violation: float
    tolerance: float
    payoffs: tuple[float, ...]
    worst_trigger: dict[str, Any] | None
    gains: tuple[float, ...] = ()
    tolerances: tuple[float, ...] = ()
    gain_tolerances: tuple[float, ...] = ()
    _passed: bool | None = field(default=None, repr=False, compare=False)

    @property
    def passed(self) -> bool:
        """Whether no deviation gains more than its tolerance, beyond any epsilon."""
        if self._passed is not None:
            return self._passed
        wholes = zip(self.gains, self.gain_tolerances, strict=False)
        return self.violation <= self.tolerance and all(gain <= most for gain, most in wholes)

    def __bool__(self) -> bool:
        return self.passed


class Recommendation(NamedTuple):
    """A row of the mediator; docs/reference/results.md defines the columns."""

    player: int
    player_name: str
    infoset: int
    infoset_label: str
    action: int
    action_label: str
    probability: float | None
    overall: float
    reached: float
