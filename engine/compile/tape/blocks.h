#pragma once

#include "compile/tape/tape.h"

namespace correq {

/// Sorts operations into a *top*, numbered 0, and *blocks* of about equal work, numbered from 1. A block
/// reads only its own entries and the top's, and nothing else reads its entries. In a card game a block is
/// some public states of the last round. So it can stay in one core's cache, and needs no other thread.
///
/// `operations` are in an order in which they can run, and the result has a number for each. All are 0 if the
/// tape is small or does not fall apart.
std::vector<Index> find_blocks(const Tape& tape, std::span<const Operation* const> operations);

}  // namespace correq
