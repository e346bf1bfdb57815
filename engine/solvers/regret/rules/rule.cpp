#include "solvers/regret/rules/rule.h"

#include <algorithm>

namespace correq {

#define CORREQ_RULE(make) Rule make();
#include "listed_rules.inc"
#undef CORREQ_RULE

const std::vector<Rule>& all_rules() {
  static const std::vector<Rule> rules{
#define CORREQ_RULE(make) make(),
#include "listed_rules.inc"
#undef CORREQ_RULE
  };
  return rules;
}

const Rule* find_rule(std::string_view name) {
  const auto found = std::ranges::find(all_rules(), name, &Rule::name);
  return found == all_rules().end() ? nullptr : &*found;
}

Averaging linear_weights(std::int64_t count) { return {count == 1 ? 0.0 : 1.0, static_cast<double>(count)}; }

Averaging quartic_weights(std::int64_t count) {
  const double ratio = 1 - 1 / static_cast<double>(count);
  // Rounded as the kernels may round it, so that the sum of the weights stays true.
  return {static_cast<float>(ratio * ratio * ratio * ratio), 1};
}

}  // namespace correq
