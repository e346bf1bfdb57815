// Cutting and classifying a game one public subgame at a time. See docs/internals/architecture.md.
#pragma once

#include <stdexcept>

#include "compile/shards/compiled_game.h"
#include "compile/shards/contents.h"
#include "compile/shards/description.h"
#include "games/forms/public_subgame.h"

namespace correq {

/// The game's shards do not follow its public subgames, so it must be compiled whole.
class NeedsWholeGame : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A subtree of shards that is cut off and described for good.
struct ClosedShards {
  /// The placeholder, among player 1's sets of the form that has lost it.
  Index set = 0;
  DescribedShard top;
  Contents contents;
};

/// What is left of a subgame for the one above to cut: its topmost sets and leaves, and closed shards.
struct Fragment {
  SubgameForm open;
  /// In the order of their placeholders.
  std::vector<ClosedShards> closed;
};

/// The top of a subgame with the fragments of its children.
Fragment merge_fragments(const Opening& opening, std::vector<Fragment> children);

/// How to close a fragment's shards. It depends on no outcome or key, so alike subgames share one.
class Closure {
 public:
  /// With Top::kAsWholeGame all are closed. Throws NeedsWholeGame.
  Closure(const Fragment& fragment, Surroundings::Top top, ShapeTable& table,
          const CompileSettings& settings);

  /// `outcomes` has the number that each of the fragment's is to have in the contents.
  Fragment apply(Fragment fragment, std::span<const Index> outcomes) const;

 private:
  /// Sets and leaves of the fragment.
  struct Items {
    std::array<std::vector<Index>, 2> sets;
    std::vector<Index> leaves;
  };

  struct Subtree {
    Index first_set = 0;
    DescribedShard top;
    /// In the order of Contents: some items, then shards that were closed before or kNone, and so on.
    std::vector<std::pair<Items, Index>> runs;
  };

  static void list_items(const Description& description, std::span<const Index> closed, Index shard,
                         Subtree& subtree);

  /// By their first sets.
  std::vector<Subtree> subtrees_;
  Items kept_;
};

}  // namespace correq
