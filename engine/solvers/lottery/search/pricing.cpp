#include "solvers/lottery/search/pricing.h"

#include <algorithm>
#include <cmath>

namespace correq {
namespace {

constexpr int kClimbingRounds = 5;

void add_multiple(Pricing::Row& sum, double factor, const Pricing::Row lanes) {
  for (int lane = 0; lane < Pricing::kLanes; ++lane) sum[lane] += factor * lanes[lane];
}

}  // namespace

Pricing::Pricing(const SearchGame& game)
    : game_(game),
      terms_(game.players()),
      strategies_(game.sequence_count()),
      flows_(strategies_),
      factors_(strategies_),
      values_(strategies_),
      gradient_(strategies_) {
  for (int player = 0; player < game.players(); ++player) strategies_[game.roots[player]].fill(1);
}

void Pricing::set_prices(const SearchPrices& prices, Work& work) {
  for (std::vector<Term>& terms : terms_) terms.clear();
  int player = 0;
  for (const TriggerCells& trigger : game_.triggers) {
    while (trigger.told >= game_.roots[player + 1]) ++player;
    for (Index sequence = trigger.reply.first; sequence < trigger.reply.end; ++sequence) {
      const double price = prices.cells[trigger.cell(sequence)];
      if (price > 1e-12) terms_[player].push_back({trigger.told, sequence, price});
    }
  }
  obeying_ = prices.obeying(game_);
  work += 4 * static_cast<double>(game_.cell_count);
}

void Pricing::start(int lane, const std::vector<double>* parent, Draws& draws) {
  const double root = draws.share();
  for (const Infoset& set : game_.sets) {
    const bool is_fresh = parent == nullptr || draws.share() < root * root;
    const std::size_t choice = is_fresh ? draws.below(set.actions) : 0;
    for (Index action = 0; action < set.actions; ++action)
      strategies_[set.first + action][lane] =
          is_fresh ? static_cast<double>(action == choice) : (*parent)[set.first + action];
  }
}

std::vector<Pricing::Peak> Pricing::climb(std::span<const std::vector<double>* const> parents, Draws& draws,
                                          Work& work) {
  for (int lane = 0; lane < kLanes; ++lane)
    start(lane, parents.empty() ? nullptr : parents[draws.below(parents.size())], draws);
  const int players = game_.players();
  for (int player = 0; player < players; ++player) follow(player);
  auto player = static_cast<int>(draws.below(players));
  for (int turn = 0, calm = 0; turn < kClimbingRounds * players && calm < players; ++turn) {
    player = (player + 1) % players;
    differentiate(player);
    calm = respond(player) ? 1 : calm + 1;
    follow(player);
    work += kLanes * (0.75 * players * game_.form.leaf_count() + static_cast<double>(terms_[player].size()) +
                      6.0 * game_.form.players[player].sequence_count());
  }
  std::vector<Peak> peaks;
  for (int lane = 0; lane < kLanes; ++lane) {
    peaks.push_back({std::vector<double>(strategies_.size()), gradient_[game_.roots[player]][lane]});
    std::ranges::transform(strategies_, peaks.back().strategies.begin(),
                           [&](const Row& lanes) { return lanes[lane]; });
  }
  return peaks;
}

// factor[s] = obeying[s] flow[s]  -  sum over triggers of  price[told, s] flow[told]
void Pricing::follow(int player) {
  flows_[game_.roots[player]].fill(1);
  for (const Infoset& set : game_.sets_of(player)) {
    const Row reach = flows_[set.parent];
    for (Index sequence = set.first; sequence < set.first + set.actions; ++sequence) {
      Row flow = strategies_[sequence];
      for (int lane = 0; lane < kLanes; ++lane) flow[lane] *= reach[lane];
      flows_[sequence] = flow;
      factors_[sequence] = {};
      add_multiple(factors_[sequence], obeying_[sequence], flow);
    }
  }
  for (const auto& [told, sequence, price] : terms_[player])
    add_multiple(factors_[sequence], -price, flows_[told]);
}

// By the player's flows, in which the Lagrangian is linear.
void Pricing::differentiate(int player) {
  const int players = game_.players();
  const Index root = game_.roots[player];
  const Index end = game_.roots[player + 1];
  std::fill(values_.begin() + root, values_.begin() + end, Row{});
  std::fill(gradient_.begin() + root, gradient_.begin() + end, Row{});
  for (Index leaf = 0; leaf < game_.form.leaf_count(); ++leaf) {
    const std::span<const Index> sequences = game_.form.sequences_of(leaf);
    const double* pays = &game_.values[std::size_t{game_.form.leaf_outcomes[leaf]} * (players + 1)];
    Row reach;
    Row slope;
    reach.fill(1);
    slope.fill(pays[players]);
    for (int other = 0; other < players; ++other) {
      if (other == player) continue;
      const Row& flow = flows_[game_.roots[other] + sequences[other]];
      const Row& factor = factors_[game_.roots[other] + sequences[other]];
#pragma GCC unroll 8
      for (int lane = 0; lane < kLanes; ++lane) {
        slope[lane] = slope[lane] * flow[lane] + reach[lane] * pays[other] * factor[lane];
        reach[lane] *= flow[lane];
      }
    }
    add_multiple(values_[root + sequences[player]], pays[player], reach);
    add_multiple(gradient_[root + sequences[player]], 1, slope);
  }
  for (Index sequence = root + 1; sequence < end; ++sequence)
    add_multiple(gradient_[sequence], obeying_[sequence], values_[sequence]);
  for (const auto& [told, sequence, price] : terms_[player])
    add_multiple(gradient_[told], -price, values_[sequence]);
}

// Whether anything changed. A tie keeps the likeliest action so far.
bool Pricing::respond(int player) {
  bool has_changed = false;
  const std::span<const Infoset> sets = game_.sets_of(player);
  for (auto set = sets.rbegin(); set != sets.rend(); ++set) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto merit = [&](Index sequence) {
        return gradient_[sequence][lane] + 1e-12 * strategies_[sequence][lane];
      };
      Index best = set->first;
      for (Index sequence = best + 1; sequence < set->first + set->actions; ++sequence) {
        if (merit(sequence) > merit(best)) best = sequence;
      }
      has_changed |= strategies_[best][lane] != 1;
      for (Index action = 0; action < set->actions; ++action) strategies_[set->first + action][lane] = 0;
      strategies_[best][lane] = 1;
      gradient_[set->parent][lane] += gradient_[best][lane];
    }
  }
  return has_changed;
}

}  // namespace correq
