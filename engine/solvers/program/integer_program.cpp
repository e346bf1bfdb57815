#include "solvers/program/integer_program.h"

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <ClpEventHandler.hpp>
#include <OsiClpSolverInterface.hpp>

#include "solvers/program/clp_errors.h"

namespace correq {
namespace {

// The costs are scaled to this size, beside which the next two are small.
constexpr double kLargestCost = 1000;
constexpr double kCostTolerance = 1e-9;
constexpr double kLeastImprovement = 1e-7;

// What Cbc's copies of the solver share. An exception must not pass through Cbc, so it waits here.
struct SearchMeter {
  const Poll& poll;
  Work work_of_a_pivot = 0;
  Work work_of_a_node = 0;
  Work work = 0;
  std::exception_ptr failure{};

  bool may_go_on() {
    try {
      if (!failure) poll();
    } catch (...) {
      failure = std::current_exception();
    }
    return !failure;
  }
};

class PivotCounter final : public ClpEventHandler {
 public:
  PivotCounter(SearchMeter& meter, Work most) : meter_(&meter), most_(most) {}

  int event(Event which) override {
    if (which != endOfIteration) return -1;
    meter_->work += meter_->work_of_a_pivot;
    return meter_->may_go_on() && meter_->work < most_ ? -1 : 0;
  }
  ClpEventHandler* clone() const override { return new PivotCounter(*this); }

 private:
  SearchMeter* meter_;
  Work most_;
};

// The allowance ends the search through the limit of nodes. Cbc could take a node that was cut short for one
// without a solution.
class NodeWatch final : public CbcEventHandler {
 public:
  NodeWatch(SearchMeter& meter, Work most) : meter_(&meter), most_(most) {}

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    if (which != node) return noAction;
    meter_->work += meter_->work_of_a_node;
    if (meter_->work >= most_) model_->setMaximumNodes(0);
    return meter_->may_go_on() ? noAction : stop;
  }
  CbcEventHandler* clone() const override { return new NodeWatch(*this); }

 private:
  SearchMeter* meter_;
  Work most_;
};

// Cbc minimises.
void load(const IntegerProgram& program, std::span<const double> costs, double scale,
          OsiClpSolverInterface& solver) {
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> rows;
  std::vector<double> values;
  std::vector<double> losses;
  for (std::size_t column = 0; column < program.columns.size(); ++column) {
    for (const auto& [row, value] : program.columns[column]) {
      rows.push_back(static_cast<int>(row));
      values.push_back(value);
    }
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
    losses.push_back(-scale * costs[column]);
  }
  const std::vector<double> lows(losses.size());
  const std::vector<double> highs(losses.size(), 1);
  std::vector<double> sides(program.rows);
  sides[0] = 1;
  solver.messageHandler()->setLogLevel(0);
  solver.loadProblem(static_cast<int>(losses.size()), static_cast<int>(program.rows), starts.data(),
                     rows.data(), values.data(), lows.data(), highs.data(), losses.data(), sides.data(),
                     sides.data());
  for (const Index column : program.whole_columns) solver.setInteger(static_cast<int>(column));
  solver.setDblParam(OsiDualTolerance, kCostTolerance);
}

}  // namespace

IntegerProgram::IntegerProgram(std::size_t column_count, const FlowRows& flow_rows)
    : columns(column_count, [&](const auto& add) { flow_rows(add); }),
      rows(flow_rows([](std::size_t, const Coefficient&) {})) {}

IntegerAnswer maximize(const IntegerProgram& program, std::span<const double> costs, double known,
                       Work allowance, const Poll& poll) {
  double largest = 0;
  for (const double cost : costs) largest = std::max(largest, std::abs(cost));
  if (largest == 0) return {{}, 0, true};
  const double scale = kLargestCost / largest;
  // Each column may be left at the wrong one of its ends for less than the tolerance.
  const double hidden = kLeastImprovement + 2 * kCostTolerance * static_cast<double>(costs.size());
  const auto bound_of = [&](double loss) { return std::max(known, -loss / scale) + hidden / scale; };
  // Fitted to the programs of Kuhn poker.
  const auto coefficients = static_cast<double>(program.columns.item_count());
  SearchMeter meter{poll, 20'000 + 0.5 * coefficients, 400 * coefficients};
  IntegerAnswer answer;
  translating_errors([&] {
    OsiClpSolverInterface solver;
    load(program, costs, scale, solver);
    const PivotCounter at_the_root(meter, allowance);
    solver.getModelPtr()->passInEventHandler(&at_the_root);
    solver.getModelPtr()->setLogLevel(0);
    ClpSolve settings;
    settings.setSolveType(ClpSolve::useDual);
    // No signal handler.
    settings.setSpecialOption(2, 1);
    solver.setSolveOptions(settings);
    solver.initialSolve();
    answer.is_complete = meter.work < allowance;
    if (!solver.isProvenOptimal()) return;
    const PivotCounter below(meter, HUGE_VAL);
    solver.getModelPtr()->passInEventHandler(&below);
    CbcModel model(solver);
    model.setLogLevel(0);
    const NodeWatch watch(meter, allowance);
    model.passInEventHandler(&watch);
    model.setCutoff(-scale * known - kLeastImprovement);
    model.setCutoffIncrement(kLeastImprovement);
    model.setAllowableGap(0);
    model.setAllowableFractionGap(0);
    model.setIntegerTolerance(kCostTolerance);
    model.setNumberStrong(0);
    model.setNumberBeforeTrust(0);
    model.branchAndBound();
    if (const double* const best = model.bestSolution()) answer.values.assign(best, best + costs.size());
    answer.is_complete = model.status() == 0 || model.isAbandoned();
    const double found = answer.values.empty() ? HUGE_VAL : model.getObjValue();
    const double open = model.status() == 0 ? HUGE_VAL : model.getBestPossibleObjValue();
    answer.bound = bound_of(model.isAbandoned() ? solver.getObjValue()
                                                : std::max(solver.getObjValue(), std::min(found, open)));
  });
  if (meter.failure) std::rethrow_exception(meter.failure);
  answer.work = meter.work + 1000 * coefficients;
  return answer;
}

}  // namespace correq
