#include "run/checkpoint/state_layout.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "compile/polytope/triggers.h"

namespace correq {
namespace {

using SlotKey = std::array<Index, 3>;

std::vector<SlotKey> share_keys(const CompiledGame& game, const ShardClass& shard_class) {
  const Tape& tape = shard_class.tape;
  std::vector<std::uint8_t> splitter(tape.entry_count());
  for (const Operation& operation : tape.operations) {
    std::fill_n(splitter.begin() + operation.output, operation.output_count(), operation.player);
  }
  std::vector<SlotKey> keys;
  keys.reserve(shard_class.routine.shares());
  for (const Index entry : shard_class.routine.share_entries) {
    const SequencePair name =
        game.compiler == Compiler::kBranching ? SequencePair{entry, kNone} : tape.pairs[entry];
    keys.push_back({splitter[entry], name[0], name[1]});
  }
  return keys;
}

std::vector<SlotKey> slot_keys(const CompiledGame& game, Index index, Domain domain) {
  const ShardClass& shard_class = game.classes[index];
  if (domain == Domain::kShares) return share_keys(game, shard_class);
  std::vector<SlotKey> keys;
  keys.reserve(slot_count(game, index, domain));
  for (const Routine::Decision& decision : shard_class.routine.decisions) {
    const int player = static_cast<int>(decision.player);
    const Treeplex& treeplex = shard_class.shape.players[player];
    const Index first =
        decision.infoset == kNone ? kEmptySequence : treeplex.infosets[decision.infoset].first;
    for (const Trigger& trigger : triggers_above(game.solution_concept, treeplex, player, first)) {
      const Index name = game.solution_concept == Concept::kEfce ? trigger.told : trigger.infoset;
      if (domain == Domain::kReplies) {
        for (Index action = 0; action < decision.arity; ++action)
          keys.push_back({decision.player, name, first + action});
      } else if (trigger.infoset == decision.infoset) {
        keys.push_back({decision.player, name, kNone});
      }
    }
  }
  if (keys.size() != slot_count(game, index, domain))
    throw std::logic_error("the slots' keys miss their routine");
  return keys;
}

std::vector<Index> sorted_order(const std::vector<SlotKey>& keys) {
  std::vector<Index> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index slot) { return keys[slot]; });
  return order;
}

std::vector<Index> match_slots(const std::vector<SlotKey>& compiled, BlockReader& in) {
  std::vector<SlotKey> stored;
  in.read(stored);
  if (stored == compiled) return {};
  if (stored.size() != compiled.size()) in.damaged("its keys are not those of its layout");
  const std::vector<Index> from = sorted_order(stored);
  const std::vector<Index> to = sorted_order(compiled);
  std::vector<Index> slots(stored.size());
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (stored[from[i]] != compiled[to[i]]) in.damaged("its keys are not those of its layout");
    slots[from[i]] = to[i];
  }
  return slots;
}

}  // namespace

void write_slot_keys(const CompiledGame& game, Index shard_class, BlockWriter& out) {
  for (std::size_t domain = 0; domain < kStoredDomains; ++domain)
    out.write(slot_keys(game, shard_class, static_cast<Domain>(domain)));
}

SlotPlaces read_slot_keys(const CompiledGame& game, Index shard_class, BlockReader& in) {
  SlotPlaces places;
  for (std::size_t domain = 0; domain < kStoredDomains; ++domain)
    places[domain] = match_slots(slot_keys(game, shard_class, static_cast<Domain>(domain)), in);
  return places;
}

std::array<Index, kStoredDomains> stored_slots(const ShardClass& shard_class) {
  const Routine& routine = shard_class.routine;
  return {routine.shares(), routine.replies, routine.triggers};
}

}  // namespace correq
