#pragma once

#include <map>

#include "run/problem/supervisor.h"
#include "run/spread/orders.h"
#include "solvers/regret/kernels/executor.h"

namespace correq {

/// One rank's subtrees of a game, with their state. It carries out each order on the rank's threads.
class Branches {
 public:
  /// Both must outlive every order but that to destroy an executor.
  Branches(const Game& game, Supervisor& supervisor, const StartOrder& start, int rank);

  BranchReport serve(const CompileOrder& order, const Poll& poll);
  BranchReport serve(const RestoreOrder& order, const Poll& poll);
  Done serve(const MakeOrder& order, const Poll& poll);
  std::uint64_t serve(const SizeOrder& order, const Poll& poll) const;
  bool serve(const RoomOrder& order, const Poll& poll) const;
  Done serve(const EditOrder& order, const Poll& poll);
  Parcel serve(const PassOrder& order, const Poll& poll);
  std::vector<SubtreeVerdict> serve(const JudgeOrder& order, const Poll& poll);
  Done serve(const SaveOrder& order, const Poll& poll);
  Done serve(const LoadOrder& order, const Poll& poll);

  const CompiledGame& game() const { return compiled_; }

 private:
  CompileSettings settings_for(const Poll& poll) const;
  void adopt(CompiledGame compiled, const CompileSettings& settings, BranchReport& report);

  const Game& source_;
  Supervisor& supervisor_;
  Concept concept_;
  std::optional<PlayerValues> weights_;
  int rank_;
  RestoreOrder restored_;
  // In this order, so that each outlives those that use it.
  std::shared_ptr<Workers> workers_;
  CompiledGame compiled_;
  std::map<Index, std::unique_ptr<Executor>> executors_;
};

}  // namespace correq
