#include "compile/shards/routine.h"

#include <algorithm>
#include <cassert>
#include <span>

namespace correq {

void check_invariants([[maybe_unused]] const Routine& routine) {
#ifndef NDEBUG
  Index filled = routine.inherited_entries;
  Index shares = 0;
  for (const Routine::Stretch& stretch : routine.stretches) {
    assert(stretch.first_output == filled && stretch.first_share == shares);
    const std::size_t inputs = std::size_t{stretch.count} * (stretch.splits ? 1 : stretch.arity);
    assert(std::ranges::max(std::span(routine.inputs).subspan(stretch.first_input, inputs)) < filled);
    filled += stretch.count * (stretch.splits ? stretch.arity : 1);
    shares += stretch.splits ? stretch.count * stretch.arity : 0;
  }
  assert(filled == routine.entries && shares == routine.shares());

  Index replies = 0;
  Index triggers = 0;
  for (const Routine::Decision& decision : routine.decisions) {
    assert(decision.first_reply == replies && decision.first_trigger == triggers);
    assert(decision.position + decision.arity * decision.columns <= routine.cells);
    assert(decision.parent_position + decision.parent_columns <= routine.lasting_cells);
    replies += (decision.columns - 1) * decision.arity;
    triggers += decision.columns - decision.parent_columns;
  }
  assert(replies == routine.replies && triggers == routine.triggers);
  assert(std::ranges::all_of(routine.products, [&](Index entry) { return entry < routine.entries; }));
#endif
}

}  // namespace correq
