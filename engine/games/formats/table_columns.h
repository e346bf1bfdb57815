// What the columns hold in a payoff table with one row for each profile.
#pragma once

#include <vector>

#include "base/csv_rows.h"

namespace correq {

struct PlayerColumns {
  std::size_t strategy = 0;
  std::size_t payoff = 0;
};

struct ProfileColumns {
  /// Empty if the columns do not pair up.
  std::vector<PlayerColumns> players;
  /// Whether the names say whose payoff is which. Otherwise their order does.
  bool is_named = false;
};

/// Throws InputError if the names and the order disagree.
ProfileColumns match_columns(const CsvRow& header);

/// True for `Studio payoff` and `u1`.
bool names_a_payoff(std::string_view column);

/// True for `Row cost`, which a player would sooner have less of.
bool names_a_cost(std::string_view text);

/// True for `Notes` and the like.
bool names_notes(std::string_view column);

/// Whether the name of a column of strategies, such as `Studio` but not `action1`, will do for its player's.
bool names_a_player(std::string_view column);

}  // namespace correq
