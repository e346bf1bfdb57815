#pragma once

#include <memory>

#include "run/methods/solver.h"

namespace correq {

struct MethodEntry {
  Method method;
  /// Goes on from the checkpoint, if there is one. Throws LimitError if the method's state does not fit.
  std::unique_ptr<Solver> (*start)(const Job& job, const Checkpoint& checkpoint);
  /// The memory that it would take, beside the compiled game.
  double (*bytes)(const Job& job);
};

const MethodEntry& method_entry(Method method, const Problem& problem);

/// The one that the options name, or else the one that suits the game.
Method choose_method(const Job& job);

/// Whether the linear program of a branching tape would take about a minute at most.
bool is_worth_solving(const TupleTape& tape);

MethodEntry lottery_method();
/// The linear program: for a problem with a tape of two players, for a table, and for any other form.
MethodEntry lp_method();
MethodEntry table_method();
MethodEntry tuple_method();
MethodEntry regret_method();

}  // namespace correq
