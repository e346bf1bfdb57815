#pragma once

#include <optional>

#include "base/poll.h"
#include "compile/polytope/connections.h"
#include "compile/tape/tape.h"

namespace correq {

/// The scaled-extension decomposition of Farina and Sandholm (2020): a tape with one entry for each relevant
/// pair of sequences, in time linear in their number. Empty if the game has a triangle.
std::optional<Tape> decompose(const Treeplexes& players, std::span<const Leaf> leaves,
                              const Poll& poll = never_stop);

/// For each set of player 1, the sets of player 2 that are connected to it, in no particular order.
Groups<Index> list_connections(const Treeplexes& players, std::span<const Leaf> leaves, const Poll& poll);

/// What `take_census` takes, but for the connected pairs that wait on its stack.
std::uint64_t bytes_to_take_census(const Treeplexes& players, std::size_t leaves);

/// For a game of that census: what its tape takes, and the most that `decompose` takes while it writes it.
std::uint64_t bytes_of_decomposition(const Census& census);
std::uint64_t bytes_to_decompose(const Census& census);

}  // namespace correq
