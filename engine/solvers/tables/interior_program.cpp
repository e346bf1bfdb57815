#include "solvers/tables/interior_program.h"

#include "base/portable_math.h"
#include "solvers/tables/dense_kernels.h"

namespace correq {
namespace {

// A curved objective's duals end far above 1 where the answer has few cells.
constexpr double kFirstDualIfCurved = 30;
constexpr int kMostCorrectors = 3;
constexpr double kFirstRowSlack = 0.1;

// In a step, a trigger takes in this many rows and a share of those that it holds. They must be violated by
// nearly as much as the worst of those, since mending that will mend most others.
constexpr std::size_t kRowsOfARecommendation = 4;
constexpr std::size_t kRowsOfACoarseTrigger = 16;
constexpr std::size_t kHeldForEachNewRow = 4;
constexpr double kNearlyAsViolated = 0.7;
// A row has room to spare if its slack is this many times what its multiplier has bought.
constexpr double kSpareRoom = 30;

double first_margin(const Table& table) {
  return 0.1 / std::ranges::max(table.triggers(), {}, &Table::Trigger::leeway).leeway;
}

std::vector<std::size_t> all_rows(const Table& table) {
  std::vector<std::size_t> numbers;
  for (const Table::Trigger& trigger : table.triggers()) {
    for (std::size_t action = 0; action < table.actions(trigger.player); ++action) {
      if (table.counts(trigger, action)) numbers.push_back(trigger.first + action);
    }
  }
  return numbers;
}

}  // namespace

InteriorProgram::InteriorProgram(const Table& table, bool has_objective)
    : table_(table), has_objective_(has_objective), rows_(table, {}) {
  if (const std::optional<Selector>& selector = table.selector();
      selector && selector->kind() == Selection::kGini)
    scale_ = selector->total_weight() / 2;
  if (rows_.has_margin()) scale_ = std::min(scale_, 1 / (table.goal().epsilon_price * first_margin(table)));
}

void InteriorProgram::start(bool holds_all_rows, const Poll& poll) {
  holds_all_rows_ = holds_all_rows;
  std::vector<std::size_t> goal_rows(table_.rows().size());
  std::iota(goal_rows.begin(), goal_rows.end(), table_.first_row());
  staying_ = std::exchange(rows_, HeldRows(table_, goal_rows)).without_goal_rows().numbers();
  const std::optional<Selector>& selector = table_.selector();
  const auto cells = static_cast<double>(table_.cell_count());
  now_ = {std::vector<double>(table_.cell_count(), 1 / cells)};
  for (std::size_t cell = 0; selector && cell < table_.cell_count(); ++cell)
    now_.values[cell] = selector->weights()[cell] / selector->total_weight();
  if (rows_.has_margin()) now_.values.push_back(first_margin(table_));
  for (const double value : now_.values)
    now_.duals.push_back((selector ? kFirstDualIfCurved : 1) / (cells * value));
  if (rows_.has_soft_rows()) {
    now_.values.push_back(1);
    now_.duals.push_back(table_.soft_cost() / 2);
  }
  for (std::size_t cell = 0; cell < table_.cell_count(); ++cell)
    now_.level += now_.values[cell] * (now_.duals[cell] - slope(cell));
  read_cells(poll);
  const double mean = now_.mean_product();
  for (const std::size_t number : goal_rows) {
    now_.values.push_back(std::max(std::abs(point_.gains[number]), kFirstRowSlack));
    now_.duals.push_back(mean / now_.values.back());
  }
  read_multipliers();
  exchange_rows(holds_all_rows ? all_rows(table_) : (staying_.empty() ? violated_rows() : staying_), true);
}

double InteriorProgram::slope(std::size_t column) const {
  if (column == table_.cell_count()) return table_.soft_cost() - scale_ * table_.goal().epsilon_price;
  const std::optional<Selector>& selector = table_.selector();
  if (!selector) return has_objective_ ? -table_.objective()[column] : 0;
  const double ratio = now_.values[column] / selector->weights()[column];
  return scale_ * (selector->kind() == Selection::kGini ? 2 * ratio : portable_log(ratio));
}

std::vector<double> InteriorProgram::find_stiffness() const {
  std::vector<double> stiffness(rows_.columns());
  for (std::size_t column = 0; column < stiffness.size(); ++column)
    stiffness[column] = now_.duals[column] / now_.values[column];
  if (const std::optional<Selector>& selector = table_.selector()) {
    const bool is_gini = selector->kind() == Selection::kGini;
    for (std::size_t cell = 0; cell < table_.cell_count(); ++cell)
      stiffness[cell] += scale_ * (is_gini ? 2 / selector->weights()[cell] : 1 / now_.values[cell]);
  }
  return stiffness;
}

void InteriorProgram::read_cells(const Poll& poll) {
  const std::span cells = std::span(now_.values).first(table_.cell_count());
  CompensatedSum total;
  for (const double value : cells) total.add(value);
  point_.cells.assign(cells.size(), 0);
  add_line(point_.cells, 1 / total.value(), cells.data());
  table_.find_gains(point_, poll);
}

void InteriorProgram::read_multipliers() {
  point_.multipliers.assign(table_.deviation_count(), 0);
  for (std::size_t row = 0; row < rows_.size(); ++row)
    point_.multipliers[rows_.numbers()[row]] = now_.duals[rows_.columns() + row] / scale_;
}

std::vector<std::size_t> InteriorProgram::violated_rows() const {
  std::vector<std::size_t> joining;
  std::vector<std::pair<double, std::size_t>> violated;
  for (const Table::Trigger& trigger : table_.triggers()) {
    const double margin = rows_.has_margin() ? trigger.leeway * now_.values[table_.cell_count()] : 0;
    const std::span<const Index> held = rows_.actions_of(trigger);
    double least = 0;
    for (const Index action : held)
      least = std::max(least, kNearlyAsViolated * (point_.gains[trigger.first + action] + margin));
    violated.clear();
    for (std::size_t action = 0; action < table_.actions(trigger.player); ++action) {
      const double gain = point_.gains[trigger.first + action] + margin;
      if (gain > least && table_.counts(trigger, action) && !std::ranges::binary_search(held, action))
        violated.emplace_back(-gain, trigger.first + action);
    }
    const std::size_t most = (table_.is_coarse() ? kRowsOfACoarseTrigger : kRowsOfARecommendation) +
                             held.size() / kHeldForEachNewRow;
    const std::span worst = std::span(violated).first(std::min(violated.size(), most));
    std::ranges::partial_sort(violated, violated.begin() + std::ssize(worst));
    for (const auto& [loss, number] : worst) joining.push_back(number);
  }
  std::ranges::sort(joining);
  return joining;
}

// A row's *reach* is how far its gain moves for a unit of its multiplier, if nothing else holds the cells.
void InteriorProgram::exchange_rows(std::vector<std::size_t> joining, bool is_start) {
  struct Row {
    std::size_t number;
    double slack, multiplier;
  };
  std::vector<double> ease = find_stiffness();
  for (double& value : ease) value = 1 / value;
  const std::size_t columns = rows_.columns();
  const double mean = now_.mean_product();
  std::vector<Row> next;
  std::vector<std::size_t> leaving;
  const std::vector<double> held_reaches = rows_.squares_times(ease);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const Row own{rows_.numbers()[row], now_.values[columns + row], now_.duals[columns + row]};
    const bool is_spare = own.number < table_.first_row() && point_.gains[own.number] < -own.slack / 2 &&
                          own.slack > kSpareRoom * own.multiplier * held_reaches[row] &&
                          !std::ranges::binary_search(staying_, own.number);
    is_spare ? leaving.push_back(own.number) : next.push_back(own);
  }
  staying_.insert(staying_.end(), leaving.begin(), leaving.end());
  std::ranges::inplace_merge(staying_, staying_.end() - std::ssize(leaving));

