#pragma once

#include "correq/concept.h"
#include "games/forms/lottery.h"
#include "judge/criteria/evaluation.h"

namespace correq {

/// The plain evaluator of lotteries, in double precision and from the game's own payoffs. What is reported
/// comes from it. Values count from `centers`, so those near them keep their digits however far off the
/// others lie. Gains count from each player's allowance, if those are given.
Judgement judge_lottery(const GameForm& form, Concept solution_concept, const Lottery& lottery,
                        const ByUnit& centers = {}, const Poll& poll = never_stop,
                        std::span<const Allowance> allowances = {});

/// How likely each leaf is if all obey, chance included.
std::vector<double> leaf_probabilities(const GameForm& form, const Lottery& lottery,
                                       const Poll& poll = never_stop);

/// From those: sets the means, the spreads and the objective.
void add_dispersions(const GameForm& form, const std::vector<double>& by_leaf, const ByUnit& centers,
                     const Poll& poll, Judgement& judged);

/// Visits each of a player's triggers with its gain beyond the allowance. The set is kNone before the game,
/// and the action is 0 unless one is recommended.
using TriggerVisitor = std::function<void(Index set, Index action, double gain)>;
void for_each_gain(const GameForm& form, Concept solution_concept, const Lottery& lottery, int player,
                   double center, const Allowance& allowance, const TriggerVisitor& visit,
                   const Poll& poll = never_stop);

/// For each of the player's sequences, what its own leaves pay under these flows of the other players,
/// counted from `center` and weighted by chance.
std::vector<double> leaf_values_of(const GameForm& form, int player,
                                   std::span<const std::vector<double>> flows, double center = 0);

}  // namespace correq
