#include "games/forms/public_subgame.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/hash.h"
#include "base/words.h"
#include "games/forms/inherited_sets.h"
#include "games/forms/size_estimate.h"

namespace correq {
namespace {

// Takes a cursor from the end of one path to that of another.
void move_cursor(Cursor& cursor, std::span<const int> from, std::span<const int> to) {
  const auto [undone, played] = std::ranges::mismatch(from, to);
  for (auto action = undone; action != from.end(); ++action) cursor.undo();
  for (auto action = played; action != to.end(); ++action) cursor.play(*action);
}

// Stops a walk wherever the public state changes.
class ExitGuide : public Unguided {
 public:
  ExitGuide(const PublicSubgame& subgame, FormWalk& walk, Opening& opening)
      : subgame_(subgame), walk_(walk), opening_(opening) {}

  void enter(Index entrance) {
    entrance_ = entrance;
    path_ = subgame_.entrances[entrance].path;
  }

  bool takes_over(const Position& position) {
    const std::uint64_t state = walk_.cursor().public_state();
    if (state == subgame_.state) return false;
    const auto [index, is_new] = children_.insert(state, to_index(opening_.children.size()));
    if (is_new) {
      PublicSubgame& child = opening_.children.emplace_back();
      child.state = state;
      child.likeness = hash_items(std::array{subgame_.likeness, walk_.cursor().public_shape()});
      child.level = subgame_.level + 1;
    }
    std::vector<PublicSubgame::Entrance>& entrances = opening_.children[index].entrances;
    opening_.exits.push_back({entrance_, extent_of(walk_.form()), index, to_index(entrances.size())});
    entrances.push_back(
        {{path_.begin(), path_.begin() + position.depth}, position.sequences, position.chance});
    return true;
  }

  void before_move(int action, Index depth) {
    path_.resize(depth);
    path_.push_back(action);
  }

 private:
  const PublicSubgame& subgame_;
  FormWalk& walk_;
  Opening& opening_;
  IndexMap children_;
  Index entrance_ = 0;
  std::vector<int> path_;
};

// Gives a child the sets on the way to its entrances, whose sequences are still those of the form above.
void inherit(const Treeplex& above, int player, PublicSubgame& child) {
  InheritedSets sets(above, child.inherited[player]);
  for (PublicSubgame::Entrance& entrance : child.entrances)
    entrance.sequences[player] = sets.use(entrance.sequences[player]);
  child.numbers_above[player] = std::move(sets.used);
}

void complete_children(const PublicSubgame& subgame, Opening& opening) {
  std::map<std::uint64_t, double> alike;
  for (const PublicSubgame& child : opening.children) ++alike[child.likeness];
  for (PublicSubgame& child : opening.children) {
    child.copies = subgame.copies * alike[child.likeness];
    for (int player = 0; player < 2; ++player) inherit(opening.top.form.players[player], player, child);
  }
}

}  // namespace

std::vector<Leaf> Opening::plays() const {
  std::vector<Leaf> all(top.form.leaves.begin(), top.form.leaves.end());
  for (const PublicSubgame& child : children) {
    for (const PublicSubgame::Entrance& entrance : child.entrances) {
      const auto [first, second] = entrance.sequences;
      all.push_back({{child.numbers_above[0][first], child.numbers_above[1][second]}, 0});
    }
  }
  return all;
}

PublicSubgame whole_game(const Game& game) {
  const std::unique_ptr<Cursor> root = game.start();
  PublicSubgame whole;
  if (root->node().turn != Turn::kEnd) whole.state = root->public_state();
  whole.entrances.emplace_back();
  return whole;
}

Opening open_subgame(const Game& game, const PublicSubgame& subgame, Reach reach, ForcedMoves forced,
                     const Poll& poll) {
  Opening opening;
  FormWalk walk(game, forced, poll);
  walk.form().players = subgame.inherited;
  opening.top.inherited_sets = extent_of(walk.form()).sets;
  for (int player = 0; player < 2; ++player)
    walk.form().keys[player].resize(opening.top.inherited_sets[player]);
  ExitGuide guide(subgame, walk, opening);
  std::span<const int> place;
  Extent before = extent_of(walk.form());
  for (Index index = 0; index < subgame.entrances.size(); ++index) {
    const auto& [path, sequences, chance] = subgame.entrances[index];
    move_cursor(walk.cursor(), std::exchange(place, path), path);
    const Position position{sequences, chance, to_index(path.size())};
    if (reach == Reach::kLeaves) {
      walk.visit_all(position);
    } else {
      guide.enter(index);
      walk.visit(walk.cursor(), position, guide);
    }
    if (const Extent extent = extent_of(walk.form()); extent != std::exchange(before, extent))
      opening.top.ends.push_back({index, extent});
  }
  opening.top.form = std::move(walk.form());
  for (Treeplex& player : opening.top.form.players) player.make_depths_increase();
  complete_children(subgame, opening);
  poll();
  return opening;
}

double estimate_subgame_leaves(const Game& game, const PublicSubgame& subgame, int plays) {
  const std::unique_ptr<Cursor> cursor = game.start();
  const std::size_t entrances = subgame.entrances.size();
  RandomPlays random(game);
  std::span<const int> place;
  double total = 0;
  for (std::size_t play = 0; std::cmp_less(play, plays); ++play) {
    const std::vector<int>& path = subgame.entrances[(2 * play + 1) * entrances / 2 / plays].path;
    move_cursor(*cursor, std::exchange(place, path), path);
    total += random.leaves_below(*cursor, path.size());
  }
  return total * static_cast<double>(entrances) / plays;
}

Reach reach_for(const Game& game, const PublicSubgame& subgame, double most_leaves) {
  // Each level is a recursion of several frames.
  constexpr Index kMostPublicLevels = 64;
  // An entrance costs as much as several leaves, and those of the children would be nearly as many.
  constexpr double kManyEntrances = 256;
  constexpr double kFewLeavesEach = 100;
  if (const auto entrances = static_cast<double>(subgame.entrances.size()); entrances >= kManyEntrances)
    most_leaves = std::max(most_leaves, kFewLeavesEach * entrances);
  const bool is_small = estimate_subgame_leaves(game, subgame, 8) <= most_leaves;
  return is_small || subgame.level >= kMostPublicLevels ? Reach::kLeaves : Reach::kNextPublicStates;
}

double leaves_of_one_walk(const Game& game) { return std::min(estimate_leaves(game) / 128, 65536.0); }

void reject_public_state(const Game& game, int player, std::uint64_t key) {
  throw InputError(fmt::format(
      "{}: player {}, information set {} lies in two public subgames: either its nodes are reached "
      "through different public states, which the player could then tell apart, or the game has "
      "imperfect recall",
      game.name(), player + 1, static_cast<std::int64_t>(key)));
}

void reject_public_shape(const Game& game, const PublicSubgame& subgame) {
  const std::unique_ptr<Cursor> cursor = game.start();
  std::vector<std::string> moves;
  for (const int action : subgame.entrances.front().path) {
    moves.push_back(cursor->action_label(action));
    cursor->play(action);
  }
  throw InputError(fmt::format(
      "{}: the public subgame after {} has other moves or information sets than one that is said to have its "
      "shape",
      game.name(), quote(join(moves, ", "))));
}

}  // namespace correq
