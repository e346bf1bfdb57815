// The method of Farina and Sandholm (2020): regret matching+ (Tammelin, 2014) everywhere, and a linear
// average. It alone provably finds an equilibrium.
#include "base/names.h"
#include "solvers/regret/rules/rule.h"

namespace correq {

Rule cfr_plus_rule() { return {.name = name_of(Preset::kCfrPlus), .averaging = linear_weights}; }

}  // namespace correq
