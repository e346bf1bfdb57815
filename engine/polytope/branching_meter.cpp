#include "polytope/branching_meter.h"

#include <string>

#include "base/numbers.h"

namespace correq {

void BranchingMeter::refuse(std::uint64_t limit, const char* unit) const {
  std::string message = "the game is not triangle-free, and an exact description of its correlation plans ";
  message += "needs more than the limit of " + with_commas(limit) + " " + unit;
  message += " (for such games the problem is NP-hard). You can still ";
  if (concept_ == Concept::kEfce) message += "try a coarser concept (efcce or nfcce), ";
  if (concept_ == Concept::kEfcce) message += "try the coarser concept nfcce, ";
  throw LimitError(message + "check a mixture with `verify`, or see the game's sizes with `info`");
}

}  // namespace correq
