#pragma once

#include <functional>

#include "games/forms/public_subgame.h"

namespace correq {

/// Copies sets and leaves from other forms of a subgame, or of those below it, into a new one.
class SubgameFormWriter {
 public:
  /// A form to copy from.
  struct Source {
    const SubgameForm* from = nullptr;
    /// If it is of a subgame below: the source of the one above, and the numbers there of what it inherits.
    const Source* above = nullptr;
    const std::array<std::vector<Index>, 2>* numbers_above = nullptr;
    /// The new numbers of what has been copied.
    std::array<std::vector<Index>, 2> sets{};
    std::vector<Index> outcomes{};

    Index number(const Treeplex& written, int player, Index sequence) const;
  };

  /// The new form inherits what `like` does.
  explicit SubgameFormWriter(const SubgameForm& like);

  static Source source(const SubgameForm& from);
  static Source source(const SubgameForm& from, const Source& above, const PublicSubgame& child);

  /// The sets before these must have been copied.
  Index add_set(Source& source, int player, Index set);
  void add_leaf(Source& source, Index leaf);
  /// A set of player 1 without actions, which stands for something else.
  Index add_placeholder();

  Index number(const Source& source, int player, Index sequence) const {
    return source.number(result.form.players[player], player, sequence);
  }

  SubgameForm result;

 private:
  OutcomeNumbers outcomes_;
};

/// Tells where a child's sets went.
using ChildVisit =
    std::function<void(Index child, const SubgameFormWriter&, const SubgameFormWriter::Source&)>;

/// The top of a subgame with a form of each child in its place, as one walk would have listed them.
SubgameForm merge_children(const Opening& opening, std::span<const SubgameForm* const> children,
                           const ChildVisit& visit = {});

}  // namespace correq
