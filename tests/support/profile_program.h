// A linear program over all pure profiles, which knows nothing of tapes, tuples or dualised replies.
#pragma once

#include "correq/concept.h"
#include "games/forms/game_form.h"

namespace correq {

/// The number of profiles of reduced pure strategies. A few thousand take a fraction of a second.
double count_profiles(const GameForm& form);

/// The most that an equilibrium scores in `form.objective`, which must not be empty. It is good to about 1e-8
/// if the payoffs are of ordinary size. Count the profiles first.
double optimum_over_profiles(const GameForm& form, Concept solution_concept);

/// The same with the goal's epsilon, committed players, conditions and max-min. Empty if nothing meets them.
std::optional<double> optimum_over_profiles(const GameForm& form, Concept solution_concept, const Goal& goal);

/// The value of `form.objective` in the matrix game between the joint pure strategies of the team, counted
/// from 0, and those of the others.
double team_value_over_profiles(const GameForm& form, std::span<const int> team);

}  // namespace correq
