#pragma once

#include <span>
#include <vector>

#include "judge/verify/mixture.h"
#include "judge/verify/numbered_game.h"

namespace correq {

/// How far a mixture's probabilities may sum from 1, unless their digits explain more. They are rescaled.
inline constexpr double kMixtureSumTolerance = 1e-5;

/// A mixture in the game's own indices. What does not fit the game throws InputError, with its line. The game
/// and the mixture must outlive it.
class CheckedMixture {
 public:
  /// A sequence, and the probability that a strategy plays all of it.
  struct Played {
    Index sequence = kEmptySequence;
    double flow = 1;
  };

  CheckedMixture(NumberedGame& game, const Mixture& mixture);

  /// Of the profiles, rescaled to a sum of 1.
  const std::vector<double>& probabilities() const { return probabilities_; }

  /// Those with positive flow, from the empty one on. Valid until the next call.
  std::span<const Played> played(int player, Index profile);

 private:
  /// Either a sequence or a draw.
  struct Chosen {
    std::uint64_t reading = 0;
    Index sequence = kNone;
    const Mixture::Draw* draw = nullptr;
  };

  [[noreturn]] void fail(Index line, const std::string& cause) const;
  void read_choices(int player, Index profile);
  void check_draw(int player, Index set, const Mixture::Draw& draw) const;

  NumberedGame& game_;
  const Mixture& mixture_;
  std::vector<double> probabilities_;
  /// For each set, its choice in the last reading that listed it.
  std::vector<Chosen> chosen_;
  std::uint64_t reading_ = 0;
  std::vector<Played> played_;
};

}  // namespace correq
