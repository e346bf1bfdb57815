import json
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from correq import _engine
from correq._arrays import Labelled, labelled
from correq._errors import InputError
from correq._explanation import Explanation, checked_top, make_explanation
from correq._game import Game
from correq._history import History, Stage
from correq._listener import Listener
from correq._mixture import Mixture, parse_mixture
from correq._options import StrPath
from correq._records import Recommendation

PLAN = np.dtype(
    [
        *((name, np.int64) for name in ("infoset1", "action1", "infoset2", "action2")),
        ("probability", np.float64),
    ]
)


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a solve. It holds the solver's plan, and with it the memory of the solve.

    Attributes:
        status: "converged", "iteration_limit", "time_limit", "interrupted" or "stalled"; or "unproven", for
            an equilibrium whose objective the search left short of the bound; or "infeasible", if
            there is no such equilibrium. `load` gives "unfinished" for a run that is still going or
            was killed.
        violation: The largest gain from deviating. Like the payoffs, NaN if no plan has been judged.
        payoffs: One for each player.
        gains: Each player's whole gain: the most to be had by deviating at any number of triggers.
        exact: None, or the "payoffs" and the "objective" as texts such as "21/4", proved in rational
            arithmetic. `fractions.Fraction` reads them.
        objective: The plan's value, or None without an objective.
        bound: A value that no exact equilibrium exceeds, or None without an objective.
        conditions: For each of `require`, a dict with its "text", "slack", "tolerance" and "price", and
            whether it is "blamed".
        proof: With the status "infeasible", what has been proved.
        team: Its members, counted from 1, or None. With one, `objective` is what its lottery guarantees, and
            `bound` what the others' lottery concedes.
        history: A structured array of the solver's running estimates, with the fields iteration, seconds,
            violation, objective and bound.

    The others are the keys of the command's JSON; see docs/reference/commands.md.
    """

    status: str
    concept: str
    iterations: int
    violation: float
    payoffs: tuple[float, ...]
    objective: float | None
    bound: float | None
    tolerance: float | None
    seconds: dict[str, float] = field(repr=False)
    peak_memory_bytes: int | None = field(repr=False)
    digest: str | None = field(repr=False)
    method: str | None = field(repr=False)
    precision: str | None = field(repr=False)
    compiler: str | None = field(repr=False)
    threads: int | None = field(repr=False)
    game: Game = field(repr=False)
    history: History = field(repr=False)
    _equilibrium: _engine.Equilibrium = field(repr=False)
    gains: list[float] | None = None
    exact: dict[str, Any] | None = field(default=None, repr=False)
    tolerances: list[float] | None = field(default=None, repr=False)
    gain_tolerances: list[float] | None = field(default=None, repr=False)
    gap_tolerance: float | None = field(default=None, repr=False)
    build: dict[str, str | None] | None = field(default=None, repr=False)
    _stages: Sequence[Stage] = field(default=(), repr=False)
    conditions: list[dict[str, Any]] = field(default_factory=list, repr=False)
    proof: str | None = field(default=None, repr=False)
    team: list[int] | None = field(default=None, repr=False)

    @cached_property
    def plan(self) -> NDArray[np.void]:
        """The correlation plan as a structured array, at 40 bytes for each relevant pair of sequences.

        Its fields are infoset1, action1, infoset2, action2 and probability. Action 0 is the empty sequence.
        Only a game of two players has one.

        """
        with Listener() as listener:
            return self._solved().plan(listener).view(PLAN)

    @cached_property
    def joint(self) -> Labelled:
        """For a table: the cells' probabilities, with an axis for each player.

        `joint.labels[i]` names the strategies along axis i.
        """
        labels = tuple(map(tuple, self.game._native.strategies("Result.joint")))
        with Listener() as listener:
            cells = self._solved().joint(listener).view(np.float64)
        return labelled(cells.reshape([len(own) for own in labels]), labels)

    @cached_property
    def ratings(self) -> tuple[Labelled, ...]:
        """For each player of a table: what each strategy would gain if always played in place of obeying.

        None is above 0 in an exact equilibrium. `ratings[i].labels` names the strategies.
        """
        labels = self.game._native.strategies("Result.ratings")
        with Listener() as listener:
            ratings = self._solved().ratings(listener)
        return tuple(
            labelled(np.array(own), tuple(names)) for own, names in zip(ratings, labels, strict=True)
        )

    def mediator(self) -> list[Recommendation]:
        """How likely each action is to be recommended. `pandas.DataFrame` takes the rows as they are.

        For the columns `in_play` and `role` too, give it each row's `_asdict()`.
        """
        with Listener() as listener:
            return [Recommendation(*row) for row in self._solved().mediator(listener)]

    def explain(self, top: int = 10) -> Explanation:
        """What happens, and what holds it together: at most `top` plays and triggers."""
        with Listener() as listener:
            return make_explanation(*self._solved().explain(checked_top(top), listener))

    def mixture(self) -> Mixture:
        """The equilibrium as a lottery. Raises LimitError for a large game: use `sample` then.

        With a team it is the team's lottery, in which the others' strategies are empty.
        """
        with Listener() as listener:
            return parse_mixture(self.game, self._solved().text("mixture", listener))

    def opponents(self) -> Mixture:
        """With a team: the lottery of the others, in which the members' strategies are empty."""
        with Listener() as listener:
            return parse_mixture(self.game, self._solved().text("opponents", listener))

    def sample(self, count: int = 1, seed: int = 0) -> Mixture:
        """Draws from the lottery, each with probability 1 / count. The command gives the same ones."""
        for name, value, least in (("count", count, 1), ("seed", seed, 0)):
            if not least <= operator.index(value) < 2**63:
                raise InputError(f"{name}: expected a whole number from {least}, not {value}")
        with Listener() as listener:
            return parse_mixture(self.game, self._solved().sample(int(count), int(seed), listener))

    def export(self, format: str, file: StrPath) -> None:
        """Writes a format of `correq export`, such as "plan", "mixture" or "mediator"."""
        with Listener() as listener:
            self._solved().export(format, file, listener)

    def _solved(self) -> _engine.Equilibrium:
        if not self._equilibrium.exists:
            raise InputError(f"the run stopped before it had a plan: its status is {self.status}")
        return self._equilibrium


def make_result(
    text: str | None,
    concept: str,
    equilibrium: _engine.Equilibrium,
    history: History,
    stages: Sequence[Stage],
    game: Game | None = None,
) -> Result:
    """`text` is the command's JSON, or None for an unfinished run."""
    figures = json.loads(text or '{"status": "unfinished"}')
    violation = figures.get("violation")
    game = game or Game(equilibrium.game)
    optional = "objective bound tolerance peak_memory_bytes digest method precision compiler threads"
    return Result(
        status=figures["status"],
        concept=concept,
        iterations=figures.get("iterations", int(history["iteration"].max(initial=0))),
        violation=math.nan if violation is None else violation,
        payoffs=tuple(figures.get("payoffs") or [math.nan] * game.players),
        seconds=figures.get("seconds", {}),
        game=game,
        history=history,
        _equilibrium=equilibrium,
        _stages=stages,
        build=figures.get("build"),
        conditions=figures.get("conditions", []),
        proof=figures.get("proof"),
        team=figures.get("team"),
        gains=figures.get("gains"),
        exact=figures.get("exact"),
        tolerances=figures.get("tolerances"),
        gain_tolerances=figures.get("gain_tolerances"),
        gap_tolerance=figures.get("gap_tolerance"),
        **{key: figures.get(key) for key in optional.split()},
    )
