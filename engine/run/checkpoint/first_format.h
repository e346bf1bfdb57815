// Version 1 of the format leaves out what its compiler could derive. This derives it as that compiler did,
// and must never follow a change of today's compilers.
#pragma once

#include "compile/polytope/connections.h"
#include "compile/shards/compiled_game.h"

namespace correq {

/// Adds what the file lacks: the tapes of decomposed classes, or the names of a branched tape's entries. The
/// shapes must be complete. Throws BrokenInvariant.
void complete_first_format_tapes(CompiledGame& game, const CompileSettings& settings);

/// The tape that release 0.1.0 made of a shape without triangles, whose plays have that census.
Tape first_format_decomposition(const Treeplexes& players, std::span<const Leaf> plays, const Census& census,
                                const Poll& poll);

}  // namespace correq
