"""correq beside HiGHS and PDLP, which solve the linear program that it exports."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import (
    BUILD,
    GAMES,
    MILLIONTHS,
    OBJECTIVES,
    THREADS,
    Record,
    duration,
    figure,
    median_solve,
    table,
)

PEERS = {"simplex": "HiGHS simplex", "ipm": "HiGHS interior point", "pdlp": "PDLP"}
LEAST_LIMIT = 40.0


def run_peer(solver: str, program: Path, tolerance: float, limit: float, threads: int) -> Record:
    script = Path(__file__).with_name("peer.py")
    arguments = [sys.executable, str(script), solver, str(program), str(tolerance), str(limit), str(threads)]
    try:
        # The solvers look at their own limit only now and then.
        finished = subprocess.run(arguments, stdout=subprocess.PIPE, check=True, timeout=limit + 60)
    except subprocess.TimeoutExpired:
        return {"seconds": limit, "objective": None}
    return dict(json.loads(finished.stdout.splitlines()[-1]))


def compare(game: str, objective: str, tolerance: float, patience: float = 12) -> list[str]:
    """The peers get `patience` times correq's time."""
    own = median_solve(game, repeats=3, objective=objective, tolerance=tolerance)
    if own["status"] != "converged":
        raise RuntimeError(f"{game} ended as {own['status']}")
    limit = max(LEAST_LIMIT, patience * own["wall"])
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "program.mps"
        convert = [
            str(BUILD / "correq"),
            "convert",
            GAMES[game],
            f"--objective={objective}",
            "-o",
            str(program),
        ]
        subprocess.run(convert, check=True)
        # HiGHS's two methods each use one thread.
        with ThreadPoolExecutor(min(2, THREADS)) as pool:
            peers = list(
                pool.map(lambda method: run_peer(method, program, tolerance, limit, 1), ["simplex", "ipm"])
            )
        peers.append(run_peer("pdlp", program, tolerance, limit, THREADS))

    def cell(seconds: float, value: float) -> str:
        return duration(seconds) + ("" if objective == "none" else f" ({value:.4f})")

    def unsolved(seconds: float) -> str:
        return f"over {duration(limit)}" if seconds >= 0.95 * limit else f"gave up after {duration(seconds)}"

    solved = [peer["seconds"] for peer in peers if peer["objective"] is not None]
    ratio = ("" if solved else "over ") + figure(min(solved, default=limit) / own["wall"])
    cells = [
        unsolved(peer["seconds"]) if peer["objective"] is None else cell(peer["seconds"], peer["objective"])
        for peer in peers
    ]
    return [
        game + OBJECTIVES[objective],
        f"{tolerance:.1e}".replace(".0e", "e"),
        cell(own["wall"], own["objective"]),
        *cells,
        ratio,
    ]


def comparison(title: str, rows: list[list[str]]) -> str:
    return table([title, "To", "correq", *PEERS.values(), "Best peer over correq"], rows)


def peers_best() -> str:
    problems = [
        ("Goofspiel-3", "1,0", 12),
        ("Goofspiel-4", "1,0", 105),
        ("Sheriff (10, 2, 2)", "welfare", 12),
        ("Sheriff (10, 3, 3)", "welfare", 12),
        ("Battleship 2x2, 2 shots", "welfare", 12),
        ("Battleship 3x2, 3 shots", "2,1", 105),
        ("Random 60x60 table", "-1,-1", 12),
    ]
    return comparison(
        "The best EFCE",
        [compare(game, goal, MILLIONTHS[game], patience) for game, goal, patience in problems],
    )


def peers_any() -> str:
    problems = [
        ("Goofspiel-3", 1e-4),
        ("Goofspiel-4", 1e-4),
        ("Sheriff (10, 2, 2)", 1e-4),
        ("Sheriff (10, 3, 3)", 1e-4),
        ("Battleship 2x2, 2 shots", 1e-4),
        ("Battleship 3x2, 3 shots", 1e-3),
    ]
    return comparison("Any EFCE", [compare(game, "none", tolerance) for game, tolerance in problems])
