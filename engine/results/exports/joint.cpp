#include "results/exports/joint.h"

#include <fmt/format.h>

#include <ostream>

#include "base/csv.h"
#include "results/exports/plan_export.h"

namespace correq {

TableLabels table_labels(const Game& game) {
  TableLabels labels;
  for (int player = 0; player < game.players(); ++player) labels.players.push_back(game.player_name(player));
  labels.strategies.resize(game.players(), {""});
  const std::unique_ptr<Cursor> cursor = game.start();
  for (Node node = cursor->node(); node.turn != Turn::kEnd; cursor->play(0), node = cursor->node()) {
    if (node.turn == Turn::kChance) continue;
    std::vector<std::string>& own = labels.strategies[player_of(node.turn)];
    // A forced move may follow the real one.
    if (node.actions < std::ssize(own)) continue;
    own.clear();
    for (int action = 0; action < node.actions; ++action) own.push_back(cursor->action_label(action));
  }
  return labels;
}

std::vector<double> cells_of_plan(const Game& game, const TableShape& shape, const CompiledGame& compiled,
                                  const Plan& plan, const Poll& poll) {
  std::vector<double> cells(shape.cell_count());
  const auto note = [&](const PlanEntry& entry) {
    std::size_t cell = 0;
    for (int player = 0; player < 2; ++player) {
      const Index action = entry.moves[player].action;
      if (action == 0 && shape[player].actions > 1) return;
      cell += (std::max<Index>(action, 1) - 1) * shape[player].stride;
    }
    cells[cell] = entry.probability;
  };
  for_each_plan_entry(game, compiled, plan, note, poll);
  return cells;
}

ByStrategy ratings_of(const GameForm& form, std::span<const double> cells) {
  const TableShape shape = shape_of(form);
  const std::vector<Index> outcomes = outcomes_by_cell(form);
  // Payoffs count from those of the likeliest cell, so that a common offset costs no digits.
  const Index usual = outcomes[std::ranges::max_element(cells) - cells.begin()];
  ByStrategy ratings;
  for (int player = 0; player < shape.players(); ++player) {
    const auto payoff = [&](std::size_t cell) {
      return form.payoff(outcomes[cell], player) - form.payoff(usual, player);
    };
    std::vector<double> met(shape[player].rests);
    double obeying = 0;
    shape[player].for_each_cell([&](std::size_t cell, std::size_t, std::size_t rest) {
      met[rest] += cells[cell];
      obeying += cells[cell] * payoff(cell);
    });
    std::vector<double>& own = ratings.emplace_back(shape[player].actions);
    shape[player].for_each_cell([&](std::size_t cell, std::size_t action, std::size_t rest) {
      own[action] += met[rest] * payoff(cell);
    });
    for (double& rating : own) rating -= obeying;
  }
  return ratings;
}

void write_joint_csv(std::ostream& out, const Joint& joint, const Poll& poll) {
  const int players = joint.shape.players();
  for (const char* const column : {"action", "label"}) {
    for (int player = 1; player <= players; ++player) out << column << player << ',';
  }
  out << "probability\n";
  std::vector<std::vector<std::string>> labels = joint.labels.strategies;
  for (std::vector<std::string>& own : labels) std::ranges::transform(own, own.begin(), csv_text);
  std::string line;
  for (std::size_t cell = 0; cell < joint.cells.size(); ++cell) {
    if (cell % 4096 == 0) poll();
    line.clear();
    for (int player = 0; player < players; ++player)
      line += std::to_string(joint.shape[player].own(cell) + 1) + ',';
    for (int player = 0; player < players; ++player)
      line += labels[player][joint.shape[player].own(cell)] + ',';
    out << line << fmt::format("{}\n", joint.cells[cell]);
  }
}

void write_ratings_csv(std::ostream& out, const Joint& joint, const ByStrategy& ratings) {
  out << "player,player_name,action,action_label,probability,rating\n";
  for (int player = 0; player < joint.shape.players(); ++player) {
    for (std::size_t action = 0; action < ratings[player].size(); ++action) {
      double probability = 0;
      joint.shape[player].for_each_cell_of(
          action, [&](std::size_t cell, std::size_t) { probability += joint.cells[cell]; });
      out << fmt::format("{},{},{},{},{},{}\n", player + 1, csv_text(joint.labels.players[player]),
                         action + 1, csv_text(joint.labels.strategies[player][action]), probability,
                         ratings[player][action]);
    }
  }
}

}  // namespace correq
