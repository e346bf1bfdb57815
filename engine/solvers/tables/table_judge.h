#pragma once

#include "correq/concept.h"
#include "games/forms/lottery.h"
#include "judge/criteria/evaluation.h"

namespace correq {

/// The plain evaluator of a table, as `judge_lottery` is of any game. It adds the lottery up by cell first,
/// so its time hardly depends on the profiles, and it knows epsilon and the selections.
Judgement judge_table(const GameForm& form, Concept solution_concept, const Goal& goal,
                      const Lottery& lottery, const ByUnit& centers = {}, const Poll& poll = never_stop);

}  // namespace correq
