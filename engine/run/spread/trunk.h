// Two ways to give each rank its branches, and the first its trunk.
#pragma once

#include "run/spread/crew.h"

namespace correq {

struct Trunk {
  CompiledGame game;
  /// For each rank's branches.
  std::vector<std::uint64_t> judging_bytes;
};

Trunk compile_trunk(Crew& crew, const Game& game, Concept solution_concept, const CompileSettings& settings);

/// From a standalone checkpoint that any number of ranks has written.
Trunk restore_trunk(Crew& crew, const std::filesystem::path& checkpoint, std::uint64_t fingerprint,
                    Concept solution_concept, const CompileSettings& settings);

}  // namespace correq
