#pragma once

#include <string>

#include "correq/options.h"
#include "run/checkpoint/block_file.h"
#include "solvers/regret/regret_solver.h"

namespace correq {

/// All of a checkpoint that is not an array.
struct CheckpointHeader {
  std::uint64_t fingerprint = 0;
  /// Any but kRegret uses only `iteration`, `doubles` and `bound` of the state. kLp stores its answer alone.
  Method method = Method::kRegret;
  /// Spent solving.
  double seconds = 0;
  SolverState state{};
  /// In the order of the file.
  std::vector<Field> fields{};
  /// The field that holds the plan to return.
  Field plan = Field::kRegrets;
  /// If that plan is the rounding of a proved one: each player's payoff, then any objective, as fractions.
  std::vector<std::string> exact{};
  /// The run ended here because it could do no better.
  bool is_stalled = false;
  /// A lottery takes the place of the layout and the fields; see lottery_checkpoint.h.
  bool holds_lottery = false;
  /// The revision of the learners whose state follows it, or 0.
  int learners = 0;
  /// It has all that solving needs of the game; see standalone_layout.h.
  bool is_standalone = false;
  /// If ranks hold some of its shards: the number that their files share, and which of them this is, from 1.
  std::uint64_t parts = 0;
  Index part = 0;
};

/// Lines of `name value`, so that later versions can add to them.
void write_header(CheckpointHeader header, BlockWriter& out);
CheckpointHeader read_header(BlockReader& in);

/// Throws InputError if the checkpoint is of another problem.
CheckpointHeader read_header_of(std::uint64_t fingerprint, BlockReader& in);
[[noreturn]] void reject_other_problem(const std::filesystem::path& checkpoint);

}  // namespace correq
