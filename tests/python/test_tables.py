"""Joint distributions, ratings, arrays of other libraries, and JPSRO's meta-solvers."""

import csv
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pyspiel
import pytest
from open_spiel.python.algorithms import jpsro

import correq
from support import CHICKEN, ROOT, command_json, run_command

GINI_SOLVERS = [f"{rule}mg{kind}" for rule in ("", "min_epsilon_", "approx_") for kind in ("ce", "cce")]
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def random_table(seed, *shape):
    return np.random.default_rng(seed).normal(size=(len(shape), *shape))


def plain_ratings(payoffs, joint):
    return [
        np.moveaxis(own * joint.sum(player, keepdims=True), player, 0).reshape(own.shape[player], -1).sum(1)
        - (own * joint).sum()
        for player, own in enumerate(payoffs)
    ]


class Tensor:
    """Behaves as a tensor of PyTorch that has a gradient."""

    def __init__(self, values, is_attached=True):
        self.values, self.is_attached = np.asarray(values), is_attached

    def __array__(self, dtype=None, copy=None):
        assert not self.is_attached
        return self.values

    def detach(self):
        return Tensor(self.values, is_attached=False)

    def is_floating_point(self):
        return True

    cpu = double = detach


@pytest.mark.parametrize("shape", [(2, 3), (1, 4), (30, 25), (3, 4, 2), (5,)])
@pytest.mark.parametrize("objective", ["welfare", "entropy"])
def test_joint_and_ratings_follow_the_definitions(shape, objective):
    payoffs = random_table(1, *shape)
    result = correq.solve(payoffs, "cce", objective)
    assert result.joint.shape == shape
    assert [(own * result.joint).sum() for own in payoffs] == pytest.approx(result.payoffs)
    for ratings, plain in zip(result.ratings, plain_ratings(payoffs, result.joint), strict=True):
        assert np.asarray(ratings) == pytest.approx(plain, abs=1e-12)
    verdict = correq.verify(payoffs, result.joint, "cce")
    assert verdict
    assert verdict.violation == pytest.approx(result.violation, abs=1e-12)


def test_arrays_carry_the_labels_of_data_frames():
    frames = [pd.DataFrame(own, ["yield", "dare"], ["swerve", "straight"]) for own in CHICKEN]
    result = correq.solve(frames, "ce", "welfare")
    assert result.joint.labels == (("yield", "dare"), ("swerve", "straight"))
    assert result.ratings[1].labels == ("swerve", "straight")
    assert result.joint.tolist() == [[0.5, 0.25], [0.25, 0]]
    assert type(result.joint.sum(0)) is np.ndarray
    assert isinstance(result.joint.sum(), float)
    assert result.joint.T.labels is None


def test_tensors_work_wherever_arrays_do():
    payoffs = random_table(1, 3, 4)
    plain = correq.solve(payoffs, objective=(1, 2))
    assert correq.solve(Tensor(payoffs), objective=Tensor([1.0, 2.0])).digest == plain.digest
    assert correq.solve([Tensor(own) for own in payoffs], objective=(1, 2)).digest == plain.digest
    by_leaf = correq.solve(payoffs, leaf_values=Tensor(payoffs[0] + 2 * payoffs[1]))
    assert by_leaf.objective == pytest.approx(plain.objective)
    assert correq.verify(payoffs, Tensor(plain.joint))
    repeats = [[1, 2, 3], [1, 1, 1, 2]]
    weighted = [
        correq.solve(payoffs, "ce", "gini", repeats=given) for given in (repeats, list(map(Tensor, repeats)))
    ]
    assert weighted[0].digest == weighted[1].digest != correq.solve(payoffs, "ce", "gini").digest


def test_what_is_no_joint_distribution_is_refused():
    assert not correq.verify(CHICKEN, np.full((2, 2), 0.25))
    assert correq.verify(CHICKEN, np.full((2, 2), 0.25), epsilon=0.25)
    with pytest.raises(correq.InputError, match=r"shape \(2, 2\), not \(4,\)"):
        correq.verify(CHICKEN, np.full(4, 0.25))
    with pytest.raises(correq.InputError, match="sum to 2"):
        correq.verify(CHICKEN, np.full((2, 2), 0.5))
    with pytest.raises(correq.InputError, match="is no probability"):
        correq.verify(CHICKEN, [[1.5, -0.5], [0, 0]])
    with pytest.raises(correq.InputError, match="this game is a tree"):
        _ = correq.solve("kuhn_poker").joint


