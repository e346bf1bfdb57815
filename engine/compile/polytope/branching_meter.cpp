#include "compile/polytope/branching_meter.h"

#include <string>

#include "base/numbers.h"

namespace correq {

void BranchingMeter::refuse(std::uint64_t limit, const char* unit) const {
  std::string message = players_ == 2 ? "the game is not triangle-free, and " : "";
  message += "an exact description of the game's correlation plans ";
  const std::string need = "more than the limit of " + with_commas(limit) + " " + unit;
  message += "needs " + need;
  message += " (for such games the best equilibrium is NP-hard to find). Use `--method lottery` or ";
  message += "`--method auto`, which need none";
  if (concept_ == Concept::kEfce) message += ", or try a coarser concept (efcce or nfcce)";
  if (concept_ == Concept::kEfcce) message += ", or try the coarser concept nfcce";
  throw OverBudget(message, need, size_);
}

}  // namespace correq
