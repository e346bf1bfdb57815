#pragma once

#include <functional>

#include "base/poll.h"
#include "compile/shards/routine.h"
#include "compile/tape/tape.h"

namespace correq {

/// Gives a routine the operations that the entries which are read depend on, as its stretches, with their
/// entries and shares. If it is divisible and the tape's sums are heavy, they share their work, and
/// the stretches form blocks. Returns each entry's position, or kNone.
std::vector<Index> lay_out_stretches(const Tape& tape, std::vector<bool> is_read,
                                     const std::function<bool(SequencePair name)>& is_inherited,
                                     Routine& routine, const Poll& poll = never_stop);

}  // namespace correq
