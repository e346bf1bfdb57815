#include "run/problem/table_requests.h"

#include <fmt/format.h>

#include "base/names.h"
#include "base/normal_text.h"
#include "base/words.h"
#include "games/formats/tree_game.h"
#include "judge/criteria/selection.h"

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

std::vector<double> column_values(const Game& game, const Options& options) {
  const std::string& wanted = options.objective_column;
  if (wanted.empty()) return {};
  const auto* const tree = dynamic_cast<const TreeGame*>(&game);
  if (tree == nullptr || tree->columns().empty())
    throw InputError(
        fmt::format("{}: objective {} needs a CSV file with a row for each profile, and a further column "
                    "that has a number in every row",
                    game.name(), quote("column:" + wanted)));
  std::vector<std::string> names;
  for (const auto& [name, values] : tree->columns()) {
    names.push_back(name);
    const std::string key = lowercase(composed(name));
    if (key == lowercase(composed(wanted))) return values;
    if ("-" + key != lowercase(composed(wanted))) continue;
    std::vector<double> negated(values.size());
    std::ranges::transform(values, negated.begin(), std::negate());
    return negated;
  }
  throw InputError(game.name() + ": " + unknown_choice("column of numbers", wanted, names));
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
    const auto [least, most] = std::ranges::minmax(Selector(shape, goal).weights());
    if (!(least >= 1e-100 && most <= 1e100))
      throw InputError(
          "prior and repeats: a cell's weight, which is the product of its strategies', must lie between "
          "1e-100 and 1e100");
  }
  return goal;
}

}  // namespace correq
