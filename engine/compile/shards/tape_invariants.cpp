#include <algorithm>

#include "base/pacing.h"
#include "compile/shards/invariants.h"
#include "compile/shards/shape_plays.h"
#include "compile/shards/tape_probe.h"

namespace correq {
namespace {

void check_operations(const ShardClass& shard_class, Pacer& pacer) {
  const Shape& shape = shard_class.shape;
  const Tape& tape = shard_class.tape;
  std::uint64_t filled = 1;
  for (const Operation& operation : tape.operations) {
    pacer.advance(operation.arity);
    require(operation.output == filled && operation.arity > 0, "an operation does not fill the next entries");
    filled += operation.output_count();
    require(filled <= tape.entry_count(), "a tape has too few entries");
    require(std::ranges::max(tape.inputs(operation)) < operation.output, "an operation reads a later entry");
    if (!operation.is_split()) continue;
    require(operation.player < 2 && operation.infoset < shape.players[operation.player].infoset_count() &&
                operation.arity == shape.players[operation.player].infosets[operation.infoset].actions,
            "a split is of no set");
    const std::span outputs = std::span(tape.pairs).subspan(operation.output, operation.arity);
    require(
        std::ranges::all_of(
            outputs, [&](SequencePair pair) { return shape.inherits(pair) == shape.inherits(outputs[0]); }),
        "a split is partly inherited");
  }
  require(filled == tape.entry_count(), "a tape has too many entries");
  require(reads_only_from_above(shard_class), "an inherited entry depends on an own one");
}

void check_names(const ShardClass& shard_class, const Poll& poll) {
  const Treeplexes& players = shard_class.shape.players;
  const Tape& tape = shard_class.tape;
  require(tape.pairs[0] == SequencePair{kEmptySequence, kEmptySequence},
          "a tape does not begin with the empty sequences");
  const TapeProbe probe(players);
  const std::vector<std::uint64_t> values = probe.run(tape, poll);
  Pacer pacer(poll);
  for (Index entry = 0; entry < tape.entry_count(); ++entry) {
    pacer.advance(1);
    const SequencePair pair = tape.pairs[entry];
    if (pair == kUnnamed) continue;
    require(pair[0] < players[0].sequence_count() && pair[1] < players[1].sequence_count() &&
                values[entry] == probe.probability(pair),
            "an entry is not the probability of its pair");
  }
}

// `inherited` has the inherited pairs of each class's tape.
void check_reads(const ShardClass& shard_class, Concept solution_concept,
                 const std::vector<std::vector<SequencePair>>& inherited, Pacer& pacer) {
  const Tape& tape = shard_class.tape;
  IndexMap named(tape.entry_count() - std::ranges::count(tape.pairs, kUnnamed));
  for (const SequencePair pair : tape.pairs) {
    pacer.advance(1);
    require(pair == kUnnamed || named.insert(pack(pair[0], pair[1]), 0).second, "two entries have one name");
  }
  const auto read = [&](SequencePair pair) {
    pacer.advance(1);
    require(named.find(pack(pair[0], pair[1])) != kNone, "a tape lacks an entry that is read");
  };
  for_each_read_pair(shard_class.shape, solution_concept, read);
  for (const Link& link : shard_class.shape.links) {
    for (const SequencePair pair : inherited[link.child]) read(link.to_parent(pair));
  }
}

}  // namespace

void check_tapes(const CompiledGame& game, const Poll& poll, const Admit& admit) {
  std::vector<std::vector<SequencePair>> inherited(game.classes.size());
  SharedAdmission admission(admit);
  for_classes_upward(game.classes, [&](Index index) {
    poll();
    const ShardClass& shard_class = game.classes[index];
    const Shape& shape = shard_class.shape;
    if (shape.stub) inherited[index] = shape.stub->entries;
    if (!shape.is_ordinary()) return;
    const std::uint64_t sequences = shape.players[0].infoset_of.size() + shape.players[1].infoset_of.size();
    admission.run(index_map_bytes(shard_class.tape.entry_count()) + shape.leaves.size() * sizeof(Index) +
                      2 * sequences * sizeof(std::uint64_t),
                  [&] {
                    Pacer pacer(poll);
                    check_operations(shard_class, pacer);
                    check_names(shard_class, poll);
                    check_reads(shard_class, game.solution_concept, inherited, pacer);
                  });
    inherited[index] = inherited_pairs(shard_class);
  });
}

bool reads_only_from_above(const ShardClass& shard_class) {
  const auto inherited = [&](Index entry) {
    return shard_class.shape.inherits(shard_class.tape.pairs[entry]);
  };
  return std::ranges::all_of(shard_class.tape.operations, [&](const Operation& operation) {
    return !inherited(operation.output) || std::ranges::all_of(shard_class.tape.inputs(operation), inherited);
  });
}

}  // namespace correq
