"""Goals and explanations from Python, YAML and the command."""

import json
import pickle
import subprocess
from xml.etree import ElementTree

import highspy
import numpy as np
import pytest

import correq
from support import COMMAND

CHICKEN = ([[6, 2], [7, 0]], [[6, 7], [2, 0]])
SHERIFF = "sheriff(items=3,max_bribe=2,rounds=1)"


def command(*words):
    done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, check=False)
    return done.returncode, done.stdout, done.stderr


def test_goals_are_keywords():
    assert correq.solve(CHICKEN, objective="maxmin").exact["objective"] == "21/4"
    assert correq.solve(CHICKEN, objective=(1, 0), committed=[1]).objective == 7
    for require in ("u2>=4", ["u2>=4"], ("u2>=4", "u1>=0"), "u2>=4; u1>=0"):
        result = correq.solve(CHICKEN, objective=(1, 0), require=require)
        assert result.exact["objective"] == "77/13"
        assert result.conditions[0]["price"] == pytest.approx(7 / 13)
    assert correq.solve(CHICKEN, objective=(1, 0), require=[], committed=[]).objective == 7
    with pytest.warns(UserWarning, match="infeasible"):
        result = correq.solve(CHICKEN, require=["u1>=0", "u2>=7.5"])
    assert result.status == "infeasible"
    assert [condition["blamed"] for condition in result.conditions] == [False, True]
    assert "u2>=7.5" in result.proof
    with pytest.raises(correq.InputError, match="column 4: a strict"):
        correq.solve(CHICKEN, require=["u1 > 2"])


def test_conditions_by_leaf(tmp_path):
    def crashes(moves, payoffs):
        return payoffs == (0, 0)

    for values in (crashes, [[0, 0], [0, 1]], np.array([0, 0, 0, 1])):
        result = correq.solve(CHICKEN, objective="welfare", require=(values, ">=", 0.1))
        assert result.joint[1, 1] == pytest.approx(0.1)
        assert correq.verify(CHICKEN, result.joint, require=[(values, "==", 0.1)])
        assert not correq.verify(CHICKEN, result.joint, require=[(values, "<=", 0.09), "u1>=0"])
    with pytest.raises(correq.InputError, match="require: expected the table's shape"):
        correq.solve(CHICKEN, require=[(np.ones((2, 3)), ">=", 0)])

    def draws(moves, payoffs):
        return payoffs[0] == payoffs[1]

    options = {"require": [(draws, ">=", 0.3)], "tolerance": 1e-4}
    whole = correq.solve("goofspiel(ranks=4)", **options)
    correq.solve("goofspiel(ranks=4)", out=tmp_path, max_iterations=9, **options)
    assert whole.status == "converged"
    assert whole.conditions[0]["text"] == "[13,824 values] >= 0.3"
    assert correq.resume(tmp_path, max_iterations=None).digest == whole.digest


def test_flags_and_yaml(tmp_path):
    config = tmp_path / "goal.yaml"
    config.write_text(
        f"game: {SHERIFF}\nobjective: [1, 0]\nrequire:\n  - u2 >= 1.5\n  - u1 >= 0\ncommitted: []\n"
    )
    flags = ("--objective", "1,0", "--require", "u2 >= 1.5", "--require", "u1 >= 0")
    for words in ([config], [*flags, SHERIFF]):
        result = json.loads(command("solve", *words, "--json")[1])
        assert result["exact"]["objective"] == "111/31"
        assert [condition["text"] for condition in result["conditions"]] == ["u2 >= 1.5", "u1 >= 0"]
    code, text, _ = command("solve", config, "--require", "u2>=3")
    assert code == 3
    assert "every equilibrium misses 'u2>=3'" in text
    config.write_text(f"game: {SHERIFF}\nrequire:\n  - u2 >= 1.5\n  - u1 >> 0\n")
    code, _, error = command("solve", config)
    assert code == 2
    assert "goal.yaml: line 4: require: column 4" in error
    rows = correq.sweep(
        {"game": SHERIFF, "objective": [1, 0], "sweep": {"require": [["u2>=1.5", "u1>=0"], "u2>=1.6"]}}
    )
    assert rows[0]["objective"] > rows[1]["objective"]


