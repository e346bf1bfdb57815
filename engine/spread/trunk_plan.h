#pragma once

#include <deque>

#include "shards/subgame_compiler.h"
#include "spread/balance.h"
#include "spread/orders.h"

namespace correq {

/// Which public subgames each rank compiles, and the trunk above them. Throws as SubgameCompiler does.
class TrunkPlan {
 public:
  /// Both must outlive it.
  TrunkPlan(const Game& game, int ranks, const CompileSettings& settings);

  std::vector<PublicSubgame> subgames_of(int rank) const;

  /// Given each rank's reply. Call once.
  CompiledGame make_trunk(std::vector<BranchReport> reports, Concept solution_concept);

 private:
  struct Part {
    const PublicSubgame* subgame = nullptr;
    /// If it is split. Its children are the parts from `first_child` on.
    Opening opening{};
    std::size_t first_child = 0;
  };

  std::vector<Load> split(std::size_t part);
  Fragment close(std::size_t part, std::vector<Fragment>& fragments);
  void check_first_keys(const CompiledGame& trunk, const std::vector<BranchReport>& reports) const;

  const Game& game_;
  const CompileSettings& settings_;
  SubgameCompiler compiler_;
  PublicSubgame whole_;
  std::deque<Part> parts_;
  std::vector<int> owners_;
};

}  // namespace correq
