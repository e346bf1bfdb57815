#pragma once

#include "compile/shards/subgame_compiler.h"
#include "run/spread/balance.h"
#include "run/spread/orders.h"

namespace correq {

/// Which public subgames each rank compiles, and the trunk above them. It keeps no subgame, since the
/// entrances of all those at the cut can fill a machine. Throws as SubgameCompiler does.
class TrunkPlan {
 public:
  /// Both must outlive it.
  TrunkPlan(const Game& game, int ranks, const CompileSettings& settings);

  std::vector<SubgameAddress> subgames_of(int rank) const;

  /// Given each rank's reply. Call once.
  CompiledGame make_trunk(std::vector<BranchReport> reports, Concept solution_concept);

 private:
  struct Part {
    SubgameAddress address;
    std::uint64_t likeness = 0;
    /// If it is split, its children are so many parts from that one on.
    std::size_t first_child = 0;
    std::size_t children = 0;
  };

  std::vector<Load> weigh_children(const SubgameAddress& address) const;
  std::vector<Load> split(std::size_t part);
  Fragment close(std::size_t part, const PublicSubgame& subgame, std::vector<Fragment>& fragments);
  void check_first_keys(const CompiledGame& trunk, const std::vector<BranchReport>& reports) const;

  const Game& game_;
  const CompileSettings& settings_;
  SubgameCompiler compiler_;
  std::vector<Part> parts_{1};
  /// The loads of the children, by likeness.
  std::map<std::uint64_t, std::vector<Load>> weighed_;
  std::vector<int> owners_;
};

}  // namespace correq
