#pragma once

#include <string>
#include <vector>

#include "games/formats/tree_builder.h"

namespace correq {

/// A game in which the players choose at once.
struct PayoffTable {
  enum class Order { kFirstPlayerFastest, kLastPlayerFastest };

  /// The labels of each player's.
  std::vector<std::vector<std::string>> strategies;
  /// For each profile, what `TreeBuilder::describe_outcome` returned.
  std::vector<Index> outcomes;
  Order order = Order::kLastPlayerFastest;
};

/// Adds the whole tree: the players move in turn, each at one information set with the number 1.
void add_table(TreeBuilder& builder, const PayoffTable& table);

}  // namespace correq
