#include "games/forms/expand.h"

#include <fmt/format.h>

#include <cmath>

#include "base/numbers.h"
#include "base/parallel_for.h"
#include "games/forms/form_walk.h"
#include "games/forms/merge.h"

namespace correq {
namespace {

using Path = std::vector<int>;

// Leads a walk to the end of a path, and lets it go on from there.
struct PathGuide : Unguided {
  const Path& path;
  FormWalk& walk;

  bool takes_over(const Position& position) const {
    if (position.depth == path.size()) walk.visit_all(position);
    return position.depth == path.size();
  }
  std::pair<int, int> actions(int /*count*/, Index depth) const { return {path[depth], path[depth] + 1}; }
};

// With numbers of its own.
SequenceForm expand_subtree(const Game& game, ForcedMoves forced, const Path& path, const Poll& poll) {
  FormWalk walk(game, forced, poll);
  PathGuide guide{{}, path, walk};
  walk.visit(walk.cursor(), {}, guide);
  walk.form().leaves.shrink_to_fit();
  return std::move(walk.form());
}

// Paths, in depth-first order, whose subtrees cover the game and keep many threads busy.
std::vector<Path> split_into_subtrees(const Game& game) {
  constexpr std::size_t kEnough = 256;
  constexpr std::size_t kTooMany = 8192;
  constexpr std::size_t kDeepest = 12;
  const std::unique_ptr<Cursor> cursor = game.start();
  std::vector<Path> paths{Path{}};
  for (std::size_t depth = 0; depth < kDeepest && paths.size() < kEnough; ++depth) {
    std::vector<Path> longer;
    for (const Path& path : paths) {
      for (const int action : path) cursor->play(action);
      const Node node = cursor->node();
      for (std::size_t i = 0; i < path.size(); ++i) cursor->undo();
      if (node.turn == Turn::kEnd) {
        longer.push_back(path);
        continue;
      }
      check_inner_node(game, node, depth);
      if (longer.size() + node.actions > kTooMany) return paths;
      for (int action = 0; action < node.actions; ++action) longer.emplace_back(path).push_back(action);
    }
    paths = std::move(longer);
  }
  return paths;
}

}  // namespace

void check_inner_node(const Game& game, const Node& node, std::size_t depth) {
  if (node.actions < 1) throw InputError(fmt::format("{}: a node has no action", game.name()));
  if (node.turn > Turn::kPlayer1 && node.turn != Turn::kChance && player_of(node.turn) >= game.players()) {
    throw InputError(fmt::format("{}: player {} moves, but the game has {}", game.name(),
                                 player_of(node.turn) + 1, game.players()));
  }
  if (depth >= kMaxDepth) {
    throw LimitError(
        fmt::format("{}: a play is longer than the limit of {} moves", game.name(), with_commas(kMaxDepth)));
  }
}

void check_players(const Game& game) {
  if (game.players() < 1) throw InputError(fmt::format("{}: the game has no player", game.name()));
  if (game.players() > kMaxPlayers) {
    throw LimitError(fmt::format("{}: the game has {} players, but the limit is {}", game.name(),
                                 game.players(), kMaxPlayers));
  }
}

void check_probabilities(const Game& game, const Cursor& cursor, int actions) {
  double sum = 0;
  for (int action = 0; action < actions; ++action) {
    const double probability = cursor.probability(action);
    if (probability < 0) throw InputError(fmt::format("{}: a probability is negative", game.name()));
    sum += probability;
  }
  if (!(std::abs(sum - 1) <= 1e-9)) {
    throw InputError(fmt::format("{}: a chance node's probabilities sum to {}", game.name(), sum));
  }
}

void check_payoffs(const Game& game, std::span<const double> payoffs) {
  for (const double payoff : payoffs) {
    if (std::abs(payoff) <= kMaxPayoff) continue;
    throw InputError(fmt::format("{}: the payoffs ({}) must be numbers of size at most {}", game.name(),
                                 join_numbers(payoffs, ", "), kMaxPayoff));
  }
}

SequenceForm expand(const Game& game, ForcedMoves forced, const Poll& poll) {
  if (game.players() != 2) {
    throw InputError(
        fmt::format("{}: this needs a game of two players, but it has {}", game.name(), game.players()));
  }
  const std::vector<Path> paths = split_into_subtrees(game);
  std::vector<Subtree> subtrees(paths.size());
  parallel_for(std::size_t{0}, paths.size(), [&](std::size_t i) {
    try {
      subtrees[i].form = expand_subtree(game, forced, paths[i], poll);
    } catch (const LimitError&) {
      throw;
    } catch (const InputError&) {
      subtrees[i].fault = std::current_exception();
    }
  });
  SequenceForm form = merge_subtrees(game, std::move(subtrees), poll);
  parallel_for(0, 2, [&](int player) { form.players[player].make_depths_increase(); });
  return form;
}

}  // namespace correq
