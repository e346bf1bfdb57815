import json
import os
import subprocess
from pathlib import Path
from typing import Any

from correq import Chance, Decision

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "data" / "cases"
COMMAND = ROOT / "build" / "correq"

CHICKEN = ([[6, 2], [7, 0]], [[6, 7], [2, 0]])
SHERIFF = "sheriff(items=10,max_bribe=2,rounds=2)"
# A run that only a stop ends.
ENDLESS: dict[str, Any] = {"objective": (1, 0), "method": "regret", "tolerance": 0, "threads": 2}
ENDLESS_GAME = "goofspiel(ranks=4)"


def run_command(*arguments: str | os.PathLike[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=120, check=False)


def command_json(*arguments: str | os.PathLike[str]) -> Any:
    return json.loads(run_command(*arguments, "--json", "--quiet").stdout)


def job_market(good: str = "good", signal: str = "X") -> Chance:
    """The signalling game of von Stengel and Forges (2008), with two of its labels open."""

    def student(kind: str, hired: tuple[float, float]) -> Decision:
        return Decision(
            1, kind, {s: Decision(2, s, {"hire": hired, "refuse": (0, 6)}) for s in (signal, "Y")}
        )

    return Chance({good: (0.5, student(good, (4, 10))), "bad": (0.5, student("bad", (6, 0)))})
