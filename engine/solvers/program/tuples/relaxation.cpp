#include "solvers/program/tuples/relaxation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/names.h"
#include "base/numbers.h"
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

// The simplex method loses some ground at each pause, so its steps grow with what it has done.
constexpr Work kFirstSimplexWork = 0.3 * kSecondOfWork;
constexpr double kSimplexPieces = 8;

// The program and its incentives, for each term of a trigger and for each tuple of an equation.
constexpr std::uint64_t kBytesOfATerm = 120;
constexpr std::uint64_t kBytesOfAChild = 80;
constexpr std::uint64_t kSimplexBytesOfACoefficient = 200;

// Building the program, for each coefficient; and the first-order method's iteration.
constexpr Work kBuildingACoefficient = 500;
constexpr Work kIteratingACoefficient = 2.5;

// A solution that violates no row by more than this may show that the bound has arrived.
constexpr double kNearlyFeasible = 1e-5;

Concept next_coarser(Concept solution_concept) {
  return solution_concept == Concept::kEfce ? Concept::kEfcce : Concept::kNfcce;
}

}  // namespace

struct Relaxation::Workspace {
  Workspace(const GameForm& form, const TupleFlows& flows, Concept solution_concept, const Clipping& clipping,
            const Poll& poll)
      : program(form, flows, solution_concept, clipping, poll), is_clipped(clipping.is_active()) {}

