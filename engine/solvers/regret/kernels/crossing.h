// What crosses the cut of a game that is spread over ranks. See docs/guide/mpi.md.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <variant>

#include "games/forms/payoff_scale.h"
#include "solvers/regret/kernels/anchored_pass.h"
#include "solvers/regret/kernels/pass.h"

namespace correq {

using AnyPass = std::variant<Pass, AnchoredPass>;

/// The numbers that one rank's subtrees get or return in a pass, one subtree after another.
using Parcel = std::string;

/// Runs a pass below the trunk. Both lists have a parcel for each rank, up to the last that has a subtree.
using Crossing = std::function<std::vector<Parcel>(const AnyPass& pass, std::vector<Parcel> down)>;

/// A pass in double precision that changes nothing.
struct JudgingOrder {
  Pass pass;
  Scaling scaling;
  /// If set, a kGains pass finds the dispersions around these.
  std::optional<ByUnit> centers{};
};

/// What a subtree of shards adds up beside the kernels.
struct PlanTally {
  std::uint64_t hash = 0;
  std::array<Dispersion, 3> dispersions{};
};

/// What it hands up from such a pass.
struct SubtreeVerdict {
  /// The summary, and then the inherited entries, or cells and best cells.
  std::vector<double> ports;
  PlanTally tally;
};

/// Judges the subtrees behind a trunk's stubs, given the entries or cells that they inherit. Both go by
/// address.
using FarJudge = std::function<std::map<std::uint64_t, SubtreeVerdict>(
    const JudgingOrder& order, const std::map<std::uint64_t, std::vector<double>>& inherited)>;

}  // namespace correq
