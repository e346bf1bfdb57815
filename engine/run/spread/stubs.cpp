#include "run/spread/stubs.h"

#include <algorithm>

#include "compile/shards/shape_plays.h"
#include "solvers/regret/kernels/rounding_chain.h"

namespace correq {
namespace {

// For each inherited sequence of a shard.
using AboveTheCut = std::array<std::vector<bool>, 2>;

void add_first_keys(const CompiledGame& game, Index index, std::size_t instance, const AboveTheCut& is_above,
                    std::array<std::vector<std::uint64_t>, 2>& keys) {
  const ShardClass& shard_class = game.classes[index];
  const Shape& shape = shard_class.shape;
  const auto lies_above = [&](Index player, Index sequence) {
    return sequence < shape.inherited_sequences[player] && is_above[player][sequence];
  };
  for (int player = 0; player < 2; ++player) {
    for (Index own = 0; own < shape.own_sets(player); ++own) {
      if (lies_above(player, shape.players[player].infosets[shape.inherited_sets[player] + own].parent))
        keys[player].push_back(shard_class.keys[player][instance * shape.own_sets(player) + own]);
    }
  }
  for (const Link& link : shape.links) {
    const auto is_open = [&](std::array<Index, 2> row) {
      return lies_above(row[0], link.sequences[row[0]][row[1]]);
    };
    if (std::ranges::none_of(game.classes[link.child].routine.inherited_sequences, is_open)) continue;
    AboveTheCut of_child;
    for (int player = 0; player < 2; ++player) {
      for (const Index sequence : link.sequences[player])
        of_child[player].push_back(lies_above(player, sequence));
    }
    add_first_keys(game, link.child, link.first_instance + instance, of_child, keys);
  }
}

}  // namespace

void describe_stubs(const CompiledGame& branches, const CompileSettings& settings, BranchReport& report) {
  const std::vector<std::vector<SequencePair>> entrances =
      list_plays(branches.classes, settings.poll, settings.admit).entrances;
  const std::vector<TapeSize> sizes = measure_subtrees(branches);
  const std::vector<RoundingChain> chains = rounding_chains(branches);
  IndexMap described;
  for (const Link& link : branches.classes.back().shape.links) {
    const auto [number, is_new] = described.insert(link.child, to_index(report.stubs.size()));
    report.stub_of.push_back(number);
    if (!is_new) continue;
    const ShardClass& top = branches.classes[link.child];
    Stub& stub = report.stubs.emplace_back(Stub{{},
                                                entrances[link.child],
                                                {},
                                                top.routine.inherited_sequences,
                                                top.routine.inherited_cells,
                                                sizes[link.child],
                                                chains[link.child]});
    for (int player = 0; player < 2; ++player)
      stub.inherited[player] = top.shape.players[player].first_sets(top.shape.inherited_sets[player]);
    for (const Index entry : top.routine.inherited_tape_entries)
      stub.entries.push_back(top.tape.pairs[entry]);
  }
}

std::array<std::vector<std::uint64_t>, 2> list_first_keys(const CompiledGame& branches) {
  std::array<std::vector<std::uint64_t>, 2> keys;
  for (const Link& link : branches.classes.back().shape.links) {
    const auto [first, second] = branches.classes[link.child].shape.inherited_sequences;
    add_first_keys(branches, link.child, link.first_instance,
                   {std::vector<bool>(first, true), std::vector<bool>(second, true)}, keys);
  }
  return keys;
}

std::vector<std::shared_ptr<const Stub>> StubTable::add(const BranchReport& report) {
  std::vector<std::shared_ptr<const Stub>> distinct;
  for (const Stub& stub : report.stubs) {
    std::shared_ptr<const Stub>& known = known_[to_wire(stub)];
    if (!known) known = std::make_shared<const Stub>(stub);
    distinct.push_back(known);
  }
  std::vector<std::shared_ptr<const Stub>> of_links(report.stub_of.size());
  std::ranges::transform(report.stub_of, of_links.begin(), [&](Index stub) { return distinct[stub]; });
  return of_links;
}

}  // namespace correq
