"""Teams from Python, YAML and the command."""

import json

import pytest

import correq
from support import command_json, run_command

KUHN = "kuhn_poker(players=3,ranks=4)"


def test_a_team_is_a_keyword():
    result = correq.solve(KUHN, team=[1, 2])
    assert (result.status, result.team) == ("converged", [1, 2])
    assert result.objective <= -1 / 24 <= result.bound
    verdict = correq.verify(KUHN, result.mixture(), team=(1, 2))
    assert verdict
    assert verdict.objective == pytest.approx(result.objective, abs=1e-8)
    assert not correq.verify(KUHN, correq.Mixture(result.game, result.mixture().profiles, 0), team=(1, 2))
    assert all(own and not first for _, (first, _, own) in result.opponents().profiles)
    assert all(all(strategies) for _, strategies in result.sample(3).profiles)
    with pytest.raises(correq.InputError, match="at least one player"):
        correq.solve(KUHN, team=[])


def test_the_others_lottery_holds_a_single_player_to_the_bound():
    result = correq.solve(KUHN, team=3)
    assert correq.verify(KUHN, result.opponents(), team=[1, 2]).objective == pytest.approx(
        -result.bound, abs=1e-8
    )


def test_a_sweep_varies_the_team(tmp_path):
    config = tmp_path / "teams.yaml"
    config.write_text(f"game: {KUHN}\nout: runs\nsweep:\n  team: [[1, 2], [3], none]\n")
    runs = command_json("solve", config)["runs"]
    assert [run["team"] for run in runs] == [[1, 2], [3], None]
    assert [run["objective"] for run in runs[:2]] == pytest.approx([-1 / 24, 1 / 24], abs=2e-6)

    folder = tmp_path / "runs" / "0001"
    mixture = tmp_path / "team.json"
    assert run_command("export", folder, "--format", "mixture", "-o", mixture).returncode == 0
    assert json.loads(mixture.read_text())["objective"] == runs[0]["objective"]
    assert command_json("verify", KUHN, mixture, "--team", "1,2")["passed"]
    assert correq.load(folder).team == [1, 2]
    page = correq.report(folder).read_text()
    assert "Team 1,2 in" in page
    assert "What each side" in page
    assert "whole gain" not in page
