// Solves the linear program of a tape in doubles, and exactly where that is needed or cheap.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/program/exact/proof.h"

namespace correq {

/// What is known of the best plan so far.
struct HeldPlan {
  bool passes = false;
  bool is_exact = false;
};

struct ProgramTask {
  ProofSubject subject;
  /// For each outcome, or empty.
  std::span<const double> objective;
  /// Clp cannot see ordinary payoffs beside one of -1e9. With that clipped, it usually finds the right basis.
  Clipping clipping;
  /// In a long centipede, a violation of 1e-9 of the stakes can go with payoffs that are wrong a millionfold.
  bool needs_proof = false;
  /// Whether a plan that passes is still worth proving.
  bool wants_proof = false;
  /// The solver must last until the next call.
  std::function<LpSolver&(const Clipping&)> open;
  /// Hands over a plan, as `run_forward` takes it, to be judged against the state's bound. If it is proved,
  /// `exact` has each player's payoff and then any objective, as fractions.
  std::function<HeldPlan(const std::vector<double>& weights, std::vector<std::string> exact)> offer;
};

struct ProgramState {
  /// With an objective. It must be valid from the start.
  std::optional<double> bound{};
  std::int64_t iterations = 0;
  bool is_stopped = false;
  bool has_tried_exactly = false;
  /// A proof is needed, and rounding is known to have misled the program or the attempt was cut short.
  bool is_doubtful = false;
};

/// Makes attempts until a plan passes, none is left, or `go_on` says false. `state` is current at each offer.
void make_attempts(const ProgramTask& task, const GoOnAt& go_on, ProgramState& state);

/// Why the attempts have ended, for the case that no plan passes and they were not stopped.
std::string why_attempts_ended(bool is_doubtful, bool is_exact);

}  // namespace correq
