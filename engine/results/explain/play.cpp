#include "results/explain/play.h"

#include <deque>

#include "games/forms/labels.h"
#include "results/exports/shard_tapes.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/regret/kernels/judge.h"

namespace correq {
namespace {

using LeafVisit = std::function<void(const ReachedLeaf&)>;

Allowance without_staying(Interval range) { return {0, ample_allowance(range.width())}; }

class PlanPlay final : public Play {
 public:
  PlanPlay(const Game& game, const CompiledGame& compiled, const Plan& plan, const Poll& poll)
      : game_(game), compiled_(compiled), plan_(plan), poll_(poll) {}

  int players() const override { return 2; }
  const Treeplex& tree(int player) const override { return compiled_.form.players[player]; }
  const std::vector<std::uint64_t>& keys(int player) const override { return compiled_.form.keys[player]; }
  std::int64_t number(int player, Index set) const override {
    return infoset_number(game_, compiled_.form, player, set);
  }
  Interval payoff_range(int player) const override {
    return payoff_interval(compiled_.form.outcomes, player);
  }

  LeafStream obeyed() const override {
    return [this](const LeafVisit& visit) {
      const std::vector<std::vector<Index>> entries = list_leaf_entries(compiled_);
      const auto visit_shard = [&](const Shard& shard, const OwnTape&, std::span<const double> values) {
        visit_leaves(
            shard, [&](std::size_t leaf, SequencePair) { return values[entries[shard.shard_class][leaf]]; },
            visit);
      };
      for_each_shard(compiled_, plan_, visit_shard, poll_);
    };
  }

  std::vector<LeafStream> heard(std::span<const Trigger> triggers) const override {
    std::array<IndexMap, 2> row_of;
    std::vector<std::shared_ptr<Row>> rows;
    std::vector<LeafStream> streams;
    for (const Trigger& trigger : triggers) {
      const auto [row, is_new] = row_of[trigger.player].insert(trigger.told, to_index(rows.size()));
      if (is_new) rows.push_back(std::make_shared<Row>());
      if (is_new && trigger.told == kEmptySequence) *rows.back() = {{kEmptySequence}, {1}};
      streams.emplace_back(
          [this, trigger, own = rows[row]](const LeafVisit& visit) { stream(trigger, *own, visit); });
    }
    std::array<std::vector<bool>, 2> is_last{std::vector<bool>(tree(0).sequence_count()),
                                             std::vector<bool>(tree(1).sequence_count())};
    walk_shards(root_shard(compiled_), [&](const Shard& shard) {
      for (const Leaf& leaf : compiled_.classes[shard.shard_class].shape.leaves) {
        for (int player = 0; player < 2; ++player)
          is_last[player][shard.to_game(leaf.sequences)[player]] = true;
      }
    });
    std::array<std::vector<Index>, 2> local_rows;
    const auto collect = [&](const Shard& shard, const OwnTape& own, std::span<const double> values) {
      for (int player = 0; player < 2; ++player) {
        local_rows[player].clear();
        for (const Index sequence : shard.sequences[player])
          local_rows[player].push_back(row_of[player].find(sequence));
      }
      const Tape& tape = compiled_.classes[shard.shard_class].tape;
      for (const Operation& operation : own.operations) {
        for (Index entry = operation.output; entry < operation.output + operation.output_count(); ++entry) {
          const SequencePair pair = tape.pairs[entry];
          for (int player = 0; player < 2 && values[entry] > 0 && pair != kUnnamed; ++player) {
            const Index row = local_rows[player][pair[player]];
            const Index other = shard.sequences[1 - player][pair[1 - player]];
            if (row == kNone || !is_last[1 - player][other]) continue;
            rows[row]->others.push_back(other);
            rows[row]->masses.push_back(values[entry]);
          }
        }
      }
    };
    if (!triggers.empty()) for_each_shard(compiled_, plan_, collect, poll_);
    return streams;
  }

  std::vector<std::vector<double>> gains() const override {
    std::vector<std::vector<double>> all{std::vector<double>(tree(0).sequence_count()),
                                         std::vector<double>(tree(1).sequence_count())};
    const Scales scales(compiled_.form.outcomes, {});
    const auto keep = [&](Index shard_class, Index instance, std::span<const double> gains) {
      for_each_trigger_of(
          compiled_.classes[shard_class], instance, [&](Index slot, int player, Index set, Index action) {
            const Index told = set == kNone ? kEmptySequence : tree(player).infosets[set].first + action;
            all[player][slot_of(compiled_.solution_concept, {player, set, told})] = gains[slot];
          });
    };
    for_each_gain(compiled_, plan_, {{scales.player(0).median(), scales.player(1).median()}},
                  {without_staying(payoff_range(0)), without_staying(payoff_range(1))}, keep, poll_);
    return all;
  }

 private:
  /// The opponent's sequences that come with one recommendation, and how likely both are together.
  struct Row {
    std::deque<Index> others;
    std::deque<double> masses;
  };

  void walk_shards(const Shard& shard, const std::function<void(const Shard&)>& visit) const {
    poll_();
    visit(shard);
    for (const Link& link : compiled_.classes[shard.shard_class].shape.links)
      walk_shards(child_shard(compiled_, shard, link), visit);
  }

