// The checkpoint of a run whose answer is a lottery. It depends on no compiler; see docs/checkpoints.md.
#pragma once

#include <functional>

#include "run/checkpoint/checkpoint_header.h"
#include "solvers/lottery/archive.h"

namespace correq {

/// Lists a solver's state, to save it or to load it.
using Archiver = std::function<void(Archive&)>;

/// The caller commits the file.
void write_lottery_checkpoint(AtomicFile& file, const GameForm& form, const CheckpointHeader& header,
                              Lottery lottery, const Archiver& state);

/// Throws as CheckpointReader does.
class LotteryCheckpoint {
 public:
  /// Reads the header and the lottery.
  LotteryCheckpoint(const std::filesystem::path& path, const GameForm& form, std::uint64_t fingerprint,
                    const Poll& poll = never_stop);

  const CheckpointHeader& header() const { return header_; }
  const std::shared_ptr<const Lottery>& lottery() const { return lottery_; }

  /// Call once at most, and only for the learners that the header names.
  void load_state(const Archiver& state, const Poll& poll = never_stop);

 private:
  BlockReader in_;
  CheckpointHeader header_;
  std::shared_ptr<const Lottery> lottery_;
};

}  // namespace correq
