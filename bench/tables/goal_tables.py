"""The tables about max-min, conditions, warm starts and explaining."""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from matrix_tables import ALLOWANCE, HIGHS_SECONDS, deviations
from measuring import BUILD, GAMES, THREADS, correq, duration, figure, table
from payoff_arrays import ORDINARY, Payoffs, uniform, write_nfg

# Max-min is set beside the weights at which it ends, since the game is symmetric.
GOALS: list[tuple[str, dict[str, str]]] = [
    ("0.5,0.5", {"objective": "maxmin"}),
    ("1,0", {"require": "u2>=3.45"}),
    ("1,0", {"require": "u2>=4.5"}),
    ("1,0", {"require": "u1+u2<=9"}),
    ("-1,-1", {"require": "u1>=3.6"}),
    ("1,0", {"epsilon": "0.001"}),
    ("1,0", {"committed": "1"}),
]
SWEEPS = [
    ("Sheriff (10, 2, 2)", "welfare", 0.1),
    ("Sheriff (10, 2, 2)", "welfare", 1),
    ("Sheriff (10, 3, 3)", "welfare", 0.1),
    ("Sheriff (10, 3, 4)", "welfare", 0.1),
    ("Sheriff (10, 3, 4)", "none", 0.1),
]


def goal_iterations() -> str:
    rows = []
    for weights, goal in GOALS:
        plain, asked = (
            correq("solve", "Goofspiel-4", None, tolerance=1e-4, **{"objective": weights, **more})
            for more in ({}, goal)
        )
        if {plain["status"], asked["status"]} != {"converged"}:
            raise RuntimeError(f"{goal}: {asked}")
        flags = " ".join(f"--{key} {value}" for key, value in goal.items())
        ratio = asked["iterations"] / plain["iterations"]
        rows.append(
            [weights, f"`{flags}`", f"{plain['iterations']:,}", f"{asked['iterations']:,}", f"{ratio:.2f}"]
        )
    return table(["Weights", "Goal", "Iterations: weights alone", "With the goal", "Ratio"], rows)


def goal_cost() -> str:
    def seconds(**goal: str) -> float:
        return float(
            correq("bench", "Goofspiel-5", None, threads=THREADS, **goal)["rows"][0]["seconds_per_iteration"]
        )

    rows = []
    for key, value in (("require", "u1>=8"), ("epsilon", "1e-5")):
        ratios = sorted(seconds(**{key: value}) / seconds() for _ in range(7))
        rows.append(
            [f"`--{key} {value}`", f"{statistics.median(ratios):.2f}", f"{ratios[1]:.2f} to {ratios[-2]:.2f}"]
        )
    return table(["An iteration of Goofspiel-5 with", "Over one without", "Middle five of seven pairs"], rows)


def _highs(payoffs: Payoffs, concept: str, floor: float | None) -> tuple[float, float | None]:
    """The seconds and the optimum: of max-min, or of the first payoff with a floor under the last."""
    rows = deviations(payoffs, concept)
    flat = payoffs.reshape(len(payoffs), -1).astype(float)
    # The last column is the objective, which the payoffs that count must reach.
    reaching = [np.append(-own, 1) for own in (flat if floor is None else flat[:1])]
    limits = np.zeros(rows.shape[0] + len(reaching))
    if floor is not None:
        reaching.append(np.append(-flat[-1], 0))
        limits = np.append(limits, -floor)
    matrix = sparse.vstack([sparse.hstack([rows, sparse.csr_array((rows.shape[0], 1))]), np.array(reaching)])
    cells = flat.shape[1]
    start = time.perf_counter()
    peer = optimize.linprog(
        np.append(np.zeros(cells), -1),
        matrix,
        limits,
        [np.append(np.ones(cells), 0)],
        [1],
        [(0, None)] * cells + [(None, None)],
        options={"time_limit": HIGHS_SECONDS},
    )
    return time.perf_counter() - start, -peer.fun if peer.success else None


def goal_tables() -> str:
    rows = []
    families = ORDINARY | {"Random 40x40x40": lambda draws: uniform(draws, 40, 40, 40)}
    with tempfile.TemporaryDirectory() as folder:
        for name, family in families.items():
            payoffs = family(np.random.default_rng(7))
            game = write_nfg(payoffs, Path(folder) / "table.nfg")
            players, stake = len(payoffs), max(map(np.ptp, payoffs))
            times = []
            for concept in ("ce", "cce"):
                fair = correq("solve", game, concept=concept, objective="maxmin", threads=1, time_limit="30s")
                floor = fair["payoffs"][-1] - 1e-3 * stake
                weights, condition = "1" + ",0" * (players - 1), f"u{players}>={floor}"
                held = correq(
                    "solve",
                    game,
                    concept=concept,
                    objective=weights,
                    require=condition,
                    threads=1,
                    time_limit="30s",
                )
                for run, least in ((fair, None), (held, floor)):
                    seconds, optimum = _highs(payoffs, concept, least)
                    if run["status"] != "converged" or (
                        optimum is not None and abs(run["objective"] - optimum) > 1e-4 * stake
                    ):
                        raise RuntimeError(f"{name}, {concept}: {run}, but HiGHS has {optimum}")
                    times.append((run["wall"], seconds))
            won = sum(ours <= theirs + ALLOWANCE for ours, theirs in times)
            rows.append(
                [name, f"{won} of {len(times)}", *(duration(max(side)) for side in zip(*times, strict=True))]
            )
    return table(["One thread", "Within 0.1 s of HiGHS, or ahead", "Slowest: correq", "HiGHS"], rows)


def warm_starts() -> str:
    rows = []
    for game, objective, step in SWEEPS:
        cells = []
        for start in ("none", "previous"):
            with tempfile.TemporaryDirectory() as folder:
                config = Path(folder) / "sweep.yaml"
                penalties = [round(1 + step * index, 1) for index in range(8)]
                config.write_text(
                    f"game: {GAMES[game]}\nout: out\nsweep:\n  item_penalty: {penalties}\n", encoding="ascii"
                )
                sweep = correq("solve", str(config), objective=objective, start=start)
            if {run["status"] for run in sweep["runs"]} != {"converged"}:
                raise RuntimeError(f"{game}: {sweep}")
            cells += [f"{sum(run['iterations'] for run in sweep['runs']):,}", duration(sweep["wall"])]
        rows.append([game, objective, f"{step:g}", *cells])
    return table(
        ["Game", "Objective", "Step", "Afresh: iterations", "Time", "From the run before", "Time"], rows
    )


def explaining() -> str:
    rows = []
    for objective in ("none", "welfare"):
        with tempfile.TemporaryDirectory() as folder:
            run = correq("solve", "Goofspiel-5", objective=objective, tolerance=1e-4, out=folder)
            timed = ["/usr/bin/time", "-f", "%e %M", str(BUILD / "correq"), "explain", folder, "--quiet"]
            seconds, kibibytes = map(
                float, subprocess.run(timed, capture_output=True, check=True).stderr.split()
            )
        memories = (f"{figure(size / 1e6)} MB" for size in (1024 * kibibytes, run["peak_memory_bytes"]))
        rows.append([objective, duration(seconds), *memories])
    return table(["Goofspiel-5, objective", "`explain`: time", "Memory", "The solve's memory"], rows)
