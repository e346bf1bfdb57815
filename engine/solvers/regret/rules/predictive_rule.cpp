// Predictive regret matching+ (Farina, Kroer and Sandholm, 2021) for the mediator, and plain for the replies.
// For the best equilibrium, and for any once forgetting is stuck.
#include "solvers/regret/rules/rule.h"

namespace correq {

Rule predictive_rule() {
  return {.name = "predictive",
          .mediator = [](std::int64_t) { return RegretUpdate{.predictive = true}; },
          // An objective can call for multipliers of any size, which steps in proportion reach quickly.
          .multipliers = MultiplierStep{.base = 0.1, .growth = 0.3},
          .fallback = cfr_plus_rule().name};
}

}  // namespace correq
