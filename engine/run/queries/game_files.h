#pragma once

#include "correq/solve.h"
#include "judge/verify/verify.h"
#include "results/present/verification.h"
#include "run/problem/game_source.h"

// Writing a game for other tools, and judging their answers, within the options' limits.
namespace correq {

/// Writes the game as .efg, or its linear program as .mps, as the file's name says. A `portable`
/// file suits the strictest readers: its labels are ASCII, or it minimises the negated objective.
void convert(const GameSource& source, const std::filesystem::path& file, const Options& options = {},
             const Hooks& hooks = {}, bool portable = false);

/// Judges the mixture, plan or joint distribution in a file, by the options' concept, goal and tolerances.
Verification verify(const GameSource& source, const std::filesystem::path& file, const Options& options = {},
                    const Hooks& hooks = {});

/// The same for the text of one.
Verification verify_contents(const GameSource& source, std::string_view text, const Options& options,
                             const Hooks& hooks);

/// The same for a table's probability of each cell.
Verification verify_cells(const GameSource& source, std::span<const double> cells, const Options& options,
                          const Hooks& hooks);

}  // namespace correq
