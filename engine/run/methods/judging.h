// Which plain evaluator judges an answer to a problem, on the threads of the calling arena.
#pragma once

#include "run/methods/candidate.h"
#include "run/problem/problem.h"

namespace correq {

/// Gains count from the goal's allowances. Its rows are left to `hold_to_rows`.
Judgement judge_answer(const Problem& problem, const Lottery& lottery, const ByUnit& centers,
                       const Poll& poll);
Judgement judge_answer(const Problem& problem, const Candidate& plan, const ByUnit& centers,
                       bool finds_spreads, const Poll& poll);

/// The expectation of each of the goal's measures.
std::vector<double> measure_answer(const Problem& problem, const Lottery& lottery, const Poll& poll);
std::vector<double> measure_answer(const Problem& problem, const Plan& plan, const Poll& poll);

}  // namespace correq