  template <class Mass>
  void visit_leaves(const Shard& shard, const Mass& mass, const LeafVisit& visit) const {
    const ShardClass& shard_class = compiled_.classes[shard.shard_class];
    const std::span<const Index> outcomes = shard_class.outcomes_of(shard.instance);
    for (std::size_t leaf = 0; leaf < outcomes.size(); ++leaf) {
      const SequencePair last = shard.to_game(shard_class.shape.leaves[leaf].sequences);
      const Outcome& outcome = compiled_.form.outcomes[outcomes[leaf]];
      if (const double probability = outcome.chance * mass(leaf, last); probability > 0)
        visit({last, outcome.chance, probability, outcome.payoffs});
    }
  }

  void stream(const Trigger& trigger, const Row& row, const LeafVisit& visit) const {
    const int player = trigger.player;
    const std::vector<bool> follows = sequences_from(tree(player), trigger.infoset);
    std::vector<double> masses(tree(1 - player).sequence_count());
    for (std::size_t at = 0; at < row.others.size(); ++at) masses[row.others[at]] = row.masses[at];
    walk_shards(root_shard(compiled_), [&](const Shard& shard) {
      visit_leaves(
          shard,
          [&](std::size_t, SequencePair last) {
            return follows[last[player]] ? masses[last[1 - player]] : 0;
          },
          visit);
    });
  }

  const Game& game_;
  const CompiledGame& compiled_;
  const Plan& plan_;
  const Poll& poll_;
};

class LotteryPlay final : public Play {
 public:
  LotteryPlay(const Game& game, const GameForm& form, const Lottery& lottery, Concept solution_concept,
              const Poll& poll)
      : game_(game), form_(form), lottery_(lottery), concept_(solution_concept), scales_(form), poll_(poll) {}

  int players() const override { return form_.player_count(); }
  const Treeplex& tree(int player) const override { return form_.players[player]; }
  const std::vector<std::uint64_t>& keys(int player) const override { return form_.players[player].keys; }
  std::int64_t number(int player, Index set) const override {
    return set_number(game_, form_.players[player], set);
  }
  Interval payoff_range(int player) const override { return scales_.player(player).interval(); }

  LeafStream obeyed() const override {
    return [this](const LeafVisit& visit) { stream(lottery_, visit); };
  }

  std::vector<LeafStream> heard(std::span<const Trigger> triggers) const override {
    std::vector<LeafStream> streams;
    for (const Trigger& trigger : triggers) {
      streams.emplace_back([this, trigger](const LeafVisit& visit) {
        const std::vector<bool> follows = sequences_from(tree(trigger.player), trigger.infoset);
        stream(hearing(trigger), [&](const ReachedLeaf& leaf) {
          if (follows[leaf.sequences[trigger.player]]) visit(leaf);
        });
      });
    }
    return streams;
  }

  std::vector<std::vector<double>> gains() const override {
    std::vector<std::vector<double>> all;
    for (int player = 0; player < players(); ++player) {
      std::vector<double>& own = all.emplace_back(tree(player).sequence_count());
      const auto keep = [&](Index set, Index action, double gain) {
        own[slot_of(concept_, {player, set,
                               set == kNone ? kEmptySequence : tree(player).infosets[set].first + action})] =
            gain;
      };
      for_each_gain(form_, concept_, lottery_, player, scales_.player(player).median(),
                    without_staying(payoff_range(player)), keep, poll_);
    }
    return all;
  }

 private:
  // The profiles that make the recommendation. In them the player takes every action at once.
  Lottery hearing(const Trigger& trigger) const {
    Lottery part;
    for (const auto& [probability, strategies] : lottery_.profiles) {
      const double mass =
          probability * flows_of(tree(trigger.player), strategies[trigger.player])[trigger.told];
      if (mass > 0)
        std::ranges::fill(
            part.profiles.emplace_back(Lottery::Profile{mass, strategies}).strategies[trigger.player], 1);
    }
    return part;
  }

  void stream(const Lottery& lottery, const LeafVisit& visit) const {
    const std::vector<double> probabilities = leaf_probabilities(form_, lottery, poll_);
    for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) {
      const std::size_t outcome = form_.leaf_outcomes[leaf];
      if (probabilities[leaf] > 0)
        visit({form_.sequences_of(leaf), form_.chances[outcome], probabilities[leaf],
               std::span(form_.payoffs).subspan(outcome * players(), players())});
    }
  }

  const Game& game_;
  const GameForm& form_;
  const Lottery& lottery_;
  Concept concept_;
  Scales scales_;
  const Poll& poll_;
};

}  // namespace

std::vector<bool> sequences_from(const Treeplex& tree, Index set) {
  std::vector<bool> follows(tree.sequence_count(), set == kNone);
  for (Index later = set; later < tree.infoset_count(); ++later) {
    const Infoset& own = tree.infosets[later];
    if (later == set || follows[own.parent]) std::fill_n(follows.begin() + own.first, own.actions, true);
  }
  return follows;
}

std::unique_ptr<Play> play_of(const Game& game, const CompiledGame& compiled, const Plan& plan,
                              const Poll& poll) {
  return std::make_unique<PlanPlay>(game, compiled, plan, poll);
}

std::unique_ptr<Play> play_of(const Game& game, const GameForm& form, const Lottery& lottery,
                              Concept solution_concept, const Poll& poll) {
  return std::make_unique<LotteryPlay>(game, form, lottery, solution_concept, poll);
}

}  // namespace correq
