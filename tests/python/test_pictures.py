"""Plots and the report."""

import html
import io
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import correq
from support import CHICKEN, ENDLESS, ENDLESS_GAME, SHERIFF, job_market, run_command

MARKUP = "</td><script>document.title='run'</script><img src=x onerror=alert(1)>"


@pytest.mark.parametrize("from_folder", [False, True])
def test_convergence_shows_the_gap_the_tolerance_and_the_stages(from_folder: bool) -> None:
    result = correq.solve("sheriff", objective="welfare", method="regret", tolerance=1e-4, out="run")
    axes = correq.plot_convergence("run" if from_folder else result).axes[0]
    violation, gap, tolerance, anchored = (np.asarray(line.get_xydata()) for line in axes.lines)
    assert result.bound is not None and result.objective is not None
    assert axes.get_yscale() == "log"
    assert tuple(violation[-1]) == (result.iterations, result.violation)
    assert tuple(gap[-1]) == (result.iterations, abs(result.bound - result.objective))
    assert (tolerance[0, 1], anchored[0, 0]) == (1e-4, 65)
    assert "anchored rule, f64" in [text.get_text() for text in axes.legend_.get_texts()]  # type: ignore[union-attr]


def test_convergence_has_a_place_for_a_violation_of_zero() -> None:
    result = correq.solve(CHICKEN, method="regret", tolerance=0, max_iterations=200)
    assert result.violation == 0
    (axes,) = correq.plot_convergence(result).axes
    assert (axes.get_yticks()[0], axes.get_yticklabels()[0].get_text()) == (
        np.asarray(axes.lines[0].get_ydata())[-1],
        "0",
    )
    assert axes.get_ylim()[0] <= axes.get_yticks()[0]


def test_convergence_of_several_runs() -> None:
    result = correq.solve(SHERIFF, max_iterations=30, out="run", **ENDLESS)
    labels = ["_memory", r"$\broken$"]
    figure = correq.plot_convergence({labels[0]: result, labels[1]: "run"})
    figure.savefig(io.BytesIO(), format="png")
    violations, values = figure.axes
    expected = [result.history[name] for name in ("objective", "bound") * 2]
    for line, column in zip(values.lines, expected, strict=True):
        np.testing.assert_array_equal(np.asarray(line.get_ydata())[:-1], column[:-1])
    assert [text.get_text() for text in violations.legend_.get_texts()][:2] == labels  # type: ignore[union-attr]

    (alone,) = correq.plot_convergence(correq.solve(CHICKEN), against="seconds").axes
    assert (alone.get_xlabel(), len(np.asarray(alone.lines[0].get_xdata()))) == ("seconds", 1)


def test_regions_of_the_three_concepts() -> None:
    regions = [correq.region("sheriff(items=3)", concept) for concept in ("efce", "efcce", "nfcce")]
    (axes,) = correq.plot_regions(regions).axes
    assert [line.get_label() for line in axes.lines] == ["NFCCE", "EFCCE", "EFCE"]
    np.testing.assert_array_equal(np.asarray(axes.lines[2].get_xydata())[:-1], regions[0].vertices)
    for wrong in (regions[:0], {"efce": regions[0]}):
        with pytest.raises(correq.InputError, match="expected a region"):
            correq.plot_regions(wrong)  # type: ignore[arg-type]


@pytest.mark.skipif(shutil.which("chromium") is None, reason="needs chromium on the PATH")
def test_a_browser_shows_the_report_with_labels_as_text() -> None:
    correq.solve(job_market(MARKUP, "a\u202eb & c"), objective="welfare", method="regret", out="run")
    assert run_command("report", "run").stdout == "run/report.html\n"
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--user-data-dir=profile"]
    # No name resolves, so the page must hold all that it shows.
    browser += [
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--no-proxy-server",
    ]
    browser += ["--window-size=1000,1800", "--screenshot=page.png", "--dump-dom"]
    page = Path("run/report.html").rename("alone.html").resolve()
    shown = subprocess.run(
        [*browser, page.as_uri()], capture_output=True, text=True, timeout=120, check=True
    ).stdout
    assert "<title>EFCE of game.efg</title>" in shown
    assert "The run converged" in shown
    assert html.escape(MARKUP, quote=False) in shown
    assert r"a\u202eb &amp; c" in shown
    assert "<script" not in shown
    assert shown.count("<img") == shown.count('src="data:image/svg+xml') == 3
    is_curve = np.abs(imread("page.png")[..., :3] * 255 - (31, 119, 180)).max(axis=2) < 30
    assert is_curve.sum() > 500


def test_a_report_while_the_run_goes_on() -> None:
    def write_reports(progress: correq.Progress) -> None:
        if progress.phase == "compiling" or progress.violation:
            correq.report("run", f"{progress.iteration}.html")

    correq.solve(SHERIFF, max_iterations=1, out="run", callback=write_reports, **ENDLESS)
    assert "has saved no plan yet" in Path("0.html").read_text()
    assert "still going" in Path("1.html").read_text()
    assert "iteration limit before converging" in correq.report("run").read_text()

    # As a killed run leaves it.
    correq.resume("run", max_iterations=9)
    Path("run/result.json").unlink()
    with Path("run/metrics.csv").open("a") as metrics:
        metrics.write("10,0.")
    page = correq.report("run").read_text()
    for words in ("still going", "<td>iterations</td><td>9</td>", "has not converged", "Smuggler"):
        assert words in page


def test_metrics_in_another_order_are_refused() -> None:
    Path("metrics.csv").write_text("iteration,violation,seconds,objective,bound\n1,2,3,,\n")
    with pytest.raises(correq.InputError, match=r"metrics\.csv:1: expected the heading"):
        correq.plot_convergence(".")


def test_a_large_game_is_not_listed() -> None:
    correq.solve(ENDLESS_GAME, max_iterations=1, out="run")
    assert "too large to list" in correq.report("run").read_text()


@pytest.mark.parametrize(
    ("python", "message"), [("./absent", "cannot run ./absent"), ("./bare", "correq[plots]")]
)
def test_the_command_says_what_is_missing(python: str, message: str, monkeypatch: pytest.MonkeyPatch) -> None:
    Path("bare").write_text('#!/bin/sh\nexec python3 -I -S "$@"\n')
    Path("bare").chmod(0o755)
    monkeypatch.setenv("CORREQ_PYTHON", python)
    ended = run_command("report", "run")
    assert ended.returncode == 1
    assert message in ended.stderr


def test_the_command_refuses_other_folders() -> None:
    ended = run_command("report", ".")
    assert (ended.returncode, ended.stderr) == (2, run_command("resume", ".").stderr)
    assert "report" in run_command("--help").stdout
