import json
import math
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from correq import _engine
from correq._errors import InputError
from correq._options import StrPath

History: TypeAlias = NDArray[np.void]

HISTORY = np.dtype(
    [
        ("iteration", np.int64),
        *((name, np.float64) for name in ("seconds", "violation", "objective", "bound")),
    ]
)


class Stage(NamedTuple):
    """A method, or a rule and a precision, from when it first had the least error."""

    name: str
    iteration: int
    seconds: float


def read_stages(folder: StrPath) -> list[Stage]:
    return [Stage(**stage) for stage in json.loads(_engine.stored_outlook(folder))["stages"]]


def read_history(folder: StrPath) -> History:
    """The rows of a run's metrics.csv, thinned as in call.h. The run may be writing the last one."""
    path = Path(folder, "metrics.csv")
    if not path.exists():
        _engine.stored_options(folder)  # Says so if the folder holds no run.
        return np.empty(0, HISTORY)
    rows: list[tuple[float, ...]] = []
    names, stride = HISTORY.names or (), 1
    with path.open(encoding="utf-8-sig", errors="replace") as lines:
        for number, line in enumerate(lines):
            if number % stride or not line.endswith("\n") or not line.strip():
                continue
            cells = [cell.strip('" \n') for cell in line.split(",")]
            if number == 0:
                if tuple(cell.lower() for cell in cells) != names:
                    raise InputError(f"{path}:1: expected the heading {','.join(names)}, in UTF-8")
                continue
            if len(rows) == _engine.max_history_rows:
                rows, stride = rows[1::2], 2 * stride
                if number % stride:
                    continue
            try:
                iteration, seconds, *figures = cells
                violation, objective, bound = (float(cell) if cell else math.nan for cell in figures)
                rows.append((int(iteration), float(seconds), violation, objective, bound))
            except ValueError:
                raise InputError(f"{path}:{number + 1}: expected numbers for {', '.join(names)}") from None
    return np.array(rows, HISTORY)
