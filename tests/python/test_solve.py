import dataclasses
import json
import math
import os
import re
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import correq
from support import CASES, CHICKEN, ROOT, SHERIFF, command_json, run_command

REGRET: dict[str, Any] = {"method": "regret", "objective": "welfare", "tolerance": 0}


@pytest.mark.parametrize(
    ("concept", "best"), [("efce", 9.077669903), ("efcce", 9.565217391), ("nfcce", 150 / 11)]
)
def test_finds_the_known_optimum_and_verify_agrees(concept: str, best: float) -> None:
    result = correq.solve(SHERIFF, concept, "welfare", method="lp")
    assert (result.status, result.concept) == ("converged", concept)
    assert [result.objective, result.bound, sum(result.payoffs)] == pytest.approx([best] * 3, abs=1e-6)
    assert list(result.history["objective"]) == [result.objective]
    verdict = correq.verify(SHERIFF, result.mixture(), concept)
    assert verdict
    assert verdict.payoffs == pytest.approx(result.payoffs)
    assert correq.verify(SHERIFF, result.mixture(), "efce").passed == (concept == "efce")


def test_results_and_exports_are_the_commands() -> None:
    result = correq.solve(SHERIFF, max_iterations=50, **REGRET)
    flags = ["--method=regret", "--objective=welfare", "--tolerance=0", "--max-iterations=50", "--out=run"]
    printed = command_json("solve", SHERIFF, *flags)
    for key in printed.keys() - {"seconds", "peak_memory_bytes", "payoffs"}:
        assert getattr(result, key) == printed[key]
    assert list(result.payoffs) == printed["payoffs"]
    assert result.status == "iteration_limit"
    assert list(result.history["iteration"]) == list(range(1, 51))
    for name in ("plan", "mixture", "mediator"):
        result.export(name, name)
        assert Path(name).read_text() == run_command("export", "run", "--format", name).stdout
    assert json.loads(result.sample(5, seed=3).to_json()) == command_json(
        "sample", "run", "--count=5", "--seed=3"
    )
    assert json.loads(result.mixture().to_json()) == json.loads(Path("mixture").read_text())
    rows = np.genfromtxt("plan", delimiter=",", skip_header=1, filling_values=0)
    assert result.plan.tolist() == [tuple(row) for row in rows]
    assert correq.verify(SHERIFF, Path("plan")).violation == pytest.approx(result.violation)


def test_info_region_and_games_are_the_commands() -> None:
    counts, printed = dataclasses.asdict(correq.info(SHERIFF)), command_json("info", SHERIFF)
    assert counts | {"memory_bytes": 0} == printed | {"memory_bytes": 0}
    assert counts["relevant_pairs"] == 3717
    assert correq.games() == json.loads(run_command("games", "--json").stdout)["games"]
    region = correq.region(CHICKEN)
    assert sorted(region.vertices.round(6).tolist()) == [[2, 7], [3.6, 3.6], [5.25, 5.25], [7, 2]]
    correq.convert(CHICKEN, "chicken.efg")
    assert region.vertices.tolist() == command_json("region", "chicken.efg")["vertices"]


@pytest.mark.parametrize(
    "game", [SHERIFF, correq.Game(SHERIFF), ([[3, 0, 1], [1, 2, 5]], [[1, 4, 0], [3, 1, 2]])]
)
def test_a_resumed_run_equals_an_unbroken_one(game: Any) -> None:
    whole = correq.solve(game, max_iterations=12, **REGRET)
    correq.solve(game, max_iterations=5, out=Path("run"), **REGRET)
    resumed = correq.resume("run", max_iterations=12)
    with pytest.warns(UserWarning, match="has not converged"):
        loaded = correq.load("run")
    for result in (resumed, loaded):
        assert (result.digest, result.iterations) == (whole.digest, 12)
        np.testing.assert_array_equal(result.history["violation"], whole.history["violation"])
        np.testing.assert_array_equal(result.plan, whole.plan)
    assert Path("run/game").exists() == isinstance(game, tuple)
    assert correq.resume("run", max_iterations=None, tolerance=1e-2).status == "converged"


