#pragma once

#include "compile/shards/tape_size.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// The most roundings that a term of a subtree's gradient sees: in a reply's flow, and in the sums on the way
/// up.
struct RoundingChain {
  double flow = 0;
  double sums = 0;
};

/// All that the shards above need to know of a subtree of shards that is held elsewhere.
struct Stub {
  Treeplexes inherited;
  /// The last inherited sequences of the plays that go on in it.
  std::vector<SequencePair> entrances;
  /// Of its top shard's routine: the pair of each inherited entry, and the inherited rows and cells.
  std::vector<SequencePair> entries;
  std::vector<std::array<Index, 2>> rows;
  Index cells = 0;
  TapeSize size;
  RoundingChain roundings;
};

/// Where a stub's subtree is: the rank that holds it, and the link of that rank's gateway.
struct StubAddress {
  Index rank = 0;
  Index link = 0;

  std::uint64_t key() const { return pack(rank, link); }
  static StubAddress of(std::uint64_t key) {
    return {static_cast<Index>(key >> 32U), static_cast<Index>(key)};
  }
};

}  // namespace correq
