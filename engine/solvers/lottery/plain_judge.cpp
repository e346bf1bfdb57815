#include "solvers/lottery/plain_judge.h"

#include "base/parallel_for.h"
#include "games/forms/payoff_scale.h"

namespace correq {
namespace {

using ProfileFlows = std::vector<std::vector<double>>;

// Consecutive profiles side by side, so that one walk of the leaves serves them all. Each gets the very
// operations that it would alone.
class ProfileBlock {
 public:
  static constexpr std::size_t kWidth = 8;
  using Row = std::array<double, kWidth>;

  ProfileBlock(const GameForm& form, std::span<const ProfileFlows> flows) : form_(form) {
    for (int player = 0; player < form.player_count(); ++player) {
      std::vector<Row>& rows = flows_.emplace_back(form.players[player].sequence_count());
      for (std::size_t profile = 0; profile < kWidth; ++profile) {
        for (std::size_t sequence = 0; sequence < rows.size(); ++sequence)
          rows[sequence][profile] = flows[profile][player][sequence];
      }
    }
  }

  // The factors times the flows to the leaf of all players but `except`.
  Row reach(Index leaf, Row factors, int except) const {
    const std::span<const Index> sequences = form_.sequences_of(leaf);
    for (int player = 0; player < form_.player_count(); ++player) {
      if (player == except) continue;
      const Row& flows = flows_[player][sequences[player]];
#pragma GCC unroll 8
      for (std::size_t profile = 0; profile < kWidth; ++profile) factors[profile] *= flows[profile];
    }
    return factors;
  }

  // As ReachedLeaves::values, for each profile.
  void find_values(int player, double center, std::span<std::vector<double>> values) const {
    std::vector<Row> sums(form_.players[player].sequence_count());
    for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) {
      const Index outcome = form_.leaf_outcomes[leaf];
      Row row;
      row.fill(form_.chances[outcome] * (form_.payoff(outcome, player) - center));
      row = reach(leaf, row, player);
      Row& sum = sums[form_.sequences_of(leaf)[player]];
#pragma GCC unroll 8
      for (std::size_t profile = 0; profile < kWidth; ++profile) sum[profile] += row[profile];
    }
    for (std::size_t profile = 0; profile < kWidth; ++profile) {
      for (const Row& sum : sums) values[profile].push_back(sum[profile]);
    }
  }

 private:
  const GameForm& form_;
  std::vector<std::vector<Row>> flows_;
};

// The leaves that profiles reach. Where many profiles leave out most of a player's sequences, as pure ones
// do, it has the leaves by sequence and looks at those alone.
class ReachedLeaves {
 public:
  ReachedLeaves(const GameForm& form, const std::vector<ProfileFlows>& flows) : form_(form) {
    const auto is_narrow = [](const std::vector<double>& own) {
      return 8 * (std::ssize(own) - std::ranges::count(own, 0.0)) < std::ssize(own);
    };
    const auto has_narrow = [&](const ProfileFlows& profile) {
      return std::ranges::any_of(profile, is_narrow);
    };
    if (flows.size() < 4 || !std::ranges::all_of(flows, has_narrow)) return;
    for (int player = 0; player < form.player_count(); ++player) {
      std::vector<std::vector<Index>>& own = by_sequence_.emplace_back(form.players[player].sequence_count());
      for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
        own[form.sequences_of(leaf)[player]].push_back(leaf);
    }
  }

  bool is_indexed() const { return !by_sequence_.empty(); }
  // How many of so many profiles go in blocks.
  std::size_t in_blocks(std::size_t profiles) const {
    return is_indexed() ? 0 : profiles - profiles % ProfileBlock::kWidth;
  }

