#pragma once

#include "compile/polytope/entry_form.h"
#include "compile/shards/flat_game.h"
#include "run/methods/method.h"

namespace correq {

/// A rough figure for flattening the game and solving its linear program.
double program_bytes(const CompiledGame& game);

/// With the goal's measures: of a tape of two players, and of the problem's branching tape.
EntryForm entry_form_of(const FlatGame& flat, const CompiledGame& game);
EntryForm entry_form_of(const Problem& problem);

}  // namespace correq
