// What a method's multipliers say, in the game's own units.
#pragma once

#include <functional>

#include "judge/criteria/goal_rows.h"

namespace correq {

/// The objective's rise for each unit of gain that is allowed to one trigger.
struct TriggerPrice {
  int player = 0;
  /// The `Node::infoset` of the set at which it begins. NFCCE ignores it.
  std::uint64_t set = 0;
  /// The recommended action, counted from 0. Only EFCE has one.
  Index action = 0;
  double price = 0;

  void archive(Archive& archive) {
    archive.pass_bits(set);
    archive.keep(player, action, price);
  }
};

struct ShadowPrices {
  static constexpr std::size_t kMostTriggers = 10'000;

  /// The bound that they give. Only those of a tight one mean anything.
  double bound = HUGE_VAL;
  /// For each of `Goal::rows`; none stands for zeros.
  std::vector<double> rows{};
  /// Those that are positive.
  std::vector<TriggerPrice> triggers{};
  /// The triggers' are not listed: they are regret minimisation's multipliers.
  bool are_in_fields = false;

  /// Sorts the triggers, the dearest first, and keeps at most kMostTriggers.
  void keep_dearest();

  void archive(Archive& archive) { archive.keep(bound, rows, triggers, are_in_fields); }
};

/// Whether their bound is close enough to the best one for them to be shown.
inline bool is_tight(const ShadowPrices& prices, std::optional<double> bound, double gap_tolerance) {
  return bound && prices.bound <= *bound + 10 * gap_tolerance;
}

/// Adds up the figures of each condition's rows.
std::vector<double> by_condition(const Goal& goal, std::span<const double> of_rows);

/// A proof that a goal cannot be met: in every equilibrium, the rows' slacks at these weights add up to at
/// most minus the margin. If all weights are 0, epsilon alone leaves no equilibrium.
struct Refutation {
  /// For each of `Goal::rows`.
  std::vector<double> weights{};
  double margin = 0;

  void archive(Archive& archive) { archive.keep(weights, margin); }
};

/// `most` bounds what the mediator can get with no objective, if the rows have these multipliers and the
/// triggers some fixed prices. Empty unless that is negative. The proof leaves out any row that it can.
std::optional<Refutation> refute(std::span<const ScaledRow> rows, std::vector<double> multipliers,
                                 const std::function<double(std::span<const double>)>& most);

/// Whether the margin is no more than the conditions' numbers lose as doubles. A user who asks for a result's
/// printed value again means that very value.
bool is_owed_to_rounding(const Goal& goal, const Refutation& refutation);

/// One sentence.
std::string refutation_words(const Goal& goal, const Refutation& refutation);

}  // namespace correq
