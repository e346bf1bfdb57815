"""correq beside HiGHS and PDLP, which solve the linear program that it exports."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import BUILD, GAMES, THREADS, Record, duration, figure, median_solve, table

PEERS = {"simplex": "HiGHS simplex", "ipm": "HiGHS interior point", "pdlp": "PDLP"}
PROBLEMS = [
    ("Goofspiel-3", "1,0", 1e-4),
    ("Goofspiel-4", "1,0", 1e-4),
    ("Sheriff (10, 2, 2)", "welfare", 1e-4),
    ("Sheriff (10, 3, 3)", "welfare", 1e-4),
    ("Battleship 2x2, 2 shots", "welfare", 1e-4),
    ("Battleship 3x2, 3 shots", "welfare", 1e-3),
]


def run_peer(solver: str, program: Path, tolerance: float, limit: float) -> Record:
    script = Path(__file__).with_name("peer.py")
    arguments = [sys.executable, str(script), solver, str(program), str(tolerance), str(limit), str(THREADS)]
    try:
        # The solvers look at their own limit only now and then.
        finished = subprocess.run(arguments, stdout=subprocess.PIPE, check=True, timeout=limit + 60)
    except subprocess.TimeoutExpired:
        return {"seconds": limit, "objective": None}
    return dict(json.loads(finished.stdout.splitlines()[-1]))


def compare(game: str, objective: str, tolerance: float) -> list[str]:
    own = median_solve(game, repeats=3, objective=objective, tolerance=tolerance)
    if own["status"] != "converged":
        raise RuntimeError(f"{game} ended as {own['status']}")
    limit = max(40.0, 12 * own["wall"])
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
        peers = [run_peer(solver, program, tolerance, limit) for solver in PEERS]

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
    name = game + {"none": "", "welfare": ", welfare", "1,0": ", player 1"}[objective]
    return [name, f"{tolerance:.0e}", cell(own["wall"], own["objective"]), *cells, ratio]


def comparison(title: str, problems: list[tuple[str, str, float]]) -> str:
    header = [title, "To", "correq", *PEERS.values(), "Best peer over correq"]
    return table(header, [compare(*problem) for problem in problems])


def peers_best() -> str:
    return comparison("The best EFCE", PROBLEMS)


def peers_any() -> str:
    return comparison("Any EFCE", [(game, "none", tolerance) for game, _, tolerance in PROBLEMS])
