#pragma once

#include <span>

#include "correq/solve.h"

// The table of a sweep's runs.
namespace correq {

struct SummaryRow {
  /// From 1.
  std::size_t number = 0;
  /// The game, the concept, the objective, and the other options in which the runs differ.
  Overrides settings;
  /// That of the result. Without one: `pending`, `unfinished` or `refused`.
  std::string status = "pending";
  std::optional<Result> result{};
  std::string error{};
  /// Those of a built-in game in which the runs differ.
  Overrides parameters{};
};

/// One for each player. Empty without a plan.
std::vector<double> payoffs_of(const Result& result);

/// The cells of the heading and of each row. `brief` rounds the numbers and leaves out the lesser columns.
/// There are payoffs and gains for as many players as any run has, and at least two.
std::vector<std::vector<std::string>> summary_cells(std::span<const SummaryRow> rows, bool brief);

}  // namespace correq