def test_exports_of_a_stored_run_verify_and_agree_with_the_arrays(tmp_path):
    payoffs = random_table(3, 3, 2, 4)
    prior = [[1, 2, 3], [1, 1], [4, 3, 2, 1]]
    result = correq.solve(payoffs, "ce", "entropy", prior=prior, epsilon=0.01, out=tmp_path / "run")
    assert np.array_equal(correq.load(tmp_path / "run").joint, result.joint)
    assert correq.resume(tmp_path / "run").digest == result.digest
    rows = {}
    for name in ("joint", "ratings", "mixture"):
        assert (
            run_command("export", tmp_path / "run", "--format", name, "-o", tmp_path / name).returncode == 0
        )
        rows[name] = list(csv.DictReader((tmp_path / name).read_text().splitlines()))
    assert [float(row["probability"]) for row in rows["joint"]] == result.joint.ravel().tolist()
    assert [float(row["rating"]) for row in rows["ratings"]] == np.concatenate(result.ratings).tolist()
    for name in ("joint", "mixture"):
        verdict = correq.verify(payoffs, tmp_path / name, "ce", epsilon=0.01)
        assert verdict
        assert verdict.violation == pytest.approx(result.violation)
    assert "<html" in correq.report(tmp_path / "run").read_text()


def test_a_config_takes_lists_of_repeats(tmp_path):
    correq.convert(CHICKEN, tmp_path / "chicken.efg")
    (tmp_path / "run.yaml").write_text(
        "game: chicken.efg\nconcept: CCE\nobjective: gini\nrepeats: [[1, 2], [3, 1]]\n"
    )
    expected = correq.solve(CHICKEN, "cce", "gini", repeats=[[1, 2], [3, 1]])
    assert command_json("solve", tmp_path / "run.yaml")["digest"] == expected.digest


@pytest.mark.parametrize("name", [*GINI_SOLVERS, "mwce", "mwcce", "rmwce", "rvcce"])
@pytest.mark.parametrize("shape", [(3, 4), (3, 2, 3)])
def test_meta_solvers_agree_with_openspiel(name, shape):
    payoffs = random_table(4, *shape)
    payoffs[0, -1] = payoffs[0, 0] - 1  # A dominated strategy.
    repeats = [np.arange(1, count + 1) for count in shape]
    for ignore_repeats in (False, True):
        answers = []
        for solver in (correq.meta_solver(name), jpsro.FLAG_TO_FUNC[name]):
            np.random.seed(5)
            answers.append(solver(payoffs, repeats, ignore_repeats=ignore_repeats)[0])
        assert answers[0] == pytest.approx(answers[1], abs=2e-5)


def test_an_unknown_meta_solver_is_refused():
    with pytest.raises(correq.InputError, match="Valid choices: mgce"):
        correq.meta_solver("prd")


def test_jpsro_trains_three_player_kuhn_poker_with_them(monkeypatch):
    for name in ("mgcce", "mwcce"):
        monkeypatch.setitem(jpsro.FLAG_TO_FUNC, name, correq.meta_solver(name))
    gaps = []

    def note(*arguments):
        gaps.append(float(np.sum(arguments[-4][-1])))
        return arguments[-1]

    random.seed(1)
    game = pyspiel.load_game_as_turn_based("kuhn_poker", {"players": 3})
    jpsro.run_loop(
        game,
        "kuhn",
        iterations=6,
        target_equilibrium="cce",
        train_meta_solver="mgcce",
        eval_meta_solver="mwcce",
        callback=note,
    )
    assert gaps[-1] < gaps[0] / 5


def test_the_example_rates_models_whatever_tasks_repeat(tmp_path):
    example = ROOT / "examples" / "rating"
    lines = (example / "scores.csv").read_text().splitlines()
    (tmp_path / "more.csv").write_text("\n".join(lines + [lines[1].replace(",", " again,", 1)] * 5))
    tables = [
        subprocess.run(
            [sys.executable, example / "rate_models.py", file], capture_output=True, text=True, check=True
        ).stdout
        for file in (example / "scores.csv", tmp_path / "more.csv")
    ]
    ratings = [[line.split()[:2] for line in table.splitlines()] for table in tables]
    assert ratings[0] == ratings[1]
    assert tables[0] != tables[1]


