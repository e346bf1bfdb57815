// A table's equilibrium as a probability for each cell. Every NumberedGame here is a table of Kind::kAny.
#pragma once

#include "judge/verify/proposal.h"

namespace correq {

struct WrittenJoint {
  std::vector<double> cells{};
  /// As in Mixture.
  std::string source = "joint";
  double slack = 0;
};

/// The CSV of docs/reference/verifying.md. Throws InputError.
WrittenJoint read_joint(const NumberedGame& game, std::string_view text, const std::string& source,
                        const Poll& poll);

/// Rescales it to a sum of 1, and says so if that is more than rounding. Throws InputError unless it is a
/// distribution on the game's cells.
std::optional<std::string> normalize(const NumberedGame& game, WrittenJoint& joint);

/// Throws as `propose_mixture` does.
std::vector<double> joint_of_mixture(NumberedGame& game, const Mixture& mixture, const Poll& poll);

std::unique_ptr<Proposal> propose_joint(const NumberedGame& game, std::vector<double> cells);

}  // namespace correq
