// The part of a checkpoint that says how the game was compiled. See docs/internals/checkpoints.md.
#pragma once

#include "compile/shards/compiled_game.h"
#include "run/checkpoint/block_file.h"

namespace correq {

/// The first block of a layout. Reading returns the number of classes.
void write_recipe(const CompiledGame& game, BlockWriter& out);
Index read_recipe(BlockReader& in, Compiler& compiler, Recipe& recipe);

void write_classes(const CompiledGame& game, BlockWriter& out);

/// Fills in the game's compiler, recipe and classes as far as the file describes them, without checking that
/// they make sense. The classes get no leaves, outcomes, depths or routines. From version 1 they get no
/// tapes if decomposed, and no names for their entries if branched.
void read_classes(BlockReader& in, CompiledGame& game, const CompileSettings& settings);

/// Reads the same blocks, and throws InputError unless they describe the game.
void expect_classes(BlockReader& in, const CompiledGame& game);

/// A class's whole shape and its tape, in this many blocks. Reading does not check that they make sense.
inline constexpr int kStandaloneClassBlocks = 4;
void write_standalone_class(const ShardClass& shard_class, BlockWriter& out);
ShardClass read_standalone_class(BlockReader& in, const CompileSettings& settings);

}  // namespace correq
