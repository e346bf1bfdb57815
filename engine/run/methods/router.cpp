#include "run/methods/router.h"

#include <algorithm>
#include <tuple>

namespace correq {

#define CORREQ_METHOD(name) MethodEntry name##_method();
#include "run/methods/methods.inc"
#undef CORREQ_METHOD

std::span<const MethodEntry> all_methods() {
  static const std::vector<MethodEntry> methods{
#define CORREQ_METHOD(name) name##_method(),
#include "run/methods/methods.inc"
#undef CORREQ_METHOD
  };
  return methods;
}

const MethodEntry* find_method(std::string_view name) {
  const auto found = std::ranges::find(all_methods(), name, &MethodEntry::name);
  return found == all_methods().end() ? nullptr : &*found;
}

const MethodEntry& method_named(std::string_view name) {
  const MethodEntry* const found = find_method(name);
  return found != nullptr ? *found : all_methods().front();
}

std::vector<Entrant> route(const Traits& traits, const Options& options) {
  const Method wanted = traits.method();
  const Request request{traits, wanted == Method::kAuto, options.tolerance || options.gain_tolerance};
  std::vector<Entrant> entrants;
  for (const MethodEntry& method : all_methods()) {
    if (wanted != Method::kAuto && wanted != method.family) continue;
    if (traits.has_team != method.is_for_teams) continue;
    if ((traits.has_allowances && !method.takes_allowances) || (traits.has_rows && !method.takes_rows) ||
        (traits.selects && !method.takes_selection))
      continue;
    if (std::optional<Bid> bid = method.bid(request)) entrants.push_back({&method, std::move(*bid)});
  }
  return entrants;
}

Work first_due(const Bid& bid, bool has_equilibrium) {
  return bid.wait + (has_equilibrium ? 0 : bid.wait_for_equilibrium) - bid.head_start / bid.share;
}

const Entrant& first_of(std::span<const Entrant> entrants) {
  return *std::ranges::min_element(entrants, {}, [](const Entrant& entrant) {
    const Bid& bid = entrant.bid;
    return std::tuple(!bid.obstacle.empty(), bid.is_reserve, first_due(bid, false));
  });
}

const char* compiler_of(const Problem& problem, const MethodEntry& method, bool is_plan) {
  if (is_plan) return compiler_name(problem.game->compiler);
  return method.branches ? compiler_name(Compiler::kBranching) : kNoCompiler;
}

const char* first_compiler(const Problem& problem, const Options& options) {
  return compiler_of(problem, *first_of(route(problem.traits, options)).method,
                     problem.traits.starts_with_tape);
}

}  // namespace correq
