#pragma once

#include <memory>
#include <utility>

#include "games/forms/expand.h"
#include "games/forms/form_builder.h"

namespace correq {

/// What a play has come to, apart from its node.
struct Position {
  SequencePair sequences{};
  double chance = 1;
  Index depth = 0;
};

/// Steers a FormWalk. This one lets it go everywhere.
struct Unguided {
  /// Called at each node at which play goes on. True leaves out the node and all below it.
  static bool takes_over(const Position& /*position*/) { return false; }
  /// The first action to take, and the one after the last.
  static std::pair<int, int> actions(int count, Index /*depth*/) { return {0, count}; }
  static void before_move(int /*action*/, Index /*depth*/) {}
};

class FormWalk;

/// A cursor that has the walk compiled for its own type, without a virtual call at each node.
class InliningCursor : public Cursor {
 public:
  /// Calls `walk.visit` with no guide and a stand-in for itself. That may have a `pass()`, which makes a
  /// forced move part of the move before it.
  virtual void lead(FormWalk& walk, const Position& position) = 0;
};

/// Adds the sets and leaves below a cursor to a form. Throws as `expand` does.
class FormWalk {
 public:
  FormWalk(const Game& game, ForcedMoves forced, const Poll& poll)
      : game_(game),
        forced_(forced),
        poll_(poll),
        cursor_(game.start()),
        inlining_(dynamic_cast<InliningCursor*>(cursor_.get())),
        builder_(game) {}

  Cursor& cursor() const { return *cursor_; }
  SequenceForm& form() { return builder_.form; }

  void visit_all(const Position& position) {
    if (inlining_ != nullptr) return inlining_->lead(*this, position);
    Unguided guide;
    visit(*cursor_, position, guide);
  }

  template <class AnyCursor, class Guide>
  void visit(AnyCursor& cursor, Position position, Guide& guide) {
    // Forced moves are most of some games.
    constexpr bool kPassesInPlace = requires { cursor.pass(); };
    for (Index passed = 0;; ++passed, ++position.depth) {
      const Node node = cursor.node();
      if (node.turn == Turn::kEnd) {
        add_leaf(position.sequences, {position.chance, node.payoffs});
      } else if (!guide.takes_over(position)) {
        if (!is_plainly_fine(node, position.depth)) check_inner_node(game_, node, position.depth);
        if (node.actions == 1 &&
            (node.turn == Turn::kChance ? cursor.probability(0) == 1 : forced_ == ForcedMoves::kRemove)) {
          guide.before_move(0, position.depth);
          if constexpr (kPassesInPlace)
            cursor.pass();
          else
            cursor.play(0);
          continue;
        }
        branch(cursor, node, position, guide);
      }
      for (; !kPassesInPlace && passed > 0; --passed) cursor.undo();
      return;
    }
  }

 private:
  template <class AnyCursor, class Guide>
  void branch(AnyCursor& cursor, const Node& node, const Position& position, Guide& guide) {
    const int player = node.turn == Turn::kPlayer2 ? 1 : 0;
    Index first = kNone;
    if (node.turn == Turn::kChance) {
      if constexpr (std::is_base_of_v<Cursor, AnyCursor>) check_probabilities(game_, cursor, node.actions);
    } else {
      const Infoset seen{position.sequences[player], 0, static_cast<Index>(node.actions), position.depth};
      first = builder_.meet(player, node.infoset, seen, [&] { return cursor.infoset_label(); });
    }
    Position next{position.sequences, position.chance, position.depth + 1};
    for (auto [action, end] = guide.actions(node.actions, position.depth); action < end; ++action) {
      if (first == kNone) next.chance = position.chance * cursor.probability(action);
      if (first != kNone) next.sequences[player] = first + action;
      guide.before_move(action, position.depth);
      cursor.play(action);
      visit(cursor, next, guide);
      cursor.undo();
    }
  }

  void add_leaf(SequencePair sequences, const Outcome& outcome) {
    const std::size_t known = builder_.form.outcomes.size();
    const Index number = builder_.meet(outcome);
    if (number == known) check_payoffs(game_, outcome.payoffs);
    UnclearedVector<Leaf>& leaves = builder_.form.leaves;
    if (leaves.size() % 65536 == 0) poll_();
    leaves.push_back({sequences, number});
  }

  const Game& game_;
  ForcedMoves forced_;
  const Poll& poll_;
  std::unique_ptr<Cursor> cursor_;
  InliningCursor* inlining_;
  FormBuilder builder_;
};

}  // namespace correq
