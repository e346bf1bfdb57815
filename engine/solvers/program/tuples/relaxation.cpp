#include "solvers/program/tuples/relaxation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solvers/program/simplex.h"
#include "solvers/program/tuples/first_order.h"
#include "solvers/program/tuples/shared_information.h"

namespace correq {
namespace {

// Iterations of the first-order method times coefficients.
constexpr std::int64_t kWorkOfAStep = 20'000'000;

// The first-order method solves most programs of middle size in far less time than the simplex method. It
// gets this many iterations to do so.
constexpr std::int64_t kIterationsBeforeSimplex = 20'000;
constexpr std::int64_t kPivotsOfARow = 3;

// The program and its incentives, for each term of a trigger and for each tuple of an equation.
constexpr std::uint64_t kBytesOfATerm = 120;
constexpr std::uint64_t kBytesOfAChild = 80;
constexpr std::uint64_t kSimplexBytesOfACoefficient = 200;

// A solution that violates no row by more than this may show that the bound has arrived.
constexpr double kNearlyFeasible = 1e-5;

}  // namespace

struct Relaxation::Workspace {
  RelaxedProgram program;
  std::optional<FirstOrder> first_order{};
  bool awaits_simplex = false;
  /// The latest solution.
  std::vector<double> values{};
  std::vector<double> duals{};
};

Relaxation::Relaxation(const Game& source, const GameForm& form, Concept solution_concept, double tolerance,
                       Poll poll, Admit admit, const RelaxationBudget& budget)
    : source_(source),
      form_(form),
      concept_(solution_concept),
      tolerance_(tolerance),
      poll_(std::move(poll)),
      admit_(std::move(admit)),
      budget_(budget),
      bound_(best_leaf_value(form)) {}

Relaxation::~Relaxation() = default;

void Relaxation::step(const std::function<bool()>& go_on) {
  if (stage_ == Stage::kWalk) {
    bound_ = shared_information_bound(source_, form_, poll_);
    stage_ = Stage::kBuild;
    return;
  }
  try {
    switch (stage_) {
      case Stage::kBuild:
        return build();
      case Stage::kSimplex:
        return run_simplex(go_on);
      case Stage::kFirstOrder:
        return run_first_order(go_on);
      default:
        return;
    }
  } catch (const LimitError&) {
    stage_ = Stage::kDone;
    revision_ = 0;
    workspace_.reset();
    flows_.reset();
  }
}

void Relaxation::build() {
  if (!flows_) {
    const Scales scales(form_);
    if (scales.objective().interval().width() == 0) {
      stage_ = Stage::kDone;
      return;
    }
    clipping_ = clip_far_payoffs(form_, scales);
    flows_ = close_tuples(form_, concept_, {.size = budget_.size}, poll_, admit_);
  }
  if (!flows_) {
    // A coarser concept has fewer terms and more equilibria, so its bound holds too.
    if (concept_ == Concept::kNfcce) stage_ = Stage::kDone;
    concept_ = concept_ == Concept::kEfce ? Concept::kEfcce : Concept::kNfcce;
    is_coarser_ = true;
    return;
  }
  admit_(kBytesOfATerm * (count_trigger_terms(form_, concept_) + form_.leaf_sequences.size()) +
         kBytesOfAChild * flows_->children.size());
  auto workspace = std::make_unique<Workspace>(Workspace{{form_, *flows_, concept_, clipping_, poll_}});
  // Any guidance stands until there is better.
  if (workspace_) workspace->values = std::move(workspace_->values);
  workspace_ = std::move(workspace);
  const Index rows = workspace_->program.constraints().rows;
  workspace_->awaits_simplex = rows <= budget_.rows_for_simplex;
  stage_ = rows <= budget_.rows_for_simplex_first ? Stage::kSimplex : Stage::kFirstOrder;
}

void Relaxation::run_simplex(const std::function<bool()>& go_on) {
  const RelaxedProgram& program = workspace_->program;
  const Constraints& constraints = program.constraints();
  admit_(kSimplexBytesOfACoefficient * constraints.columns.item_count());
  Simplex simplex(constraints, poll_);
  for (const Index row : program.idle_rows()) simplex.ignore_row(row);
  std::int64_t patience = kPivotsOfARow * std::max<Index>(constraints.rows, 2000);
  bool is_stopped = false;
  const GoOn may_pivot = [&](SimplexStep step) {
    poll_();
    is_stopped = is_stopped || !go_on();
    return !is_stopped && (step == SimplexStep::kWaiting || --patience > 0);
  };
  const auto solves = [&](const SimplexSettings& settings) {
    simplex.maximize(program.costs(), settings, may_pivot);
    if (is_stopped || patience <= 0) return false;
    const std::vector<double> values = simplex.values();
    const double objective = std::inner_product(values.begin(), values.end(), program.costs().begin(), 0.0);
    return std::abs(take(values, simplex.duals()) - objective) * program.width() <= tolerance_;
  };
  const bool is_solved =
      solves({}) ||
      (!is_stopped && patience > 0 &&
       solves({SimplexSettings::Start::kLastBasis, SimplexSettings::Algorithm::kPrimal, 1e-11, false}));
  if (is_stopped) return;
  workspace_->awaits_simplex = false;
  stage_ = Stage::kFirstOrder;
  // If the clipped game's optimum does not bound the true game, solving it more finely will not help.
  if (is_solved || (clipping_.is_active() && patience > 0)) end_program(is_solved);
}

void Relaxation::run_first_order(const std::function<bool()>& go_on) {
  const RelaxedProgram& program = workspace_->program;
  if (!workspace_->first_order) {
    admit_(FirstOrder::bytes_needed(program.constraints()));
    workspace_->first_order.emplace(program.constraints(), program.costs(), flows_->uniform_plan(), poll_);
  }
  FirstOrder& solver = *workspace_->first_order;
  const auto size = static_cast<std::int64_t>(program.constraints().columns.item_count());
  for (std::int64_t work = 0; work < kWorkOfAStep && go_on(); work += size) {
    poll_();
    if (!solver.iterate()) continue;
    const FirstOrder::Residuals residuals = solver.residuals();
    const double own_bound = take(solver.values(), solver.duals());
    solver.restart(residuals, own_bound - residuals.lagrangian);
    const double least_bound = program.to_cost(bound_);
    hope_ = (std::abs(least_bound - residuals.objective) + residuals.priced) * program.width();
    const bool is_solved = hope_ <= tolerance_ && residuals.largest <= kNearlyFeasible;
    if (is_solved || solver.iterations() >= std::min(budget_.iterations, budget_.work / size))
      return end_program(is_solved);
    if (workspace_->awaits_simplex && solver.iterations() >= kIterationsBeforeSimplex) {
      stage_ = Stage::kSimplex;
      return;
    }
  }
}

double Relaxation::take(std::vector<double> values, std::vector<double> duals) {
  const double bound = workspace_->program.bound(duals);
  if (bound < bound_) bound_ = bound;
  workspace_->values = std::move(values);
  workspace_->duals = std::move(duals);
  ++revision_;
  return workspace_->program.to_cost(bound);
}

void Relaxation::end_program(bool is_solved) {
  workspace_->first_order.reset();
  stage_ = is_solved || !clipping_.is_active() ? Stage::kDone : Stage::kBuild;
  clipping_ = {};
  hope_ = HUGE_VAL;
}

std::vector<PricedReply> Relaxation::prices() const {
  if (revision_ == 0 || is_coarser_ || workspace_->duals.empty()) return {};
  return workspace_->program.prices(workspace_->duals);
}

std::vector<std::vector<double>> Relaxation::marginals() const {
  std::vector<std::vector<double>> marginals;
  const Tuple empty(form_.players.size());
  for (int player = 0; revision_ > 0 && player < form_.player_count(); ++player) {
    std::vector<double>& own = marginals.emplace_back(form_.players[player].sequence_count());
    for (Index sequence = 0; sequence < own.size(); ++sequence)
      own[sequence] = probability(Tuple(empty, player, sequence)).value_or(0);
  }
  return marginals;
}

std::optional<double> Relaxation::probability(std::span<const Index> tuple) const {
  const Index number = revision_ > 0 ? flows_->tuples.find(tuple) : kNone;
  if (number == kNone) return std::nullopt;
  return std::clamp(workspace_->values[number], 0.0, 1.0);
}

}  // namespace correq
