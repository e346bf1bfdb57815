"""Configs as files and as dicts, and the benchmark."""

import json
from pathlib import Path

import pytest

import correq


def test_a_sweep_from_a_dict_varies_a_parameter() -> None:
    config = {
        "game": "sheriff(rounds=1)",
        "out": Path('a "ß" #1'),
        "sweep": {"items": range(1, 3), "objective": [None, (1, 0)]},
    }
    rows = correq.sweep(config)
    assert [(row["parameters"], row["options"]["objective"]) for row in rows] == [
        ({"items": items}, objective) for items in "12" for objective in ("none", "1,0")
    ]
    assert correq.load(Path('a "ß" #1', "0004")).digest == rows[3]["digest"]
    with pytest.raises(correq.InputError, match="'sweep'"):
        correq.sweep({"game": "sheriff"})
    with pytest.raises(correq.InputError, match="concept"):
        correq.sweep({"game": "sheriff", "sweep": {"concpt": ["efce"]}})


def test_info_and_resume_take_the_config() -> None:
    Path("run.yaml").write_text("game: goofspiel(ranks=3)\nmethod: regret\nout: run\n", encoding="ascii")
    assert correq.info("run.yaml").terminals == 216
    assert correq.solve("run.yaml", max_iterations=2).status == "iteration_limit"
    result = correq.resume("run.yaml")
    assert (result.status, result.history["iteration"][0]) == ("converged", 1)
    assert result.build is not None and result.build["version"] == correq.__version__


def test_bench_compares_with_an_earlier_one() -> None:
    earlier = correq.bench("goofspiel(ranks=3)", threads=1)
    Path("earlier.json").write_text(json.dumps(earlier), encoding="utf-16")
    (row,) = correq.bench("goofspiel(ranks=3)", threads=[1], compare="earlier.json")["rows"]
    assert row["digest"] == earlier["rows"][0]["digest"]
    assert row["times_faster"] == earlier["rows"][0]["seconds_per_iteration"] / row["seconds_per_iteration"]
