#pragma once

#include "results/explain/replies.h"

namespace correq {

inline constexpr std::size_t kMaxPicturedNodes = 20'000;
inline constexpr std::size_t kMaxPicturedRows = 120;
inline constexpr std::size_t kPicturedTriggers = 5;

/// The tree in SVG, with the flows of obedient play and of the first triggers' replies. What none of them
/// reaches is cut off. Empty if the game has more nodes, or the picture more rows, than the limits.
std::string draw_tree(const Game& game, const Play& play, std::span<const Trigger> triggers,
                      std::span<const TracedReply> replies, const Poll& poll);

}  // namespace correq
