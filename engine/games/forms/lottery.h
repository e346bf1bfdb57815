#pragma once

#include <memory>
#include <vector>

#include "base/archive.h"
#include "games/forms/game_form.h"

namespace correq {

/// For each sequence of a PlayerTree, the probability of its action once its set is reached; 1 for the empty
/// one. Every set has a distribution, whether or not it is reached.
using Strategy = std::vector<double>;

struct TeamAnswer;

/// A mediator that draws a profile, within which every choice is drawn independently.
struct Lottery {
  struct Profile {
    double probability = 0;
    /// One for each player.
    std::vector<Strategy> strategies;

    bool operator==(const Profile&) const = default;
  };

  /// Their probabilities are positive and sum to 1.
  std::vector<Profile> profiles;
  /// With a team, this takes their place: each side draws from a lottery of its own.
  std::shared_ptr<const TeamAnswer> teams{};

  bool operator==(const Lottery&) const = default;
};

Strategy uniform_strategy(const Treeplex& tree);

/// For each player, the first action at every set.
std::vector<Strategy> first_strategies(const GameForm& form);

Lottery uniform_lottery(const GameForm& form);

/// For each sequence, the probability that the strategy plays all of it.
std::vector<double> flows_of(const Treeplex& tree, const Strategy& strategy);

/// The other way, for any multiple of flows. Sets without flow get their first action.
Strategy strategy_of(const Treeplex& tree, std::span<const double> flows);

/// A hash of the profiles' probabilities and flows.
std::uint64_t digest_of(const GameForm& form, const Lottery& lottery);

/// In the order of checkpoints, which must never change.
void archive_lottery(Archive& archive, const GameForm& form, Lottery& lottery);

}  // namespace correq
