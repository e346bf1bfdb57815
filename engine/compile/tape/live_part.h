#pragma once

#include "base/archive.h"
#include "compile/tape/tape.h"

namespace correq {

/// A plan with the operations that have mass under it, which are usually a few in a hundred. It stands alone.
struct LivePart {
  /// Its entries are unnamed, and its splits have all their actions.
  Tape tape;
  std::vector<double> plan{1};
  /// For each entry that was asked for, its number here; kNone if it has no mass.
  std::vector<Index> read{};

  double mass_read(std::size_t place) const { return read[place] == kNone ? 0 : plan[read[place]]; }

  void archive(Archive& archive);
};

/// `weights` are as `run_forward` takes them. An action that would get less than `least_mass` gives it to the
/// others, unless it is its split's likeliest.
LivePart live_part(const Tape& tape, std::span<const double> weights, double least_mass = 0,
                   std::span<const Index> read = {});

/// Drops the faintest actions until only so many are left beside their splits' likeliest. It reads no entry.
LivePart with_at_most(LivePart part, std::size_t actions);

}  // namespace correq
