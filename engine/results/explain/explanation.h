// What happens in an equilibrium, and what holds it together. docs/guide/explaining.md describes it.
#pragma once

#include "correq/solve.h"
#include "judge/criteria/shadow_prices.h"
#include "judge/verify/verify.h"
#include "results/explain/play.h"

namespace correq {

struct LikelyPlay {
  /// The label of every move, chance's and forced ones included.
  std::vector<std::string> moves;
  double probability = 0;
  std::vector<double> payoffs;
};

/// What another player is told at one set, in the plays of a deviation.
struct Threat {
  int player = 0;
  /// How likely the deviation is to come here.
  double reached = 0;
  /// The likeliest first, each with its probability at the set.
  std::vector<std::pair<NamedMove, double>> moves{};
};

struct BindingTrigger : WorstTrigger {
  /// How likely play is to come to it.
  double probability = 0;
  double gain = 0;
  std::optional<double> price{};
  std::vector<Threat> threats{};
  bool is_in_play = false;
};

struct Explanation {
  std::vector<std::string> player_names;
  std::vector<LikelyPlay> outcomes;
  /// The dearest first, and then the likeliest.
  std::vector<BindingTrigger> triggers;
  /// The same among those that play comes to. The dearest of all often forbid advice that is never given.
  std::vector<BindingTrigger> triggers_in_play;
  std::vector<Requirement> conditions;
  bool has_objective = false;
  bool has_prices = false;
  /// In SVG; empty if the game is too large.
  std::string picture;
};

inline constexpr std::size_t kMaxExplained = 1000;

/// Lists at most `top` plays and triggers.
Explanation explain_play(const Game& game, const Play& play, Concept solution_concept, const Goal& goal,
                         const std::optional<ShadowPrices>& prices, std::size_t top,
                         const Poll& poll = never_stop);

std::string explanation_json(const Explanation& explanation);
/// Ends with a line end.
std::string explanation_report(const Explanation& explanation);

}  // namespace correq
