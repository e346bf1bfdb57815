// The normal equations: A D transpose(A) + give, with D the reciprocal of the stiffness, and one more row for
// the sum of the cells. A player's triggers share no cell, so that player's part is a row of small blocks.
// Those of the player with the most rows, the *leader*, are eliminated one by one, and the rest is dense.
#include <numeric>

#include "solvers/tables/cholesky.h"
#include "solvers/tables/newton_system.h"
#include "solvers/tables/tasks.h"

namespace correq {
namespace {

using Trigger = Table::Trigger;

constexpr int kNobody = -1;
constexpr std::size_t kCellsAtOnce = 192;

int leader_of(const NewtonSize& size) {
  if (size.is_coarse || size.has_margin) return kNobody;
  return static_cast<int>(std::ranges::max_element(size.rows) - size.rows.begin());
}

// Sums the products of two triggers' rows over the cells that they share.
class RowProducts {
 public:
  RowProducts(const HeldRows& rows, std::span<const double> weights) : rows_(rows), weights_(weights) {
    const TableShape& shape = rows.table().shape();
    places_.resize(shape.players());
    for (int player = 0; player < shape.players(); ++player) {
      if (rows.count_of(player) == 0) continue;
      places_[player].resize(shape.cell_count());
      shape[player].for_each_cell([&](std::size_t cell, std::size_t own, std::size_t rest) {
        places_[player][cell] = {static_cast<Index>(own), static_cast<Index>(rest)};
      });
    }
  }

  // `block_of(other)` is where those with each trigger of that player go.
  template <class BlockOf>
  void add(const Trigger& trigger, int player, const BlockOf& block_of) const {
    const std::span<const Trigger> others =
        player == trigger.player ? std::span(&trigger, 1) : rows_.table().triggers_of(player);
    const TableAxis& axis = rows_.table().shape()[trigger.player];
    const std::size_t shared = axis.rests / others.size();
    std::vector<Index> cells(axis.rests);
    std::vector<std::size_t> filled(others.size());
    axis.for_each_cell_of(trigger.first_told, [&](std::size_t cell, std::size_t) {
      const std::size_t other = others.size() > 1 ? places_[player][cell].own : 0;
      cells[other * shared + filled[other]++] = static_cast<Index>(cell);
    });
    std::vector<double> left, right;
    for (std::size_t other = 0; other < others.size(); ++other) {
      if (rows_.actions_of(others[other]).empty()) continue;
      for (std::size_t first = 0; first < shared; first += kCellsAtOnce) {
        const std::span some(&cells[other * shared + first], std::min(kCellsAtOnce, shared - first));
        add_product(block_of(others[other]), transposed_product(gather<true>(trigger, some, left),
                                                                gather<false>(others[other], some, right)));
      }
    }
  }

  // In the coarse concepts all rows share all cells. This takes all their products over some of those off the
  // square.
  void subtract_coarse(std::size_t first_cell, std::size_t end_cell, const MatrixView& square) const {
    const Table& table = rows_.table();
    std::vector<double> items(kCellsAtOnce * rows_.size());
    for (std::size_t first = first_cell; first < end_cell; first += kCellsAtOnce) {
      const MatrixView lines{items.data(), std::min(kCellsAtOnce, end_cell - first), rows_.size()};
      std::array<double, kCellsAtOnce> roots{};
      for (std::size_t line = 0; line < lines.rows; ++line) roots[line] = std::sqrt(weights_[first + line]);
      for (const Trigger& trigger : table.triggers()) {
        const std::span<const Index> actions = rows_.actions_of(trigger);
        for (std::size_t line = 0; line < lines.rows && !actions.empty(); ++line)
          write_gains(trigger.player, actions, first + line, roots[line],
                      &lines[line][rows_.first_of(trigger)]);
      }
      subtract_square(square, lines);
    }
  }

 private:
  struct Place {
    Index own = 0;
    Index rest = 0;
  };

  void write_gains(int player, std::span<const Index> actions, std::size_t cell, double weight,
                   double* items) const {
    const auto [own, rest] = places_[player][cell];
    const double* const line = rows_.table().payoffs_against(player, rest);
    const double obeying = line[own];
    for (const Index action : actions) *items++ = weight * (line[action] - obeying);
  }

  // With a line for each cell.
  template <bool kIsWeighted>
  MatrixView gather(const Trigger& trigger, std::span<const Index> cells, std::vector<double>& items) const {
    const std::span<const Index> actions = rows_.actions_of(trigger);
    items.resize(std::max(items.size(), cells.size() * actions.size()));
    const MatrixView lines{items.data(), cells.size(), actions.size()};
    for (std::size_t line = 0; line < cells.size(); ++line)
      write_gains(trigger.player, actions, cells[line], kIsWeighted ? weights_[cells[line]] : 1,
                  lines[line].data());
    return lines;
  }

