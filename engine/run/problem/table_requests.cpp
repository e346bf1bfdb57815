#include "run/problem/table_requests.h"

#include <fmt/format.h>

#include "base/names.h"

namespace correq {
namespace {

TableShape table_or_refusal(const Game& game, std::string_view subject, std::string_view why,
                            const Poll& poll) {
  if (std::optional<TableShape> shape = table_shape_of(game, poll)) return *std::move(shape);
  throw InputError(
      fmt::format("{}: {} is for a table, in which all players move once and at the same time; this "
                  "game is a tree{}",
                  game.name(), subject, why));
}

void check_counts(const TableShape& shape, const ByStrategy& lists, std::string_view key) {
  if (!lists.empty() && std::ssize(lists) != shape.players())
    throw InputError(fmt::format("{}: expected a list for each player: {} in this game, not {}", key,
                                 shape.players(), lists.size()));
  for (int player = 0; player < std::ssize(lists); ++player) {
    if (lists[player].size() != shape[player].actions)
      throw InputError(
          fmt::format("{}: expected a number for each strategy of player {}: {} in this game, not {}", key,
                      player + 1, shape[player].actions, lists[player].size()));
  }
}

}  // namespace

TableShape need_table(const Game& game, std::string_view subject, const Poll& poll) {
  return table_or_refusal(game, subject, "", poll);
}

Concept concept_for(const Game& game, const Options& options, const Poll& poll) {
  if (options.solution_concept != Concept::kCe) return options.solution_concept;
  table_or_refusal(
      game, "concept ce",
      ", where hearing a whole strategy at the start differs from hearing one move at a time; use efce "
      "for the second",
      poll);
  return Concept::kEfce;
}

Goal goal_for(const Game& game, const Options& options, std::span<const double> leaf_values,
              const Poll& poll) {
  Goal goal = goal_of(options, game.players(), leaf_values);
  if (goal.selects()) {
    const TableShape shape = table_or_refusal(
        game, fmt::format("objective {}", name_of(goal.selection)),
        ", where many lotteries over whole strategies make the same equilibrium, and each scores differently",
        poll);
    check_counts(shape, goal.prior, "prior");
    check_counts(shape, goal.repeats, "repeats");
  } else if (goal.has_epsilon()) {
    need_table(game, "epsilon", poll);
  }
  return goal;
}

}  // namespace correq
