// Checks of what shard_tree.h, shard_class.h and compiled_game.h call invariant. They throw BrokenInvariant.
// They run on the compiler's own work unless NDEBUG is defined, and always on a layout that a file describes.
#pragma once

#include <stdexcept>

#include "compile/shards/compiled_game.h"
#include "compile/shards/shard_tree.h"

namespace correq {

#ifdef NDEBUG
inline constexpr bool kChecksInvariants = false;
#else
inline constexpr bool kChecksInvariants = true;
#endif

class BrokenInvariant : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

inline void require(bool invariant, const char* otherwise) {
  if (!invariant) throw BrokenInvariant(otherwise);
}

void check_tree(const ShardTree& tree, const SequenceForm& form);

/// The classes' local sets, leaves and links. It is safe on any numbers.
void check_shapes(const CompiledGame& game, const Poll& poll);
/// That, and the classes' sets. It makes it safe to visit the shards.
void check_shards(const CompiledGame& game, const Poll& poll);
/// After `check_shards`, while the form still has its leaves.
void check_leaves(const CompiledGame& game, const Poll& poll = never_stop, const Admit& admit = admit_all);
/// After `check_shards`, with the shapes' leaves in place. It makes it safe to build and run the routines.
void check_tapes(const CompiledGame& game, const Poll& poll, const Admit& admit);

/// A shard runs after those above it, so no inherited entry may depend on one of its own.
bool reads_only_from_above(const ShardClass& shard_class);

}  // namespace correq
