#include "lp/simplex.h"

#include <ClpEventHandler.hpp>
#include <ClpPresolve.hpp>
#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <cmath>

namespace correq {
namespace {

constexpr int kPerturb = 50;
constexpr int kPerturbIfStuck = 100;

// Clp copies its handler into each model that it derives, so the state lives outside.
class IterationHandler : public ClpEventHandler {
 public:
  IterationHandler(const GoOn& go_on, bool& stopped) : go_on_(&go_on), stopped_(&stopped) {}

  int event(Event event) override {
    constexpr int kCarryOn = -1;
    if (event != endOfIteration && event != endOfFactorization) return kCarryOn;
    *stopped_ = *stopped_ ||
                !(*go_on_)(event == endOfIteration ? SimplexStep::kIteration : SimplexStep::kFactorization);
    return *stopped_ ? 0 : kCarryOn;
  }
  ClpEventHandler* clone() const override { return new IterationHandler(*this); }

 private:
  const GoOn* go_on_;
  bool* stopped_;
};

void crash_and_primal(ClpSimplex& model) {
  constexpr int kPrimalStartOption = 1;
  constexpr int kIdiotCrash = 2;
  constexpr int kPasses = 30;
  constexpr int kNoSignalHandlerOption = 2;
  ClpSolve options;
  options.setSolveType(ClpSolve::usePrimalorSprint);
  options.setPresolveType(ClpSolve::presolveOff);
  options.setSpecialOption(kPrimalStartOption, kIdiotCrash, kPasses);
  options.setSpecialOption(kNoSignalHandlerOption, 1);
  model.initialSolve(options);
}

void iterate(ClpSimplex& model, SimplexSettings::Algorithm algorithm) {
  switch (algorithm) {
    case SimplexSettings::Algorithm::kPrimal:
      model.primal();
      break;
    case SimplexSettings::Algorithm::kDual:
      model.dual();
      break;
    case SimplexSettings::Algorithm::kCrashAndPrimal:
      crash_and_primal(model);
      break;
  }
}

std::vector<double> finite_multiples(const double* values, int count, double factor) {
  std::vector<double> result(values, values + count);
  for (double& value : result) value = std::abs(value) < 1e100 ? factor * value : 0;
  return result;
}

}  // namespace

Simplex::Simplex(const Constraints& constraints) : model_(std::make_unique<ClpSimplex>()) {
  const auto& [columns, flow_columns, flow_rows, rows, floors] = constraints;
  if (columns.item_count() + rows > std::numeric_limits<int>::max()) {
    throw LimitError("the linear program has over 2^31 coefficients; use the regret method");
  }
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> indices;
  std::vector<double> values;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    for (const auto& [row, value] : columns[column]) {
      indices.push_back(static_cast<int>(row));
      values.push_back(value);
    }
    starts.push_back(static_cast<CoinBigIndex>(values.size()));
  }
  // These bounds cut nothing off, and spare the dual simplex method the search for a start.
  std::vector<double> column_low(flow_columns, 0);
  column_low.insert(column_low.end(), floors.begin(), floors.end());
  std::vector<double> column_high(flow_columns, 1);
  column_high.resize(columns.size(), COIN_DBL_MAX);
  std::vector<double> row_low(flow_rows, 0);
  row_low.resize(rows, -COIN_DBL_MAX);
  std::vector<double> row_high(rows, 0);
  row_low[0] = row_high[0] = 1;
  model_->setLogLevel(0);
  // The rows come scaled, and Clp is slower and less exact after its own scaling.
  model_->scaling(0);
  model_->loadProblem(static_cast<int>(columns.size()), static_cast<int>(rows), starts.data(), indices.data(),
                      values.data(), column_low.data(), column_high.data(), nullptr, row_low.data(),
                      row_high.data());
}

Simplex::~Simplex() = default;

void Simplex::maximize(std::span<const double> costs, const SimplexSettings& settings, const GoOn& go_on) {
  bool stopped = false;
  const IterationHandler handler(go_on, stopped);
  model_->passInEventHandler(&handler);
  for (int column = 0; column < model_->numberColumns(); ++column) {
    model_->setObjectiveCoefficient(column, -costs[column]);
  }
  model_->setPrimalTolerance(settings.tolerance);
  model_->setDualTolerance(settings.tolerance);
  model_->setPerturbation(settings.transforms ? kPerturb : kPerturbIfStuck);

  if (settings.start == SimplexSettings::Start::kAfresh) {
    model_->allSlackBasis(true);
    ClpPresolve presolve;
    const std::unique_ptr<ClpSimplex> smaller(
        settings.transforms ? presolve.presolvedModel(*model_, settings.tolerance, false) : nullptr);
    if (smaller) {
      iterate(*smaller, settings.algorithm);
      presolve.postsolve(true);
      if (!stopped) model_->primal(1);
      return;
    }
  }
  iterate(*model_, settings.algorithm);
}

std::vector<double> Simplex::values() const {
  return finite_multiples(model_->primalColumnSolution(), model_->numberColumns(), 1);
}

std::vector<double> Simplex::duals() const {
  return finite_multiples(model_->dualRowSolution(), model_->numberRows(), -1);
}

}  // namespace correq
