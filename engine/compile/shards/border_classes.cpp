#include "compile/shards/border_classes.h"

#include <numeric>

namespace correq {
namespace {

std::vector<Index> next_positions(Index& size, Index count) {
  std::vector<Index> positions(count);
  std::iota(positions.begin(), positions.end(), size);
  size = to_index(std::size_t{size} + count);
  return positions;
}

}  // namespace

Shape gateway_above(std::span<const Index> children) {
  Shape gateway;
  gateway.is_gateway = true;
  for (const Index child : children) gateway.links.push_back({child, 0, {}});
  return gateway;
}

void complete_stub(ShardClass& stub) {
  const Stub& far = *stub.shape.stub;
  Routine& routine = stub.routine;
  stub.tape.pairs = far.entries;
  routine.inherited_tape_entries = next_positions(routine.entries, to_index(far.entries.size()));
  routine.inherited_entries = routine.entries;
  routine.inherited_sequences = far.rows;
  routine.inherited_cells = routine.lasting_cells = routine.cells = far.cells;
}

void complete_gateway(std::vector<ShardClass>& classes) {
  Routine& routine = classes.back().routine;
  for (const Link& link : classes.back().shape.links) {
    const Routine& child = classes[link.child].routine;
    routine.ports.push_back({next_positions(routine.entries, child.inherited_entries),
                             next_positions(routine.cells, child.inherited_cells)});
  }
}

}  // namespace correq
