#include "games/forms/size_estimate.h"

#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "games/forms/expand.h"

namespace correq {
namespace {

// How many public states of the shape that `action` leads to can follow the cursor's node; at least 1.
double count_alike(Cursor& cursor, int actions, int action) {
  const std::uint64_t before = cursor.public_state();
  std::set<std::uint64_t> states;
  std::uint64_t shape = 0;
  for (int i = 0; i < actions; ++i) {
    cursor.play((action + i) % actions);
    if (cursor.node().turn != Turn::kEnd && cursor.public_state() != before) {
      if (i == 0) shape = cursor.public_shape();
      if (cursor.public_shape() == shape) states.insert(cursor.public_state());
    }
    cursor.undo();
    if (states.empty()) return 1;
  }
  return static_cast<double>(states.size());
}

double mean_of_plays(const Game& game, int plays, bool skips_alike) {
  RandomPlays random(game);
  const std::unique_ptr<Cursor> cursor = game.start();
  double total = 0;
  for (int play = 0; play < plays; ++play) total += random.leaves_below(*cursor, 0, skips_alike);
  return total / plays;
}

double count_by_strata(const Game& game, std::mt19937_64& random) {
  struct Stratum {
    double nodes = 0;
    /// To one of them, drawn evenly.
    std::vector<int> moves{};
  };
  constexpr std::size_t kMostMoves = 20'000;
  const std::unique_ptr<Cursor> cursor = game.start();
  if (cursor->node().turn == Turn::kEnd) return 1;
  double leaves = 0;
  std::size_t made = 0;
  for (std::map<int, Stratum> level{{0, {1}}}, next; !level.empty(); level = std::exchange(next, {})) {
    for (const auto& [actions, stratum] : level) {
      for (const int move : stratum.moves) cursor->play(move);
      const Node node = cursor->node();
      check_inner_node(game, node, stratum.moves.size());
      if ((made += stratum.moves.size() + node.actions) > kMostMoves) return 0;
      for (int action = 0; action < node.actions; ++action) {
        cursor->play(action);
        const Node child = cursor->node();
        cursor->undo();
        if (child.turn == Turn::kEnd) {
          leaves += stratum.nodes;
          continue;
        }
        Stratum& below = next[child.actions];
        below.nodes += stratum.nodes;
        if (static_cast<double>(random() >> 11U) * 0x1p-53 * below.nodes >= stratum.nodes) continue;
        (below.moves = stratum.moves).push_back(action);
      }
      for (std::size_t move = 0; move < stratum.moves.size(); ++move) cursor->undo();
    }
  }
  return leaves;
}

}  // namespace

double estimate_leaves_by_strata(const Game& game) {
  std::mt19937_64 random(1);
  double least = HUGE_VAL;
  for (int trial = 0; trial < 5 && least > 0; ++trial) least = std::min(least, count_by_strata(game, random));
  return least;
}

double RandomPlays::leaves_below(Cursor& cursor, std::size_t depth, bool skips_alike) {
  double leaves = 1;
  std::size_t moves = 0;
  for (Node node = cursor.node(); node.turn != Turn::kEnd; node = cursor.node()) {
    check_inner_node(game_, node, depth + moves++);
    const auto action = static_cast<int>(random_() % node.actions);
    leaves *= node.actions / (skips_alike ? count_alike(cursor, node.actions, action) : 1);
    cursor.play(action);
  }
  for (; moves > 0; --moves) cursor.undo();
  return leaves;
}

double estimate_leaves(const Game& game) { return mean_of_plays(game, 1000, false); }

double estimate_unlike_leaves(const Game& game) { return mean_of_plays(game, 64, true); }

}  // namespace correq
