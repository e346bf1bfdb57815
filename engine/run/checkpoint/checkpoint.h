#pragma once

#include <functional>

#include "run/checkpoint/stored_tree.h"

// Checkpoints stream to and from the solver's own arrays, on the threads of the calling arena.
namespace correq {

using FieldReader = std::function<ShardReader(Field)>;

/// The fields that a solver in that state has.
std::vector<Field> stored_fields(const CompiledGame& game, const SolverState& state);

/// The bytes of the header's fields, those of all ranks included.
std::uint64_t stored_bytes(const CompiledGame& game, const CheckpointHeader& header);

/// The caller commits the file.
void write_checkpoint(AtomicFile& file, const CompiledGame& game, const CheckpointHeader& header,
                      const FieldReader& fields, std::span<const Archiver> sections = {});

/// From a checkpoint that is not standalone: the game as it was compiled when that was written, whatever
/// `compile` makes of it today. It takes over `form`, but leaves it for another try if the file is at fault.
/// Of the settings, `poll` and `admit` count. Throws as CheckpointReader does.
CompiledGame restore_game(const std::filesystem::path& path, SequenceForm& form, Concept solution_concept,
                          std::uint64_t fingerprint, const CompileSettings& settings = {});

/// Throws MissingFile, FileError, DamagedFile, and InputError for a whole file that does not belong to the
/// game or is of a later version. Call one of the two `load` functions, once.
class CheckpointReader {
 public:
  /// The game must be the one that was written, or be restored from a checkpoint of the same run. It must
  /// outlive the reader. Branches come with the `tops` that they were restored from.
  CheckpointReader(const std::filesystem::path& path, const CompiledGame& game, std::uint64_t fingerprint,
                   std::span<const StoredShard> tops = {});

  const CheckpointHeader& header() const { return header_; }

  /// The executor must have the fields of the header's state, in either precision.
  void load_state(Executor& executor, const Poll& poll = never_stop);
  /// Reads the returned plan alone, or another field. The result refers to nothing else.
  Plan load_plan(const Poll& poll = never_stop) { return load_plan(header_.plan, poll); }
  Plan load_plan(Field field, const Poll& poll);

 private:
  void load_field(Field field, const ShardWriter& write, const Poll& poll);
  void skip_field(Field field);
  template <class Real>
  Plan load_plan_as(Field field, const Poll& poll);

  const CompiledGame& game_;
  std::filesystem::path path_;
  CheckpointHeader header_;
  std::vector<StoredValues> files_;
};

}  // namespace correq
