#pragma once

#include "base/poll.h"
#include "compile/tape/tape.h"

namespace correq {

/// Whether the tape has more operands than entries by far, as where the branching compiler has met many
/// private cards.
inline bool has_heavy_sums(const Tape& tape) {
  return 4 * tape.operands.size() > 5 * std::size_t{tape.entry_count()};
}

/// The same plans with far fewer operands: entries that go into several large sums together are added once,
/// and no sum is left long. Entries keep their numbers, and the new ones follow them. So operations still
/// read only what earlier ones have filled, but no longer fill the entries in order.
Tape share_sums(const Tape& tape, const Poll& poll = never_stop);

/// About the most that it takes.
std::uint64_t bytes_to_share_sums(const Tape& tape);

}  // namespace correq
