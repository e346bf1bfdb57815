#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/poll.h"
#include "games/formats/notice.h"
#include "games/formats/tree_game.h"

namespace correq {

inline constexpr std::size_t kMaxGameFileBytes = std::size_t{8} << 30U;

/// Whether GAME is a path: it ends in `.efg`, `.nfg`, `.gbt`, `.csv` or `.tsv`, or it has a `/` or a `.`
/// before any `(`. The disk is not consulted.
bool is_game_file(const std::string& game);

/// Makes a built-in game or reads a file. A file's game has the path as its `name()`. Throws InputError, or
/// LimitError for a file past kMaxGameFileBytes, kMaxDepth or kMaxPlayers.
std::unique_ptr<Game> load_game(const std::string& game, const Notice& notice, const Poll& poll = never_stop,
                                Recall recall = Recall::kPerfect);

/// Reads an .efg, .nfg or .gbt game or a payoff table in CSV, whichever the content is, from what
/// `decode_text` returns. `source` names the game, and starts every message. What the poll throws passes
/// through unchanged.
std::unique_ptr<TreeGame> parse_game(std::string_view text, const std::string& source, const Notice& notice,
                                     const Poll& poll = never_stop, Recall recall = Recall::kPerfect);

}  // namespace correq
