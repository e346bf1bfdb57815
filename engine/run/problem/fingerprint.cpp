#include "run/problem/fingerprint.h"

#include <algorithm>
#include <bit>

#include "base/hash.h"
#include "base/parallel_for.h"

namespace correq {
namespace {

std::uint64_t hash_sets(const Treeplex& treeplex) {
  Hasher hasher;
  for (const Infoset& set : treeplex.infosets) {
    const std::array words{set.parent, set.actions};
    hasher.add(words.data(), sizeof words);
  }
  return hasher.value();
}

// Adding 0 turns -0 into 0.
std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value + 0.0); }

}  // namespace

std::uint64_t fingerprint_of(const SequenceForm& form, Concept solution_concept,
                             std::span<const double> objective) {
  constexpr std::size_t kLeavesInChunk = 65536;
  std::vector<std::uint64_t> outcome_hashes;
  outcome_hashes.reserve(form.outcomes.size());
  for (const auto& [chance, payoffs] : form.outcomes) {
    const double value = objective.empty() ? 0 : objective[outcome_hashes.size()];
    outcome_hashes.push_back(
        hash_items(std::array{bits(chance), bits(payoffs[0]), bits(payoffs[1]), bits(value)}));
  }

  std::vector<std::uint64_t> parts{static_cast<std::uint64_t>(solution_concept), objective.empty() ? 0U : 1U};
  const std::size_t first_player = parts.size();
  const std::size_t first_chunk = first_player + 2;
  parts.resize(first_chunk + (form.leaves.size() + kLeavesInChunk - 1) / kLeavesInChunk);
  parallel_for(first_player, parts.size(), [&](std::size_t part) {
    if (part < first_chunk) {
      parts[part] = hash_sets(form.players[part - first_player]);
      return;
    }
    const std::span rest = std::span(form.leaves).subspan((part - first_chunk) * kLeavesInChunk);
    std::vector<std::array<std::uint64_t, 2>> words;
    words.reserve(std::min(rest.size(), kLeavesInChunk));
    for (const Leaf& leaf : rest.first(std::min(rest.size(), kLeavesInChunk))) {
      words.push_back({pack(leaf.sequences[1], leaf.sequences[0]), outcome_hashes[leaf.outcome]});
    }
    parts[part] = hash_items(words);
  });
  return hash_items(parts);
}

std::uint64_t fingerprint_of(const GameForm& form, Concept solution_concept) {
  std::vector<std::uint64_t> outcome_hashes;
  std::vector<std::uint64_t> words;
  for (Index outcome = 0; outcome < form.outcome_count(); ++outcome) {
    words = {bits(form.chances[outcome]), bits(form.objective.empty() ? 0 : form.objective[outcome])};
    for (int player = 0; player < form.player_count(); ++player)
      words.push_back(bits(form.payoff(outcome, player)));
    outcome_hashes.push_back(hash_items(words));
  }
  Hasher leaves;
  for (const Index outcome : form.leaf_outcomes) leaves.add(&outcome_hashes[outcome], sizeof(std::uint64_t));
  words = {static_cast<std::uint64_t>(solution_concept), form.objective.empty() ? 0U : 1U};
  for (const PlayerTree& tree : form.players) words.push_back(hash_sets(tree));
  words.insert(words.end(), {hash_items(form.leaf_sequences), leaves.value()});
  return hash_items(words);
}

std::uint64_t fingerprint_of(const Game& game, Concept solution_concept,
                             const std::optional<PlayerValues>& weights) {
  std::vector<std::uint64_t> words{static_cast<std::uint64_t>(solution_concept), hash_items(game.name())};
  if (weights) std::ranges::transform(*weights, std::back_inserter(words), bits);
  return hash_items(words);
}

std::uint64_t with_goal(std::uint64_t fingerprint, const Goal& goal) {
  if (goal.has_team()) return hash_items(goal.team, fingerprint);
  if (goal.has_rows() || !goal.committed.empty()) {
    std::vector<std::uint64_t> words{fingerprint, goal.is_maxmin ? 1U : 0U, hash_items(goal.committed)};
    for (const Condition& condition : goal.conditions)
      words.insert(words.end(), {hash_items(condition.weights), hash_items(condition.leaf_values),
                                 bits(condition.least), condition.is_equation ? 1U : 0U});
    fingerprint = hash_items(words);
  }
  if (!goal.selects() && !goal.has_epsilon()) return fingerprint;
  std::vector<std::uint64_t> words{fingerprint, static_cast<std::uint64_t>(goal.selection),
                                   bits(goal.epsilon), bits(goal.epsilon_price)};
  for (const ByStrategy* const lists : {&goal.prior, &goal.repeats}) {
    words.push_back(lists->size());
    for (const std::vector<double>& list : *lists) words.push_back(hash_items(list));
  }
  return hash_items(words);
}

}  // namespace correq
