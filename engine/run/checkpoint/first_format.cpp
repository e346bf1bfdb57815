#include "run/checkpoint/first_format.h"

#include <algorithm>

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "compile/polytope/decomposition.h"
#include "compile/shards/invariants.h"
#include "compile/shards/shape_plays.h"
#include "compile/shards/tape_probe.h"

namespace correq {
namespace {

void decompose_as_first_format(std::vector<ShardClass>& classes, const CompileSettings& settings) {
  const std::vector<std::vector<Leaf>> plays = list_plays(classes, settings.poll, settings.admit).plays;
  SharedAdmission admission(settings.admit);
  parallel_for(std::size_t{0}, classes.size(), [&](std::size_t i) {
    settings.poll();
    const Treeplexes& players = classes[i].shape.players;
    Census census;
    admission.run(bytes_to_take_census(players, plays[i].size()),
                  [&] { census = take_census(players, plays[i], settings.poll); });
    require(!census.triangle, "a decomposed shard has a triangle");
    admission.run(bytes_to_decompose(census), [&] {
      classes[i].tape = first_format_decomposition(players, plays[i], census, settings.poll);
    });
  });
}

// A pair's entry has the pair's probability. Others may have that too, but it alone is made up of the very
// branches that choose the last of the pair's two sequences.
void name_branched_entries(ShardClass& shard_class, Concept solution_concept,
                           const CompileSettings& settings) {
  const Treeplexes& players = shard_class.shape.players;
  Tape& tape = shard_class.tape;
  settings.admit(tape.entry_count() * (sizeof(std::uint64_t) + sizeof(SequencePair)));
  const TapeProbe probe(players);
  const std::vector<std::uint64_t> values = probe.run(tape, settings.poll);
  // For each output of a split, its sequence in the place of its player.
  std::vector<SequencePair> chosen(tape.entry_count(), kUnnamed);

  Pacer pacer(settings.poll);
  IndexMap by_probability;
  std::vector<SequencePair> unplaced;
  for_each_read_pair(shard_class.shape, solution_concept, [&](SequencePair pair) {
    pacer.advance(1);
    make_room(by_probability, settings.admit);
    make_room(unplaced, 1, settings.admit);
    if (by_probability.insert(probe.probability(pair), to_index(unplaced.size())).second)
      unplaced.push_back(pair);
  });

  const auto name = [&](Index entry, std::span<const Index> branches) {
    pacer.advance(1);
    const Index found = by_probability.find(values[entry]);
    if (found == kNone || unplaced[found] == kUnnamed) return;
    const SequencePair pair = unplaced[found];
    const auto completes = [&](Index branch) {
      return chosen[branch][0] == pair[0] || chosen[branch][1] == pair[1];
    };
    if (std::ranges::all_of(branches, completes))
      tape.pairs[entry] = std::exchange(unplaced[found], kUnnamed);
  };
  for (const Operation& operation : tape.operations) {
    if (!operation.is_split()) name(operation.output, tape.inputs(operation));
    for (Index action = 0; operation.is_split() && action < operation.arity; ++action) {
      const Index entry = operation.output + action;
      chosen[entry][operation.player] = players[operation.player].infosets[operation.infoset].first + action;
      name(entry, {&entry, 1});
    }
  }
}

}  // namespace

void complete_first_format_tapes(CompiledGame& game, const CompileSettings& settings) {
  if (game.compiler == Compiler::kDecomposition) return decompose_as_first_format(game.classes, settings);
  name_branched_entries(game.classes[0], game.solution_concept, settings);
}

}  // namespace correq
