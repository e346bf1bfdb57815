// What the games of cards and dice share.
#pragma once

#include <array>
#include <string>

#include "games/catalog/parameters.h"

namespace correq {

/// The house's share of every win. It makes a zero-sum game general-sum.
class Rake {
 public:
  static ParameterSpec spec() {
    return {"rake", ParameterSpec::Type::kNumber, "0", 0, 1, "share taken from every positive payoff"};
  }

  explicit Rake(const Parameters& parameters) : kept_(1 - parameters.number("rake")) {}

  double net(double payoff) const { return payoff > 0 ? payoff * kept_ : payoff; }

 private:
  double kept_;
};

/// Ranks count from 0. A deck of up to 13 ranks ends with the king, and a larger one is numbered from 1.
inline std::string rank_name(int rank, int ranks) {
  if (ranks > 13) return std::to_string(rank + 1);
  const int value = rank + 14 - ranks;
  return value <= 10 ? std::to_string(value) : std::array{"jack", "queen", "king"}[value - 11];
}

}  // namespace correq
