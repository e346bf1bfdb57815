"""Other than two players, and imperfect recall."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import correq
from correq import Decision, Infoset
from support import ROOT, command_json, run_command

VOLUNTEERS = ROOT / "tests" / "data" / "hard" / "volunteers.nfg"


def joint_distribution(mixture: correq.Mixture, shape: tuple[int, ...]) -> Any:
    joint = np.zeros(shape)
    for probability, strategies in mixture.profiles:
        cells = np.array(probability)
        for size, strategy in zip(shape, strategies, strict=True):
            choice = strategy[1]
            cells = np.multiply.outer(cells, choice if isinstance(choice, list) else np.eye(size)[choice - 1])
        joint += cells
    return joint


@pytest.mark.parametrize("options", [{"objective": "welfare"}, {"method": "lottery"}])
@pytest.mark.parametrize("shape", [(4,), (2, 3, 4), (2, 2, 3, 2)])
def test_arrays_give_a_correlated_equilibrium(shape: tuple[int, ...], options: dict[str, Any]) -> None:
    tables = np.random.default_rng(3).normal(size=(len(shape), *shape))
    result = correq.solve(tables, tolerance=1e-6, **options)
    assert (result.status, result.game.players) == ("converged", len(shape))
    joint = joint_distribution(result.mixture(), shape)
    assert tuple((joint * table).sum() for table in tables) == pytest.approx(result.payoffs)
    for player, table in enumerate(tables):
        told, paid = (np.moveaxis(array, player, 0).reshape(shape[player], -1) for array in (joint, table))
        values = told @ paid.T
        assert (values <= values.diagonal()[:, None] + 1e-6).all()
    assert correq.verify(tables, result.mixture(), tolerance=2e-6).payoffs == pytest.approx(result.payoffs)


def test_a_tree_has_as_many_players_as_its_leaves_have_payoffs() -> None:
    last = Decision(3, "last", {"share": (2, 2, 2), "keep": (0, 0, 3)})
    game = correq.Game(Decision(1, "first", {"trust": last, "leave": (1, 5, 0)}))
    assert [game.infosets(player) for player in (2, 3)] == [{}, {1: Infoset("last", ("share", "keep"))}]
    assert correq.solve(game, objective=(0, 0, 1)).payoffs == pytest.approx((1, 5, 0))
    assert correq.solve(game, leaf_values=lambda moves, payoffs: payoffs[1]).objective == pytest.approx(5)
    counts = correq.info(game)
    assert (counts.players, counts.terminals, counts.relevant_pairs) == (3, 3, None)
    with pytest.raises(correq.InputError, match="3 in this game, not 2"):
        correq.solve(game, objective=(1, 0))
    with pytest.raises(correq.InputError, match="from 1 to 3, not 4"):
        game.infosets(4)


def test_a_run_of_three_players_gives_what_the_command_does() -> None:
    result = correq.solve(VOLUNTEERS, objective="welfare", out="run")
    assert result.objective == pytest.approx(27)
    assert list(result.payoffs) == command_json("solve", VOLUNTEERS, "--objective", "welfare")["payoffs"]
    loaded = correq.load("run")
    assert loaded.payoffs == result.payoffs
    drawn = run_command("sample", "run", "--count", "3", "--seed", "1").stdout
    assert json.loads(loaded.sample(3, 1).to_json()) == json.loads(drawn)
    assert [row.player for row in loaded.mediator()] == [1, 1, 2, 2, 3, 3]
    with pytest.raises(correq.InputError, match="two players"):
        _ = loaded.plan
    page = correq.report("run").read_text()
    assert "payoff of player 3" in page and "<h3>Player 3" in page


def test_a_run_without_a_plan_has_an_unknown_payoff_for_each_player() -> None:
    # This limit has passed before the game is expanded, however quick the machine.
    result = correq.solve("leduc_poker(players=3)", time_limit=1e-9)
    assert [math.isnan(payoff) for payoff in result.payoffs] == [True] * 3


def test_a_set_may_list_its_probabilities() -> None:
    game = correq.Game(([[1, -1], [-1, 1]], [[-1, 1], [1, -1]]))

    def verdict(first: Any) -> correq.Verdict:
        return correq.verify(game, correq.Mixture(game, [correq.Profile(1, ({1: first}, {1: [0.5, 0.5]}))]))

    assert verdict(np.array([0.5, 0.5]))
    assert verdict([0.75, 0.25]).gains == pytest.approx((0, 0.5))


def driver() -> Decision:
    second = Decision(1, "junction", {"exit": (4,), "go on": (1,)})
    return Decision(1, "junction", {"exit": (0,), "go on": second})


def test_remember_splits_a_set_and_keeps_its_name() -> None:
    with pytest.warns(UserWarning, match="split 1 information set into 2"):
        result = correq.solve(driver(), objective=(1,), remember=True, out="run")
    assert result.payoffs == pytest.approx((4,))
    assert result.game.infosets(1) == dict.fromkeys((1, 2), Infoset("junction", ("exit", "go on")))
    assert correq.load("run").mixture().profiles == [(1, ({1: 2, 2: 1},))]


@pytest.mark.filterwarnings("ignore:.*imperfect recall")
def test_every_function_remembers_a_file() -> None:
    path = ROOT / "tests" / "data" / "cases" / "forgets_own_move.efg"
    with pytest.raises(correq.InputError, match="remember=True"):
        correq.info(path)
    result = correq.solve(path, leaf_values=lambda moves, payoffs: payoffs[0], remember=True, out="run")
    assert correq.resume("run").digest == correq.load("run").digest == result.digest
    assert correq.verify(path, result.mixture(), remember=True)
    correq.convert(path, "refined.efg", remember=True)
    assert correq.verify(Path("refined.efg"), result.mixture())
    assert correq.info(path, remember=True).infosets == correq.info("refined.efg").infosets
    assert correq.region(path, remember=True).status == "converged"


def test_a_region_is_projected_on_a_pair_of_players() -> None:
    game = "goofspiel(ranks=2,players=3)"
    region = correq.region(game, players=(3, 1))
    assert region.players == (3, 1)
    assert region.vertices.tolist() == command_json("region", game, "--players", "3,1")["vertices"]
    with pytest.raises(correq.InputError, match="no player 4"):
        correq.region(game, players=(1, 4))
    with pytest.raises(correq.InputError, match="players: expected two"):
        correq.region(game, players=(0, 1))
