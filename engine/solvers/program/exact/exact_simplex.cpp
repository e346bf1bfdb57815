#include "solvers/program/exact/exact_simplex.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>

namespace correq {
namespace {

constexpr std::uint64_t kScanWork = 4;

// For choosing pivots alone. Extreme sizes are capped, so that their products seldom overflow.
double approximate(const Rational& value) {
  long above = 0;
  long below = 0;
  const double top = mpz_get_d_2exp(&above, value.get_num_mpz_t());
  const double bottom = mpz_get_d_2exp(&below, value.get_den_mpz_t());
  return std::ldexp(top / bottom, static_cast<int>(std::clamp(above - below, -200L, 200L)));
}

void set_to_zero(std::vector<Rational>& values, WorkMeter& meter) {
  meter.add(kScanWork * values.size());
  for (Rational& value : values) {
    if (!is_zero(value)) value = 0;
  }
}

// Keeps the least ratio that it is offered. Of equal ones, that with the least tie-break.
struct LeastRatio {
  Index index = kNone;
  Rational ratio;
  double tie_break = 0;

  void offer(Index other, const Rational& other_ratio, double other_tie_break) {
    const int order = index == kNone ? -1 : cmp(other_ratio, ratio);
    if (order > 0 || (order == 0 && other_tie_break >= tie_break)) return;
    index = other;
    ratio = other_ratio;
    tie_break = other_tie_break;
  }
};

}  // namespace

int ExactSimplex::Variable::infeasibility() const {
  if (kind == Kind::kFree || is_zero(value)) return 0;
  if (value < 0) return -1;
  return kind == Kind::kFixed || (kind == Kind::kFlow && value > 1) ? 1 : 0;
}

ExactSimplex::ExactSimplex(const ExactProgram& program, const Basis& basis, WorkMeter& meter)
    : program_(program),
      meter_(meter),
      factors_(meter),
      slack_columns_(program.rows),
      rows_(program.rows),
      variables_(program.columns.size() + program.rows),
      duals_(program.rows),
      column_(program.rows),
      row_(variables_.size()) {
  meter_.add(400 * variables_.size());
  std::vector<Index> wanted;
  for (Index index = 0; index < variables_.size(); ++index) {
    Variable& variable = variables_[index];
    if (index < program.columns.size()) {
      variable.kind = index < program.flow_columns ? Kind::kFlow : Kind::kFree;
      if (basis.columns[index] == Basis::Place::kBasic) wanted.push_back(index);
      if (basis.columns[index] == Basis::Place::kAtUpper && variable.kind == Kind::kFlow) variable.value = 1;
    } else {
      const auto row = static_cast<Index>(index - program.columns.size());
      variable.kind = row < program.flow_rows ? Kind::kFixed : Kind::kSlack;
      slack_columns_[row].push_back({row, 1});
      if (basis.rows[row] == Basis::Place::kBasic) wanted.push_back(index);
    }
    for (const auto& [row, value] : column_of(index)) rows_[row].emplace_back(index, &value);
  }
  factorize(wanted);
  compute_values();
  compute_profits();
}

const SparseVector& ExactSimplex::column_of(Index variable) const {
  const std::size_t columns = program_.columns.size();
  return variable < columns ? program_.columns[variable] : slack_columns_[variable - columns];
}

void ExactSimplex::factorize(const std::vector<Index>& wanted) {
  std::vector<const SparseVector*> columns(wanted.size());
  std::ranges::transform(wanted, columns.begin(), [&](Index variable) { return &column_of(variable); });
  std::vector<Index> basic = factors_.factorize(program_.rows, columns);
  for (Index row = 0; row < program_.rows; ++row) {
    basic[row] = basic[row] == kNone ? to_index(program_.columns.size() + row) : wanted[basic[row]];
    variables_[basic[row]].is_basic = true;
  }
  basic_ = std::move(basic);
}

void ExactSimplex::compute_values() {
  set_to_zero(column_, meter_);
  column_[0] = 1;
  for (Index index = 0; index < variables_.size(); ++index) {
    const Variable& variable = variables_[index];
    if (variable.is_basic || is_zero(variable.value)) continue;
    for (const auto& [row, item] : column_of(index))
      meter_.subtract_product(column_[row], item, variable.value);
  }
  factors_.solve(column_);
  for (Index row = 0; row < program_.rows; ++row) variables_[basic_[row]].value = column_[row];
}

void ExactSimplex::compute_profits() {
  const auto cost = [&](Index variable) {
    return variable < program_.costs.size() ? program_.costs[variable] : Rational();
  };
  meter_.add(100 * variables_.size());
  for (Index row = 0; row < program_.rows; ++row) duals_[row] = cost(basic_[row]);
  factors_.solve_transposed(duals_);
  for (Index index = 0; index < variables_.size(); ++index) variables_[index].profit = cost(index);
  for (Index row = 0; row < program_.rows; ++row) {
    if (is_zero(duals_[row])) continue;
    for (const auto& [index, item] : rows_[row])
      meter_.subtract_product(variables_[index].profit, *item, duals_[row]);
  }
}

bool ExactSimplex::is_optimal() const {
  return std::ranges::none_of(variables_, [](const Variable& variable) {
    return variable.infeasibility() != 0 || variable.is_worth_moving();
  });
}

Certificate ExactSimplex::certificate() const {
  Certificate certificate{{}, duals_};
  for (Index column = 0; column < program_.flow_columns; ++column)
    certificate.flows.push_back(variables_[column].value);
  return certificate;
}

Basis ExactSimplex::basis() const {
  using enum Basis::Place;
  Basis basis;
  for (const Variable& variable : std::span(variables_).first(program_.columns.size()))
    basis.columns.push_back(variable.is_basic ? kBasic : variable.value == 1 ? kAtUpper : kAtLower);
  for (const Variable& slack : std::span(variables_).last(program_.rows))
    basis.rows.push_back(slack.is_basic ? kBasic : kAtLower);
  return basis;
}

bool ExactSimplex::optimize(const std::function<void()>& after_pivot) {
  // With other costs for the variables that are worth moving, the dual method can start here.
  for (Variable& variable : variables_) {
    if (variable.is_worth_moving()) variable.profit = 0;
  }
  for (start_ties(false); dual_pivot();) after_pivot();
  if (is_infeasible_) return false;
  compute_profits();
  if (is_optimal()) return true;
  for (start_ties(true); primal_pivot();) after_pivot();
  compute_profits();
  return true;
}

void ExactSimplex::start_ties(bool of_basic) {
  std::mt19937_64 random(1);
  for (Index index = 0; index < variables_.size(); ++index) {
    Variable& variable = variables_[index];
    // A slack is in the units of its row's payoffs, and a flow has none.
    double unit = 1;
    if (variable.kind == Kind::kSlack) {
      for (const auto& [other, item] : rows_[index - program_.columns.size()])
        unit = std::max(unit, std::abs(approximate(*item)));
    }
    meter_.add(500);
    const double size = 1 + static_cast<double>(random() >> 11U) * 0x1p-53;
    const double inward = variable.can_rise() ? 1 : -1;
    const bool counts =
        variable.is_basic == of_basic && variable.kind != Kind::kFree && variable.kind != Kind::kFixed;
    variable.tie_break = !counts ? 0 : of_basic ? inward * size * unit : -inward * size / unit;
    variable.weight = of_basic ? 1 / (unit * unit) : unit * unit;
  }
}

void ExactSimplex::load_column(Index variable) {
  set_to_zero(column_, meter_);
  for (const auto& [row, item] : column_of(variable)) column_[row] = item;
  factors_.solve(column_);
}

void ExactSimplex::load_row(Index position) {
  set_to_zero(duals_, meter_);
  duals_[position] = 1;
  factors_.solve_transposed(duals_);
  for (const Index index : row_items_) row_[index] = 0;
  row_items_.clear();
  for (Index row = 0; row < program_.rows; ++row) {
    if (is_zero(duals_[row])) continue;
    meter_.add(kScanWork * rows_[row].size());
    for (const auto& [index, item] : rows_[row]) {
      if (variables_[index].is_basic || variables_[index].kind == Kind::kFixed) continue;
      meter_.subtract_product(row_[index], *item, duals_[row]);
      row_items_.push_back(index);
    }
  }
  meter_.add(50 * row_items_.size());
  std::ranges::sort(row_items_);
  row_items_.erase(std::unique(row_items_.begin(), row_items_.end()), row_items_.end());
  std::erase_if(row_items_, [&](Index index) { return is_zero(row_[index]); });
}

// `column_` is that of the entering variable.
void ExactSimplex::move(Index entering, const Rational& step) {
  if (is_zero(step)) return;
  variables_[entering].value += step;
  meter_.add(kScanWork * program_.rows);
  for (Index row = 0; row < program_.rows; ++row) {
    if (!is_zero(column_[row])) meter_.subtract_product(variables_[basic_[row]].value, column_[row], step);
  }
}

// `row_` is that of the position.
void ExactSimplex::exchange(Index position, Index entering) {
  Variable& leaving = variables_[basic_[position]];
  const Rational price = variables_[entering].profit / row_[entering];
  if (!is_zero(price)) {
    for (const Index index : row_items_)
      meter_.subtract_product(variables_[index].profit, price, row_[index]);
  }
  leaving.profit = price;
  leaving.is_basic = false;
  variables_[entering].is_basic = true;
  basic_[position] = entering;
  factors_.replace_column(position, column_);
  if (factors_.is_stale()) factorize(basic_);
}

// Brings the most infeasible variable to its bound. Returns false if there is none, or if it cannot.
bool ExactSimplex::dual_pivot() {
  Index position = kNone;
  double worst = -1;
  meter_.add(4 * kScanWork * program_.rows);
  const auto excess_of = [](const Variable& variable) {
    return variable.kind == Kind::kFlow && variable.value > 1 ? Rational(variable.value - 1) : variable.value;
  };
  for (Index row = 0; row < program_.rows; ++row) {
    const Variable& variable = variables_[basic_[row]];
    if (variable.infeasibility() == 0) continue;
    meter_.add(150);
    const double size = approximate(excess_of(variable));
    if (position == kNone || size * size / variable.weight > worst)
      std::tie(position, worst) = std::pair(row, size * size / variable.weight);
  }
  if (position == kNone) return false;

  Variable& leaving = variables_[basic_[position]];
  const Rational excess = excess_of(leaving);
  load_row(position);
  LeastRatio least;
  for (const Index index : row_items_) {
    const Variable& variable = variables_[index];
    const bool must_rise = sgn(row_[index]) != sgn(excess);
    if (must_rise ? !variable.can_rise() : !variable.can_fall()) continue;
    const Rational ratio = abs(variable.profit / row_[index]);
    meter_.count(ratio);
    least.offer(index, ratio, std::abs(variable.tie_break / approximate(row_[index])));
  }
  if (least.index == kNone) {
    // This row of the inverse basis is a combination of the constraints that nothing can meet.
    for (Rational& dual : duals_) dual *= -sgn(excess);
    is_infeasible_ = true;
    return false;
  }

  const Index entering = least.index;
  load_column(entering);
  const double pivot = approximate(column_[position]);
  const double price = -variables_[entering].tie_break / pivot;
  meter_.add(100 * row_items_.size());
  for (const Index index : row_items_) variables_[index].tie_break -= price * approximate(row_[index]);
  leaving.tie_break = price;
  const double weight = leaving.weight / (pivot * pivot);
  for (Index row = 0; row < program_.rows; ++row) {
    if (row == position || is_zero(column_[row])) continue;
    const double item = approximate(column_[row]);
    variables_[basic_[row]].weight = std::max(variables_[basic_[row]].weight, item * item * weight);
  }
  variables_[entering].weight = weight;
  move(entering, excess / column_[position]);
  exchange(position, entering);
  return true;
}

// Moves the variable that is most worth it as far as the bounds allow. Returns false if there is none.
bool ExactSimplex::primal_pivot() {
  Index entering = kNone;
  double best = -1;
  meter_.add(4 * kScanWork * variables_.size());
  for (Index index = 0; index < variables_.size(); ++index) {
    if (!variables_[index].is_worth_moving()) continue;
    meter_.add(100);
    const double size = approximate(variables_[index].profit);
    if (entering == kNone || size * size / variables_[index].weight > best)
      std::tie(entering, best) = std::pair(index, size * size / variables_[index].weight);
  }
  if (entering == kNone) return false;

  Variable& mover = variables_[entering];
  const int direction = sgn(mover.profit);
  load_column(entering);
  LeastRatio least;
  if (mover.kind == Kind::kFlow) least.offer(program_.rows, 1, 0);
  for (Index row = 0; row < program_.rows; ++row) {
    const Variable& variable = variables_[basic_[row]];
    const int fall = direction * sgn(column_[row]);
    if (fall == 0 || variable.kind == Kind::kFree || (fall < 0 && variable.kind == Kind::kSlack)) continue;
    const Rational ratio =
        abs((fall < 0 && variable.kind == Kind::kFlow ? Rational(1 - variable.value) : variable.value) /
            column_[row]);
    meter_.count(ratio);
    least.offer(row, ratio,
                variable.kind == Kind::kFixed ? 0 : std::abs(variable.tie_break / approximate(column_[row])));
  }
  if (least.index == kNone) throw std::logic_error("an objective has no maximum");

  const Index position = least.index;
  move(entering, direction * least.ratio);
  if (position == program_.rows) return true;
  Variable& leaving = variables_[basic_[position]];
  const double pivot = approximate(column_[position]);
  const double step = leaving.tie_break / pivot;
  for (Index row = 0; row < program_.rows; ++row) {
    if (!is_zero(column_[row])) variables_[basic_[row]].tie_break -= step * approximate(column_[row]);
  }
  mover.tie_break = step;
  load_row(position);
  meter_.add(100 * row_items_.size());
  leaving.weight = mover.weight / (pivot * pivot);
  for (const Index index : row_items_) {
    const double item = approximate(row_[index]);
    variables_[index].weight = std::max(variables_[index].weight, item * item * leaving.weight);
  }
  exchange(position, entering);
  return true;
}

}  // namespace correq
