// The steps that compiling, restoring and spreading a problem share. They run on the calling arena's threads.
#pragma once

#include "games/forms/table_form.h"
#include "run/problem/problem.h"

namespace correq {

/// Up to so many leaves, a game is quickest expanded whole, and its sets are always numbered.
inline constexpr double kSmallGame = 65536;

struct Expansion {
  SequenceForm form;
  std::vector<double> objective;
  std::vector<std::vector<double>> measures{};
};

double count_table_triggers(const TableShape& shape, Concept solution_concept);

/// These two set their fingerprints.
Expansion expand_pair(Problem& problem, Supervisor& supervisor);
void add_form(Problem& problem, Supervisor& supervisor);

CompileSettings settings_of(Supervisor& supervisor, const BranchingBudget& budget = {});

void add_tape(Problem& problem, Expansion expansion, const BranchingBudget& budget, Supervisor& supervisor);

void add_tuples(Problem& problem, const BranchingBudget& budget, Supervisor& supervisor);
/// It needs those.
void add_whole(Problem& problem, Supervisor& supervisor);
/// From the form. It adds the tapes that are quick to make.
void add_teams(Problem& problem, Supervisor& supervisor);

/// For a game that was never expanded: by the goal's weights, if it has any.
void add_objective(Problem& problem);

}  // namespace correq
