#include "solvers/program/simplex.h"

#include <ClpEventHandler.hpp>
#include <ClpPresolve.hpp>
#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <chrono>
#include <cmath>
#include <future>
#include <mutex>
#include <thread>

#include "solvers/program/clp_errors.h"

namespace correq {
namespace {

constexpr int kPerturb = 50;
constexpr int kPerturbIfStuck = 100;

// Presolving and the crash call no handler. Up to here they take a fraction of a second.
constexpr int kQuickCoefficients = 20'000;

// What Clp's thread shares with the caller, who may leave before it ends.
class Conversation {
 public:
  explicit Conversation(const GoOn& go_on) : go_on_(go_on) {}

  // A false for another step ends the attempt, and it is worth waiting for that. After one for kWaiting, the
  // caller's function is not touched again.
  bool go_on(SimplexStep step) {
    const std::scoped_lock lock(mutex_);
    try {
      if (!has_left_ && (step == SimplexStep::kWaiting || !stopped_) && !go_on_(step)) {
        stopped_ = true;
        has_left_ = step == SimplexStep::kWaiting;
      }
    } catch (...) {
      // Clp cannot be unwound safely.
      failure_ = std::current_exception();
      stopped_ = has_left_ = true;
    }
    return step == SimplexStep::kWaiting ? !has_left_ : !stopped_;
  }

  bool is_stopped() {
    const std::scoped_lock lock(mutex_);
    return stopped_;
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  const GoOn& go_on_;
  std::mutex mutex_;
  bool stopped_ = false;
  bool has_left_ = false;
  std::exception_ptr failure_;
};

// Clp copies its handler into each model that it derives, so the state lives outside.
class IterationHandler : public ClpEventHandler {
 public:
  explicit IterationHandler(std::shared_ptr<Conversation> conversation)
      : conversation_(std::move(conversation)) {}

  int event(Event event) override {
    constexpr int kCarryOn = -1;
    if (event != endOfIteration && event != endOfFactorization) return kCarryOn;
    return conversation_->go_on(event == endOfIteration ? SimplexStep::kIteration
                                                        : SimplexStep::kFactorization)
               ? kCarryOn
               : 0;
  }

  ClpEventHandler* clone() const override { return new IterationHandler(*this); }

 private:
  std::shared_ptr<Conversation> conversation_;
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

void run_clp(ClpSimplex& model, const SimplexSettings& settings, Conversation& conversation) {
  if (settings.start == SimplexSettings::Start::kAfresh) {
    model.allSlackBasis(true);
    ClpPresolve presolve;
    const std::unique_ptr<ClpSimplex> smaller(
        settings.transforms ? presolve.presolvedModel(model, settings.tolerance, false) : nullptr);
    if (smaller) {
      iterate(*smaller, settings.algorithm);
      presolve.postsolve(true);
      if (!conversation.is_stopped()) model.primal(1);
      return;
    }
  }
  iterate(model, settings.algorithm);
}

// Runs `work` on a thread of its own. Returns false, and leaves it to end by itself, if it ignores a stop.
bool run_unless_deaf(const std::function<void()>& work, Conversation& conversation) {
  using namespace std::chrono_literals;
  const auto task = std::make_shared<std::packaged_task<void()>>(work);
  std::future<void> done = task->get_future();
  try {
    std::thread([task] { (*task)(); }).detach();
  } catch (const std::system_error&) {
    (*task)();
  }
  while (done.wait_for(10ms) != std::future_status::ready && conversation.go_on(SimplexStep::kWaiting)) {
  }
  if (done.wait_for(300ms) != std::future_status::ready) return false;
  done.get();
  return true;
}

std::vector<double> finite_multiples(const double* values, int count, double factor) {
  std::vector<double> result(count);
  for (int i = 0; values != nullptr && i < count; ++i)
    result[i] = std::abs(values[i]) < 1e100 ? factor * values[i] : 0;
  return result;
}

}  // namespace

Simplex::Simplex(const Constraints& constraints, const Poll& poll)
    : model_(std::make_shared<ClpSimplex>()),
      columns_(static_cast<int>(constraints.columns.size())),
      rows_(static_cast<int>(constraints.rows)) {
  const auto& [columns, flow_columns, flow_rows, rows, floors] = constraints;
  if (columns.item_count() + rows > std::numeric_limits<int>::max()) {
    throw LimitError("the linear program has over 2^31 coefficients; use the regret method");
  }
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> indices;
  std::vector<double> values;
  indices.reserve(columns.item_count());
  values.reserve(columns.item_count());
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (column % 4096 == 0) poll();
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
  translating_errors([&] {
    model_->loadProblem(columns_, rows_, starts.data(), indices.data(), values.data(), column_low.data(),
                        column_high.data(), nullptr, row_low.data(), row_high.data());
  });
}

void Simplex::ignore_row(Index row) { model_->setRowUpper(static_cast<int>(row), COIN_DBL_MAX); }

void Simplex::maximize(std::span<const double> costs, const SimplexSettings& settings, const GoOn& go_on) {
  if (!model_) return;

  const auto conversation = std::make_shared<Conversation>(go_on);
  const IterationHandler handler(conversation);
  model_->passInEventHandler(&handler);
  for (int column = 0; column < columns_; ++column) model_->setObjectiveCoefficient(column, -costs[column]);
  model_->setPrimalTolerance(settings.tolerance);
  model_->setDualTolerance(settings.tolerance);
  model_->setPerturbation(settings.transforms ? kPerturb : kPerturbIfStuck);

  const auto work = [model = model_, settings, conversation] {
    translating_errors([&] { run_clp(*model, settings, *conversation); });
  };
  if (model_->getNumElements() <= kQuickCoefficients) {
    work();
  } else if (!run_unless_deaf(work, *conversation)) {
    model_.reset();
  }
  conversation->rethrow_failure();
}

std::vector<double> Simplex::values() const {
  return finite_multiples(model_ ? model_->primalColumnSolution() : nullptr, columns_, 1);
}

std::vector<double> Simplex::duals() const {
  return finite_multiples(model_ ? model_->dualRowSolution() : nullptr, rows_, -1);
}

Basis Simplex::basis() const {
  using enum Basis::Place;
  Basis basis{std::vector(columns_, kAtLower), std::vector(rows_, true)};
  if (!model_ || !model_->statusExists()) return basis;
  for (int column = 0; column < columns_; ++column) {
    const ClpSimplex::Status status = model_->getColumnStatus(column);
    if (status == ClpSimplex::basic) basis.columns[column] = kBasic;
    if (status == ClpSimplex::atUpperBound) basis.columns[column] = kAtUpper;
  }
  for (int row = 0; row < rows_; ++row)
    basis.slack_rows[row] = model_->getRowStatus(row) == ClpSimplex::basic;
  return basis;
}

}  // namespace correq
