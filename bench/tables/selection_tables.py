"""The table about entropy and Gini impurity, through the Python package."""

import importlib
import multiprocessing
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from measuring import BUILD, duration, figure, table
from payoff_arrays import Payoffs, model_ratings, population

POLARIX_SECONDS = 240
VIOLATION = 1e-5


def _package() -> Any:
    sys.path.insert(0, str(BUILD / "python"))
    return importlib.import_module("correq")


def _timed(action: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = action()
        times.append(time.perf_counter() - start)
    return statistics.median(times), answer


def _beside_jpsro(name: str, payoffs: Payoffs) -> list[str]:
    jpsro = importlib.import_module("open_spiel.python.algorithms.jpsro")
    repeats = [np.ones(count, int) for count in payoffs.shape[1:]]
    ours, (joint, _) = _timed(lambda: _package().meta_solver(name)(payoffs, repeats), 5)
    with warnings.catch_warnings(action="ignore"):
        theirs, (peer, _) = _timed(lambda: jpsro.FLAG_TO_FUNC[name](payoffs, repeats))
    return [
        duration(ours),
        "",
        f"JPSRO {duration(theirs)}, within {abs(joint - peer).max():.0e}",
        figure(theirs / ours),
    ]


def _solve(payoffs: Payoffs, concept: str, objective: str, tolerance: float | None) -> tuple[float, int]:
    package = _package()
    seconds, result = _timed(lambda: package.solve(payoffs, concept, objective, tolerance=tolerance), 3)
    if result.status != "converged":
        raise RuntimeError(str(result))
    return seconds, result.peak_memory_bytes


def _alone(
    payoffs: Payoffs, concept: str, objective: str, tolerance: float | None = None
) -> tuple[float, list[str]]:
    """In a process of its own, for the sake of its peak memory."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        seconds, peak = pool.apply(_solve, (payoffs, concept, objective, tolerance))
    return seconds, [duration(seconds), f"{figure(peak / 1e6)} MB"]


def _beside_polarix(payoffs: Payoffs) -> list[str]:
    ours, cells = _alone(payoffs, "ce", "entropy", VIOLATION)
    polarix = importlib.import_module("polarix")
    actions = tuple(np.arange(count) for count in payoffs.shape[1:])
    game = polarix.Game(
        payoffs=payoffs, actions=actions, players=("task", "first", "second"), symmetry_groups=(0, 1, 1)
    )
    start = time.perf_counter()
    steps = polarix.ce_maxent(game)
    violation = float(next(steps).extra["ce_gap"])
    while violation > VIOLATION and time.perf_counter() - start < POLARIX_SECONDS:
        for _ in range(50):
            steps.send(True)
        violation = float(steps.send(False).extra["ce_gap"])
    theirs = time.perf_counter() - start
    over = "over " * (violation > VIOLATION)
    return [*cells, f"polarix {duration(theirs)}, to {violation:.1e}", over + figure(theirs / ours)]


def selection() -> str:
    small, large = (population(np.random.default_rng(0), 3, policies) for policies in (12, 40))
    ratings = model_ratings(np.random.default_rng(0), 500, 17)
    alone = [
        ("Population 40x40x40", large, "cce", "gini"),
        ("Population 40x40x40", large, "ce", "entropy"),
        ("500 tasks, 17 models", ratings, "ce", "entropy"),
        ("500 tasks, 17 models", ratings, "ce", "gini"),
    ]
    rows = [
        [name, f"{objective}, `{concept}`", *_alone(payoffs, concept, objective)[1], "", ""]
        for name, payoffs, concept, objective in alone
    ]
    rows.append(["The same", "entropy, `ce`, to 1e-5", *_beside_polarix(ratings)])
    rows += [["Population 12x12x12", f"`{name}`", *_beside_jpsro(name, small)] for name in ("mgcce", "mgce")]
    return table(["Table", "Equilibrium", "correq", "Memory", "Peer", "Peer over correq"], rows)