  // Visits at least the leaves that all players but `except` play for.
  template <class Visit>
  void for_each(std::span<const std::vector<double>> flows, int except, const Visit& visit) const {
    int narrowest = -1;
    std::size_t fewest = form_.leaf_count();
    for (int player = 0; player < std::ssize(by_sequence_); ++player) {
      std::size_t count = 0;
      for (std::size_t sequence = 0; sequence < flows[player].size(); ++sequence)
        count += flows[player][sequence] > 0 ? by_sequence_[player][sequence].size() : 0;
      if (player != except && count < fewest) std::tie(narrowest, fewest) = std::pair(player, count);
    }
    for (Index leaf = 0; narrowest < 0 && leaf < form_.leaf_count(); ++leaf) visit(leaf);
    for (std::size_t sequence = 0; narrowest >= 0 && sequence < flows[narrowest].size(); ++sequence) {
      if (flows[narrowest][sequence] > 0) std::ranges::for_each(by_sequence_[narrowest][sequence], visit);
    }
  }

  std::vector<double> values(int player, std::span<const std::vector<double>> flows, double center) const {
    std::vector<double> values(form_.players[player].sequence_count());
    for_each(flows, player, [&](Index leaf) {
      const std::span<const Index> sequences = form_.sequences_of(leaf);
      const Index outcome = form_.leaf_outcomes[leaf];
      double value = form_.chances[outcome] * (form_.payoff(outcome, player) - center);
      for (int other = 0; other < form_.player_count(); ++other) {
        if (other != player) value *= flows[other][sequences[other]];
      }
      values[sequences[player]] += value;
    });
    return values;
  }

 private:
  const GameForm& form_;
  std::vector<std::vector<std::vector<Index>>> by_sequence_;
};

// With x the flows and c the leaf values of each profile, and w its probability:
//
//     cell(told, s) = sum over profiles of  w x[told] c[s]
//     gain          = max over replies y of  sum y[s] cell(told, s)  -  sum over obeying s of  cell(s, s)
class PlayerJudge {
 public:
  PlayerJudge(const GameForm& form, int player, const Lottery& lottery,
              const std::vector<ProfileFlows>& flows, const ReachedLeaves& reached, double center,
              const Poll& poll)
      : tree_(form.players[player]),
        player_(player),
        lottery_(lottery),
        flows_(flows),
        poll_(poll),
        values_(flows.size()),
        obeying_(tree_.sequence_count()),
        cells_(tree_.sequence_count()) {
    parallel_for(std::size_t{0}, flows.size(), [&](std::size_t profile) {
      poll();
      if (profile >= reached.in_blocks(flows.size())) {
        values_[profile] = reached.values(player, flows[profile], center);
      } else if (profile % ProfileBlock::kWidth == 0) {
        ProfileBlock(form, std::span(flows).subspan(profile))
            .find_values(player, center, std::span(values_).subspan(profile));
      }
    });
    for (std::size_t profile = 0; profile < flows.size(); ++profile) {
      for (Index sequence = 0; sequence < obeying_.size(); ++sequence)
        obeying_[sequence] += mass(profile, sequence) * values_[profile][sequence];
    }
    for (Index set = tree_.infoset_count(); set-- > 0;) {
      // The empty sequence's own leaves come before any trigger.
      (tree_.previous(set) == kNone ? obeying_at_start_ : obeying_[tree_.infosets[set].parent]) +=
          obeying_at(set);
    }
  }

  double payoff() const { return obeying_[kEmptySequence] + obeying_at_start_; }

