#include "solvers/tables/table_proof.h"

#include <map>

#include "games/forms/exact_leaves.h"
#include "solvers/program/exact/factors.h"

namespace correq {
namespace {

constexpr std::uint64_t kReadingAPayoff = 1000;
// The least that elimination has taken for the cube of the unknowns.
constexpr Work kEliminating = 30;
// A price in doubles that is this share of its terms below the level is below it in fractions too.
constexpr double kClearMargin = 1e-9;

class VertexProver {
 public:
  VertexProver(const Game& game, const GameForm& form, const Table& table, const TableVertex& vertex,
               WorkMeter& meter)
      : form_(form),
        table_(table),
        vertex_(vertex),
        meter_(meter),
        factors_(meter),
        cursor_(game.start()),
        leaf_of_(form.leaf_count()) {
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
      leaf_of_[cell_of(form, table.shape(), leaf)] = leaf;
    for (const std::size_t number : vertex.deviations) {
      if (number >= table.first_row()) {
        binding_.emplace_back(nullptr, number - table.first_row());
        continue;
      }
      const Table::Trigger& trigger =
          *std::prev(std::ranges::upper_bound(table.triggers(), number, {}, &Table::Trigger::first));
      binding_.emplace_back(&trigger, number - trigger.first);
    }
    for (const double weight : table.goal().weights ? *table.goal().weights : std::span<const double>())
      weights_.push_back(intended_rational(weight));
  }

  std::optional<TableProof> run() && {
    if (!find_probabilities() || !is_equilibrium() || (table_.goal().has_objective() && !is_best()))
      return std::nullopt;
    TableProof proof{std::vector<double>(table_.cell_count()),
                     std::vector<Rational>(table_.shape().players()), -soft_miss_};
    for (std::size_t used = 0; used < vertex_.cells.size(); ++used) {
      const std::size_t cell = vertex_.cells[used];
      proof.cells[cell] = nearest_double(probabilities_[used]);
      for (int player = 0; player < table_.shape().players(); ++player)
        proof.payoffs[player] += probabilities_[used] * payoff(cell, player);
      proof.objective += probabilities_[used] * objective(cell);
    }
    return proof;
  }

 private:
  // Reading is dear, and a proof needs few of the cells.
  const Rational& payoff(std::size_t cell, int player) {
    const auto [known, is_new] = payoffs_.try_emplace(cell, table_.shape().players());
    if (!is_new) return known->second[player];
    meter_.add(kReadingAPayoff * known->second.size());
    int moves = 0;
    add_exact_payoffs(*cursor_, known->second);
    for (Node node = cursor_->node(); node.turn != Turn::kEnd; node = cursor_->node(), ++moves) {
      cursor_->play(node.actions == 1 ? 0 : static_cast<int>(table_.shape()[player_of(node.turn)].own(cell)));
      add_exact_payoffs(*cursor_, known->second);
    }
    for (; moves > 0; --moves) cursor_->undo();
    return known->second[player];
  }

  // For each cell, a number that its price does not exceed.
  std::vector<double> rough_prices(std::span<const Rational> duals) {
    std::vector<double> prices(table_.cell_count());
    const auto rough = [&](std::size_t cell, int player) {
      return form_.payoff(form_.leaf_outcomes[leaf_of_[cell]], player);
    };
    for (std::size_t cell = 0; cell < prices.size(); ++cell) {
      prices[cell] = form_.objective[form_.leaf_outcomes[leaf_of_[cell]]];
      double size = std::abs(prices[cell]);
      for (int player = 0; player < std::ssize(weights_); ++player)
        size += std::abs((*table_.goal().weights)[player] * rough(cell, player));
      prices[cell] += kClearMargin * size;
    }
    for (std::size_t row = 0; row < binding_.size(); ++row) {
      const double dual = duals[row + 1].get_d();
      if (binding_[row].first == nullptr) {
        const GoalRow& own = rows_[binding_[row].second];
        for (std::size_t cell = 0; cell < prices.size(); ++cell) {
          const auto add = [&](double term) {
            prices[cell] += dual * (term + kClearMargin * std::abs(term));
          };
          add(-own.least);
          if (own.measure >= 0) add(own.sign * own.condition->leaf_values[leaf_of_[cell]]);
          for (int player = 0; player < own.weights.players(); ++player)
            add(own.weights[player] * rough(cell, player));
        }
        meter_.add(4 * prices.size() * own.weights.size());
        continue;
      }
      const Table::Trigger& trigger = *binding_[row].first;
      const TableAxis& axis = table_.shape()[trigger.player];
      for (std::size_t told = trigger.first_told; told < trigger.end_told; ++told) {
        meter_.add(4 * axis.rests);
        axis.for_each_cell_of(told, [&](std::size_t cell, std::size_t) {
          const double obeying = rough(cell, trigger.player);
          const double deviating =
              rough(cell + binding_[row].second * axis.stride - told * axis.stride, trigger.player);
          prices[cell] +=
              dual * (obeying - deviating + kClearMargin * (std::abs(obeying) + std::abs(deviating)));
        });
      }
    }
    return prices;
  }

