#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/program/exact/proof.h"

namespace correq {

/// What the linear program has found.
struct ProgramAnswer {
  /// As `run_forward` takes them.
  std::vector<double> weights;
  /// No exact equilibrium scores more.
  std::optional<double> bound{};
  /// If it is proved: each player's payoff and then any objective, as fractions.
  std::vector<std::string> exact{};
  /// It needs a proof, which is still to come or has shown that rounding misled the program.
  bool is_doubtful = false;
  /// Those of a proof.
  std::optional<ShadowPrices> prices{};
  std::optional<Refutation> refutation{};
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
  /// Hands over an answer to be judged, and returns whether it is within the tolerances, doubts aside.
  std::function<bool(ProgramAnswer)> offer;
};

/// Solves the linear program of a tape in doubles, and exactly where that is needed or cheap. It can pause
/// after any pivot, and go on from that vertex, also in another process.
class ProgramAttempts {
 public:
  /// Works until a plan passes or no attempt is left, or pauses after about `allowance` or a false from
  /// `go_on`. The task must be the same each time.
  void advance(const ProgramTask& task, const GoOnAt& go_on, Work allowance = HUGE_VAL);

  /// For a task that needs a proof from now on: any that was tried without success counts for nothing.
  void prove_again();

  /// Before the first call: takes the last basis of attempts that were loaded from an archive, if it fits.
  void begin_from(ProgramAttempts other);

  /// Whether another call could do no better.
  bool has_ended() const { return has_ended_; }
  /// For the case that no plan has passed.
  std::string why_ended() const;
  /// Whether rounding is known to have misled the program, in a game where that matters.
  bool is_doubtful() const { return is_doubtful_; }
  bool is_exact() const { return is_exact_; }

  std::int64_t iterations() const { return iterations_; }
  Work work() const { return work_; }

  void archive(Archive& archive);

 private:
  /// These return false if they have paused.
  bool attempt_in_doubles(const ProgramTask& task, const GoOnAt& go_on, Work allowance);
  bool attempt_exactly(const ProgramTask& task, const GoOnAt& go_on, Work allowance);
  bool offer_refutation(const ProgramTask& task, Refutation refutation);
  void offer_doubles(const ProgramTask& task, bool is_doubtful);
  void leave_program();

  /// Null until the program is open; a stored progress waits for that.
  LpSolver* solver_ = nullptr;
  std::optional<LpSolver::Progress> stored_;
  bool is_past_clipping_ = false;
  int attempts_ = 0;
  bool passes_ = false;
  /// While a proof is under way.
  std::optional<ProofProgress> proving_;
  bool is_proof_needed_ = false;
  bool has_tried_exactly_ = false;
  bool is_doubtful_ = false;
  bool is_exact_ = false;
  bool has_ended_ = false;
  std::int64_t iterations_ = 0;
  Work work_ = 0;
};

}  // namespace correq
