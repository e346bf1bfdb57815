#include "compile/shards/flat_game.h"

#include <algorithm>
#include <memory>

#include "base/pacing.h"

namespace correq {
namespace {

class Flattener {
 public:
  Flattener(const CompiledGame& game, const Poll& poll, const Admit& admit)
      : game_(game), poll_(poll), pacer_(poll), admit_(admit) {
    reserve();
    for (const ShardClass& shard_class : game.classes) {
      flat_.share_entries.emplace_back(std::size_t{shard_class.instances} * shard_class.routine.shares());
    }
    named_.insert(pack(kEmptySequence, kEmptySequence), 0);
  }

  FlatGame run() && {
    add(root_shard(game_));
    return std::move(flat_);
  }

 private:
  void reserve() {
    std::uint64_t entries = 1;
    std::uint64_t operations = 0;
    std::uint64_t operands = 0;
    std::uint64_t class_entries = 0;
    for (const ShardClass& shard_class : game_.classes) {
      const std::uint64_t copies = shard_class.instances;
      class_entries += shard_class.tape.entry_count();
      for (const Operation& operation : shard_class.tape.operations) {
        if (shard_class.shape.inherits(shard_class.tape.pairs[operation.output])) continue;
        entries += copies * operation.output_count();
        operations += copies;
        operands += operation.is_split() ? 0 : copies * operation.arity;
      }
    }
    const TapeSize size = measure(game_);
    std::uint64_t form = game_.form.outcomes.size() * sizeof(Outcome) + size.leaves * sizeof(Leaf);
    for (const Treeplex& player : game_.form.players) {
      form += player.infosets.size() * (sizeof(Infoset) + sizeof(std::uint64_t)) +
              player.infoset_of.size() * sizeof(Index);
    }
    admit_(form + entries * sizeof(SequencePair) + operations * sizeof(Operation) +
           (operands + size.shares + class_entries) * sizeof(Index));
    flat_.form = game_.form;
    flat_.form.leaves.reserve(size.leaves);
    flat_.tape.pairs.reserve(to_index(entries));
    flat_.tape.operations.reserve(operations);
    flat_.tape.operands.reserve(operands);
  }

  void add(const Shard& shard) {
    poll_();
    const ShardClass& shard_class = game_.classes[shard.shard_class];
    const std::vector<Index> entries = add_operations(shard);
    const Routine& routine = shard_class.routine;
    for (Index share = 0; share < routine.shares(); ++share) {
      flat_.share_entries[shard.shard_class][std::size_t{shard.instance} * routine.shares() + share] =
          entries[routine.share_entries[share]];
    }
    const std::span<const Index> outcomes = shard_class.outcomes_of(shard.instance);
    for (std::size_t leaf = 0; leaf < outcomes.size(); ++leaf) {
      pacer_.advance(1);
      flat_.form.leaves.push_back({shard.to_game(shard_class.shape.leaves[leaf].sequences), outcomes[leaf]});
    }
    for (const Link& link : shard_class.shape.links) add(child_shard(game_, shard, link));
  }

  // Returns the flat entry for each entry of the class's tape.
  std::vector<Index> add_operations(const Shard& shard) {
    const Shape& shape = game_.classes[shard.shard_class].shape;
    const Tape& tape = game_.classes[shard.shard_class].tape;
    std::vector<Index> entries(tape.entry_count());
    std::vector<Index> operands;
    for (const Operation& operation : tape.operations) {
      pacer_.advance(operation.arity);
      const bool inherited = shape.inherits(tape.pairs[operation.output]);
      if (!inherited && operation.is_split()) {
        add_split(shard, operation, entries);
      } else if (!inherited) {
        operands.clear();
        for (const Index input : tape.inputs(operation)) operands.push_back(entries[input]);
        entries[operation.output] = flat_.tape.sum(operands);
      }
      for (Index entry = operation.output; entry < operation.output + operation.output_count(); ++entry) {
        if (tape.pairs[entry] == kUnnamed) continue;
        const SequencePair pair = shard.to_game(tape.pairs[entry]);
        if (inherited) {
          entries[entry] = named_.find(pack(pair[0], pair[1]));
        } else {
          flat_.tape.pairs[entries[entry]] = pair;
          if (shape.links.empty()) continue;
          make_room(named_, admit_);
          named_.insert(pack(pair[0], pair[1]), entries[entry]);
        }
      }
    }
    return entries;
  }

  // The outputs go in the game's order of actions, which an inherited set may not have.
  void add_split(const Shard& shard, const Operation& split, std::vector<Index>& entries) {
    const Treeplex& treeplex = game_.form.players[split.player];
    const Infoset& local =
        game_.classes[shard.shard_class].shape.players[split.player].infosets[split.infoset];
    const std::span sequences = std::span(shard.sequences[split.player]).subspan(local.first, local.actions);
    const Index set = treeplex.infoset_of[sequences[0]];
    const Index first = flat_.tape.split(entries[split.input], split.player, set, split.arity);
    for (Index action = 0; action < split.arity; ++action) {
      entries[split.output + action] = first + (sequences[action] - treeplex.infosets[set].first);
    }
  }

  const CompiledGame& game_;
  const Poll& poll_;
  Pacer pacer_;
  const Admit& admit_;
  FlatGame flat_;
  IndexMap named_;
};

}  // namespace

std::vector<double> FlatGame::weights_of(const CompiledGame& game, const Plan& plan) const {
  std::vector<double> weights(tape.entry_count());
  for (Index index = 0; index < game.classes.size(); ++index) {
    std::vector<double> shares(game.classes[index].routine.shares());
    auto entry = share_entries[index].begin();
    for (Index instance = 0; instance < game.classes[index].instances; ++instance) {
      plan(index, instance, shares);
      for (const double share : shares) weights[*entry++] = share;
    }
  }
  return weights;
}

Plan FlatGame::plan_of(std::span<const double> weights) const {
  const auto shares = std::make_shared<std::vector<std::vector<double>>>();
  for (const std::vector<Index>& entries : share_entries) {
    std::vector<double>& of_class = shares->emplace_back();
    for (const Index entry : entries) of_class.push_back(weights[entry]);
  }
  return [shares](Index shard_class, Index instance, std::span<double> values) {
    std::copy_n((*shares)[shard_class].data() + instance * values.size(), values.size(), values.begin());
  };
}

FlatGame flatten(const CompiledGame& game, const Poll& poll, const Admit& admit) {
  return Flattener(game, poll, admit).run();
}

}  // namespace correq
