#pragma once

#include <random>
#include <vector>

#include "correq/concept.h"
#include "games/forms/sequence_form.h"

namespace correq {

inline constexpr std::array kAllConcepts{Concept::kEfce, Concept::kEfcce, Concept::kNfcce};

/// For each sequence, whether the strategy plays all of it.
using PureStrategy = std::vector<bool>;

/// All reduced pure strategies. Count them first.
std::vector<PureStrategy> pure_strategies(const Treeplex& treeplex);
double count_pure_strategies(const Treeplex& treeplex);

struct WeightedProfile {
  double probability = 0;
  std::array<PureStrategy, 2> strategies;
};

/// The violation of a lottery, by trying every pure strategy as the reply to every trigger.
double brute_force_violation(const SequenceForm& form, Concept solution_concept,
                             const std::vector<WeightedProfile>& lottery);

/// Uniform in [low, high).
std::vector<double> random_values(std::size_t count, std::mt19937_64& random, double low = 0,
                                  double high = 1);

}  // namespace correq
