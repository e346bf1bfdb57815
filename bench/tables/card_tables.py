"""Card games of more than two players: their best equilibria, teams, and tapes that are one large shard."""

from statistics import median

from measuring import THREADS, Record, correq, duration, figure, median_solve, megabytes, table

Named = tuple[str, str]
ROUNDS = 5


def _kuhn(players: int, ranks: int) -> Named:
    return f"Kuhn, {players} players, {ranks} cards", f"kuhn_poker(players={players},ranks={ranks})"


def _leduc(players: int, bets: int, ranks: int, suits: int) -> Named:
    return (
        f"Leduc ({players}, {bets}, {ranks}, {suits})",
        f"leduc_poker(players={players},bets={bets},ranks={ranks},suits={suits},hide_suits=1)",
    )


def _dice(sides: int) -> Named:
    return f"Liar's dice, 3 players, {sides} sides", f"liars_dice(players=3,sides={sides},wild=0,by_face=1)"


BEST = [
    (_leduc(3, 1, 3, 2), "nfcce", 1e-4),
    (_leduc(3, 1, 3, 2), "efce", 1e-2),
    (_dice(3), "nfcce", 1e-3),
    (_kuhn(3, 5), "nfcce", 1e-4),
    (_kuhn(3, 5), "efce", 1e-4),
]
TEAMS = [
    *((game, 1e-4) for game in (_kuhn(3, 4), _kuhn(3, 6), _kuhn(4, 5), _dice(3))),
    *(
        (_leduc(*sizes), 1e-4)
        for sizes in ((3, 1, 3, 3), (3, 2, 2, 3), (3, 1, 4, 3), (4, 1, 3, 3), (3, 1, 5, 1))
    ),
    *((_leduc(*sizes), 1e-3) for sizes in ((3, 1, 5, 3), (3, 5, 2, 3))),
    *((_kuhn(3, ranks), 1e-6) for ranks in (8, 12)),
]
LONE: list[tuple[str, str, dict[str, str]]] = [
    ("Goofspiel-5, EFCE", "Goofspiel-5", {}),
    ("Kuhn, 2 players, 10 cards, EFCE", "kuhn_poker(ranks=10)", {}),
    ("Leduc (3, 1, 3, 2), NFCCE", _leduc(3, 1, 3, 2)[1], {"method": "regret", "concept": "nfcce"}),
    ("Leduc (3, 1, 4, 3), a team", _leduc(3, 1, 4, 3)[1], {"team": "1,2"}),
]


def three_players() -> str:
    rows = []
    for (name, game), concept, tolerance in BEST:
        run = correq("solve", game, concept=concept, objective="1,0,0", tolerance=tolerance, time_limit="60s")
        figures = [f"{run['objective']:.6f}", f"{run['bound']:.6f}", f"{max(run['gains']):.1e}"]
        rows.append(
            [
                name,
                concept.upper(),
                f"{tolerance:.0e}",
                run["status"],
                *figures,
                duration(run["wall"]),
                megabytes(run),
            ]
        )
    return table(
        ["Game", "Concept", "Tolerance", "Status", "Objective", "Bound", "Whole gain", "Time", "Memory"], rows
    )


def teams() -> str:
    runs = [
        (name, tolerance, median_solve(game, 3, team="1,2", tolerance=tolerance))
        for (name, game), tolerance in TEAMS
    ]
    name, game = _dice(4)
    runs.append((name, 1e-4, correq("solve", game, team="1,2", tolerance=1e-4, time_limit="60s")))
    rows = [
        [
            name,
            f"{tolerance:.0e}",
            run["status"],
            f"{run['objective']:.7f}",
            f"{run['bound']:.7f}",
            run["method"],
            duration(run["wall"]),
            megabytes(run),
        ]
        for name, tolerance, run in runs
    ]
    return table(["Game", "Tolerance", "Status", "Guarantee", "Bound", "Method", "Time", "Memory"], rows)


def lone_shards() -> str:
    """Games take turns, so that a slow spell of the machine falls on all of them."""
    threads = min(2, THREADS)
    rounds = [
        [correq("bench", game, None, threads=f"1,{threads}", **options) for _, game, options in LONE]
        for _ in range(ROUNDS)
    ]

    def each(bench: Record, row: int = -1) -> float:
        return float(bench["rows"][row]["seconds_per_iteration"] * 1e9 / bench["tape_entries"])

    rows = [
        [
            name,
            figure(rounds[0][place]["tape_entries"]),
            figure(median(each(benches[place]) for benches in rounds)),
            f"{median(each(benches[place]) / each(benches[0]) for benches in rounds):.2f}",
            f"{median(each(benches[place], 0) / each(benches[place]) for benches in rounds):.2f}",
        ]
        for place, (name, _, _) in enumerate(LONE)
    ]
    return table(
        [
            "Game",
            "Tape entries",
            "Iteration, ns each",
            "Beside Goofspiel-5",
            f"Speed-up on {threads} threads",
        ],
        rows,
    )
