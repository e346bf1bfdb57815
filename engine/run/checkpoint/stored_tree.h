#pragma once

#include <map>
#include <optional>

#include "run/checkpoint/standalone_layout.h"

namespace correq {

/// A shard of a standalone checkpoint.
struct StoredShard {
  /// 0 for the checkpoint's own file.
  Index part = 0;
  Index shard_class = 0;
  Index instance = 0;

  bool operator<(const StoredShard& other) const {
    return std::array{part, shard_class, instance} <
           std::array{other.part, other.shard_class, other.instance};
  }
};

/// The shards of a standalone checkpoint and its parts, as one tree. It opens a part only when it has to.
/// Throws as CheckpointReader does; a missing part is damage.
class StoredTree {
 public:
  StoredTree(const std::filesystem::path& path, std::uint64_t fingerprint);
  /// `in` has just read the header.
  StoredTree(const std::shared_ptr<BlockReader>& in, CheckpointHeader header);

  StoredShard root() const { return {0, to_index(files_.at(0).classes().size() - 1), 0}; }
  /// These two take a stub for the subtree behind it.
  std::vector<StoredShard> children(StoredShard shard);
  std::uint64_t cost(StoredShard shard) const { return summary(shard).cost; }

  /// What stands in a new trunk for a subtree that a rank holds.
  struct StandIn {
    std::shared_ptr<const Stub> stub;
    StubAddress address;
  };

  /// The whole game, or with `stand_ins` its trunk. Of the settings, `poll` and `admit` count.
  CompiledGame restore(Concept solution_concept, const CompileSettings& settings,
                       const std::map<StoredShard, StandIn>& stand_ins = {});
  /// These subtrees, below a gateway.
  CompiledGame restore_branches(std::span<const StoredShard> tops, Concept solution_concept,
                                const CompileSettings& settings);

  /// For a game that either has made of a checkpoint of the same run. `tops` are those of branches.
  std::vector<StoredValues> open_values(const CompiledGame& game, std::span<const StoredShard> tops);

 private:
  class Grafter;
  using Places = std::map<Index, std::vector<ClassPlaces>>;
  using StubVisit = std::function<void(StoredShard, ShardPlace)>;

  const ClassSummary& summary(StoredShard shard) const {
    return files_.at(shard.part).classes()[shard.shard_class];
  }
  StoredShard resolve(StoredShard shard);
  StandaloneFile& open_part(Index part);
  Places locate(const CompiledGame& game, std::span<const StoredShard> tops, const StubVisit& visit_stub);
  void locate(const CompiledGame& game, StoredShard shard, ShardPlace place, const StubVisit& visit_stub,
              Places& places);
  void complete(CompiledGame& game, std::span<const StoredShard> tops, const StubVisit& visit_stub,
                const CompileSettings& settings);

  std::filesystem::path path_;
  CheckpointHeader header_;
  std::map<Index, StandaloneFile> files_;
};

}  // namespace correq