def test_region_exports_a_vertex(tmp_path):
    region = correq.region(SHERIFF, require=["u2>=1.5"], epsilon=0.001)
    assert region.vertices[:, 1].min() == pytest.approx(1.5)
    region.export(-1, "mixture", tmp_path / "last.json")
    verdict = correq.verify(SHERIFF, tmp_path / "last.json", require=["u2>=1.5"], epsilon=0.001)
    assert verdict.passed
    assert verdict.payoffs == pytest.approx(tuple(region.vertices[-1]))
    assert (pickle.loads(pickle.dumps(region)).vertices == region.vertices).all()
    code, text, _ = command("region", SHERIFF, "--vertex", 2, "-o", tmp_path / "second.json", "--json")
    assert code == 0
    assert correq.verify(SHERIFF, tmp_path / "second.json").payoffs == pytest.approx(
        json.loads(text)["vertices"][1]
    )


def test_explain_agrees_with_the_command_and_reaches_the_report(tmp_path):
    result = correq.solve(SHERIFF, objective="welfare", out=tmp_path / "run")
    found = result.explain(top=4)
    assert found == correq.explain(tmp_path / "run", 4) == correq.explain(correq.load(tmp_path / "run"), 4)
    assert str(found) == command("explain", tmp_path / "run", "--top", 4)[1]
    printed = json.loads(command("explain", tmp_path / "run", "--top", 4, "--json")[1])
    assert (printed["outcomes"], printed["triggers"]) == (found.outcomes, found.triggers)
    assert [len(found.outcomes), len(found.triggers)] == [4, 4]
    prices = [trigger["price"] for trigger in found.triggers]
    assert prices == sorted(prices, reverse=True)
    assert "load 3" in "".join(ElementTree.fromstring(found.picture).itertext())
    page = correq.report(tmp_path / "run").read_text(encoding="utf-8")
    assert all(words in page for words in ("What holds it together", "in play", "flows and threats"))
    with pytest.raises(correq.InputError, match="top"):
        result.explain(0)


def test_labels_stay_text_in_the_picture():
    label = "<script>&\x01\"'"
    tree = correq.Decision(
        1, label, {label: (1, 0), "b": correq.Decision(2, label, {label: (0, 1), "c": (2, 0)})}
    )
    picture = ElementTree.fromstring(correq.solve(tree, objective="welfare").explain().picture)
    assert "<script>&" in "".join(picture.itertext())


def test_the_mediator_has_in_play():
    rows = correq.solve(SHERIFF, objective="welfare").mediator()
    (row,) = (row for row in rows if (row.infoset_label, row.action_label) == ("bribe 2", "inspect"))
    assert (row.in_play, row.role) == (0, "play")
    assert row.probability > 0.5
    assert pickle.loads(pickle.dumps(row))._asdict()["in_play"] == 0


@pytest.mark.parametrize(
    "game", [SHERIFF, np.random.default_rng(1).integers(9, size=(3, 3, 3, 3))], ids=["tree", "table"]
)
@pytest.mark.parametrize("concept", ["efce", "efcce", "nfcce"])
def test_highs_solves_the_written_program_alike(game, concept):
    players = correq.Game(game).players
    every_third = (np.arange(len(correq.Game(game).leaves())) % 3 == 0, "<=", 0.4)
    weights = [1] + [0] * (players - 1)
    strict = {"epsilon": -1e-4} if players == 2 and concept != "nfcce" else {}
    for goal in (
        {"objective": "maxmin", "epsilon": 0.01, "require": [every_third]},
        {"objective": weights, "committed": [1], "require": ["u1 - u2 <= 1"]},
        {"objective": weights, "require": ["3 u2 == 4" if players == 2 else "u2 >= 5"], **strict},
    ):
        correq.convert(game, "goal.mps", concept=concept, **goal)
        highs = highspy.Highs()
        highs.readModel("goal.mps")
        highs.run()
        result = correq.solve(game, concept, **goal)
        assert result.status == "converged"
        assert highs.getObjectiveValue() == pytest.approx(result.objective, abs=1e-5)
        assert "require1" in highs.getLp().row_names_