  RelaxedProgram program;
  bool is_clipped;
  std::optional<FirstOrder> first_order;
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

double Relaxation::bytes_needed(const GameForm& form, Concept solution_concept,
                                const RelaxationBudget& budget) {
  // With the first-order method's copies, and about as many children of equations as terms.
  constexpr double kBytesInAll = 3 * kBytesOfATerm;
  for (Concept coarser = solution_concept;; coarser = next_coarser(coarser)) {
    const std::uint64_t terms = count_trigger_terms(form, coarser) + form.leaf_sequences.size();
    if (terms <= budget.size) return kBytesInAll * static_cast<double>(terms);
    if (coarser == Concept::kNfcce) return 0;
  }
}

std::string Relaxation::step() {
  if (stage_ == Stage::kWalk) {
    bound_ = shared_information_bound(source_, form_, poll_);
    work_ += kBuildingACoefficient * form_.leaf_count();
    stage_ = Scales(form_).objective().interval().width() > 0 ? Stage::kBuild : Stage::kDone;
  } else if (stage_ == Stage::kBuild || (stage_ != Stage::kDone && !open_workspace())) {
    return build();
  } else if (stage_ == Stage::kSimplex) {
    run_simplex();
  } else if (stage_ == Stage::kFirstOrder) {
    run_first_order();
  }
  return {};
}

bool Relaxation::open_workspace() {
  if (workspace_) return true;
  if (!flows_) flows_ = close_tuples(form_, concept_, {.size = budget_.size}, poll_, admit_);
  if (!flows_) return false;
  admit_(kBytesOfATerm * (count_trigger_terms(form_, concept_) + form_.leaf_sequences.size()) +
         kBytesOfAChild * flows_->children.size());
  workspace_ = std::make_unique<Workspace>(
      form_, *flows_, concept_, is_past_clipping_ ? Clipping() : clip_far_payoffs(form_, Scales(form_)),
      poll_);
  return true;
}

std::string Relaxation::build() {
  if (!open_workspace()) {
    // A coarser concept has fewer terms and more equilibria, so its bound holds too.
    const Concept refused = std::exchange(concept_, next_coarser(concept_));
    stage_ = refused == Concept::kNfcce ? Stage::kDone : Stage::kBuild;
    return fmt::format("the bound's program for {} needs more than its limit of {} terms; the bound is {}",
                       name_of(refused), with_commas(budget_.size),
                       is_exhausted() ? "one that ignores all incentives"
                                      : fmt::format("at best that of {}", name_of(concept_)));
  }
  const Constraints& constraints = workspace_->program.constraints();
  work_ += kBuildingACoefficient * static_cast<double>(constraints.columns.item_count());
  patience_ = constraints.rows <= budget_.rows_for_simplex
                  ? kPivotsOfARow * std::max<Index>(constraints.rows, 2000)
                  : 0;
  stage_ = constraints.rows <= budget_.rows_for_simplex_first ? Stage::kSimplex : Stage::kFirstOrder;
  return {};
}

void Relaxation::run_simplex() {
  using Start = SimplexSettings::Start;
  const RelaxedProgram& program = workspace_->program;
  admit_(kSimplexBytesOfACoefficient * program.constraints().columns.item_count());
  Simplex simplex(program.constraints(), poll_);
  for (const Index row : program.idle_rows()) simplex.ignore_row(row);
  for (Index column = 0; column < program.costs().size(); ++column)
    simplex.set_cost(column, program.costs()[column]);
  simplex.set_point(point_);
  std::int64_t patience = patience_;
  const bool has_ended = simplex.maximize(
      is_polishing_ ? SimplexSettings{Start::kLastBasis, SimplexSettings::Algorithm::kPrimal, 1e-11, false}
                    : SimplexSettings(),
      std::max(kFirstSimplexWork, simplex_work_ / kSimplexPieces), [&](SimplexStep step) {
        poll_();
        return step == SimplexStep::kWaiting || --patience > 0;
      });
  patience_ = patience;
  point_ = simplex.point();
  work_ += simplex.work();
  simplex_work_ += simplex.work();
  if (!has_ended && patience_ > 0) return;

  const double objective =
      std::inner_product(point_.values.begin(), point_.values.end(), program.costs().begin(), 0.0);
  const bool is_solved =
      has_ended && std::abs(take(point_.duals) - objective) * program.width() <= tolerance_;
  is_polishing_ = has_ended && !is_solved && !is_polishing_;
  if (is_polishing_) return;
  patience_ = 0;
  simplex_work_ = 0;
  point_ = {};
  stage_ = Stage::kFirstOrder;
  // If the clipped game's optimum does not bound the true game, solving it more finely will not help.
  if (is_solved || (workspace_->is_clipped && has_ended)) end_program(is_solved);
}

void Relaxation::run_first_order() {
  const RelaxedProgram& program = workspace_->program;
  if (!workspace_->first_order) {
    admit_(FirstOrder::bytes_needed(program.constraints()));
    workspace_->first_order.emplace(program.constraints(), program.costs(), flows_->uniform_plan(), poll_);
    if (stored_) workspace_->first_order->go_on_from(*std::move(stored_));
    stored_.reset();
  }
  FirstOrder& solver = *workspace_->first_order;
  const auto size = static_cast<std::int64_t>(program.constraints().columns.item_count());
  for (std::int64_t work = 0; work < kWorkOfAStep; work += size) {
    work_ += kIteratingACoefficient * static_cast<double>(size);
    if (!solver.iterate()) continue;
    const FirstOrder::Residuals residuals = solver.residuals();
    const double own_bound = take(solver.duals());
    solver.restart(residuals, own_bound - residuals.lagrangian);
    const double least_bound = program.to_cost(bound_);
    hope_ = (std::abs(least_bound - residuals.objective) + residuals.priced) * program.width();
    const bool is_solved = hope_ <= tolerance_ && residuals.largest <= kNearlyFeasible;
    if (is_solved || solver.iterations() >= std::min(budget_.iterations, budget_.work / size))
      return end_program(is_solved);
    if (patience_ > 0 && solver.iterations() >= kIterationsBeforeSimplex) {
      stage_ = Stage::kSimplex;
      return;
    }
  }
}

double Relaxation::take(std::span<const double> duals) {
  const double bound = workspace_->program.bound(duals);
  bound_ = std::min(bound_, bound);
  return workspace_->program.to_cost(bound);
}

void Relaxation::end_program(bool is_solved) {
  stage_ = is_solved || !workspace_->is_clipped ? Stage::kDone : Stage::kBuild;
  is_past_clipping_ = true;
  hope_ = HUGE_VAL;
  stored_.reset();
  workspace_.reset();
  if (is_exhausted()) flows_.reset();
}

void Relaxation::archive(Archive& archive) {
  const bool is_iterating = workspace_ && workspace_->first_order;
  if (is_iterating) stored_ = workspace_->first_order->progress();
  archive.keep(stage_, concept_, bound_, hope_, work_, is_past_clipping_, patience_, simplex_work_,
               is_polishing_, point_, stored_);
  if (is_iterating) stored_.reset();
}

}  // namespace correq