  const HeldRows fresh(table_, std::move(joining));
  const std::vector<double> reaches = fresh.squares_times(ease);
  for (std::size_t row = 0; row < fresh.size(); ++row) {
    const std::size_t number = fresh.numbers()[row];
    // No distribution changes such a row, so it matters only if it is violated.
    if (!(reaches[row] > 0) && point_.gains[number] <= 0) continue;
    const double slack = std::max(std::abs(point_.gains[number]), std::sqrt(mean * reaches[row]));
    // One that comes late begins with the multiplier that would mend it.
    const double mending = is_start || !(reaches[row] > 0) ? 0 : slack / reaches[row];
    next.push_back({number, slack, std::max(mean / slack, mending)});
  }
  std::ranges::sort(next, {}, &Row::number);
  std::vector<std::size_t> numbers;
  now_.values.resize(columns);
  now_.duals.resize(columns);
  for (const auto& [number, slack, multiplier] : next) {
    numbers.push_back(number);
    now_.values.push_back(slack);
    now_.duals.push_back(multiplier);
  }
  rows_ = HeldRows(table_, std::move(numbers));
}

NewtonCost InteriorProgram::cost() const {
  NewtonCost cost = newton_cost(size_of(rows_));
  cost.solving += 2 * rows_.work() + 12 * static_cast<double>(now_.values.size());
  cost.work += 3 * static_cast<double>(rows_.goal_rows()) * cost.solving;
  return cost;
}

