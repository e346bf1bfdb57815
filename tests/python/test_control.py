"""Progress, stopping, threads and the installed command."""

import json
import math
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import correq
from support import ENDLESS, ENDLESS_GAME, SHERIFF

LAUNCHER = [sys.executable, "-m", "correq"]


def test_a_callback_hears_every_iteration_and_can_stop() -> None:
    heard: list[tuple[correq.Progress, int]] = []

    def listen(progress: correq.Progress) -> bool:
        heard.append((progress, threading.get_ident()))
        return progress.iteration == 7

    result = correq.solve(SHERIFF, callback=listen, **ENDLESS)
    assert (result.status, result.iterations) == ("interrupted", 7)
    assert heard[0][0].phase == "compiling"
    assert [step.violation for step, _ in heard if step.violation] == list(result.history["violation"])
    assert {thread for _, thread in heard} == {threading.get_ident()}


def test_a_failing_callback_loses_no_work() -> None:
    with pytest.raises(ZeroDivisionError) as caught:
        correq.solve(SHERIFF, callback=lambda step: 0 / (step.iteration - 3), out="run", **ENDLESS)
    assert vars(caught.value)["result"].iterations == 3
    assert json.loads(Path("run/result.json").read_text())["iterations"] == 3


def test_a_stop_while_compiling_leaves_no_plan() -> None:
    result = correq.solve("goofspiel(ranks=5)", callback=lambda _: True)
    assert result.status == "interrupted"
    assert math.isnan(result.violation)
    with pytest.raises(correq.InputError, match="before it had a plan"):
        result.mediator()


def test_the_bar_shows_only_when_wanted(capsys: pytest.CaptureFixture[str]) -> None:
    correq.solve(SHERIFF, max_iterations=20, **ENDLESS)
    assert capsys.readouterr().err == ""
    correq.solve(SHERIFF, max_iterations=20, progress=True, **ENDLESS)
    assert "20it" in capsys.readouterr().err


def await_iterations(folder: str) -> None:
    log, deadline = Path(folder, "log.txt"), time.monotonic() + 60
    while not (log.exists() and "\n         2 " in log.read_text()):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_other_threads_run_and_ctrl_c_saves() -> None:
    def press_ctrl_c() -> None:
        await_iterations("run")
        os.kill(os.getpid(), signal.SIGINT)

    # A shell's background jobs start with this signal ignored.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=press_ctrl_c)
    thread.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        correq.solve(ENDLESS_GAME, out="run", time_limit=60, **ENDLESS)
    thread.join()
    signal.signal(signal.SIGINT, earlier)
    stopped = vars(caught.value)["result"]
    assert stopped.status == "interrupted"
    end = stopped.iterations + 2
    whole = correq.solve(ENDLESS_GAME, max_iterations=end, **ENDLESS)
    assert correq.resume("run", max_iterations=end).digest == whole.digest


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_the_packages_command_stops_on_signals(stop: int) -> None:
    flags = ["--objective=1,0", "--tolerance=0", "--time-limit=60", "--out=run", "--json", "--quiet"]
    # A signal that is ignored at the start stays so, as SIGINT is in a background job.
    with subprocess.Popen(
        [*LAUNCHER, "solve", ENDLESS_GAME, *flags],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),
    ) as process:
        await_iterations("run")
        process.send_signal(stop)
        assert json.loads(process.communicate()[0])["status"] == "interrupted"
    assert process.returncode == 3


def test_the_packages_command_has_its_version() -> None:
    assert subprocess.check_output([*LAUNCHER, "--version"], text=True).startswith(
        f"correq {correq.__version__}\n"
    )


def test_the_extension_brings_no_allocator() -> None:
    assert "jemalloc" not in Path("/proc/self/maps").read_text()
