#include "solvers/lottery/search/twins.h"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <utility>

#include "base/hash.h"

namespace correq {
namespace {

// For each player and sequence. Twins have equal colours, action by action.
using Colours = std::vector<std::vector<std::uint64_t>>;

std::uint64_t blend(std::uint64_t first, std::uint64_t second) {
  return hash_items(std::array{first, second});
}

std::vector<std::uint64_t> outcome_colours(const GameForm& form) {
  std::vector<std::uint64_t> colours;
  for (Index outcome = 0; outcome < form.outcome_count(); ++outcome) {
    const std::array own{form.chances[outcome], form.objective.empty() ? 0 : form.objective[outcome]};
    colours.push_back(
        hash_items(std::span(form.payoffs).subspan(outcome * form.players.size(), form.players.size()),
                   hash_items(own)));
  }
  return colours;
}

// `surroundings` has the sum of the colours of each sequence's leaves. Returns the number of colours of sets.
std::size_t recolour(const PlayerTree& tree, std::vector<std::uint64_t> surroundings,
                     std::vector<std::uint64_t>& colours) {
  std::vector<std::uint64_t> sets(tree.infoset_count());
  for (Index index = tree.infoset_count(); index-- > 0;) {
    const Infoset& set = tree.infosets[index];
    sets[index] = hash_items(std::span(surroundings).subspan(set.first, set.actions), colours[set.first]);
    surroundings[set.parent] += sets[index];
  }
  for (Index index = 0; index < tree.infoset_count(); ++index) {
    const Infoset& set = tree.infosets[index];
    sets[index] = blend(sets[index], colours[set.parent]);
    for (Index action = 0; action < set.actions; ++action)
      colours[set.first + action] = blend(sets[index], action);
  }
  std::ranges::sort(sets);
  return std::unique(sets.begin(), sets.end()) - sets.begin();
}

// Colour refinement: sets stay alike while their pasts, futures and leaves do. Empty if it leaves no twins.
Colours twin_colours(const GameForm& form, const std::vector<std::uint64_t>& outcomes, const Poll& poll) {
  Colours colours;
  std::size_t sets = 0;
  for (const PlayerTree& tree : form.players) {
    colours.emplace_back(tree.sequence_count());
    sets += tree.infoset_count();
  }
  for (std::size_t count = 0, earlier = 1; count != sets;) {
    if (count == earlier) return colours;
    Colours surroundings;
    for (const PlayerTree& tree : form.players) surroundings.emplace_back(tree.sequence_count());
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
      if (leaf % 65536 == 0) poll();
      const std::span<const Index> sequences = form.sequences_of(leaf);
      std::uint64_t colour = outcomes[form.leaf_outcomes[leaf]];
      for (std::size_t player = 0; player < sequences.size(); ++player)
        colour = blend(colour, colours[player][sequences[player]]);
      for (std::size_t player = 0; player < sequences.size(); ++player)
        surroundings[player][sequences[player]] += colour;
    }
    earlier = std::exchange(count, 0);
    for (int player = 0; player < form.player_count(); ++player)
      count += recolour(form.players[player], std::move(surroundings[player]), colours[player]);
  }
  return {};
}

// Keeps the first set of each colour. Whatever follows a later twin has a twin below the first, so the order
// stays depth-first.
PlayerTree merged_tree(const PlayerTree& tree, const std::vector<std::uint64_t>& colours,
                       std::vector<Index>& sequences) {
  PlayerTree merged;
  std::unordered_map<std::uint64_t, Index> sets;
  sequences.assign(tree.sequence_count(), kEmptySequence);
  for (const Infoset& set : tree.infosets) {
    const auto [place, is_new] = sets.try_emplace(colours[set.first], merged.infoset_count());
    if (is_new) {
      merged.add(sequences[set.parent], set.actions, set.depth);
      merged.ends.push_back(merged.infoset_count());
    }
    for (Index action = 0; action < set.actions; ++action)
      sequences[set.first + action] = merged.infosets[place->second].first + action;
  }
  for (Index set = merged.infoset_count(); set-- > 0;) {
    if (const Index previous = merged.previous(set); previous != kNone)
      merged.ends[previous] = std::max(merged.ends[previous], merged.ends[set]);
  }
  return merged;
}

}  // namespace

std::optional<MergedTwins> merge_twins(const GameForm& whole, const Poll& poll, const Admit& admit) {
  std::uint64_t bytes = sizeof(std::uint64_t) * whole.outcome_count();
  for (const PlayerTree& tree : whole.players) bytes += 64 * std::uint64_t{tree.sequence_count()};
  admit(bytes);
  const std::vector<std::uint64_t> outcomes = outcome_colours(whole);
  const Colours colours = twin_colours(whole, outcomes, poll);
  if (colours.empty()) return {};
  MergedTwins twins;
  GameForm& form = twins.form;
  for (int player = 0; player < whole.player_count(); ++player)
    form.players.push_back(
        merged_tree(whole.players[player], colours[player], twins.sequences.emplace_back()));

  IndexMap leaves;
  std::vector<Index> sequences(whole.player_count());
  for (Index leaf = 0; leaf < whole.leaf_count(); ++leaf) {
    if (leaf % 65536 == 0) poll();
    const Index outcome = whole.leaf_outcomes[leaf];
    for (int player = 0; player < whole.player_count(); ++player)
      sequences[player] = twins.sequences[player][whole.sequences_of(leaf)[player]];
    const auto [place, is_new] = leaves.insert(hash_items(sequences, outcomes[outcome]), form.leaf_count());
    if (is_new) {
      make_room(leaves, admit);
      make_room(form.payoffs, sequences.size(), admit);
      make_room(form.leaf_sequences, sequences.size(), admit);
      form.leaf_sequences.insert(form.leaf_sequences.end(), sequences.begin(), sequences.end());
      form.leaf_outcomes.push_back(place);
      form.chances.push_back(0);
      for (int player = 0; player < whole.player_count(); ++player)
        form.payoffs.push_back(whole.payoff(outcome, player));
      if (!whole.objective.empty()) form.objective.push_back(whole.objective[outcome]);
    }
    form.chances[place] += whole.chances[outcome];
  }
  return twins;
}

Lottery MergedTwins::merge(const Lottery& lottery, const GameForm& whole) const {
  Lottery merged = lottery;
  for (Lottery::Profile& profile : merged.profiles) {
    for (int player = 0; player < form.player_count(); ++player) {
      Strategy& strategy = profile.strategies[player];
      std::vector<double> sums(form.players[player].sequence_count());
      const std::vector<double> flows = flows_of(whole.players[player], strategy);

      for (Index sequence = 0; sequence < flows.size(); ++sequence)
        sums[sequences[player][sequence]] += flows[sequence];
      strategy = strategy_of(form.players[player], sums);
    }
  }
  return merged;
}

Lottery MergedTwins::spread(const Lottery& lottery) const {
  Lottery whole = lottery;
  for (Lottery::Profile& profile : whole.profiles) {
    for (int player = 0; player < form.player_count(); ++player) {
      Strategy strategy;
      for (const Index sequence : sequences[player]) strategy.push_back(profile.strategies[player][sequence]);
      profile.strategies[player] = std::move(strategy);
    }
  }
  return whole;
}

}  // namespace correq
