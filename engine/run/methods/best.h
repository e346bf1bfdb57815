#pragma once

#include "run/methods/referee.h"

namespace correq {

/// Whether the first is the better answer to return, by the bound that both have. One that passes comes
/// first, then an equilibrium, nearest to the bound first, and then the one with the least error.
bool is_better(const Solution& one, const Solution& other);

/// The best answer and the best bound so far, whoever found them. It outlives the methods.
class Best {
 public:
  /// With an objective, the bound begins as its highest score.
  explicit Best(const Referee& referee);

  /// No exact equilibrium scores more.
  std::optional<double> bound() const { return bound_; }
  /// Takes any valid bound, and ignores NaN.
  void tighten(std::optional<double> bound);

  /// Of the least bound that came with prices. At first these are the zeros of the highest score.
  const ShadowPrices& prices() const { return prices_; }
  /// Keeps them if their bound is less than that by over `margin`.
  void offer_prices(ShadowPrices prices, double margin = 0);

  /// Set once it is proved that the goal cannot be met.
  const std::optional<Refutation>& refutation() const { return refutation_; }
  void refute(Refutation refutation);

  /// Those two.
  void archive_prices(Archive& archive) { archive.keep(prices_, refutation_); }

  /// Judges an answer that will not change, keeps it if it is better, and returns the judgement.
  Solution offer(const Candidate& candidate);
  void keep(Solution solution);

  /// Null if there is none.
  const Solution* leader() const { return kept_.empty() ? nullptr : &kept_.front(); }
  bool has_equilibrium() const { return !kept_.empty() && kept_.front().is_equilibrium(); }

  /// The leader, and behind it at most one lottery that a later bound could show to be better.
  const std::vector<Solution>& kept() const { return kept_; }

 private:
  void rank();

  const Referee& referee_;
  std::optional<double> bound_;
  std::vector<Solution> kept_;
  ShadowPrices prices_;
  std::optional<Refutation> refutation_;
};

}  // namespace correq
