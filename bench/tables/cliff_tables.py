"""Games with triangles beside one without."""

from statistics import median

from measuring import THREADS, Record, benchmark, figure, table

BASELINE = "Goofspiel-5"
WITH_TRIANGLES = [
    "2 types, 2 actions, 5 rounds",
    "2 types, 3 actions, 4 rounds",
    "3 types, 2 actions, 4 rounds",
]
ROUNDS = 5


def cliffs() -> str:
    """Games and thread counts take turns, so that a slow spell of the machine falls on all of them."""
    games = [BASELINE, *WITH_TRIANGLES]
    counts = sorted({1, min(2, THREADS)})

    def step(game: str, threads: int) -> Record:
        return benchmark("engine", f"^iteration/.*/threads:{threads}/default", [game])[0]

    rounds = [{(game, count): step(game, count) for game in games for count in counts} for _ in range(ROUNDS)]

    def row(game: str) -> list[str]:
        def each(steps: dict[tuple[str, int], Record], name: str = game, count: int = counts[-1]) -> float:
            return float(steps[name, count]["real_time"] * 1e6 / steps[name, count]["entries"])

        return [
            game,
            figure(rounds[0][game, 1]["entries"]),
            figure(median(each(steps) for steps in rounds)),
            f"{median(each(steps) / each(steps, BASELINE) for steps in rounds):.2f}",
            f"{median(each(steps, count=1) / each(steps) for steps in rounds):.2f}",
        ]

    header = [
        "EFCE",
        "Tape entries",
        "Iteration, ns each",
        f"Beside {BASELINE}",
        f"Speed-up on {counts[-1]} threads",
    ]
    return table(header, map(row, games))