  const HeldRows& rows_;
  std::span<const double> weights_;
  std::vector<std::vector<Place>> places_;
};

class SystemByRows final : public NewtonSystem {
 public:
  SystemByRows(const NewtonMatrix& matrix, const Poll& poll)
      : rows_(matrix.rows), table_(rows_.table()), leader_(leader_of(size_of(rows_))) {
    for (const double stiffness : matrix.stiffness) ease_.push_back(1 / stiffness);
    work_ = cost_by_rows(size_of(rows_)).work;
    lay_out(matrix.storage);
    add_products(poll);
    add_borders(matrix.give);
    const std::vector<double> diagonal = diagonal_of(dense_);
    run_tasks(blocks_.size(), work_ / 4, [&](std::size_t index) {
      factorize(blocks_[index], diagonal_of(blocks_[index]));
      solve_forward(blocks_[index], coupling_of(leading_[index]));
    });
    subtract_square(dense_, coupling_, poll);
    factorize(dense_, diagonal, poll);
  }

  NewtonVector solve(const NewtonVector& right) const override {
    const std::size_t cells = table_.cell_count();
    std::vector<double> moved(ease_.size());
    for (std::size_t column = 0; column < moved.size(); ++column)
      moved[column] = ease_[column] * right.columns[column];
    NewtonVector solution{.rows = rows_.times(moved)};
    add_line(solution.rows, -1, right.rows.data());
    solution.level = weighted_sum(std::span(ease_).first(cells), right.columns.data()) - right.level;
    solve_normal(solution.rows, solution.level);
    solution.columns = rows_.transposed_times(solution.rows);
    for (std::size_t column = 0; column < moved.size(); ++column) {
      double& value = solution.columns[column];
      value = ease_[column] * (right.columns[column] - value - (column < cells ? solution.level : 0));
    }
    return solution;
  }

 private:
  static std::vector<double> diagonal_of(const MatrixView& square) {
    std::vector<double> diagonal(square.rows);
    for (std::size_t row = 0; row < square.rows; ++row) diagonal[row] = square[row][row];
    return diagonal;
  }

  void lay_out(std::vector<double>& storage) {
    std::size_t in_blocks = 0;
    if (leader_ != kNobody) leading_ = table_.triggers_of(leader_);
    for (const Trigger& trigger : leading_) in_blocks += count_of(trigger) * count_of(trigger);
    const std::size_t led = leading_.empty() ? 0 : rows_.count_of(leader_);
    first_led_ = leading_.empty() ? 0 : rows_.first_of(leading_.front());
    const std::size_t rest = rows_.size() - led + 1;
    double* const items = zeros_in(storage, (rest + led) * rest + in_blocks);
    dense_ = {items, rest, rest};
    coupling_ = {items + rest * rest, led, rest};
    double* next = items + (rest + led) * rest;
    for (const Trigger& trigger : leading_) {
      blocks_.push_back({next, count_of(trigger), count_of(trigger)});
      next += count_of(trigger) * count_of(trigger);
    }
  }

  std::size_t count_of(const Trigger& trigger) const { return rows_.actions_of(trigger).size(); }

  // In the dense part, for a trigger that is not the leader's.
  std::size_t place_of(const Trigger& trigger) const {
    return rows_.first_of(trigger) - (trigger.player > leader_ ? coupling_.rows : 0);
  }

  MatrixView coupling_of(const Trigger& trigger) const {
    return coupling_.part(rows_.first_of(trigger) - first_led_, 0, count_of(trigger), coupling_.columns);
  }

  // The trigger's rows, in the columns of the dense part.
  MatrixView lines_of(const Trigger& trigger) const {
    return trigger.player == leader_ ? coupling_of(trigger)
                                     : dense_.part(place_of(trigger), 0, count_of(trigger), dense_.columns);
  }

  MatrixView block_of(const Trigger& trigger, const Trigger& other) const {
    if (other.player == leader_) return blocks_[&trigger - leading_.data()];
    return lines_of(trigger).part(0, place_of(other), count_of(trigger), count_of(other));
  }

  // A small square is summed in parts, whose number depends on the sizes alone.
  void add_coarse_products(const RowProducts& products, const Poll& poll) {
    const std::size_t size = rows_.size();
    const std::size_t cells = table_.cell_count();
    const std::size_t parts = size > 256 ? 1 : std::clamp<std::size_t>(cells / 2048, 1, 64);
    const std::size_t rounds = 1 + static_cast<std::size_t>(work_ / (0.1 * kSecondOfWork));
    std::vector<double> negated(parts * size * size);
    run_tasks(parts, work_, [&](std::size_t part) {
      for (std::size_t piece = part * rounds; piece < (part + 1) * rounds; ++piece) {
        if (rounds > 1) poll();
        products.subtract_coarse(cells * piece / (parts * rounds), cells * (piece + 1) / (parts * rounds),
                                 {negated.data() + part * size * size, size, size});
      }
    });
    for (std::size_t line = 0; line < parts * size; ++line)
      add_line(dense_[line % size].first(size), -1, &negated[line * size]);
  }

