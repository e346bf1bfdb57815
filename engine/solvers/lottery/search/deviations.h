#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "solvers/lottery/search/search_game.h"

namespace correq {

/// A profile, with all that its gain from any deviation follows from.
struct PlayedProfile {
  PlayedProfile() = default;
  /// `own_strategies` has each action's probability at its set, for all players.
  PlayedProfile(const SearchGame& game, std::vector<double> own_strategies, Work& work);

  /// For each sequence: its action's probability, its flow, what its own leaves pay against the others, and
  /// what the profile earns at and below it.
  std::vector<double> strategies, flows, values, earnings;
  double objective = 0;
  std::uint64_t digest = 0;
};

/// A trigger with one pure reply.
struct PureDeviation {
  double gain(const PlayedProfile& profile) const;
  /// Adds a multiplier for it.
  void add_to(SearchPrices& prices, double multiplier) const;

  const TriggerCells* trigger = nullptr;
  std::vector<Index> reply;
  std::uint64_t digest = 0;
};

/// A lottery over profiles that live elsewhere.
struct PlayedLottery {
  struct Share {
    double weight = 0;
    const PlayedProfile* profile = nullptr;
  };

  double objective() const;
  double gain(const PureDeviation& deviation) const;

  /// Each trigger's best reply, if it gains more than the resolution explains and is not `known`.
  std::vector<PureDeviation> new_deviations(const SearchGame& game, std::span<const PureDeviation> known,
                                            Work& work) const;

  Lottery to_lottery(const SearchGame& game) const;

  std::vector<Share> shares;
};

}  // namespace correq
