"""The tables about payoff tables with a linear objective."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from measuring import OBJECTIVES, duration, median_solve, megabytes, table, write_random_table
from payoff_arrays import ORDINARY, Payoffs, nearly_opposed, uniform, write_nfg

HIGHS_SECONDS = 15
ALLOWANCE = 0.1


def deviations(payoffs: Payoffs, concept: str) -> sparse.csr_array:
    """A row for each, in units of its player's range."""
    cells = np.arange(payoffs[0].size).reshape(payoffs.shape[1:])
    blocks = []
    for player, own in enumerate(payoffs):
        count = own.shape[player]
        lines = np.moveaxis(own / max(np.ptp(own), 1e-300), player, 0).reshape(count, -1)
        places = np.moveaxis(cells, player, 0).reshape(count, -1)
        played, told, rest = np.indices((count, *lines.shape)).reshape(3, -1)
        rows = played if concept == "cce" else told * count + played
        gains = lines[played, rest] - lines[told, rest]
        blocks.append(sparse.csr_array((gains, (rows, places[told, rest])), (rows.max() + 1, cells.size)))
    matrix = sparse.vstack(blocks, "csr")
    matrix.eliminate_zeros()
    return matrix


def _beside_highs(payoffs: Payoffs, game: str, concept: str, weight: int) -> tuple[float, float, bool]:
    """The seconds of correq and of HiGHS for that multiple of the welfare, and whether HiGHS has ended."""
    rows = deviations(payoffs, concept)
    values = weight * payoffs.sum(axis=0).ravel()
    stake = max(map(np.ptp, payoffs))
    start = time.perf_counter()
    peer = optimize.linprog(
        -values / stake,
        rows,
        np.zeros(rows.shape[0]),
        np.ones((1, values.size)),
        [1],
        options={"time_limit": HIGHS_SECONDS},
    )
    seconds = time.perf_counter() - start
    objective = ",".join([str(weight)] * len(payoffs)) if weight else "none"
    run = median_solve(game, 3, concept=concept, objective=objective, threads=1, time_limit="30s")
    is_off = weight and peer.success and abs(run["objective"] - values @ peer.x) > 1e-5 * len(payoffs) * stake
    if run["status"] != "converged" or is_off:
        raise RuntimeError(f"{game}, {concept}, {objective}: {run}")
    return run["wall"], seconds, peer.success


def ordinary_tables() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, family in ORDINARY.items():
            payoffs = family(np.random.default_rng(7))
            game = write_nfg(payoffs, Path(folder) / "table.nfg")
            times = [
                _beside_highs(payoffs, game, concept, weight)[:2]
                for concept in ("ce", "cce")
                for weight in (0, 1, -1)
            ]
            won = sum(ours <= theirs + ALLOWANCE for ours, theirs in times)
            rows.append(
                [name, f"{won} of {len(times)}", *(duration(max(side)) for side in zip(*times, strict=True))]
            )
    return table(["One thread", "Within 0.1 s of HiGHS, or ahead", "Slowest: correq", "HiGHS"], rows)


def large_tables() -> str:
    draws = np.random.default_rng(7)
    both = [(concept, weight) for concept in ("ce", "cce") for weight in (0, 1)]
    problems = [
        ("Random 40x40x40", uniform(draws, 40, 40, 40), both),
        ("Random, 5 players with 10", uniform(draws, *[10] * 5), both),
        ("Nearly opposed 40x40", nearly_opposed(draws, 40), [("ce", 1)]),
    ]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, payoffs, goals in problems:
            game = write_nfg(payoffs, Path(folder) / "table.nfg")
            for concept, weight in goals:
                ours, theirs, has_ended = _beside_highs(payoffs, game, concept, weight)
                goal = f"{'best welfare' if weight else 'any'}, `{concept}`"
                rows.append(
                    [name, goal, duration(ours), duration(theirs) if has_ended else f"over {HIGHS_SECONDS} s"]
                )
    return table(["One thread", "Equilibrium", "correq", "HiGHS"], rows)


def matrices() -> str:
    with tempfile.TemporaryDirectory() as folder:
        problems = [("60x60, 0 to 99", "Random 60x60 table", goal) for goal in ("none", "welfare")]
        for payoffs in (100, 100_000):
            write_random_table(path := Path(folder) / f"{payoffs}.nfg", 1000, payoffs)
            problems += [
                (f"1000x1000, 0 to {payoffs - 1:,}", str(path), goal) for goal in ("none", "welfare")
            ]
        rows = []
        for name, game, goal in problems:
            run = median_solve(game, 3, objective=goal)
            rows.append(
                [
                    name + OBJECTIVES[goal],
                    run["status"],
                    str(run["iterations"]),
                    duration(run["wall"]),
                    megabytes(run),
                ]
            )
    return table(["EFCE of random integers", "Status", "Iterations", "Time", "Memory"], rows)
