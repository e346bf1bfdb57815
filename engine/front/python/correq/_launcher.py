"""Both directions between the package and the compiled `correq` command."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

from correq._errors import InputError
from correq._report import report


def main() -> NoReturn:
    """Becomes the command that the package carries, so that signals and exit codes are its own."""
    executable = Path(__file__).parent / "_bin" / "correq"
    # Python ignores this signal, and the command would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execve(executable, ["correq", *sys.argv[1:]], {**os.environ, "CORREQ_PYTHON": sys.executable})


def run_report(folder: str, file: str) -> int:
    """`correq report` ends up here; see cli/python_report.cpp. Returns the exit code."""
    try:
        page = report(folder, file or None)
    except (InputError, ImportError, OSError, RuntimeError) as error:
        print(f"correq: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 3
    sys.stdout.buffer.write(os.fsencode(page) + b"\n")
    return 0
