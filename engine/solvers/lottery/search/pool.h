#pragma once

#include <cstdint>
#include <vector>

#include "base/admit.h"
#include "solvers/lottery/search/deviations.h"
#include "solvers/lottery/search/master.h"

namespace correq {

/// The profiles and deviations of the master, which come when needed and go when long unused.
class Pool {
 public:
  Pool(const SearchGame& game, double penalty, const Admit& admit);

  Master& master() { return master_; }
  const Master& master() const { return master_; }

  /// Skips those that it has, and returns whether any is left.
  bool add(std::vector<PlayedProfile> profiles, Work& work);

  // The rest need a solved master.

  /// Valid until profiles come or go.
  PlayedLottery lottery() const;

  /// Adds those that gain against the lottery, and returns whether there are any.
  bool add_deviations(Work& work);

  /// By how much the profile's Lagrangian exceeds the master's value.
  double promise(const PlayedProfile& profile, Work& work) const;

  /// Moves `prices` by this share towards the master's.
  void blend_into(SearchPrices& prices, double share) const;

  /// Ends a round.
  void retire_unused();

  void archive(Archive& archive);

 private:
  const SearchGame& game_;
  const Admit& admit_;
  Master master_;
  std::vector<PlayedProfile> columns_;
  std::vector<PureDeviation> rows_;
  /// For each, the rounds since the master last used it.
  std::vector<int> idle_columns_, idle_rows_;
  std::uint64_t admitted_bytes_ = 0;
};

}  // namespace correq
