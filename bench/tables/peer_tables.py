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
    correq,
    duration,
    figure,
    median_solve,
    table,
)
from staged_games import LARGER

PEERS = {"simplex": "HiGHS simplex", "ipm": "HiGHS interior point", "pdlp": "PDLP"}
USUAL_LIMIT = 30.0


def run_peer(solver: str, program: Path, tolerance: float, limit: float, threads: int) -> Record:
    script = Path(__file__).with_name("peer.py")
    arguments = [sys.executable, str(script), solver, str(program), str(tolerance), str(limit), str(threads)]
    try:
        # The solvers look at their own limit only now and then.
        finished = subprocess.run(arguments, stdout=subprocess.PIPE, check=True, timeout=limit + 20)
    except subprocess.TimeoutExpired:
        return {"seconds": limit, "objective": None}
    return dict(json.loads(finished.stdout.splitlines()[-1]))


def write_program(game: str, objective: str, program: Path) -> None:
    arguments = ["convert", GAMES.get(game, game), f"--objective={objective}", "-o", str(program)]
    subprocess.run([str(BUILD / "correq"), *arguments], check=True)


def run_highs(program: Path, tolerance: float, limit: float) -> list[Record]:
    """Its two methods run at once, on one thread each."""
    with ThreadPoolExecutor(min(2, THREADS)) as pool:
        return list(
            pool.map(lambda method: run_peer(method, program, tolerance, limit, 1), ["simplex", "ipm"])
        )


def unsolved(seconds: float, limit: float) -> str:
    return f"over {duration(limit)}" if seconds >= 0.95 * limit else f"gave up after {duration(seconds)}"


def compare(game: str, objective: str, tolerance: float, limit: float = USUAL_LIMIT) -> list[str]:
    own = median_solve(game, repeats=3, objective=objective, tolerance=tolerance)
    if own["status"] != "converged":
        raise RuntimeError(f"{game} ended as {own['status']}")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "program.mps"
        write_program(game, objective, program)
        peers = [*run_highs(program, tolerance, limit), run_peer("pdlp", program, tolerance, limit, THREADS)]

    def cell(seconds: float, value: float) -> str:
        return duration(seconds) + ("" if objective == "none" else f" ({value:.4f})")

    solved = [peer["seconds"] for peer in peers if peer["objective"] is not None]
    ratio = ("" if solved else "over ") + figure(min(solved, default=limit) / own["wall"])
    cells = [
        unsolved(peer["seconds"], limit)
        if peer["objective"] is None
        else cell(peer["seconds"], peer["objective"])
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
        ("Goofspiel-3", "1,0", USUAL_LIMIT),
        ("Goofspiel-4", "1,0", 75),
        ("Sheriff (10, 2, 2)", "welfare", USUAL_LIMIT),
        ("Sheriff (10, 3, 3)", "welfare", USUAL_LIMIT),
        ("Battleship 2x2, 2 shots", "welfare", USUAL_LIMIT),
        ("Battleship 3x2, 3 shots", "2,1", USUAL_LIMIT),
        ("Random 60x60 table", "-1,-1", USUAL_LIMIT),
    ]
    return comparison(
        "The best EFCE",
        [compare(game, goal, MILLIONTHS[game], limit) for game, goal, limit in problems],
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


def peers_staged() -> str:
    tolerance, limit = 1e-4, 45.0
    rows = []
    for name, game in LARGER.items():
        with tempfile.TemporaryDirectory() as folder:
            path, program = Path(folder) / "game.efg", Path(folder) / "program.mps"
            path.write_text(game.efg(), encoding="ascii")
            leaves = correq("info", str(path))["terminals"]
            own = correq("solve", str(path), objective="welfare", tolerance=tolerance, time_limit=limit)
            write_program(str(path), "welfare", program)
            peers = [
                unsolved(peer["seconds"], limit)
                if peer["objective"] is None
                else f"{duration(peer['seconds'])} ({peer['objective']:.4f})"
                for peer in run_highs(program, tolerance, limit)
            ]
        figures = [f"{own['objective']:.4f}", f"{own['bound']:.4f}", f"{own['violation']:.1e}"]
        rows.append([name, f"{leaves:,}", own["status"], *figures, duration(own["wall"]), *peers])
    header = ["The best welfare", "Leaves", "Status", "Objective", "Bound", "Violation", "Time"]
    return table([*header, PEERS["simplex"], PEERS["ipm"]], rows)
