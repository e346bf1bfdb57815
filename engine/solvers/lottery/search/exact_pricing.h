#pragma once

#include "compile/polytope/branching.h"
#include "solvers/lottery/search/search_game.h"

namespace correq {

/// Finds the profile of the highest Lagrangian by one backward pass of a tape. That value bounds the
/// objective of every equilibrium, whatever the prices.
class ExactPricing {
 public:
  struct Peak {
    /// Pure, and for all players.
    std::vector<double> strategies;
    /// Rounded up, in the game's units.
    double bound = 0;
  };

  /// The tape is that of the game's form and concept. Both must outlive this.
  ExactPricing(const SearchGame& game, const TupleTape& tuples);

  Peak climb(const SearchPrices& prices, Work& work) const;

  static std::uint64_t bytes_for(const TupleTape& tuples);

 private:
  /// What a unit of the price at `place` adds to an entry.
  struct Term {
    std::size_t place = 0;
    Index entry = 0;
    double value = 0;
  };

  const SearchGame& game_;
  const Tape& tape_;
  /// By the cells of the triggers, and by the sequences that obey.
  std::vector<Term> deviating_, obeying_;
  /// Their price is 1.
  std::vector<Term> objective_;
  /// More than rounding can take from a term on its way to the root, as a share of its size.
  double caution_ = 0;
};

}  // namespace correq
