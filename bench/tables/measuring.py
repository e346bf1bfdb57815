"""Runs the command and the benchmark executables, and words their results."""

import json
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
THREADS = len(os.sched_getaffinity(0))
# Lets Open MPI run as root, and with more ranks than cores.
MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}

GAMES = {
    "Goofspiel-3": "goofspiel(ranks=3)",
    "Goofspiel-4": "goofspiel(ranks=4)",
    "Goofspiel-5": "goofspiel(ranks=5)",
    "Goofspiel-6": "goofspiel(ranks=6)",
    "Sheriff (10, 2, 2)": "sheriff(max_bribe=2,rounds=2)",
    "Sheriff (10, 3, 3)": "sheriff(max_bribe=3,rounds=3)",
    "Sheriff (10, 3, 4)": "sheriff(max_bribe=3,rounds=4)",
    "Sheriff (10, 3, 5)": "sheriff(max_bribe=3,rounds=5)",
    "Sheriff (10, 3, 6)": "sheriff(max_bribe=3,rounds=6)",
    "Battleship 2x2, 2 shots": "battleship(width=2,shots=2)",
    "Battleship 2x2, 3 shots": "battleship(width=2,shots=3)",
    "Battleship 4x1, 3 shots, ship of size 2": (
        "battleship(width=4,height=1,shots=3,ship_sizes=[2],ship_values=[2],loss_multiplier=3)"
    ),
    "Battleship 3x2, 2 shots": "battleship(width=3,shots=2)",
    "Battleship 3x2, 3 shots": "battleship(width=3,shots=3)",
    "Battleship 3x2, 4 shots": "battleship(width=3,shots=4)",
    "Battleship 3x2, 5 shots": "battleship(width=3,shots=5)",
    "Battleship 3x2, 4 shots, ship of size 2": "battleship(width=3,shots=4,ship_sizes=[2])",
    "Random 60x60 table": str(ROOT / "tests/data/hard/random60x60.nfg"),
    # Only engine_bench knows these.
    "2 types, 2 actions, 5 rounds": "types:2,2,5",
    "2 types, 3 actions, 4 rounds": "types:2,3,4",
    "3 types, 2 actions, 4 rounds": "types:3,2,4",
}

# Of the range of the wider player's payoffs.
MILLIONTHS = {
    "Goofspiel-3": 5e-6,
    "Goofspiel-4": 9e-6,
    "Goofspiel-5": 1.4e-5,
    "Sheriff (10, 2, 2)": 6e-5,
    "Sheriff (10, 3, 3)": 6e-5,
    "Battleship 2x2, 2 shots": 3e-6,
    "Battleship 2x2, 3 shots": 3e-6,
    "Battleship 3x2, 3 shots": 3e-6,
    "Battleship 4x1, 3 shots, ship of size 2": 8e-6,
    "Random 60x60 table": 9.9e-5,
}
OBJECTIVES = {
    "none": "",
    "welfare": ", welfare",
    "1,0": ", player 1",
    "2,1": ", weights 2,1",
    "-1,-1": ", least welfare",
}

Record = dict[str, Any]


def correq(command: str, subject: str, ranks: object = None, **options: object) -> Record:
    """The command's JSON, on so many MPI ranks if any. A limit reached is no error.

    `wall` has the seconds from start to exit, and `first_iteration` those until it reported one.
    """
    program = ["mpirun", "-n", str(ranks), str(BUILD / "correq-mpi")] if ranks else [str(BUILD / "correq")]
    arguments = [*program, command, GAMES.get(subject, subject), "--json"]
    arguments += [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    times: dict[str, float] = {}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        with subprocess.Popen(
            arguments, stdout=output, stderr=subprocess.PIPE, env=MPI | os.environ
        ) as process:
            messages = []
            for line in process.stderr or ():
                messages.append(line)
                if line.lstrip().startswith(b"iteration"):
                    times.setdefault("first_iteration", time.perf_counter() - start)
        times["wall"] = time.perf_counter() - start
        if process.returncode not in (0, 3):
            raise RuntimeError(f"{arguments}: {b''.join(messages[-20:]).decode(errors='replace')}")
        output.seek(0)
        return {**json.load(output), **times}


def median_solve(game: str, repeats: int = 5, **options: object) -> Record:
    return sorted((correq("solve", game, **options) for _ in range(repeats)), key=lambda run: run["wall"])[
        repeats // 2
    ]


def write_random_table(path: Path, size: int, payoffs: int) -> None:
    """A square table of integers from 0 to below `payoffs`."""
    draws = random.Random(1)
    with path.open("w", encoding="ascii") as file:
        file.write(f'NFG 1 R "" {{ "" "" }} {{ {size} {size} }}\n')
        file.writelines(f"{draws.randrange(payoffs)} " for _ in range(2 * size * size))


def benchmark(
    executable: str, pattern: str = ".", games: Iterable[str] = (), repeats: int = 1
) -> list[Record]:
    """The rows that match, in the executable's order; with repeats, their medians."""
    arguments = [str(BUILD / "bench" / f"{executable}_bench"), *(GAMES[game] for game in games)]
    arguments += [
        f"--benchmark_filter={pattern}",
        f"--benchmark_repetitions={repeats}",
        "--benchmark_format=json",
    ]
    rows = json.loads(subprocess.run(arguments, stdout=subprocess.PIPE, check=True).stdout)["benchmarks"]
    return [row for row in rows if repeats == 1 or row.get("aggregate_name") == "median"]


def iteration(game: str, threads: int = THREADS, repeats: int = 5) -> Record:
    """An iteration as a solve runs it by default."""
    return benchmark("engine", f"^iteration/.*/threads:{threads}/default", [game], repeats)[0]


def figure(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds * 1000)} ms" if seconds < 1 else f"{figure(seconds)} s"


def megabytes(run: Record) -> str:
    return f"{figure(run['peak_memory_bytes'] / 1e6)} MB"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
    return "\n".join(lines + [f"| {' | '.join(row)} |" for row in rows])
