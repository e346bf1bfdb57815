// The mediator for a terminal.
#pragma once

#include "results/exports/joint.h"
#include "results/exports/mediator.h"

namespace correq {

/// All players' actions together: the rows of the table.
inline constexpr Index kMaxPrintedActions = 60;
inline constexpr std::size_t kMaxPrintedProfiles = 12;

bool is_small_enough_to_print(const CompiledGame& compiled);
bool is_small_enough_to_print(const GameForm& form);

/// An aligned table for each player, with rounded figures and shortened labels. Marginals hide the
/// correlation, so for a game that is small enough the lottery's profiles follow, if few of them matter.
void write_mediator_text(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                         const Poll& poll = never_stop, const Goal& goal = {});
void write_lottery_text(std::ostream& out, const Game& game, const GameForm& form, const Lottery& lottery,
                        Concept solution_concept, const Poll& poll = never_stop, const Goal& goal = {});

bool fits_a_grid(const TableShape& shape);

/// For a table, in place of the profiles: player 1's strategies down, player 2's across, and a grid for each
/// choice of the others that is ever recommended.
void write_joint_text(std::ostream& out, const Mediator& mediator, const Joint& joint);

}  // namespace correq