def test_a_table_typed_as_pairs_is_never_misread_in_silence():
    cells = [[(6, 6), (2, 7)], [(7, 2), (0, 0)]]
    with pytest.warns(UserWarning, match="from_cells"):
        assert correq.solve(cells, objective="welfare").objective == 13
    assert correq.solve(correq.Game.from_cells(cells), objective="welfare").objective == 10.5
    three = random_table(1, 2, 3, 4)
    by_cell = correq.Game.from_cells(np.moveaxis(three, 0, -1))
    assert list(by_cell.leaves()) == list(correq.Game(three).leaves())
    with pytest.raises(correq.InputError, match=r"3.*4.*2.*from_cells"):
        correq.Game(np.zeros((3, 4, 2)))
    with pytest.raises(correq.InputError, match="the shape"):
        correq.Game.from_cells(three)


def test_leaf_values_must_fit_the_table_and_hide_nothing():
    game, values = np.zeros((2, 2, 3)), np.array([[0, 0, 5], [0, 0, 0]])
    for fitting in (values, values.ravel()):
        assert correq.solve(game, leaf_values=fitting).joint[0, 2] == 1
    with pytest.raises(correq.InputError, match="the table's shape"):
        correq.solve(game, leaf_values=values.T)
    with pytest.raises(correq.InputError, match="mask"):
        correq.solve(game, leaf_values=np.ma.masked_equal(values, 5))
    with pytest.raises(correq.InputError, match="mask"):
        correq.Game([np.ma.masked_equal(values, 5), values])
    assert correq.solve(game, leaf_values=np.ma.masked_equal(values, 9)).objective == 5


def test_the_memory_limit_leaves_out_the_host():
    held = np.ones(40_000_000)
    assert correq.solve(CHICKEN, objective="welfare", memory_limit="200MiB").objective == 10.5 * held[-1]
    with pytest.raises(correq.LimitError, match="200 MiB"):
        correq.solve("goofspiel(ranks=7)", memory_limit="200MiB")


def test_a_further_column_is_an_objective_that_a_run_keeps(tmp_path):
    file, out = tmp_path / "chicken.csv", tmp_path / "run"
    file.write_text("Row,Column,Row payoff,Column payoff,Crash\nd,d,0,0,1\ns,s,6,6,0\ns,d,2,7,0\nd,s,7,2,0\n")
    assert command_json("solve", file, "--objective", "column:-crash")["objective"] == 0
    assert "Crash" in run_command("solve", file, "--objective", "column:crush").stderr
    run_command("solve", file, "--objective", "column:Crash", "--max-iterations", "1", "--out", out)
    file.unlink()
    assert command_json("resume", out, "--max-iterations", "none")["objective"] == pytest.approx(0.2)


def test_a_selection_does_not_depend_on_the_size_of_payoffs_or_weights():
    dilemma = np.array([[[3, 0], [5, 1]], [[3, 5], [0, 1]]]) * 1e-9
    priced = correq.solve(dilemma, objective="gini", epsilon_price=2)
    assert priced.joint[1, 1] > 0.999

    heavy = correq.solve(CHICKEN, objective="gini", prior=[[1e9, 1e9], [1e9, 1e9]])
    assert heavy.joint == pytest.approx(correq.solve(CHICKEN, objective="gini").joint, abs=1e-6)
    with pytest.raises(correq.InputError, match="1e100"):
        correq.solve(np.zeros((9,) + (2,) * 9), objective="gini", prior=[[1e12, 1]] * 9)


def test_a_large_offset_does_not_hide_that_an_epsilon_is_infeasible():
    rows = np.array([[1, -1], [-1, 1]])
    for offset in (0, 1e12):
        game = [rows + offset, offset - rows]
        with pytest.warns(UserWarning, match="infeasible"):
            result = correq.solve(game, concept="cce", objective="welfare", epsilon=-0.001)
        assert result.status == "infeasible"
