"""The table that sets method auto beside the methods that a user could name."""

import math
import sys
import tempfile
from pathlib import Path

from measuring import correq, duration, table
from staged_games import FAMILIES


def seconds(game: Path, method: str, limit: float) -> float:
    """To the best welfare, from start to exit. Infinite unless it converges."""
    run = correq("solve", str(game), objective="welfare", method=method, time_limit=limit)
    return float(run["wall"]) if run["status"] == "converged" else math.inf


def routing() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "game.efg"
        for family, games in FAMILIES.items():
            pairs = []
            for game in games:
                path.write_text(game.efg(), encoding="ascii")
                auto = seconds(path, "auto", 60)
                # A named method matters only where it is about as quick.
                limit = min(60, 2 * auto + 0.2)
                named = min(seconds(path, method, limit) for method in ("lp", "regret"))
                print(f"{family}: auto {auto:.2f} s, named {named:.2f} s", file=sys.stderr)
                pairs.append((auto, named))
            auto, named = max(pairs, key=lambda pair: pair[0] - pair[1])
            within = sum(own <= 4 * best + 1 and own < math.inf for own, best in pairs)
            slowest = max(own for own, _ in pairs)
            rows.append(
                [family, f"{within} of {len(pairs)}", duration(slowest), duration(auto), duration(named)]
            )
    header = ["Best welfare", "Within 4 times and 1 s", "Slowest `auto`", "Worst loss: `auto`", "Named"]
    return table(header, rows)
