#pragma once

#include "base/poll.h"
#include "compile/tape/tape.h"

namespace correq {

/// Tells what a tape's entries stand for. Both players get a fixed pseudo-random behaviour strategy, with
/// probabilities modulo the prime 2^61 - 1. An entry is the probability of a pair of sequences under all
/// plans only if it is under this one, and the converse fails with negligible probability (Schwartz and
/// Zippel).
class TapeProbe {
 public:
  explicit TapeProbe(const Treeplexes& players);

  std::uint64_t probability(SequencePair pair) const;
  /// The value of every entry.
  std::vector<std::uint64_t> run(const Tape& tape, const Poll& poll) const;

 private:
  const Treeplexes& players_;
  /// For each player and sequence: the probability of its last action, and of all of it.
  std::array<std::vector<std::uint64_t>, 2> shares_;
  std::array<std::vector<std::uint64_t>, 2> reach_;
};

}  // namespace correq
