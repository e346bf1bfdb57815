// Game files with known answers. Link correq_test_corpus.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "correq/concept.h"

namespace correq {

struct ExpectedOptimum {
  /// Indexed by Concept. Empty where the game was too large to enumerate.
  std::array<std::optional<double>, 3> exact;
  /// The von Stengel-Forges upper bound, for a game that is not triangle-free; exact if it is constant-sum.
  std::array<std::optional<double>, 3> relaxed;

  std::optional<double> of(Concept notion) const { return exact[static_cast<int>(notion)]; }
};

struct CorpusEntry {
  /// Relative to the corpus.
  std::string name;
  std::string path;
  /// If so, `refusal` gives the cause and nothing else is known.
  bool refused = false;
  std::string refusal;

  bool triangle_free = false;
  /// Both players together, with the empty sequences and forced moves.
  std::uint64_t infosets = 0;
  std::uint64_t sequences = 0;
  std::uint64_t relevant_pairs = 0;
  double payoff_range = 0;
  /// The largest u1 + u2, and the largest u1.
  ExpectedOptimum max_welfare;
  ExpectedOptimum max_player1;
};

/// The files in tests/data/cases.
std::vector<CorpusEntry> case_corpus();

/// The files in the folder that CORREQ_PUBLIC_GAMES names. Empty without it; a test should then skip.
std::vector<CorpusEntry> public_corpus();

}  // namespace correq
