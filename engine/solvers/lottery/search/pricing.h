#pragma once

#include <array>
#include <span>
#include <vector>

#include "solvers/lottery/search/draws.h"
#include "solvers/lottery/search/search_game.h"

namespace correq {

/// Climbs the Lagrangian, a profile's objective less its gains at their prices, by letting the players
/// respond best in turn. That finds local maxima only, so it never yields a bound.
class Pricing {
 public:
  /// How many profiles climb side by side.
  static constexpr int kLanes = 8;
  using Row = std::array<double, kLanes>;

  struct Peak {
    /// Pure, and for all players.
    std::vector<double> strategies;
    double lagrangian = 0;
  };

  explicit Pricing(const SearchGame& game);

  void set_prices(const SearchPrices& prices, Work& work);

  /// Climbs from kLanes starts: each is one of the `parents`, if there are any, with anything from a few sets
  /// to all of them drawn afresh.
  std::vector<Peak> climb(std::span<const std::vector<double>* const> parents, Draws& draws, Work& work);

 private:
  struct Term {
    Index told, sequence;
    double price;
  };

  void start(int lane, const std::vector<double>* parent, Draws& draws);
  void follow(int player);
  void differentiate(int player);
  bool respond(int player);

  const SearchGame& game_;
  /// For each player, the cells that have a price.
  std::vector<std::vector<Term>> terms_;
  /// For each sequence, the multipliers of all triggers for which it obeys.
  std::vector<double> obeying_;
  /// For each sequence. The Lagrangian is the objective plus the sum of factors times values.
  std::vector<Row> strategies_, flows_, factors_, values_, gradient_;
};

}  // namespace correq