  void add_products(const Poll& poll) {
    const RowProducts products(rows_, ease_);
    if (table_.is_coarse()) return add_coarse_products(products, poll);
    const auto players = static_cast<std::size_t>(table_.shape().players());
    run_tasks(table_.triggers().size() * players, work_, [&](std::size_t task) {
      const Trigger& trigger = table_.triggers()[task / players];
      const auto player = static_cast<int>(task % players);
      const bool is_needed = trigger.player == leader_ || (player != leader_ && player >= trigger.player);
      if (!is_needed || count_of(trigger) == 0 || rows_.count_of(player) == 0) return;
      if (work_ > 0.1 * kSecondOfWork) poll();
      products.add(trigger, player, [&](const Trigger& other) { return block_of(trigger, other); });
    });
  }

  void add_borders(std::span<const double> give) {
    std::vector<double> of_cells = ease_;
    if (rows_.has_margin()) {
      of_cells.back() = 0;
      const std::vector<double> leeways = rows_.by_row(&Trigger::leeway);
      for (std::size_t row = 0; row < leeways.size(); ++row)
        add_line(dense_[row].first(leeways.size()), ease_.back() * leeways[row], leeways.data());
    }
    const std::vector<double> sums = rows_.times(of_cells);
    for (const Trigger& trigger : table_.triggers()) {
      for (std::size_t own = 0, row = rows_.first_of(trigger); own < count_of(trigger); ++own, ++row) {
        block_of(trigger, trigger)[own][own] += give[row];
        lines_of(trigger)[own].back() = sums[row];
      }
    }
    dense_[dense_.rows - 1].back() = std::accumulate(of_cells.begin(), of_cells.end(), 0.0);
  }

  void solve_normal(std::vector<double>& values, double& level) const {
    const std::span led = std::span(values).subspan(first_led_, coupling_.rows);
    const auto part_of = [&](std::size_t block) {
      return std::span(values).subspan(rows_.first_of(leading_[block]), blocks_[block].rows);
    };
    const auto before = static_cast<std::ptrdiff_t>(first_led_);
    std::vector<double> rest(values.begin(), values.begin() + before);
    rest.insert(rest.end(), values.begin() + before + std::ssize(led), values.end());
    rest.push_back(level);
    for (std::size_t block = 0; block < blocks_.size(); ++block)
      solve_forward(blocks_[block], part_of(block));
    for (std::size_t row = 0; row < led.size(); ++row) add_line(rest, -led[row], coupling_[row].data());
    solve_forward(dense_, rest);
    solve_backward(dense_, rest);
    for (std::size_t row = 0; row < led.size(); ++row) led[row] -= weighted_sum(rest, coupling_[row].data());
    for (std::size_t block = 0; block < blocks_.size(); ++block)
      solve_backward(blocks_[block], part_of(block));
    level = rest.back();
    std::copy(rest.begin(), rest.begin() + before, values.begin());
    std::copy(rest.begin() + before, rest.end() - 1, values.begin() + before + std::ssize(led));
  }

  const HeldRows& rows_;
  const Table& table_;
  int leader_;
  Work work_ = 0;
  std::span<const Trigger> leading_;
  std::size_t first_led_ = 0;
  std::vector<double> ease_;
  /// One for each of the leader's triggers; those rows against the rest; and the rest.
  std::vector<MatrixView> blocks_;
  MatrixView coupling_, dense_;
};

}  // namespace

NewtonCost cost_by_rows(const NewtonSize& size) {
  const int leader = leader_of(size);
  const auto in_a_cell = [&](std::size_t player) { return size.rows[player] / size.actions[player]; };
  const double rows = std::accumulate(size.rows.begin(), size.rows.end(), 0.0);
  Work of_a_cell = size.is_coarse ? rows * (1.5 + 0.7 * kWorkOfATerm * rows) : 0;
  for (std::size_t one = 0; !size.is_coarse && one < size.rows.size(); ++one) {
    for (std::size_t other = one; size.rows[one] > 0 && other < size.rows.size(); ++other)
      of_a_cell += 6 + 0.7 * (in_a_cell(one) + in_a_cell(other)) +
                   2 * kWorkOfATerm * in_a_cell(one) * in_a_cell(other);
  }
  const double led = leader == kNobody ? 0 : size.rows[leader];
  const double block = leader == kNobody ? 0 : in_a_cell(leader);
  const double rest = rows - led + 1;
  const double terms = rest * rest * (rest / 6 + led / 2) + led * block * (rest + block);
  const double items = (rest + led) * rest + led * block;
  return {size.cells() * of_a_cell + kWorkOfATerm * terms, sizeof(double) * items, items};
}

std::unique_ptr<NewtonSystem> factorize_by_rows(const NewtonMatrix& matrix, const Poll& poll) {
  return std::make_unique<SystemByRows>(matrix, poll);
}

}  // namespace correq
