"""Plain results. Their fields are the keys of the command's JSON; see docs/reference/commands.md."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from correq._errors import InputError
from correq._options import StrPath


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
    proof: str | None = None
    _export: Callable[[int, str, StrPath], object] | None = field(default=None, repr=False)

    def export(self, vertex: int, format: str, file: StrPath) -> None:
        """Writes the equilibrium at `vertices[vertex]` as `Result.export` would. It repeats the search."""
        if self._export is None or not -len(self.vertices) <= vertex < len(self.vertices):
            raise InputError(f"there is no vertex {vertex} to export: the region has {len(self.vertices)}")
        self._export(vertex % len(self.vertices) + 1, format, file)

    def __getstate__(self) -> dict[str, Any]:
        # The game cannot be pickled.
        return vars(self) | {"_export": None}


@dataclass(frozen=True)
class Verdict:
    """A proposed equilibrium, judged from the definitions. It is true exactly if it has `passed`.

    With a team, `objective` is what its lottery guarantees. It passes unless it claims more.
    """

    violation: float
    tolerance: float
    payoffs: tuple[float, ...]
    worst_trigger: dict[str, Any] | None
    gains: tuple[float, ...] = ()
    tolerances: tuple[float, ...] = ()
    gain_tolerances: tuple[float, ...] = ()
    _passed: bool | None = field(default=None, repr=False, compare=False)
    conditions: tuple[dict[str, Any], ...] = field(default=(), hash=False)
    objective: float | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        """Whether the conditions are met, and no deviation gains more than epsilon and its tolerance."""
        if self._passed is not None:
            return self._passed
        wholes = zip(self.gains, self.gain_tolerances, strict=False)
        return self.violation <= self.tolerance and all(gain <= most for gain, most in wholes)

    def __bool__(self) -> bool:
        return self.passed


class _FirstColumns(NamedTuple):
    player: int
    player_name: str
    infoset: int
    infoset_label: str
    action: int
    action_label: str
    probability: float | None
    overall: float
    reached: float


class Recommendation(_FirstColumns):
    """A row of the mediator; docs/reference/results.md defines the columns.

    As a tuple it has those up to `reached`. `in_play` and `role` are attributes, and `_asdict` has them too.
    """

    in_play: float | None = None
    role: str | None = None

    def __new__(cls, *columns: Any, **named: Any) -> "Recommendation":
        later = dict(zip(("in_play", "role"), columns[len(cls._fields) :], strict=False))
        later |= {name: named.pop(name) for name in ("in_play", "role") if name in named}
        row = super().__new__(cls, *columns[: len(cls._fields)], **named)
        vars(row).update(later)
        return row

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | {"in_play": self.in_play, "role": self.role}
