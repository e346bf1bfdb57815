"""Goofspiel-6 and -7 by public subgame, and solves that are spread over MPI ranks."""

import csv
import json
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path
from statistics import median

from measuring import BUILD, ROOT, THREADS, Record, correq, duration, figure, table

CONFIG = str(ROOT / "configs/goofspiel6.yaml")
ITERATIONS = 20
SHARE_RANKS = 1024


def spread_bench(*arguments: object) -> Record:
    command = [str(BUILD / "bench/spread_bench"), *map(str, arguments)]
    record: Record = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return record


def gibibytes(count: float) -> str:
    return f"{figure(count / 2**30)} GiB"


def stored_solve(subject: str, folder: Path, **options: object) -> Record:
    """Adds the median `iteration`, and the bytes of the checkpoint as `state`."""
    run = correq("solve", subject, out=folder, **options)
    with (folder / "metrics.csv").open(encoding="utf-8") as metrics:
        times = [float(row["seconds"]) for row in csv.DictReader(metrics)]
    saved = [folder / "checkpoint", *folder.glob("checkpoint.parts/*")]
    return run | {
        "iteration": median(later - earlier for earlier, later in pairwise(times)),
        "state": sum(file.stat().st_size for file in saved),
    }


def subgames() -> str:
    rows = []
    for ranks in (5, 6):
        times = spread_bench("compile", f"goofspiel(ranks={ranks})")
        share = times["critical_path"] / times["work"]
        rows.append([f"Compiling Goofspiel-{ranks} on one thread", duration(times["work"])])
        rows.append(["Its critical path", f"{duration(times['critical_path'])}, or {share:.2%}"])
    for ranks in (6, 7):
        counts = correq("info", f"goofspiel(ranks={ranks})")
        rows.append(
            [f"`info` on Goofspiel-{ranks}, with {counts['terminals']:,} leaves", duration(counts["wall"])]
        )
    return table(["By public subgame", "Measured"], rows)


def rank_row(name: str, runs: list[Record], alone: list[Record]) -> list[str]:
    """Medians, and ratios to the one process of the same round."""

    def ratio(key: str) -> float:
        return float(median(run[key] / base[key] for run, base in zip(runs, alone, strict=True)))

    sent = runs[0].get("bytes_sent", 0) / runs[0]["iterations"]
    return [
        name,
        duration(median(run["seconds"]["compile"] for run in runs)),
        duration(median(run["iteration"] for run in runs)),
        f"{ratio('iteration'):.2f}",
        f"{figure(median(run['peak_memory_bytes'] for run in runs) / 1e6)} MB",
        f"{ratio('peak_memory_bytes'):.3f}",
        f"{figure(sent / 1000)} kB, {sent / alone[0]['state']:.4%}" if sent else "",
        " ".join(sorted({f"`{run['digest']}`" for run in runs})),
    ]


def compare_ranks(title: str, subject: str, rounds: int) -> str:
    """One process with all threads, as many ranks of one thread, and 4 ranks, in turn."""
    layouts = {
        f"1 process, {THREADS} threads": {},
        f"{THREADS} ranks, 1 thread each": {"ranks": THREADS, "threads": 1},
        f"4 ranks on {THREADS} cores": {"ranks": 4},
    }
    runs: dict[str, list[Record]] = {name: [] for name in layouts}
    for _ in range(rounds):
        for name, layout in layouts.items():
            with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
                runs[name].append(stored_solve(subject, Path(scratch), max_iterations=ITERATIONS, **layout))
    alone = next(iter(runs.values()))
    header = [
        title,
        "Compiling",
        "Iteration",
        "Ratio",
        "Largest peak",
        "Ratio",
        "Sent each iteration",
        "Digest",
    ]
    return table(header, [rank_row(name, some, alone) for name, some in runs.items()])


def ranks5() -> str:
    return compare_ranks("Goofspiel-5", "Goofspiel-5", 11)


def ranks6() -> str:
    """It needs 20 GiB of memory, and 14 GB of disk."""
    return compare_ranks("Goofspiel-6", CONFIG, 1)


def goofspiel6() -> str:
    """Stops on the way and resumes. The run folder needs about 30 GB of disk."""
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        first = stored_solve(CONFIG, Path(scratch), max_iterations=ITERATIONS)
        second = correq("resume", scratch, max_iterations="none")
    rows = [
        [
            name,
            run["status"],
            str(run["iterations"]),
            f"{run['violation']:.2e}",
            duration(run["seconds"]["compile"]),
            duration(run["first_iteration"]),
            duration(run["wall"]),
            gibibytes(run["peak_memory_bytes"]),
        ]
        for name, run in [("`solve`, stopped", first), ("`resume`", second)]
    ]
    header = [
        "Goofspiel-6, EFCE",
        "Status",
        "Iteration",
        "Violation",
        "Compiling",
        "First iteration done",
        "In all",
        "Memory",
    ]
    return table(header, rows)


def share_row(name: str, share: Record) -> list[str]:
    leaves = share["leaves"]
    return [
        name,
        f"{leaves:,}",
        *(
            f"{duration(share[key])}, {figure(share[key] / leaves * 1e9)} ns"
            for key in ("compiling", "iteration")
        ),
        f"{gibibytes(share['peak_memory_bytes'])}, {figure(share['peak_memory_bytes'] / leaves)} bytes",
        f"{figure(share['bytes_sent'] / 1000)} kB",
    ]


def shares() -> str:
    """One rank's share each time, without the others. It needs 20 GiB of memory."""
    cases = [(6, 4), (7, SHARE_RANKS), (7, SHARE_RANKS // 2)]
    header = [
        "One rank's share",
        "Leaves",
        "Compiling, each leaf",
        "Iteration, each leaf",
        "Peak, each leaf",
        "Sent",
    ]
    rows = [
        share_row(
            f"Goofspiel-{cards} on {ranks:,} ranks",
            spread_bench("share", f"goofspiel(ranks={cards})", ranks, 1),
        )
        for cards, ranks in cases
    ]
    return table(header, rows)
