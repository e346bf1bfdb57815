// A table's equilibrium cell by cell, and what it says of each strategy.
#pragma once

#include <iosfwd>

#include "compile/shards/shard.h"
#include "games/forms/table_form.h"

namespace correq {

struct TableLabels {
  std::vector<std::string> players;
  /// For each player. Labels may be empty, and may repeat.
  std::vector<std::vector<std::string>> strategies;
};

/// The game must be a table.
TableLabels table_labels(const Game& game);

struct Joint {
  TableShape shape;
  TableLabels labels;
  /// The probability of each.
  std::vector<double> cells;
};

/// The cells of a plan on a table's tape.
std::vector<double> cells_of_plan(const Game& game, const TableShape& shape, const CompiledGame& compiled,
                                  const Plan& plan, const Poll& poll = never_stop);

/// What each strategy would gain its player, if always played in place of obeying.
ByStrategy ratings_of(const GameForm& form, std::span<const double> cells);

/// The two CSV files of docs/reference/results.md. The caller checks the stream for failure.
void write_joint_csv(std::ostream& out, const Joint& joint, const Poll& poll = never_stop);
void write_ratings_csv(std::ostream& out, const Joint& joint, const ByStrategy& ratings);

}  // namespace correq
