#include "solvers/program/clp_call.h"

#include <ClpDualRowSteepest.hpp>
#include <ClpEventHandler.hpp>
#include <ClpFactorization.hpp>
#include <ClpPresolve.hpp>
#include <ClpSimplex.hpp>
#include <ClpSolve.hpp>
#include <chrono>
#include <future>
#include <mutex>
#include <thread>

#include "solvers/program/clp_errors.h"

namespace correq {
namespace {

static_assert(kClpBasic == ClpSimplex::basic && kClpAtUpper == ClpSimplex::atUpperBound &&
              kClpAtLower == ClpSimplex::atLowerBound);

constexpr int kPerturb = 50;
constexpr int kPerturbIfStuck = 100;

// Presolving and the crash call no handler. Up to here they take a fraction of a second.
constexpr int kQuickCoefficients = 20'000;

// Starting again costs about as much as these, so no allowance pauses sooner.
constexpr int kLeastPivots = 100;

// Fitted to the times of tapes' programs, which are sparse, and of the dense ones of tables and searches.
constexpr Work kWorkOfACall = 1e5;
constexpr Work kLoadingACoefficient = 60;
constexpr Work kPresolvingACoefficient = 600;
constexpr Work kCrashingACoefficient = 8000;

Work work_of_a_pivot(const ClpSimplex& model) {
  const ClpFactorization& factors = *model.factorization();
  const double dense = factors.numberDense();
  const double entries = std::max(0, factors.numberElementsL() + factors.numberElementsU());
  const double coefficients = model.getNumElements();
  // The updates since the last factorisation show how far a pivot's vectors fill in.
  const double filling = 0.4 * std::max(0, factors.numberElementsR()) * std::sqrt(entries + coefficients);
  return 8000 + 0.7 * entries + std::min(filling, 8 * entries + 2 * coefficients) + dense * dense;
}

// What Clp's thread shares with the caller, who may leave before it ends.
class Conversation {
 public:
  Conversation(const GoOn& go_on, Work allowance) : go_on_(go_on), allowance_(allowance) {}

  // A false for another step ends the attempt, and it is worth waiting for that. After one for kWaiting, the
  // caller's function is not touched again.
  bool go_on(SimplexStep step, Work work = 0) {
    const std::scoped_lock lock(mutex_);
    work_ += work;
    try {
      if (go_on_ && !has_left_ && (step == SimplexStep::kWaiting || !stopped_) && !go_on_(step)) {
        stopped_ = true;
        has_left_ = step == SimplexStep::kWaiting;
      }
    } catch (...) {
      // Clp cannot be unwound safely.
      failure_ = std::current_exception();
      stopped_ = has_left_ = true;
    }
    if (step == SimplexStep::kIteration && ++pivots_ >= kLeastPivots && work_ >= allowance_) stopped_ = true;
    return step == SimplexStep::kWaiting ? !has_left_ : !stopped_;
  }

  void add_work(Work work) {
    const std::scoped_lock lock(mutex_);
    work_ += work;
  }

  Work work() {
    const std::scoped_lock lock(mutex_);
    return work_;
  }

  bool is_stopped() {
    const std::scoped_lock lock(mutex_);
    return stopped_;
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  GoOn go_on_;
  Work allowance_;
  std::mutex mutex_;
  Work work_ = 0;
  std::int64_t pivots_ = 0;
  bool stopped_ = false;
  bool has_left_ = false;
  std::exception_ptr failure_;
};

// Clp copies its handler into each model that it derives, so the state lives outside.
class IterationHandler : public ClpEventHandler {
 public:
  explicit IterationHandler(Conversation& conversation) : conversation_(conversation) {}

  int event(Event event) override {
    constexpr int kCarryOn = -1;
    if (event != endOfIteration && event != endOfFactorization) return kCarryOn;
    const bool goes_on = event == endOfIteration
                             ? conversation_.go_on(SimplexStep::kIteration, work_of_a_pivot(*model_))
                             : conversation_.go_on(SimplexStep::kFactorization);
    return goes_on ? kCarryOn : 0;
  }

  ClpEventHandler* clone() const override { return new IterationHandler(*this); }

 private:
  Conversation& conversation_;
};

void load_program(ClpSimplex& model, std::span<const SimplexColumn> columns, std::span<const Interval> rows) {
  std::size_t count = 0;
  for (const SimplexColumn& column : columns) count += column.entries.size();
  if (count + rows.size() > std::numeric_limits<int>::max())
    throw LimitError("the linear program has over 2^31 coefficients; use the regret method");
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> indices;
  std::vector<double> values, costs;
  std::array<std::vector<double>, 2> column_ends, row_ends;
  const auto add_ends = [](Interval range, std::array<std::vector<double>, 2>& ends) {
    ends[0].push_back(std::max(range.low, -COIN_DBL_MAX));
    ends[1].push_back(std::min(range.high, COIN_DBL_MAX));
  };
  indices.reserve(count);
  values.reserve(count);
  for (const SimplexColumn& column : columns) {
    for (const auto& [row, value] : column.entries) {
      indices.push_back(static_cast<int>(row));
      values.push_back(value);
    }
    starts.push_back(static_cast<CoinBigIndex>(values.size()));
    costs.push_back(-column.cost);
    add_ends(column.range, column_ends);
  }
  for (const Interval range : rows) add_ends(range, row_ends);
  model.loadProblem(static_cast<int>(columns.size()), static_cast<int>(rows.size()), starts.data(),
                    indices.data(), values.data(), column_ends[0].data(), column_ends[1].data(), costs.data(),
                    row_ends[0].data(), row_ends[1].data());
}

// The codes of the columns and then of the rows, without the marks that Clp keeps in their higher bits.
std::vector<unsigned char> states_of(const ClpSimplex& model) {
  std::vector<unsigned char> states(model.statusArray(),
                                    model.statusArray() + model.numberColumns() + model.numberRows());
  for (unsigned char& state : states) state &= 7U;
  return states;
}

std::vector<double> finite_multiples(const double* values, int count, double factor) {
  std::vector<double> result(count);
  for (int i = 0; values != nullptr && i < count; ++i)
    result[i] = std::abs(values[i]) < 1e100 ? factor * values[i] : 0;
  return result;
}

void place_at(ClpSimplex& model, const std::vector<unsigned char>& states,
              const std::vector<double>& values) {
  model.copyinStatus(states.data());
  std::ranges::copy(values, model.primalColumnSolution());
  std::fill_n(model.primalRowSolution(), model.numberRows(), 0);
  model.times(1, model.primalColumnSolution(), model.primalRowSolution());
}

// Clp hands the dense rest of a factorisation to the system's LAPACK, and each of those rounds in its own
// way.
void keep_off_lapack(ClpSimplex& model) { model.factorization()->setDenseThreshold(0); }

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

// One solve, with all that it touches, so that it can outlive its caller.
struct ClpCall {
  ClpCall(const SimplexSettings& wanted, Work allowance, const GoOn& go_on, SimplexPoint start)
      : settings(wanted), conversation(go_on, allowance), point(std::move(start)) {}

