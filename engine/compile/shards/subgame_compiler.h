#pragma once

#include <map>
#include <mutex>

#include "compile/shards/fragment.h"

namespace correq {

/// Compiles a game of two players that names its public states, without ever holding all its sets or leaves.
/// The classes are those that `compile` makes, but the sets are not numbered. Empty if the game must be
/// compiled whole, or is one shard. Throws as `expand` and `compile` do, and InputError for a false claim.
std::optional<CompiledGame> compile_by_subgame(const Game& game, Concept solution_concept,
                                               const CompileSettings& settings = {});

/// The steps of that, for a game that is spread over ranks. They run in parallel, and throw NeedsWholeGame.
class SubgameCompiler {
 public:
  /// Both must outlive it.
  SubgameCompiler(const Game& game, const CompileSettings& settings);

  Opening open(const PublicSubgame& subgame, Reach reach) const;
  PublicSubgame find(const SubgameAddress& address) const;

  /// Walks it, and closes all its shards that `top` allows.
  Fragment compile(const PublicSubgame& subgame, Surroundings::Top top);
  /// The same for a fragment, without a look at alike subgames.
  Fragment close_alone(Fragment fragment, Surroundings::Top top);

  ShapeTable& shapes() { return shapes_; }
  /// Makes them outcomes of the game, whether or not a leaf here has them. Returns their numbers.
  std::vector<Index> add_outcomes(const std::vector<Outcome>& outcomes);

  /// Refuses the claim if two sets have one key. Stubs must be left out.
  void check_keys(const Contents& contents) const;

  /// The game whose root has this shape. Call once.
  CompiledGame finish(const InternedShape& root, Contents contents, Concept solution_concept);

 private:
  struct SharedClosure;

  std::shared_ptr<const SharedClosure> closure_for(const PublicSubgame& subgame, const Fragment& fragment,
                                                   Surroundings::Top top);

  const Game& game_;
  const CompileSettings& settings_;
  double most_leaves_;
  ShapeTable shapes_;
  std::mutex mutex_;
  OutcomeNumbers outcome_numbers_;
  std::vector<Outcome> outcomes_;
  std::map<std::pair<std::uint64_t, Surroundings::Top>, std::shared_ptr<const SharedClosure>> closures_;
};

}  // namespace correq
