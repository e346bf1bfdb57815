#pragma once

#include <string>

#include "correq/options.h"
#include "run/checkpoint/sections.h"
#include "solvers/regret/regret_solver.h"

namespace correq {

/// All of a checkpoint that is not an array.
struct CheckpointHeader {
  std::uint64_t fingerprint = 0;
  /// That which found the answer.
  Method method = Method::kRegret;
  /// Spent solving.
  double seconds = 0;
  /// Regret minimisation's. Before version 5, every method had its `iteration` and `bound` here.
  SolverState state{};
  /// In the order of the file.
  std::vector<Field> fields{};
  /// The field that holds the plan to return, unless the section `answer` holds a lottery.
  Field plan = Field::kRegrets;
  /// The run ended here because it could do no better.
  bool is_stalled = false;
  /// Neither a layout nor fields follow the sections.
  bool lacks_tape = false;
  /// Of all methods together.
  std::int64_t run_iteration = 0;
  /// A hash of the tolerances that were asked for; 0 if it is not known.
  std::uint64_t accuracy = 0;
  std::vector<Section> sections{};
  /// Only before version 5: what `Candidate::exact` has, and the revision of the state after a lottery.
  std::vector<std::string> exact{};
  int learners = 0;
  /// It has all that solving needs of the game; see standalone_layout.h.
  bool is_standalone = false;
  /// If ranks hold some of its shards: the number that their files share, and which of them this is, from 1.
  std::uint64_t parts = 0;
  Index part = 0;

  std::int64_t iteration() const { return std::max(run_iteration, state.iteration); }

  /// Null if there is none.
  const Section* find(std::string_view name) const;
};

/// Lines of `name value`, so that later versions can add to them; then the sections, one for each that the
/// header names. Reading passes over those.
void write_header(CheckpointHeader header, BlockWriter& out, std::span<const Archiver> sections = {});
CheckpointHeader read_header(BlockReader& in);

/// Throws InputError if the checkpoint is of another problem.
CheckpointHeader read_header_of(std::uint64_t fingerprint, BlockReader& in);
[[noreturn]] void reject_other_problem(const std::filesystem::path& checkpoint);

}  // namespace correq