bool InteriorProgram::step(const Poll& poll) {
  const NewtonCost planned = cost();
  LocalObjective objective{std::vector<double>(rows_.columns()), find_stiffness(),
                           table_.selector().has_value()};
  for (std::size_t column = 0; column < rows_.columns(); ++column) objective.slopes[column] = slope(column);
  const auto correctors =
      static_cast<int>(std::min<double>(kMostCorrectors, planned.work / (4 * planned.solving)));
  const StepReport report = take_step(now_, rows_, objective, correctors, storage_, poll);
  work_ = planned.work + (report.solves + 2) * planned.solving + table_.work();
  if (!report.has_moved) return false;
  read_cells(poll);
  read_multipliers();
  if (!holds_all_rows_) exchange_rows(violated_rows(), false);
  return true;
}

double InteriorProgram::relative_gap() const {
  if (table_.goal().selection != Selection::kGini || rows_.has_margin()) return 0;
  double squares = 0;
  for (std::size_t cell = 0; cell < table_.cell_count(); ++cell)
    squares += now_.values[cell] * slope(cell) / 2;
  return now_.mean_product() * static_cast<double>(now_.values.size()) / squares;
}

bool InteriorProgram::is_near_its_end() const {
  return now_.mean_product() * static_cast<double>(now_.values.size()) < 1e-6;
}

std::vector<double> InteriorProgram::settled_cells() const {
  std::vector<double> cells = point_.cells;
  CompensatedSum total;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    // At the end, either the value or its dual is small beside its usual size.
    if (cells[cell] < 1e-7 && cells[cell] * static_cast<double>(cells.size()) < 1e-2 * now_.duals[cell])
      cells[cell] = 0;
    total.add(cells[cell]);
  }
  for (double& cell : cells) cell /= total.value();
  return total.value() > 0 ? cells : point_.cells;
}

void InteriorProgram::archive(Archive& archive) {
  std::vector<std::size_t> numbers = rows_.numbers();
  archive.keep(holds_all_rows_, numbers, now_, staying_, point_.multipliers);
  if (!archive.is_loading()) return;
  rows_ = HeldRows(table_, std::move(numbers));
  if (!now_.values.empty()) read_cells(never_stop);
}

}  // namespace correq
