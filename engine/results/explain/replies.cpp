#include "results/explain/replies.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace correq {
namespace {

constexpr std::size_t kMostReplyMoves = 20;
constexpr std::size_t kMostMeetings = 3;

// Marks the sequences that the best reply plays.
std::vector<bool> choose_reply(const Play& play, const Trigger& trigger, const LeafStream& heard,
                               bool may_stay, double margin, TracedReply& traced) {
  const Treeplex& tree = play.tree(trigger.player);
  const double worst = play.payoff_range(trigger.player).low;
  std::vector<double> values(tree.sequence_count());
  heard([&](const ReachedLeaf& leaf) {
    values[leaf.sequences[trigger.player]] += leaf.probability * (leaf.payoffs[trigger.player] - worst);
  });
  const auto best_at = [&](const Infoset& set) {
    return to_index(std::max_element(&values[set.first], &values[set.first] + set.actions) - values.data());
  };
  const Index first_set = trigger.infoset == kNone ? 0 : trigger.infoset;
  for (Index set = tree.infoset_count(); set-- > first_set;)
    values[tree.infosets[set].parent] += values[best_at(tree.infosets[set])];

  if (trigger.infoset != kNone && tree.infoset_of[trigger.told] == trigger.infoset) {
    const double staying = std::exchange(values[trigger.told], -HUGE_VAL);
    const double further = staying - values[best_at(tree.infosets[trigger.infoset])];
    if (may_stay && further > margin)
      std::tie(values[trigger.told], traced.further_gain) = std::pair(staying, further);
  }
  std::vector<bool> plays(tree.sequence_count());
  plays[kEmptySequence] = trigger.infoset == kNone;
  for (Index set = first_set; set < tree.infoset_count(); ++set) {
    if (set == trigger.infoset || plays[tree.infosets[set].parent]) plays[best_at(tree.infosets[set])] = true;
  }
  return plays;
}

// Keeps the first `count` in their order, without ever holding many more.
template <class Item>
void offer_item(std::vector<Item>& items, Item item, std::size_t count) {
  if (items.size() == count && !(item < items.back())) return;
  items.insert(std::upper_bound(items.begin(), items.end(), item), item);
  if (items.size() > count) items.pop_back();
}

}  // namespace

void add_up_sequences(const Treeplex& tree, std::span<float> figures) {
  for (auto set = tree.infosets.rbegin(); set != tree.infosets.rend(); ++set) {
    const std::span actions = figures.subspan(set->first, set->actions);
    figures[set->parent] += static_cast<float>(std::accumulate(actions.begin(), actions.end(), 0.0));
  }
}

TracedReply trace_reply(const Play& play, const Trigger& trigger, const LeafStream& heard, bool may_stay,
                        double margin) {
  TracedReply traced;
  const int player = trigger.player;
  const auto plays =
      std::make_shared<const std::vector<bool>>(choose_reply(play, trigger, heard, may_stay, margin, traced));
  traced.leaves = [heard, plays, player](const std::function<void(const ReachedLeaf&)>& visit) {
    heard([&](const ReachedLeaf& leaf) {
      if ((*plays)[leaf.sequences[player]]) visit(leaf);
    });
  };
  std::vector<std::vector<float>> masses(play.players());
  for (int other = 0; other < play.players(); ++other)
    masses[other].resize(play.tree(other).sequence_count());
  traced.leaves([&](const ReachedLeaf& leaf) {
    traced.mass += leaf.probability;
    for (int other = 0; other < play.players(); ++other)
      masses[other][leaf.sequences[other]] += static_cast<float>(leaf.probability);
  });

  const Index depth = trigger.infoset == kNone ? 0 : play.tree(player).infosets[trigger.infoset].depth;
  std::vector<std::pair<double, Index>> moves;
  std::vector<std::tuple<bool, double, Index, int, Index>> meetings;
  for (int other = 0; other < play.players(); ++other) {
    const Treeplex& tree = play.tree(other);
    add_up_sequences(tree, masses[other]);
    for (Index index = 0; index < tree.infoset_count(); ++index) {
      const Infoset& set = tree.infosets[index];
      const float* const first = &masses[other][set.first];
      const double mass = std::accumulate(first, first + set.actions, 0.0);
      if (!(mass > kFaintPlay * traced.mass)) continue;
      // Rounded, so that sets which are equally likely come in the order of play.
      const double rank = -std::round(1e4 * mass / traced.mass);
      if (other != player)
        offer_item(meetings, {set.depth < depth, rank, set.depth, other, index}, kMostMeetings);
      for (Index move = set.first; other == player && move < set.first + set.actions; ++move) {
        if ((*plays)[move]) offer_item(moves, {rank, move}, kMostReplyMoves);
      }
    }
  }
  for (const auto& [rank, move] : moves) traced.moves.push_back(move);
  for (const auto& [is_earlier, rank, own_depth, other, index] : meetings) {
    if (is_earlier != std::get<0>(meetings.front())) break;
    const Infoset& set = play.tree(other).infosets[index];
    traced.meetings.push_back(
        {other, index, {&masses[other][set.first], &masses[other][set.first] + set.actions}, is_earlier});
  }
  return traced;
}

}  // namespace correq