  Rational objective(std::size_t cell) {
    if (!table_.goal().leaf_values.empty())
      return intended_rational(table_.goal().leaf_values[leaf_of_[cell]]);
    Rational sum;
    for (int player = 0; player < std::ssize(weights_); ++player)
      meter_.subtract_product(sum, weights_[player], payoff(cell, player));
    return -sum;
  }

  bool covers(const Table::Trigger& trigger, std::size_t cell) const {
    const std::size_t told = table_.shape()[trigger.player].own(cell);
    return told >= trigger.first_told && told < trigger.end_told;
  }

  // Empty where the trigger does not cover the cell.
  std::optional<Rational> gain(const Table::Trigger& trigger, std::size_t action, std::size_t cell) {
    if (!covers(trigger, cell)) return std::nullopt;
    const TableAxis& axis = table_.shape()[trigger.player];
    const std::size_t told = axis.own(cell);
    return payoff(cell + action * axis.stride - told * axis.stride, trigger.player) -
           payoff(cell, trigger.player);
  }

  Rational miss(const GoalRow& row, std::size_t cell) {
    Rational missed = row.exact_least();
    if (row.measure >= 0) missed -= intended_rational(row.sign * row.condition->leaf_values[leaf_of_[cell]]);
    for (int player = 0; player < row.weights.players(); ++player) {
      if (row.weights[player] != 0)
        meter_.subtract_product(missed, row.exact_weight(player), payoff(cell, player));
    }
    return missed;
  }

  std::optional<Rational> binding_item(std::size_t row, std::size_t cell) {
    const auto [trigger, action] = binding_[row];
    return trigger != nullptr ? gain(*trigger, action, cell) : miss(rows_[action], cell);
  }

  bool is_soft(std::size_t row) const {
    return binding_[row].first == nullptr && rows_[binding_[row].second].is_soft();
  }

  // Row 0 sums the probabilities.
  bool find_probabilities() {
    std::vector<SparseVector> columns;
    for (const std::size_t cell : vertex_.cells) {
      SparseVector& column = columns.emplace_back(SparseVector{{0, 1}});
      for (Index row = 0; row < binding_.size(); ++row) {
        const std::optional<Rational> item = binding_item(row, cell);
        if (item && !is_zero(*item)) column.push_back({row + 1, *item});
      }
    }
    if (vertex_.misses_softly) {
      SparseVector& column = columns.emplace_back();
      for (Index row = 0; row < binding_.size(); ++row) {
        if (is_soft(row)) column.push_back({row + 1, -1});
      }
    }
    std::vector<const SparseVector*> pointers(columns.size());
    std::ranges::transform(columns, pointers.begin(), [](const SparseVector& column) { return &column; });
    column_of_ = factors_.factorize(to_index(columns.size()), pointers);
    if (std::ranges::count(column_of_, kNone) > 0) return false;
    std::vector<Rational> values(columns.size(), epsilon_);
    values[0] = 1;
    for (std::size_t row = 0; row < binding_.size(); ++row) {
      if (binding_[row].first == nullptr) values[row + 1] = 0;
    }
    factors_.solve(values);
    probabilities_.resize(values.size());
    for (std::size_t row = 0; row < values.size(); ++row) probabilities_[column_of_[row]] = values[row];
    if (vertex_.misses_softly) soft_miss_ = probabilities_.back();
    return std::ranges::all_of(probabilities_, [](const Rational& value) { return value >= 0; });
  }

