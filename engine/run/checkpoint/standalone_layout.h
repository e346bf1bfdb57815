// A layout that needs no expansion of the game: it has the leaves and their outcomes too, and names sets by
// their keys. Any subtree of shards can be read from it alone. See docs/internals/checkpoints.md.
#pragma once

#include "run/checkpoint/stored_values.h"

namespace correq {

/// For a game, a trunk, or a rank's branches.
void write_standalone_layout(const CompiledGame& game, BlockWriter& out);

/// What can be known of a stored class without its blocks.
struct ClassSummary {
  enum class Kind : std::uint8_t { kOrdinary, kStub, kGateway };

  Kind kind = Kind::kOrdinary;
  Index instances = 0;
  Index leaves = 0;
  std::array<Index, 2> own_sets{};
  std::array<Index, kStoredDomains> slots{};
  /// As in TapeSize, with all shards below.
  std::uint64_t cost = 0;
  /// The class and the first instance of each child.
  std::vector<ShardPlace> links;
  /// For each instance of a stub.
  std::vector<StubAddress> addresses;
  bool leads_to_stub = false;
};

/// One file with such a layout. Throws as BlockReader does.
class StandaloneFile {
 public:
  /// `in` has just read the header.
  explicit StandaloneFile(std::shared_ptr<BlockReader> in);

  const Recipe& recipe() const { return recipe_; }
  const std::vector<Outcome>& outcomes() const { return outcomes_; }
  const std::vector<ClassSummary>& classes() const { return classes_; }
  [[noreturn]] void damaged(const std::string& cause) const { in_->damaged(cause); }

  /// An ordinary one, with the links of its summary.
  ShardClass read_class(Index index, const CompileSettings& settings);

  /// Fills in the outcomes, by their new `numbers`, and the keys of the shards that have a place in the game.
  void read_contents(const std::vector<ClassPlaces>& places, std::span<const Index> numbers,
                     CompiledGame& game, const Poll& poll);

  /// The game must have its routines.
  StoredValues open_values(std::vector<ClassPlaces> places, const CompiledGame& game,
                           std::size_t value_bytes);

 private:
  void read_summaries(Index count);
  void go_to_class(std::size_t index);
  std::vector<ArrayPart> key_parts() const;
  std::vector<ArrayPart> outcome_parts() const;

  std::shared_ptr<BlockReader> in_;
  Recipe recipe_;
  std::vector<Outcome> outcomes_;
  std::vector<ClassSummary> classes_;
  /// Of the first classes, and after them that of the keys.
  std::vector<BlockReader::Mark> marks_;
};

}  // namespace correq
