"""The tables about correq alone."""

import shutil
import tempfile
from pathlib import Path

from measuring import (
    ROOT,
    THREADS,
    Record,
    benchmark,
    correq,
    duration,
    figure,
    iteration,
    median_solve,
    megabytes,
    table,
)

TIMED_GAMES = ["Goofspiel-5", "Battleship 3x2, 3 shots", "Sheriff (10, 3, 4)"]


def milliseconds(row: Record) -> str:
    return duration(row["real_time"] / 1000)


def headline() -> str:
    steps = [iteration(game) for game in TIMED_GAMES]
    rate = steps[0]["stream_GB/s"]
    run = median_solve("Goofspiel-5", tolerance=1e-4)
    alone = median_solve("Goofspiel-5", tolerance=1e-4, threads=1)
    graph = benchmark("engine", "^task_graph", ["Goofspiel-5"])[0]
    rows = [
        [f"{game}, one iteration", milliseconds(step), figure(step["streamed_GB"])]
        for game, step in zip(TIMED_GAMES, steps, strict=True)
    ]
    rows += [
        ["Goofspiel-5, start to 1e-4", duration(run["wall"]), figure(run["wall"] * rate)],
        ["Of which compiling", duration(run["seconds"]["compile"]), figure(run["seconds"]["compile"] * rate)],
        ["Its iterations", str(run["iterations"]), ""],
        ["Its peak memory", megabytes(run), ""],
        [f"Its speed on {THREADS} threads against 1", f"{alone['wall'] / run['wall']:.2f} times", ""],
        ["Its task graph for 64 threads: work over critical path", figure(graph["work/critical_path"]), ""],
    ]
    return table(["EFCE", "Measured", f"Streamed GB, at {figure(rate)} GB/s"], rows)


def scaling() -> str:
    counts = sorted({2**power for power in range(THREADS.bit_length())} | {THREADS})
    runs = [median_solve("Goofspiel-5", tolerance=1e-4, threads=count) for count in counts]
    steps = [run["seconds"]["solve"] / run["iterations"] for run in runs]
    rows = [
        [
            str(count),
            duration(run["seconds"]["compile"]),
            duration(step),
            f"{steps[0] / step:.2f}",
            duration(run["wall"]),
            f"{runs[0]['wall'] / run['wall']:.2f}",
            f"`{run['digest']}`",
        ]
        for count, run, step in zip(counts, runs, steps, strict=True)
    ]
    return table(
        ["Threads", "Compiling", "Iteration", "Speed-up", "Start to 1e-4", "Speed-up", "Digest"], rows
    )


def methods() -> str:
    def cell(game: str, tolerance: float, **options: object) -> str:
        run = correq("solve", game, tolerance=tolerance, max_iterations=2000, **options)
        count = f"{run['iterations']:,}"
        if run["status"] != "converged":
            count = f"{run['violation']:.1e} after {count}"
        return f"{count} ({duration(run['wall'])})"

    games = ["Goofspiel-4", "Goofspiel-5", "Sheriff (10, 3, 4)", "Battleship 3x2, 4 shots, ship of size 2"]
    rows = [
        [
            game,
            cell(game, 1e-3),
            cell(game, 1e-4),
            cell(game, 1e-4, average="no"),
            cell(game, 1e-3, preset="cfr+"),
        ]
        for game in games
    ]
    return table(
        ["EFCE", "Default, 1e-3", "Default, 1e-4", "`--average no`, 1e-4", "`--preset cfr+`, 1e-3"], rows
    )


def simd() -> str:
    columns = [benchmark("engine", "^(iteration.*/f[0-9]+/|plain_iteration)", [game]) for game in TIMED_GAMES]
    rows = []
    for cells in zip(*columns, strict=True):
        what, _, threads, *details = cells[0]["name"].split("/")
        if threads == "threads:1":
            path = "Plain evaluator" if what == "plain_iteration" else f"{details[1]}, {details[0]}"
            rows.append([path, *map(milliseconds, cells)])
    return table(["One iteration on one thread", *TIMED_GAMES], rows)


def growth() -> str:
    games = ["Goofspiel-4", "Goofspiel-5", *(f"Sheriff (10, 3, {rounds})" for rounds in (4, 5, 6))]
    games += [f"Battleship 3x2, {shots} shots" for shots in (2, 3, 4, 5)]
    rows = []
    for game in games:
        step = iteration(game, repeats=3)
        run = correq("solve", game, max_iterations=1)
        entries = step["entries"]
        rows.append(
            [
                game,
                figure(entries),
                figure(run["seconds"]["compile"] * 1e9 / entries),
                figure(step["real_time"] * 1e6 / entries),
                figure(run["peak_memory_bytes"] / entries),
            ]
        )
    return table(
        ["EFCE", "Tape entries", "Compiling, ns each", "Iteration, ns each", "Peak bytes each"], rows
    )


def optimal() -> str:
    rows = []
    for name, objective, tolerance in [("Welfare", "welfare", 1e-4), ("Player 1's payoff", "1,0", 1e-3)]:
        run = correq("solve", "Goofspiel-5", objective=objective, tolerance=tolerance, time_limit="10m")
        rows.append(
            [
                f"{name}, to {tolerance:.0e}",
                run["status"],
                f"{run['objective']:.5f}",
                f"{run['bound']:.5f}",
                f"{run['violation']:.1e}",
                f"{run['iterations']:,}",
                duration(run["wall"]),
                megabytes(run),
            ]
        )
    header = [
        "Goofspiel-5, EFCE",
        "Status",
        "Objective",
        "Bound",
        "Violation",
        "Iterations",
        "Time",
        "Memory",
    ]
    return table(header, rows)


def files() -> str:
    rows = [
        [
            f"Goofspiel-5's checkpoint in f{row['name'].split('/')[1].removeprefix('bits:')}",
            f"{figure(row['bytes'] / 1e6)} MB; saving takes {row['save_over_plain']:.2f} and loading "
            f"{row['load_over_plain']:.2f} times as long as a plain synced write "
            f"of {duration(row['plain_seconds'])}",
        ]
        for row in benchmark("checkpoint")
    ]
    rows += [
        [
            f"Reading Goofspiel-{row['name'].split('/')[1].removeprefix('ranks:')} as `.efg`",
            f"{milliseconds(row)} for {figure(row['nodes'])} nodes: "
            f"{figure(row['real_time'] * 1e6 / row['nodes'])} ns "
            f"and a peak of {figure(row['peak_bytes/node'])} bytes each",
        ]
        for row in benchmark("formats", "^read_efg")
    ]
    return table(["File", "Measured"], rows)


def goofspiel6() -> str:
    """Stops on the way and resumes. The run folder needs about 30 GB of disk."""
    folder = Path(tempfile.mkdtemp(dir=ROOT / "build")) / "run"
    try:
        first = correq("solve", str(ROOT / "configs/goofspiel6.yaml"), out=folder, max_iterations=20)
        second = correq("resume", str(folder), max_iterations="none")
    finally:
        shutil.rmtree(folder.parent)
    rows = [
        [
            name,
            run["status"],
            str(run["iterations"]),
            f"{run['violation']:.2e}",
            duration(run["seconds"]["compile"]),
            duration(run["wall"]),
            f"{run['peak_memory_bytes'] / 2**30:.1f} GiB",
        ]
        for name, run in [("`solve`, stopped", first), ("`resume`", second)]
    ]
    return table(
        ["Goofspiel-6, EFCE", "Status", "Iteration", "Violation", "Compiling", "In all", "Memory"], rows
    )