  // The violation and the whole gain.
  std::pair<double, double> gains(Concept solution_concept, const Allowance& allowance,
                                  const TriggerVisitor& visit = {}) {
    allowance_ = allowance;
    if (solution_concept == Concept::kNfcce) {
      const double gain =
          best_reply(kEmptySequence, 0, tree_.infoset_count()) - obeying_at_start_ - allowance.leaving;
      if (visit) visit(kNone, 0, gain);
      return {std::max(0.0, gain), std::max(0.0, gain)};
    }
    double violation = 0;
    std::vector<double> whole(tree_.sequence_count());
    for (Index index = tree_.infoset_count(); index-- > 0;) {
      if (index % 256 == 0 || tree_.ends[index] - index > 256 || tree_.infosets[index].actions > 64) poll_();
      const Infoset& set = tree_.infosets[index];
      const auto gain_of = [&](Index told, double obeying) {
        const double gain = best_reply(told, index, tree_.ends[index]) - obeying - allowance.leaving;
        if (visit) visit(index, told < set.first ? 0 : told - set.first, gain);
        violation = std::max(violation, gain);
        return gain;
      };
      double below = 0;
      for (Index told = set.first; told < set.first + set.actions; ++told)
        below += solution_concept == Concept::kEfce ? std::max(whole[told], gain_of(told, obeying_[told]))
                                                    : whole[told];
      whole[set.parent] += solution_concept == Concept::kEfce
                               ? below
                               : std::max(below, gain_of(set.parent, obeying_at(index)));
    }
    return {violation, whole[kEmptySequence]};
  }

 private:
  double mass(std::size_t profile, Index sequence) const {
    return lottery_.profiles[profile].probability * flows_[profile][player_][sequence];
  }

  double obeying_at(Index set) const {
    const auto first = obeying_.begin() + tree_.infosets[set].first;
    return std::accumulate(first, first + tree_.infosets[set].actions, 0.0);
  }

  // Over the sets from `first_set` up to `end_set`.
  double best_reply(Index told, Index first_set, Index end_set) {
    if (first_set == end_set) return 0;
    const Index first = tree_.infosets[first_set].first;
    const Index end = tree_.infosets[end_set - 1].first + tree_.infosets[end_set - 1].actions;
    std::fill(cells_.begin() + first, cells_.begin() + end, 0);
    for (std::size_t profile = 0; profile < flows_.size(); ++profile) {
      const double heard = mass(profile, told);
      for (Index sequence = first; heard > 0 && sequence < end; ++sequence)
        cells_[sequence] += heard * values_[profile][sequence];
    }
    double best = 0;
    for (Index index = end_set; index-- > first_set;) {
      const Infoset& set = tree_.infosets[index];
      if (index == first_set && told >= first) cells_[told] += allowance_.leaving - allowance_.staying;
      (set.parent < first ? best : cells_[set.parent]) +=
          std::ranges::max(std::span(cells_).subspan(set.first, set.actions));
    }
    return best;
  }

  const PlayerTree& tree_;
  int player_;
  const Lottery& lottery_;
  const std::vector<ProfileFlows>& flows_;
  const Poll& poll_;
  std::vector<std::vector<double>> values_;
  /// For each sequence, what obeying pays at and below it.
  std::vector<double> obeying_;
  double obeying_at_start_ = 0;
  std::vector<double> cells_;
  Allowance allowance_;
};

std::vector<ProfileFlows> flows_of_profiles(const GameForm& form, const Lottery& lottery) {
  std::vector<ProfileFlows> flows;
  for (const auto& [probability, strategies] : lottery.profiles) {
    ProfileFlows& own = flows.emplace_back();
    for (int player = 0; player < form.player_count(); ++player)
      own.push_back(flows_of(form.players[player], strategies[player]));
  }
  return flows;
}

std::vector<double> reach_leaves(const GameForm& form, const Lottery& lottery,
                                 const std::vector<ProfileFlows>& flows, const ReachedLeaves& reached,
                                 const Poll& poll) {
  const int players = form.player_count();
  const auto probability_of = [&](std::size_t profile, Index leaf) {
    const std::span<const Index> sequences = form.sequences_of(leaf);
    double product = lottery.profiles[profile].probability * form.chances[form.leaf_outcomes[leaf]];
    for (int player = 0; player < players; ++player) product *= flows[profile][player][sequences[player]];
    return product;
  };
  std::vector<double> by_leaf(form.leaf_count());
  for (std::size_t first = 0; first < reached.in_blocks(flows.size()); first += ProfileBlock::kWidth) {
    poll();
    const ProfileBlock block(form, std::span(flows).subspan(first));
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
      ProfileBlock::Row row;
      for (std::size_t profile = 0; profile < row.size(); ++profile)
        row[profile] = lottery.profiles[first + profile].probability * form.chances[form.leaf_outcomes[leaf]];
      for (const double probability : block.reach(leaf, row, -1)) by_leaf[leaf] += probability;
    }
  }
  for (std::size_t profile = reached.in_blocks(flows.size()); profile < flows.size(); ++profile) {
    poll();
    reached.for_each(flows[profile], -1, [&](Index leaf) { by_leaf[leaf] += probability_of(profile, leaf); });
  }
  return by_leaf;
}

}  // namespace

