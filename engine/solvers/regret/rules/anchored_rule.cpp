// Primal-dual steps (Chambolle and Pock, 2011), reflected and drawn to an anchor (Halpern, 1967). For the
// best equilibrium to many digits, but without a proof.
#include "solvers/regret/rules/rule.h"

namespace correq {

Rule anchored_rule() {
  return {.name = "anchored",
          .is_anchored = true,
          .patience = {.iterations = 8192, .doublings = 3, .share = 0.5},
          .fallback = predictive_rule().name};
}

}  // namespace correq
