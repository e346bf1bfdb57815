"""The tables about correq alone."""

from statistics import median

from measuring import (
    MILLIONTHS,
    OBJECTIVES,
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
OPTIMUM_HEADER = [
    "The best EFCE",
    "Status",
    "Objective",
    "Bound",
    "Violation",
    "Iterations",
    "Time",
    "Memory",
]
GROWTH_HEADER = ["EFCE", "Tape entries", "Compiling, ns each", "Iteration, ns each", "Peak bytes each"]


def milliseconds(row: Record) -> str:
    return duration(row["real_time"] / 1000)


def headline() -> str:
    steps = [iteration(game) for game in TIMED_GAMES]
    rate = median(step["stream_GB/s"] for step in steps)
    run = median_solve("Goofspiel-5", tolerance=1e-4)
    graph = benchmark("engine", "^task_graph", ["Goofspiel-5"])[0]
    times = {
        f"{game}, one iteration": step["real_time"] / 1000
        for game, step in zip(TIMED_GAMES, steps, strict=True)
    }
    times |= {"Goofspiel-5, start to 1e-4": run["wall"], "Of which compiling": run["seconds"]["compile"]}
    rows = [[name, duration(seconds), figure(seconds * rate)] for name, seconds in times.items()]
    rows += [
        ["Its iterations", str(run["iterations"]), ""],
        ["Its peak memory", megabytes(run), ""],
        ["Its task graph for 64 threads: work over critical path", figure(graph["work/critical_path"]), ""],
    ]
    return table(["EFCE", "Measured", f"Streamed GB, at {figure(rate)} GB/s"], rows)


def scaling() -> str:
    rows = [
        [
            str(row["threads"]),
            duration(row["seconds_per_iteration"]),
            " to ".join(map(duration, row["quartiles"])),
            f"{row['speed_up']:.2f}",
            f"{row['share_of_stream']:.0%}",
            f"`{row['digest']}`",
        ]
        for row in correq("bench", "Goofspiel-5")["rows"]
    ]
    return table(
        ["Threads", "Iteration", "Quartiles", "Speed-up", "Share of the streaming rate", "Digest"], rows
    )


def tight() -> str:
    rows = []
    for game in ("Goofspiel-4", "Goofspiel-5", "Sheriff (10, 3, 3)"):
        runs = [
            correq("solve", game, tolerance=3e-7, rule=rule, time_limit="20s")
            for rule in ("auto", "anchored")
        ]
        rows.append(
            [
                game,
                *(
                    f"{run['violation']:.1e} after {run['iterations']:,}, {duration(run['wall'])}"
                    for run in runs
                ),
            ]
        )
    return table(["Any EFCE, to 3e-7 or for 20 s", "Default", "`--rule anchored`"], rows)


def methods() -> str:
    def cell(game: str, tolerance: float, **options: object) -> str:
        run = correq("solve", game, tolerance=tolerance, max_iterations=2000, **options)
        count = f"{run['iterations']:,}"
        return count if run["status"] == "converged" else f"{run['violation']:.1e} after {count}"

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


def growth_row(game: str, entries: float, step_seconds: float, run: Record) -> list[str]:
    totals = [run["seconds"]["compile"] * 1e9, step_seconds * 1e9, run["peak_memory_bytes"]]
    return [game, figure(entries), *(figure(total / entries) for total in totals)]


def growth() -> str:
    games = ["Goofspiel-4", "Goofspiel-5", *(f"Sheriff (10, 3, {rounds})" for rounds in (4, 5, 6))]
    games += [f"Battleship 3x2, {shots} shots" for shots in (2, 3, 4, 5)]
    rows = []
    for game in games:
        step = iteration(game, repeats=3)
        run = median_solve(game, repeats=3, max_iterations=1)
        rows.append(growth_row(game, step["entries"], step["real_time"] / 1000, run))
    return table(GROWTH_HEADER, rows)


def optimum_row(game: str, objective: str, **options: object) -> list[str]:
    run = correq("solve", game, objective=objective, method="regret", **options)
    scores = [f"{run[key]:.6f}" for key in ("objective", "bound")]
    costs = [f"{run['iterations']:,}", duration(run["wall"]), megabytes(run)]
    return [game + OBJECTIVES[objective], run["status"], *scores, f"{run['violation']:.1e}", *costs]


def optimal() -> str:
    problems = [
        ("Battleship 2x2, 3 shots", "welfare"),
        ("Battleship 3x2, 3 shots", "2,1"),
        ("Battleship 4x1, 3 shots, ship of size 2", "welfare"),
        ("Sheriff (10, 2, 2)", "welfare"),
        ("Goofspiel-4", "1,0"),
        ("Goofspiel-5", "welfare"),
    ]
    rows = [optimum_row(game, goal, tolerance=MILLIONTHS[game]) for game, goal in problems]
    return table(OPTIMUM_HEADER, rows)


def goofspiel5_best() -> str:
    return table(OPTIMUM_HEADER, [optimum_row("Goofspiel-5", "1,0", tolerance=1e-4, time_limit="15m")])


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
