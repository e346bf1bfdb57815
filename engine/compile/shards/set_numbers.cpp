#include "compile/shards/set_numbers.h"

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "compile/shards/invariants.h"
#include "games/forms/outcome_numbers.h"

namespace correq {
namespace {

void find_sets(CompiledGame& game, int player, const Poll& poll) {
  Pacer pacer(poll);
  const std::vector<std::uint64_t>& keys = game.form.keys[player];
  IndexMap numbers(keys.size());
  for (Index set = 0; set < keys.size(); ++set) {
    pacer.advance(1);
    numbers.insert(keys[set], set);
  }
  parallel_for(std::size_t{0}, game.classes.size(), [&](std::size_t index) {
    poll();
    ShardClass& shard_class = game.classes[index];
    shard_class.sets[player].resize(shard_class.keys[player].size());
    std::ranges::transform(shard_class.keys[player], shard_class.sets[player].begin(),
                           [&](std::uint64_t key) { return numbers.find(key); });
  });
}

}  // namespace

void number_sets(CompiledGame& game, SequenceForm whole, const Poll& poll, const Admit& admit) {
  admit(index_map_bytes(whole.keys[0].size()) + index_map_bytes(whole.keys[1].size()));
  // An outcome that the game lacks gets a number that no leaf of it has.
  std::vector<Outcome> known;
  OutcomeNumbers numbers;
  numbers.meet_all(game.form.outcomes, known);
  const std::vector<Index> outcomes = numbers.meet_all(whole.outcomes, known);
  for (Leaf& leaf : whole.leaves) leaf.outcome = outcomes[leaf.outcome];
  game.form.players = std::move(whole.players);
  game.form.keys = std::move(whole.keys);
  game.form.leaves = std::move(whole.leaves);
  parallel_for(0, 2, [&](int player) { find_sets(game, player, poll); });
  check_shards(game, poll);
  check_leaves(game, poll, admit);
  game.form.leaves = UnclearedVector<Leaf>();
  for (ShardClass& shard_class : game.classes) shard_class.keys = {};
  game.has_set_numbers = true;
}

}  // namespace correq