void add_dispersions(const GameForm& form, const std::vector<double>& by_leaf, const ByUnit& centers,
                     const Poll& poll, Judgement& judged) {
  const int players = form.player_count();
  std::vector<Dispersion> dispersions(players + 1);
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
    if (leaf % 65536 == 0) poll();
    const std::span<const Index> sequences = form.sequences_of(leaf);
    const Index outcome = form.leaf_outcomes[leaf];
    const double probability = by_leaf[leaf];
    if (probability == 0) continue;
    for (int player = 0; player < players; ++player)
      dispersions[player].add(probability, form.payoff(outcome, player) - centers.players[player],
                              sequences[player] != kEmptySequence);
    if (!form.objective.empty())
      dispersions.back().add(probability, form.objective[outcome] - centers.objective, true);
  }
  for (int player = 0; player < players; ++player) {
    judged.means.players[player] = centers.players[player] + dispersions[player].mean_offset();
    judged.spreads.players[player] = dispersions[player].spread();
  }
  judged.objective = judged.means.objective = centers.objective + dispersions.back().mean_offset();
  judged.spreads.objective = dispersions.back().spread();
}

std::vector<double> leaf_values_of(const GameForm& form, int player,
                                   std::span<const std::vector<double>> flows, double center) {
  return ReachedLeaves(form, {}).values(player, flows, center);
}

std::vector<double> leaf_probabilities(const GameForm& form, const Lottery& lottery, const Poll& poll) {
  const std::vector<ProfileFlows> flows = flows_of_profiles(form, lottery);
  return reach_leaves(form, lottery, flows, ReachedLeaves(form, flows), poll);
}

void for_each_gain(const GameForm& form, Concept solution_concept, const Lottery& lottery, int player,
                   double center, const Allowance& allowance, const TriggerVisitor& visit, const Poll& poll) {
  const std::vector<ProfileFlows> flows = flows_of_profiles(form, lottery);
  PlayerJudge(form, player, lottery, flows, ReachedLeaves(form, flows), center, poll)
      .gains(solution_concept, allowance, visit);
}

Judgement judge_lottery(const GameForm& form, Concept solution_concept, const Lottery& lottery,
                        const ByUnit& centers, const Poll& poll, std::span<const Allowance> allowances) {
  const PlayerValues zeros = PlayerValues::filled(form.player_count());
  Judgement judged{{0, zeros, 0, zeros, zeros}, {zeros}, {zeros}, digest_of(form, lottery)};
  const std::vector<ProfileFlows> flows = flows_of_profiles(form, lottery);
  const ReachedLeaves reached(form, flows);
  parallel_for(-1, form.player_count(), [&](int player) {
    if (player < 0)
      return add_dispersions(form, reach_leaves(form, lottery, flows, reached, poll), centers, poll, judged);
    PlayerJudge judge(form, player, lottery, flows, reached, centers.players[player], poll);
    judged.payoffs[player] = centers.players[player] + judge.payoff();
    std::tie(judged.violations[player], judged.gains[player]) =
        judge.gains(solution_concept, allowances.empty() ? Allowance() : allowances[player]);
  });
  judged.violation = std::ranges::max(judged.violations);
  return judged;
}

}  // namespace correq
