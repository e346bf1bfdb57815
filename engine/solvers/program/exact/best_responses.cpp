#include "solvers/program/exact/best_responses.h"

#include <algorithm>

namespace correq {
namespace {

// Runs the tape backward over `worth`, which has an item for each flow column. Returns the best output's
// column for each flow row after the first.
std::vector<Index> respond_best(const ExactProgram& program, const Tape& tape, std::vector<Rational>& worth,
                                WorkMeter& meter) {
  std::vector<Index> chosen;
  for (auto operation = tape.operations.rbegin(); operation != tape.operations.rend(); ++operation) {
    if (program.column_of[operation->output] == kNone) continue;
    const auto outputs = worth.begin() + program.column_of[operation->output];
    const auto best = std::max_element(outputs, outputs + operation->output_count());
    chosen.push_back(static_cast<Index>(best - worth.begin()));
    for (const Index input : tape.inputs(*operation)) meter.count(worth[program.column_of[input]] += *best);
  }
  std::ranges::reverse(chosen);
  return chosen;
}

// `slacks` is the right side of each row less its columns so far.
void add_column(const SparseVector& column, const Rational& value, std::vector<Rational>& slacks,
                WorkMeter& meter) {
  if (is_zero(value)) return;
  for (const auto& [row, item] : column) meter.subtract_product(slacks[row], item, value);
}

// After all flows, adds each set's column at the value of its best action. Returns those actions' rows.
std::vector<Index> reply_best(const ExactProgram& program, std::vector<Rational>& slacks, WorkMeter& meter) {
  std::vector<Index> rows;
  // A set's column has -1 in the row of each action, and later sets have later columns.
  for (Index column = to_index(program.columns.size()); column-- > program.flow_columns;) {
    Index best = kNone;
    for (const auto& [row, item] : program.columns[column]) {
      if (item < 0 && (best == kNone || slacks[row] < slacks[best])) best = row;
    }
    rows.push_back(best);
    add_column(program.columns[column], -slacks[best], slacks, meter);
  }
  return rows;
}

bool is_equilibrium(const std::vector<Rational>& flows, const ExactProgram& program, WorkMeter& meter) {
  std::vector<Rational> slacks(program.rows);
  slacks[0] = 1;
  for (Index column = 0; column < program.flow_columns; ++column)
    add_column(program.columns[column], flows[column], slacks, meter);
  reply_best(program, slacks, meter);
  const auto is_negative = [](const Rational& value) { return value < 0; };
  return std::all_of(slacks.begin(), slacks.begin() + program.flow_rows, is_zero) &&
         std::ranges::none_of(slacks, is_negative) && std::ranges::none_of(flows, is_negative);
}

}  // namespace

Rational objective_of(const std::vector<Rational>& flows, const ExactProgram& program, WorkMeter& meter) {
  Rational negated;
  for (Index column = 0; column < program.flow_columns; ++column)
    meter.subtract_product(negated, program.costs[column], flows[column]);
  // Of the free columns, only that of the soft rows has a cost.
  if (program.columns.size() == program.flow_columns || is_zero(program.costs.back())) return -negated;
  std::vector<Rational> slacks(program.rows);
  for (Index column = 0; column < program.flow_columns; ++column)
    add_column(program.columns[column], flows[column], slacks, meter);
  Rational least;
  for (const auto& [row, item] : program.columns.back()) least = std::min(least, slacks[row]);
  return least - negated;
}

std::optional<Rational> respond_to(const std::vector<Rational>& duals, bool counts_objective,
                                   const ExactProgram& program, const Tape& tape, WorkMeter& meter) {
  if (std::any_of(duals.begin() + program.flow_rows, duals.end(),
                  [](const Rational& dual) { return dual < 0; }))
    return std::nullopt;
  std::vector<Rational> worth =
      counts_objective ? program.costs : std::vector<Rational>(program.costs.size());
  for (Index column = 0; column < program.columns.size(); ++column) {
    for (const auto& [row, item] : program.columns[column]) {
      if (row >= program.flow_rows && !is_zero(duals[row]))
        meter.subtract_product(worth[column], item, duals[row]);
    }
  }
  if (!std::all_of(worth.begin() + program.flow_columns, worth.end(), is_zero)) return std::nullopt;
  respond_best(program, tape, worth, meter);
  return worth[program.column_of[0]];
}

bool proves_optimum(const Certificate& certificate, const ExactProgram& program, const Tape& tape,
                    WorkMeter& meter) {
  if (!is_equilibrium(certificate.flows, program, meter)) return false;
  const std::optional<Rational> most = respond_to(certificate.duals, true, program, tape, meter);
  return most && *most <= objective_of(certificate.flows, program, meter);
}

Basis pure_basis(const ExactProgram& program, const Tape& tape, WorkMeter& meter) {
  Basis basis{std::vector(program.columns.size(), Basis::Place::kBasic),
              std::vector(program.rows, Basis::Place::kBasic)};
  std::fill_n(basis.columns.begin(), program.flow_columns, Basis::Place::kAtLower);
  std::fill_n(basis.rows.begin(), program.flow_rows, Basis::Place::kAtLower);

  std::vector<Rational> worth = program.costs;
  std::vector<Index> chosen = respond_best(program, tape, worth, meter);
  chosen.insert(chosen.begin(), program.column_of[0]);
  std::vector<Rational> slacks(program.rows);
  slacks[0] = 1;
  for (Index row = 0; row < program.flow_rows; ++row) {
    basis.columns[chosen[row]] = Basis::Place::kBasic;
    // The row's slack so far is the mass of its inputs.
    add_column(program.columns[chosen[row]], Rational(slacks[row]), slacks, meter);
  }
  for (const Index row : reply_best(program, slacks, meter)) basis.rows[row] = Basis::Place::kAtLower;
  return basis;
}

}  // namespace correq
