// A learning rule is a few numbers and formulas. The kernels apply it at every decision.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace correq {

/// How one decision learns. With r the latest regret of an action, and R its stored one:
///
///     R = max(floor, R * (R > 0 ? positive_discount : negative_discount) + r)
///
/// Actions are played in proportion to the positive part of R. The defaults give regret matching+.
struct RegretUpdate {
  double positive_discount = 1;
  double negative_discount = 1;
  double floor = 0;
  /// For the mediator alone: plays by R + r, as if the latest regret came again.
  bool predictive = false;
};

/// An optimistic AdaGrad step for each multiplier m, of (base + growth * m) / sqrt(sum of squared gains).
struct MultiplierStep {
  double base = 1;
  double growth = 0;
  /// The gain is that of the learnt reply, moved by this share towards that of the best reply.
  double best_reply_share = 0;
};

/// average = keep * average + add * this iteration's.
struct Averaging {
  double keep = 0;
  double add = 1;
};

/// Weighs plan number t, from 1, as t.
Averaging linear_weights(std::int64_t count);

/// Weighs it as t^4, for rules that converge faster than a flatter average could follow. Restarting the
/// average instead is no quicker, and spoils it for a while.
Averaging quartic_weights(std::int64_t count);

/// The error is looked at whenever the iterations have doubled. A rule is stuck if, from `iterations` on, the
/// least error is still `share` of what it was `doublings` looks before, 1 to 4. The defaults cross long
/// plateaus.
struct Patience {
  std::int64_t iterations = 65536;
  int doublings = 4;
  double share = 0.9;
};

/// How the mediator, the replies and the multipliers learn. docs/internals/extending.md shows how to add one.
struct Rule {
  /// For `--rule`, messages and checkpoints: in lower case and without blanks. It need not be that of the
  /// file.
  const char* name = "";
  /// Takes the primal-dual steps of docs/internals/anchored.md, and so has no use for the next four.
  bool is_anchored = false;
  /// For iteration t = 1, 2 and so on of this rule. Its discounts apply before the regret of t is added, so
  /// one that a paper applies at the end of an iteration is that of t - 1. `predictive` must not depend on t.
  RegretUpdate (*mediator)(std::int64_t iteration) = [](std::int64_t) { return RegretUpdate(); };
  RegretUpdate replies{};
  /// Without one, the multipliers are a distribution that regret matching+ learns. Such a rule takes no
  /// objective, and only its average converges.
  std::optional<MultiplierStep> multipliers{};
  Averaging (*averaging)(std::int64_t count) = quartic_weights;
  Patience patience{};
  /// The name of the rule that takes over when this one is stuck, if it suits the problem; null for none.
  const char* fallback = nullptr;

  bool predicts() const { return mediator(1).predictive; }
  /// Such a rule needs an average, and takes no objective.
  bool matches_multipliers() const { return !multipliers && !is_anchored; }
};

/// All of them, in the order of their files' names.
const std::vector<Rule>& all_rules();

/// Null if there is none of that name.
const Rule* find_rule(std::string_view name);

// The rules that the options choose without naming them.
Rule anchored_rule();
Rule forgetting_rule();
Rule predictive_rule();
Rule cfr_plus_rule();

}  // namespace correq
