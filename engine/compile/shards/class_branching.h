// The classes that have a triangle.
#pragma once

#include "compile/shards/compiled_game.h"

namespace correq {

/// The classes whose shards must join their parents: they have a triangle, or get one from a child that joins
/// them, and what they inherit does not suffice to branch. See compile/polytope/inheritance.h.
std::vector<bool> find_tangled_classes(const std::vector<ShardClass>& classes,
                                       const std::vector<bool>& has_triangle);

/// Gives a tape to each class that has a triangle. None may be tangled, and the others must have theirs. They
/// take turns with one budget, so that a refusal does not depend on the threads.
void branch_classes(std::vector<ShardClass>& classes, const std::vector<bool>& has_triangle,
                    std::vector<std::vector<Leaf>> plays, Concept solution_concept,
                    const CompileSettings& settings);

}  // namespace correq
