#include "solvers/program/dominance.h"

#include <algorithm>
#include <map>

namespace correq {
namespace {

using Payoffs = std::map<Index, double>;

double payoff_at(const Payoffs& payoffs, Index entry) {
  const auto found = payoffs.find(entry);
  return found == payoffs.end() ? 0 : found->second;
}

bool dominates(const Payoffs& better, const Payoffs& worse) {
  const auto is_better_at = [&](const auto& item) {
    return payoff_at(better, item.first) > payoff_at(worse, item.first);
  };
  return !worse.empty() && std::ranges::all_of(worse, is_better_at) &&
         std::ranges::all_of(better, is_better_at);
}

}  // namespace

std::vector<Index> dominated_moves(const Incentive& incentive) {
  std::vector<Payoffs> payoffs(incentive.reply.sequence_count());
  for (const auto& term : incentive.deviating) payoffs[term.sequence][term.entry] += term.payoff;
  std::vector<bool> is_last(payoffs.size(), true);
  for (const Infoset& set : incentive.reply.infosets) is_last[set.parent] = false;

  std::vector<Index> dominated;
  for (const Infoset& set : incentive.reply.infosets) {
    for (Index move = set.first; move < set.first + set.actions; ++move) {
      for (Index other = set.first; other < set.first + set.actions && is_last[move]; ++other) {
        if (!is_last[other] || !dominates(payoffs[other], payoffs[move])) continue;
        dominated.push_back(move);
        break;
      }
    }
  }
  return dominated;
}

}  // namespace correq
