// What may be asked of a table alone. These throw InputError for any other game.
#pragma once

#include "base/poll.h"
#include "games/forms/table_form.h"

namespace correq {

/// `subject` starts the message, such as `the joint distribution`.
TableShape need_table(const Game& game, std::string_view subject, const Poll& poll = never_stop);

/// Never kCe.
Concept concept_for(const Game& game, const Options& options, const Poll& poll = never_stop);

/// The value at each leaf of the options' `objective_column`, or none if they name none.
std::vector<double> column_values(const Game& game, const Options& options);

Goal goal_for(const Game& game, const Options& options, std::span<const double> leaf_values,
              const Poll& poll = never_stop);

}  // namespace correq
