#pragma once

#include <exception>

#include "base/poll.h"
#include "correq/game.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// Some of a game's plays, with numbers of their own; or why they could not be listed.
struct Subtree {
  SequenceForm form;
  std::exception_ptr fault;
};

/// Joins subtrees, in parallel, into what one walk through all of them would give. Of their faults, and of
/// the sets on which they disagree, it throws the first, so that no error depends on timing.
SequenceForm merge_subtrees(const Game& game, std::vector<Subtree> subtrees, const Poll& poll);

}  // namespace correq