  void run() {
    const IterationHandler handler(conversation);
    model.passInEventHandler(&handler);
    keep_off_lapack(model);
    model.scaling(settings.scales ? 2 : 0);
    model.setPrimalTolerance(settings.tolerance);
    model.setDualTolerance(settings.dual_tolerance.value_or(settings.tolerance));
    model.setPerturbation(settings.transforms ? kPerturb : kPerturbIfStuck);
    conversation.add_work(kWorkOfACall + kLoadingACoefficient * model.getNumElements());
    const bool starts_afresh = settings.start == SimplexSettings::Start::kAfresh;
    if (starts_afresh && (!point.is_paused || !point.presolved_states.empty())) {
      model.allSlackBasis(true);
      if (!settings.transforms || !solve_presolved()) iterate(model);
    } else {
      std::vector<unsigned char> states = point.column_states;
      states.insert(states.end(), point.row_states.begin(), point.row_states.end());
      place_at(model, states, point.values);
      iterate(model);
    }
    const std::vector<unsigned char> states = states_of(model);
    point.column_states.assign(states.begin(), states.begin() + model.numberColumns());
    point.row_states.assign(states.begin() + model.numberColumns(), states.end());
    point.values = finite_multiples(model.primalColumnSolution(), model.numberColumns(), 1);
    point.duals = finite_multiples(model.dualRowSolution(), model.numberRows(), -1);
    point.is_paused = conversation.is_stopped();
  }

  void iterate(ClpSimplex& program) {
    using enum SimplexSettings::Algorithm;
    keep_off_lapack(program);
    if (settings.algorithm == kDual) {
      // With Clp's guess at the pricing weights, a long solve that was paused takes twice the pivots.
      constexpr int kComputedWeights = 1;
      ClpDualRowSteepest pricing(kComputedWeights);
      if (point.is_paused && settings.start == SimplexSettings::Start::kAfresh)
        program.setDualRowPivotAlgorithm(pricing);
      program.dual();
    } else if (settings.algorithm == kPrimal || point.is_paused) {
      // After a crash, columns may lie between their bounds.
      program.primal(settings.algorithm == kPrimal ? 0 : 1);
    } else {
      conversation.add_work(kCrashingACoefficient * program.getNumElements());
      crash_and_primal(program);
    }
  }

  // Presolving gives the same program each time, so a paused solve can go on in it.
  bool solve_presolved() {
    conversation.add_work(kPresolvingACoefficient * model.getNumElements());
    const std::vector<unsigned char> states = std::exchange(point.presolved_states, {});
    const std::vector<double> values = std::exchange(point.presolved_values, {});
    ClpPresolve presolve;
    const std::unique_ptr<ClpSimplex> smaller(presolve.presolvedModel(model, settings.tolerance, false));
    if (!smaller) return false;
    point.is_paused = point.is_paused && std::ssize(values) == smaller->numberColumns() &&
                      std::ssize(states) == smaller->numberColumns() + smaller->numberRows();
    if (point.is_paused) place_at(*smaller, states, values);
    iterate(*smaller);
    if (conversation.is_stopped()) {
      point.presolved_states = states_of(*smaller);
      point.presolved_values = finite_multiples(smaller->primalColumnSolution(), smaller->numberColumns(), 1);
    }
    presolve.postsolve(true);
    if (!conversation.is_stopped()) model.primal(1);
    return true;
  }

  SimplexSettings settings;
  Conversation conversation;
  SimplexPoint point;
  ClpSimplex model;
};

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

}  // namespace

Work call_clp(std::span<const SimplexColumn> columns, std::span<const Interval> rows,
              const SimplexSettings& settings, Work allowance, const GoOn& go_on, SimplexPoint& point) {
  const auto call = std::make_shared<ClpCall>(settings, allowance, go_on, point);
  call->model.setLogLevel(0);
  translating_errors([&] { load_program(call->model, columns, rows); });
  const auto work = [call] { translating_errors([&] { call->run(); }); };
  const bool is_quick = !go_on || call->model.getNumElements() <= kQuickCoefficients;
  if (is_quick) work();
  if (is_quick || run_unless_deaf(work, call->conversation)) point = std::move(call->point);
  call->conversation.rethrow_failure();
  return call->conversation.work();
}

}  // namespace correq
