#include "games/formats/payoff_table.h"

namespace correq {
namespace {

struct Mover {
  Index set = 0;
  std::size_t strategies = 0;
  /// From one strategy's outcome to the next one's.
  std::size_t stride = 0;
};

void add_subtable(TreeBuilder& builder, std::span<const Mover> axes, std::span<const Index> outcomes) {
  if (axes.empty()) return builder.add_leaf(outcomes.front());
  builder.add_node(axes[0].set);
  for (std::size_t strategy = 0; strategy < axes[0].strategies; ++strategy) {
    add_subtable(builder, axes.subspan(1), outcomes.subspan(strategy * axes[0].stride));
  }
}

}  // namespace

void add_table(TreeBuilder& builder, const PayoffTable& table) {
  std::vector<Mover> axes;
  std::size_t earlier = 1;
  for (const std::vector<std::string>& labels : table.strategies) {
    const std::size_t later = table.outcomes.size() / earlier / labels.size();
    axes.push_back({builder.describe_set(turn_of(static_cast<int>(axes.size())), 1, "", labels),
                    labels.size(), table.order == PayoffTable::Order::kFirstPlayerFastest ? earlier : later});
    earlier *= labels.size();
  }
  add_subtable(builder, axes, table.outcomes);
}

}  // namespace correq