@pytest.mark.parametrize(("iterations", "stride"), [(8, 1), (9, 2), (18, 4), (60, 8)])
def test_a_long_history_is_thinned_evenly(
    iterations: int, stride: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("correq._engine.max_history_rows", 8)
    correq.solve(SHERIFF, max_iterations=1, out="run", **REGRET)
    history = correq.resume("run", max_iterations=iterations).history
    assert list(history["iteration"]) == list(range(stride, iterations + 1, stride))


def test_objective_by_leaf() -> None:
    game = correq.Game(CHICKEN)
    assert game.leaves()[1] == (("row 0", "column 1"), (2, 7))
    crash = correq.solve(game, leaf_values=[[0, 0], [0, 1]])
    assert crash.objective == pytest.approx(0.2)
    by_function = correq.solve(SHERIFF, leaf_values=lambda _, payoffs: payoffs[1], method="lp")
    assert by_function.objective == pytest.approx(3.841368585)
    for values, message in [
        ([1], "1 values, but the game has 4"),
        ([], "each leaf"),
        ([math.nan] * 4, "nan"),
    ]:
        with pytest.raises(correq.InputError, match=message):
            correq.solve(game, leaf_values=np.array(values))


def test_options_take_python_values() -> None:
    correq.solve(
        CHICKEN,
        objective=np.array([1, 0.5]),
        max_iterations=1e6,
        threads=np.int64(1),
        time_limit=timedelta(minutes=2),
        memory_limit=2**34,
        average=False,
        tolerance=None,
        out=os.fsdecode(b"caf\xe9"),
    )
    stored = Path(os.fsdecode(b"caf\xe9"), "resolved-config.yaml").read_text()
    for line in ("1,0.5", "max_iterations: 1000000", "threads: 1", "time_limit: 2m", "16GiB", "average: no"):
        assert line in stored.replace('"', "")
    assert "checkpoint_every (TIME)" in (correq.solve.__doc__ or "")


def test_config_files_and_sweeps() -> None:
    result = correq.solve(ROOT / "configs" / "sheriff.yaml", concept="nfcce", method="lp", out=None)
    assert result.objective == pytest.approx(150 / 11)
    Path("sweep.yaml").write_text("game: kuhn_poker\nout: all\nsweep:\n  concept: [efce, nfcce]\n")
    for subject in ("sweep.yaml", "all"):
        assert [row["payoffs"][0] for row in correq.sweep(subject)] == pytest.approx([-1 / 18] * 2, abs=1e-5)
    with pytest.raises(correq.InputError, match=r"use correq\.sweep"):
        correq.solve("sweep.yaml")


@pytest.mark.parametrize(
    ("game", "options", "error"),
    [
        ("goofspeil", {}, correq.InputError),
        ("missing.efg", {}, correq.InputError),
        (str(CASES / "forgets_own_move.efg"), {}, correq.InputError),
        (SHERIFF, {"concept": "efcee"}, correq.InputError),
        (SHERIFF, {"threads": 0}, correq.InputError),
        (SHERIFF, {"method": "lp", "preset": "cfr+"}, correq.InputError),
        (SHERIFF, {"out": "/dev/null/run"}, OSError),
    ],
)
def test_errors_have_the_commands_messages(
    game: str, options: dict[str, Any], error: type[Exception]
) -> None:
    with pytest.raises(error) as caught:
        correq.solve(game, **options)
    printed = run_command("solve", game, "--quiet", *(f"--{key}={value}" for key, value in options.items()))
    message = str(caught.value).removesuffix(" (in Python, remember=True)")
    assert printed.stderr == f"correq: error: {message}\n"


def test_other_errors_and_warnings() -> None:
    with pytest.raises(correq.LimitError, match="leaves"):
        correq.solve("goofspiel(ranks=9)")
    with pytest.raises(correq.InputError, match="max_iterations"):
        correq.solve(SHERIFF, max_iteration=3)
    with pytest.raises(correq.InputError, match=re.escape(r"caf\xe9.efg")):
        correq.info(os.fsdecode(b"caf\xe9.efg"))
    with pytest.raises(correq.InputError, match="count"):
        correq.solve(CHICKEN).sample(0)
    with pytest.raises(TypeError, match="a Mixture, an array or a file's path, not Result"):
        correq.verify(CHICKEN, correq.solve(CHICKEN))  # type: ignore[arg-type]
    with pytest.warns(UserWarning, match="probabilities_rounded") as caught:
        correq.solve(CASES / "probabilities_rounded.efg")
    assert caught[0].filename == __file__
