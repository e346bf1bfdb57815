#include "spread/balance.h"

#include <algorithm>
#include <numeric>
#include <queue>
#include <span>

namespace correq {
namespace {

// A rank gets at least so many parts, so that errors in their costs cancel, and at most about so many.
constexpr double kFewestParts = 4;
constexpr double kMostParts = 32;
constexpr double kEvenEnough = 1.02;

// Parts of equal cost are interchangeable, so each rank may as well have neighbours among them.
void gather_kinds(const std::vector<Load>& loads, std::span<const std::size_t> order,
                  std::vector<int>& owners) {
  for (auto first = order.begin(); first != order.end();) {
    const auto end = std::find_if(first, order.end(),
                                  [&](std::size_t part) { return loads[part].cost != loads[*first].cost; });
    std::vector<int> ranks;
    for (auto part = first; part != end; ++part) ranks.push_back(owners[*part]);
    std::ranges::sort(ranks);
    for (const int rank : ranks) owners[*first++] = rank;
  }
}

// Gives the largest part to the least loaded rank, and so on. Returns the largest load over the mean.
double deal(const std::vector<Load>& loads, int ranks, std::vector<int>& owners) {
  std::vector<std::size_t> order(loads.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t part) { return owners[part] == kInTrunk; });
  std::ranges::stable_sort(order, {},
                           [&](std::size_t part) { return std::pair(-loads[part].cost, loads[part].kind); });
  // Of equal loads the last rank's counts as least, since the first has the trunk too.
  std::priority_queue<std::pair<double, int>> negated_loads;
  for (int rank = 0; rank < ranks; ++rank) negated_loads.emplace(0, rank);
  double total = 0;
  double largest = 0;
  for (const std::size_t part : order) {
    const auto [negated, rank] = negated_loads.top();
    negated_loads.pop();
    negated_loads.emplace(negated - loads[part].cost, rank);
    owners[part] = rank;
    total += loads[part].cost;
    largest = std::max(largest, loads[part].cost - negated);
  }
  gather_kinds(loads, order, owners);
  return total > 0 ? largest * ranks / total : 1;
}

}  // namespace

std::vector<int> balance(int ranks, const std::function<std::vector<Load>(std::size_t)>& split) {
  std::vector<Load> loads = split(0);
  double mean_load = 0;
  for (const Load& load : loads) mean_load += load.cost / ranks;
  loads.emplace(loads.begin());
  std::vector<int> owners{kInTrunk};
  std::vector<bool> is_tried{true};
  for (double parts = kFewestParts;; parts *= 2) {
    for (std::size_t part = 0; part < loads.size(); ++part) {
      owners.resize(loads.size());
      is_tried.resize(loads.size());
      if (is_tried[part] || loads[part].cost <= mean_load / parts) continue;
      is_tried[part] = true;
      const std::vector<Load> children = split(part);
      if (!children.empty()) owners[part] = kInTrunk;
      loads.insert(loads.end(), children.begin(), children.end());
    }
    if (deal(loads, ranks, owners) <= kEvenEnough || parts >= kMostParts) return owners;
  }
}

}  // namespace correq
