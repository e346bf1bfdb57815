#pragma once

#include "compile/polytope/triggers.h"
#include "correq/concept.h"
#include "games/forms/lottery.h"
#include "judge/criteria/scales.h"
#include "solvers/lottery/payoff_tiles.h"

namespace correq {

/// One player's figures, in that player's standard units.
struct PlayerFigures {
  double payoff = 0;
  double violation = 0;
  double whole_gain = 0;
};

/// A game as the learners of the lottery method read it. The form must outlive it.
struct LotteryGame {
  /// With `clips`, payoffs that lie far below the rest are raised; see PayoffScale::clipped.
  LotteryGame(const GameForm& game_form, Concept game_concept, const Scales& scales, bool clips,
              const Poll& poll = never_stop, const Admit& admit = admit_all);

  int players() const { return form.player_count(); }
  const PlayerTree& tree(int player) const { return form.players[player]; }

  /// One player's part of an array with `width` numbers for each sequence of every player.
  template <class Array>
  auto part(Array& all, int player, std::size_t width = 1) const {
    return std::span(all).subspan(starts[player] * width, tree(player).sequence_count() * width);
  }

  /// Such an array of width 1, for uniform play.
  std::vector<double> uniform_strategies() const;
  std::vector<double> flows_from(const std::vector<double>& strategies) const;
  Lottery::Profile profile_from(double probability, const std::vector<double>& flows) const;

  /// In the game's own units, without an objective.
  Evaluation evaluation_from(std::span<const PlayerFigures> figures) const;

  const GameForm& form;
  Concept solution_concept;
  const LaneKernels* kernels = &available_lane_kernels().back();
  /// Each player's first place in an array of all sequences, then its size.
  std::vector<Index> starts{0};
  /// Laid out as the form's: chance * (payoff - centre) / unit.
  std::vector<double> payoffs;
  PlayerValues centres;
  PlayerValues units;
  /// For each player: the leaves of each sequence, their tiles, and all sets in forests of similar size.
  std::vector<Groups<Index>> leaves;
  std::vector<PayoffTiles> tiles;
  std::vector<std::vector<Forest>> forests;
};

}  // namespace correq
