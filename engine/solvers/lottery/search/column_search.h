#pragma once

#include <optional>

#include "solvers/lottery/search/exact_pricing.h"
#include "solvers/lottery/search/pool.h"
#include "solvers/lottery/search/pricing.h"
#include "solvers/lottery/search/search.h"

namespace correq {

/// Column generation. It is quick and exact where the best lottery has few profiles. With a tape to price by,
/// it proves that too.
class ColumnSearch : public Search {
 public:
  /// All must outlive this.
  ColumnSearch(const SearchGame& game, const Admit& admit, const ExactPricing* exact = nullptr);

  /// With exact pricing: no equilibrium scores more, in the game's units.
  double bound() const { return bound_; }

  /// Adds the lottery's profiles to the pool.
  void offer(const Lottery& lottery);

  std::optional<Lottery> advance() override;
  bool has_ended() const override;
  void archive(Archive& archive) override;

  /// Whether pricing has long found nothing.
  bool has_converged() const;

 private:
  bool has_slack() const;
  void price();

  const SearchGame& game_;
  Pool pool_;
  Pricing pricing_;
  const ExactPricing* exact_;
  double bound_ = HUGE_VAL;
  /// Rounds since the tape last priced one.
  int inexact_rounds_ = 0;
  /// The master's prices, smoothed over the rounds.
  SearchPrices prices_;
  int most_failures_;
  Draws draws_;
  /// Offered profiles that have yet to enter the pool.
  std::vector<std::vector<double>> offered_;
  Work work_at_progress_ = 0;
  bool is_solved_ = false;
  bool has_separated_ = false;
  /// Pricings in a row that found nothing.
  int failures_ = 0;
};

}  // namespace correq
