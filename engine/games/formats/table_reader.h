#pragma once

#include <memory>
#include <string>

#include "games/formats/notice.h"
#include "games/formats/table_layout.h"
#include "games/formats/tree_game.h"

namespace correq {

/// Reads the payoff table that `find_table` found. Throws InputError or LimitError; their messages leave it
/// to the caller to say where, and `line` does.
std::unique_ptr<TreeGame> read_table(TableLayout layout, const std::string& source, const Notice& notice,
                                     const Poll& poll, std::size_t& line);

}  // namespace correq
