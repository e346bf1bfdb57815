#pragma once

#include "compile/shards/shard.h"

namespace correq {

/// A compiled game written out as one tape, for the plain evaluator and the linear program. Unlike the
/// compiled game, it takes memory for every entry of every shard.
struct FlatGame {
  /// Its leaves are in the order of the shards.
  SequenceForm form;
  Tape tape;
  /// For each class, and each of its instances in turn, the entry of each share.
  std::vector<std::vector<Index>> share_entries;

  /// The plan as `run_forward` takes it.
  std::vector<double> weights_of(const CompiledGame& game, const Plan& plan) const;
  /// The other way. The result refers to nothing else.
  Plan plan_of(std::span<const double> weights) const;
};

FlatGame flatten(const CompiledGame& game, const Poll& poll = never_stop, const Admit& admit = admit_all);

}  // namespace correq