  bool is_equilibrium() {
    for (const GoalRow& row : rows_) {
      Rational room = row.is_soft() ? soft_miss_ : 0;
      for (std::size_t used = 0; used < vertex_.cells.size(); ++used)
        meter_.subtract_product(room, miss(row, vertex_.cells[used]), probabilities_[used]);
      if (room < 0) return false;
    }
    for (const Table::Trigger& trigger : table_.triggers()) {
      const auto is_covered = [&](std::size_t cell) { return covers(trigger, cell); };
      if (epsilon_ >= 0 && std::ranges::none_of(vertex_.cells, is_covered)) continue;
      for (std::size_t action = 0; action < table_.actions(trigger.player); ++action) {
        Rational room = epsilon_;
        for (std::size_t used = 0; used < vertex_.cells.size(); ++used) {
          if (const std::optional<Rational> item = gain(trigger, action, vertex_.cells[used]))
            meter_.subtract_product(room, *item, probabilities_[used]);
        }
        if (room < 0 && table_.counts(trigger, action)) return false;
      }
    }
    return true;
  }

  // The duals price the used cells at 0, so the bound that they give is this very objective.
  bool is_best() {
    std::vector<Rational> duals;
    for (const Index used : column_of_)
      duals.push_back(used < vertex_.cells.size() ? objective(vertex_.cells[used]) : -1);
    factors_.solve_transposed(duals);
    if (std::any_of(duals.begin() + 1, duals.end(), [](const Rational& dual) { return dual < 0; }))
      return false;
    Rational soft_prices;
    for (std::size_t row = 0; row < binding_.size(); ++row) soft_prices += is_soft(row) ? duals[row + 1] : 0;
    if (soft_prices > 1) return false;
    const std::vector<double> rough = rough_prices(duals);
    const double level = -double_above(-duals[0]);
    for (std::size_t cell = 0; cell < table_.cell_count(); ++cell) {
      if (rough[cell] < level) continue;
      Rational price = objective(cell);
      for (std::size_t row = 0; row < binding_.size(); ++row) {
        if (is_zero(duals[row + 1])) continue;
        if (const std::optional<Rational> item = binding_item(row, cell))
          meter_.subtract_product(price, *item, duals[row + 1]);
      }
      if (price > duals[0]) return false;
    }
    return true;
  }

  const GameForm& form_;
  const Table& table_;
  const TableVertex& vertex_;
  WorkMeter& meter_;
  Factors factors_;
  std::unique_ptr<Cursor> cursor_;
  std::map<std::size_t, std::vector<Rational>> payoffs_;
  std::vector<Index> leaf_of_;
  std::vector<GoalRow> rows_ = table_.goal().rows(table_.shape().players());
  /// Each is a trigger and an action, or null and one of those rows.
  std::vector<std::pair<const Table::Trigger*, std::size_t>> binding_;
  std::vector<Rational> weights_;
  Rational epsilon_ = intended_rational(table_.goal().epsilon);
  /// For each row of the factors.
  std::vector<Index> column_of_;
  std::vector<Rational> probabilities_;
  Rational soft_miss_;
};

}  // namespace

std::optional<TableProof> prove_vertex(const Game& game, const GameForm& form, const Table& table,
                                       const TableVertex& vertex, Work budget, Work& work) {
  const auto used = static_cast<double>(vertex.cells.size());
  double deviations = 0;
  for (int player = 0; player < table.shape().players(); ++player)
    deviations += static_cast<double>(table.actions(player));
  const Work least = kEliminating * used * used * used + kReadingAPayoff * used * deviations;
  if (vertex.cells.size() + (vertex.misses_softly ? 1 : 0) != vertex.deviations.size() + 1 || least > budget)
    return std::nullopt;
  WorkMeter meter(budget, [] { return true; });
  std::optional<TableProof> proof;
  try {
    proof = VertexProver(game, form, table, vertex, meter).run();
  } catch (const WorkEnded&) {
    proof.reset();
  }
  work += meter.spent();
  return proof;
}

}  // namespace correq
