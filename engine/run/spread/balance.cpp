#include "run/spread/balance.h"

#include <algorithm>
#include <numeric>
#include <queue>

namespace correq {
namespace {

// A rank gets at least so many parts, so that errors in their costs cancel.
constexpr double kFewestParts = 4;
constexpr double kEvenEnough = 1.02;
// Each split sends more across the cut, so the load may stay uneven after so many tries.
constexpr int kMostRounds = 8;

class Balancer {
 public:
  Balancer(int ranks, const std::function<std::vector<Load>(std::size_t)>& split)
      : ranks_(ranks), split_(split) {}

  std::vector<int> run() && {
    try_splitting(0);
    owners_[0] = kInTrunk;
    const double mean = total_cost() / ranks_;
    for (std::size_t part = 1; part < loads_.size(); ++part) {
      if (loads_[part].cost > mean / kFewestParts) try_splitting(part);
    }
    for (int round = 0; split_for_overloaded(deal(), round < kMostRounds);) ++round;
    gather_kinds();
    return std::move(owners_);
  }

 private:
  bool try_splitting(std::size_t part) {
    if (is_tried_[part]) return false;
    is_tried_[part] = true;
    const std::vector<Load> children = split_(part);
    loads_.insert(loads_.end(), children.begin(), children.end());
    owners_.resize(loads_.size());
    is_tried_.resize(loads_.size());
    if (!children.empty()) owners_[part] = kInTrunk;
    return !children.empty();
  }

  double total_cost() const {
    double total = 0;
    for (const std::size_t part : largest_first()) total += loads_[part].cost;
    return total;
  }

  // The parts that are not split.
  std::vector<std::size_t> largest_first() const {
    std::vector<std::size_t> order(loads_.size());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](std::size_t part) { return owners_[part] == kInTrunk; });
    std::ranges::stable_sort(
        order, {}, [&](std::size_t part) { return std::pair(-loads_[part].cost, loads_[part].kind); });
    return order;
  }

  // Gives the largest part to the least loaded rank, and so on. Returns each rank's load.
  std::vector<double> deal() {
    std::vector<double> totals(ranks_);
    // Of equal loads the last rank's counts as least, since the first has the trunk too.
    std::priority_queue<std::pair<double, int>> negated_totals;
    for (int rank = 0; rank < ranks_; ++rank) negated_totals.emplace(0, rank);
    for (const std::size_t part : largest_first()) {
      const int rank = owners_[part] = negated_totals.top().second;
      negated_totals.pop();
      negated_totals.emplace(-(totals[rank] += loads_[part].cost), rank);
    }
    return totals;
  }

  // Splits the smallest part of each such rank that can be. Returns whether there was one.
  bool split_for_overloaded(std::vector<double> totals, bool may_split) {
    const double most = kEvenEnough * total_cost() / ranks_;
    std::vector<std::size_t> order = largest_first();
    std::ranges::reverse(order);
    bool has_split = false;
    for (const std::size_t part : order) {
      double& total = totals[owners_[part]];
      if (!may_split || total <= most || !try_splitting(part)) continue;
      total = 0;
      has_split = true;
    }
    return has_split;
  }

  // Parts of equal cost are interchangeable, so each rank may as well have neighbours among them.
  void gather_kinds() {
    const std::vector<std::size_t> order = largest_first();
    for (auto first = order.begin(); first != order.end();) {
      std::vector<int> ranks;
      for (auto part = first; part != order.end() && loads_[*part].cost == loads_[*first].cost; ++part)
        ranks.push_back(owners_[*part]);
      std::ranges::sort(ranks);
      for (const int rank : ranks) owners_[*first++] = rank;
    }
  }

  int ranks_;
  const std::function<std::vector<Load>(std::size_t)>& split_;
  // For each part.
  std::vector<Load> loads_{Load()};
  std::vector<int> owners_{0};
  std::vector<bool> is_tried_{false};
};

}  // namespace

std::vector<int> balance(int ranks, const std::function<std::vector<Load>(std::size_t)>& split) {
  return Balancer(ranks, split).run();
}

}  // namespace correq
