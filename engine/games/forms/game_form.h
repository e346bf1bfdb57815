#pragma once

#include <span>
#include <vector>

#include "base/admit.h"
#include "base/poll.h"
#include "games/forms/objective.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// A treeplex in the depth-first order of the player's own decisions. So the sets at and below a set are
/// consecutive, and so are their sequences. Forced moves are left out.
struct PlayerTree : Treeplex {
  /// For each set, the first one that is neither it nor below it.
  std::vector<Index> ends;
  /// For each set: its `Node::infoset`, and its rank in the order in which the game's tree first shows the
  /// sets.
  std::vector<std::uint64_t> keys;
  std::vector<Index> ranks;

  /// The first sequence past those at and below the set.
  Index end_sequence(Index set) const {
    return ends[set] < infoset_count() ? infosets[ends[set]].first : sequence_count();
  }
};

/// The sequence form for any number of players. Two players' tapes are compiled from SequenceForm instead,
/// which is leaner. Leaves are in depth-first order, and share equal outcomes.
struct GameForm {
  std::vector<PlayerTree> players;
  /// For each leaf: every player's last sequence, and the outcome.
  std::vector<Index> leaf_sequences;
  std::vector<Index> leaf_outcomes;
  /// For each outcome: the product of chance's probabilities, every player's payoff, and the value to
  /// maximise.
  std::vector<double> chances;
  std::vector<double> payoffs;
  /// Empty if any equilibrium will do.
  std::vector<double> objective;

  int player_count() const { return static_cast<int>(players.size()); }
  Index leaf_count() const { return static_cast<Index>(leaf_outcomes.size()); }
  Index outcome_count() const { return static_cast<Index>(chances.size()); }
  /// Of all players.
  std::size_t sequence_count() const {
    std::size_t count = 0;
    for (const PlayerTree& tree : players) count += tree.sequence_count();
    return count;
  }
  std::span<const Index> sequences_of(std::size_t leaf) const {
    return {leaf_sequences.data() + leaf * players.size(), players.size()};
  }
  double payoff(std::size_t outcome, int player) const { return payoffs[outcome * players.size() + player]; }
  /// For each outcome.
  std::vector<double> payoffs_of(int player) const;

  /// Sets the objective to a weighted sum of the payoffs.
  void aim_at(const PlayerValues& weights);
};

/// Walks the whole game. Throws as `expand` does, and InputError for a goal that does not fit the game.
GameForm expand_form(const Game& game, const Goal& goal = {}, const Poll& poll = never_stop,
                     const Admit& admit = admit_all);

/// The number by which users know a set; see `infoset_number`.
inline std::int64_t set_number(const Game& game, const PlayerTree& tree, Index set) {
  return game.numbers_its_infosets() ? static_cast<std::int64_t>(tree.keys[set])
                                     : std::int64_t{tree.ranks[set]} + 1;
}

/// Whether the payoffs have the same sum at every leaf, but for rounding.
bool has_constant_sum(const GameForm& form);
/// And there are two players.
bool is_constant_sum(const GameForm& form);
bool is_constant_sum(std::span<const Outcome> outcomes);

}  // namespace correq
