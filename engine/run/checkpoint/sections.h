// The named runs of numbers after a checkpoint's header, each of which is one archive.
#pragma once

#include <functional>

#include "base/archive.h"
#include "base/poll.h"
#include "run/checkpoint/block_file.h"

namespace correq {

/// Lists some state, to save it or to load it.
using Archiver = std::function<void(Archive&)>;

/// The lottery to return, if the answer is one.
inline constexpr const char* kAnswerSection = "answer";

struct Section {
  std::string name;
  /// Of the order and the meaning of its numbers.
  int revision = 0;
  /// Known once the header has been read.
  BlockReader::Mark start{};
};

void write_section(BlockWriter& out, const Archiver& state);

/// Returns where it began.
BlockReader::Mark skip_section(BlockReader& in);

/// Throws as BlockReader does. `state` need not read it to its end.
void load_section(BlockReader& in, const Archiver& state, const Poll& poll = never_stop);

}  // namespace correq
