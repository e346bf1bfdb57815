import dataclasses

import pyspiel
import pytest

import correq

TWINS = [
    (
        "sheriff(max_items=10,max_bribe=2,num_rounds=2,item_value=5.0,item_penalty=1.0,sheriff_penalty=1.0)",
        "sheriff(items=10,max_bribe=2,rounds=2)",
    ),
    *(
        (
            f"battleship(board_width={width},board_height={height},num_shots=2,ship_sizes=[1],ship_values=[1.0],"
            "loss_multiplier=2.0,allow_repeated_shots=False)",
            f"battleship(width={width},height={height},shots=2)",
        )
        for width, height in ((3, 1), (2, 2))
    ),
]


@pytest.mark.parametrize(("theirs", "ours"), TWINS)
def test_twins_have_equal_sizes_and_optima(theirs: str, ours: str) -> None:
    games = [correq.Game(pyspiel.load_game(theirs)), correq.Game(ours)]
    first, second = (dataclasses.replace(correq.info(game), memory_bytes=0) for game in games)
    assert first == second
    for concept in ("efce", "efcce", "nfcce"):
        found, expected = (correq.solve(game, concept, "welfare", tolerance=1e-4) for game in games)
        assert found.status == "converged"
        assert found.objective == pytest.approx(expected.objective, abs=1e-3)


def test_kuhn_poker() -> None:
    result = correq.solve(pyspiel.load_game("kuhn_poker"))
    assert result.payoffs == pytest.approx((-1 / 18, 1 / 18), abs=1e-6)
    assert correq.Infoset("2b", (0, 1)) in result.game.infosets(2).values()
    (call,) = (row for row in result.mediator() if (row.infoset_label, row.action_label) == ("2b", "Bet"))
    assert call.probability == pytest.approx(1)


@pytest.mark.parametrize(
    "name",
    [
        "kuhn_poker",
        "sheriff(max_items=2,max_bribe=2,num_rounds=1,item_value=5.0)",
        "matrix_shapleys_game",
        "goofspiel(num_cards=3,imp_info=True,returns_type=total_points)",
    ],
)
def test_openspiel_confirms_the_device(name: str) -> None:
    game, turn_based = correq.Game(pyspiel.load_game(name)), pyspiel.load_game_as_turn_based(name)
    result = correq.solve(game, "nfcce", (1, 0))
    distance = pyspiel.cce_dist(turn_based, result.mixture().to_openspiel())
    assert distance.dist_value == pytest.approx(0, abs=1e-6)
    assert distance.on_policy_values == pytest.approx(result.payoffs)

    rough = correq.solve(game, "nfcce", (1, 0), method="regret", max_iterations=2)
    gains = pyspiel.cce_dist(turn_based, rough.mixture().to_openspiel()).deviation_incentives
    assert max(gains) == pytest.approx(rough.violation)
    assert rough.violation > 1e-3


def test_simultaneous_moves_stay_hidden() -> None:
    assert correq.solve(pyspiel.load_game("matrix_rps")).payoffs == pytest.approx((0, 0), abs=1e-9)
    goofspiel = pyspiel.load_game("goofspiel(num_cards=3,imp_info=True,returns_type=total_points)")
    assert correq.solve(goofspiel, objective=(1, 0)).objective == pytest.approx(3.927398, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("kuhn_poker(players=3)", "3 players"),
        ("negotiation", "samples its chance moves"),
        ("connect_four", "at most 50,000,000 nodes"),
        ("liars_dice_ir(dice_sides=3,recall_length=1)", "imperfect recall"),
    ],
)
def test_unsuitable_games_are_refused(name: str, message: str) -> None:
    with pytest.raises(correq.InputError, match=message):
        correq.Game(pyspiel.load_game(name))
