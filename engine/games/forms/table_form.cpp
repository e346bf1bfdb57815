#include "games/forms/table_form.h"

#include <algorithm>
#include <numeric>

#include "games/forms/expand.h"

namespace correq {
namespace {

std::size_t actions_of(const PlayerTree& tree) { return std::max<Index>(1, tree.sequence_count() - 1); }

class TableWalk {
 public:
  TableWalk(const Game& game, const Poll& poll)
      : game_(game), poll_(poll), cursor_(game.start()), movers_(game.players()) {}

  std::optional<TableShape> run() && {
    if (!visit(0, 0)) return std::nullopt;
    std::vector<std::size_t> actions(movers_.size());
    std::ranges::transform(movers_, actions.begin(), &Mover::actions);
    return TableShape(actions);
  }

 private:
  struct Mover {
    int actions = 1;
    std::uint64_t infoset = 0;
    bool has_moved = false;
  };

  // The first play shows who moves, and all others must agree with it.
  bool visit(int moves, Index depth) {
    const Node node = cursor_->node();
    if (node.turn == Turn::kEnd) {
      if (leaves_++ == 0) moves_ = moves;
      if (leaves_ % 65536 == 0) poll_();
      return moves == moves_;
    }
    check_inner_node(game_, node, depth);
    if (node.actions == 1) return visit_children(node, moves, depth);
    if (node.turn == Turn::kChance) return false;
    Mover& mover = movers_[player_of(node.turn)];
    if (leaves_ == 0 && !mover.has_moved) mover = {node.actions, node.infoset};
    if (mover.has_moved || mover.actions != node.actions || mover.infoset != node.infoset) return false;
    mover.has_moved = true;
    const bool fits = visit_children(node, moves + 1, depth);
    mover.has_moved = false;
    return fits;
  }

  bool visit_children(const Node& node, int moves, Index depth) {
    for (int action = 0; action < node.actions; ++action) {
      cursor_->play(action);
      if (!visit(moves, depth + 1)) return false;
      cursor_->undo();
    }
    return true;
  }

  const Game& game_;
  const Poll& poll_;
  std::unique_ptr<Cursor> cursor_;
  std::vector<Mover> movers_;
  std::size_t leaves_ = 0;
  int moves_ = 0;
};

// What one player adds to a cell's number, and how likely that is.
using Offsets = std::vector<std::pair<std::size_t, double>>;

void add_profile(std::span<const Offsets> players, double mass, double* cells) {
  if (players.empty()) {
    *cells += mass;
    return;
  }
  for (const auto& [offset, probability] : players.front())
    add_profile(players.subspan(1), mass * probability, cells + offset);
}

}  // namespace

TableShape::TableShape(std::span<const std::size_t> actions) {
  const std::size_t cells = std::reduce(actions.begin(), actions.end(), std::size_t{1}, std::multiplies());
  std::size_t stride = cells;
  for (const std::size_t count : actions) axes_.push_back({count, cells / count, stride /= count});
}

bool is_table(const GameForm& form) {
  double cells = 1;
  std::int64_t idle = 0;
  for (const PlayerTree& tree : form.players) {
    if (tree.infoset_count() > 1) return false;
    cells *= static_cast<double>(actions_of(tree));
    idle += tree.infosets.empty() ? 1 : 0;
  }
  // Where all who have a choice always move, every cell has a leaf. So none has two.
  return form.leaf_count() == cells &&
         std::ranges::count(form.leaf_sequences, kEmptySequence) == idle * form.leaf_count();
}

std::optional<TableShape> table_shape_of(const Game& game, const Poll& poll) {
  check_players(game);
  return TableWalk(game, poll).run();
}

TableShape shape_of(const GameForm& form) {
  std::vector<std::size_t> actions(form.players.size());
  std::ranges::transform(form.players, actions.begin(), actions_of);
  return TableShape(actions);
}

std::size_t cell_of(const GameForm& form, const TableShape& shape, std::size_t leaf) {
  std::size_t cell = 0;
  int player = 0;
  for (const Index sequence : form.sequences_of(leaf))
    cell += (std::max<Index>(sequence, 1) - 1) * shape[player++].stride;
  return cell;
}

std::vector<Index> outcomes_by_cell(const GameForm& form) {
  const TableShape shape = shape_of(form);
  std::vector<Index> outcomes(form.leaf_count());
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
    outcomes[cell_of(form, shape, leaf)] = form.leaf_outcomes[leaf];
  return outcomes;
}

std::vector<double> cells_of(const GameForm& form, const Lottery& lottery, const Poll& poll) {
  const TableShape shape = shape_of(form);
  std::vector<double> cells(form.leaf_count());
  std::vector<Offsets> offsets(form.players.size());
  std::size_t visited = 0;
  for (const auto& [probability, strategies] : lottery.profiles) {
    std::size_t count = 1;
    for (int player = 0; player < shape.players(); ++player) {
      const std::span<const double> actions = std::span(strategies[player]).last(shape[player].actions);
      offsets[player].clear();
      for (std::size_t action = 0; action < actions.size(); ++action) {
        if (actions[action] != 0)
          offsets[player].emplace_back(action * shape[player].stride, actions[action]);
      }
      count *= offsets[player].size();
    }
    add_profile(offsets, probability, cells.data());
    if ((visited += count) < 1'000'000) continue;
    visited = 0;
    poll();
  }
  return cells;
}

Lottery lottery_of(const GameForm& form, std::span<const double> cells) {
  const TableShape shape = shape_of(form);
  int drawer = 0;
  for (int player = 0; player < shape.players(); ++player) {
    if (shape[player].actions >= shape[drawer].actions) drawer = player;
  }
  const TableAxis& axis = shape[drawer];
  const double total = std::accumulate(cells.begin(), cells.end(), 0.0);
  Lottery lottery;
  for (std::size_t rest = 0; rest < axis.rests; ++rest) {
    const std::size_t first = axis.cell(0, rest);
    double mass = 0;
    for (std::size_t action = 0; action < axis.actions; ++action) mass += cells[first + action * axis.stride];
    if (!(mass > 0)) continue;
    std::vector<Strategy> strategies;
    for (int player = 0; player < shape.players(); ++player) {
      Strategy& strategy = strategies.emplace_back(form.players[player].sequence_count());
      strategy[kEmptySequence] = 1;
      const std::span<double> actions = std::span(strategy).last(shape[player].actions);
      actions[shape[player].own(first)] = 1;
      for (std::size_t action = 0; player == drawer && action < axis.actions; ++action)
        actions[action] = cells[first + action * axis.stride] / mass;
    }
    lottery.profiles.push_back({mass / total, std::move(strategies)});
  }
  return lottery;
}

}  // namespace correq
