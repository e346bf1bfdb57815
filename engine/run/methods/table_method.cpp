#include "games/forms/table_form.h"
#include "run/methods/methods.h"
#include "run/methods/referee.h"
#include "solvers/tables/growing_program.h"
#include "solvers/tables/whole_program.h"

namespace correq {
namespace {

// The growing program works alone for as long as this many iterations on the whole one would take, and then
// keeps a share of the work.
constexpr double kHeadStart = 2000;
constexpr double kHeadStartWithoutObjective = 100;
constexpr double kLeastHeadStart = 1e8;
constexpr double kGrowingShare = 0.1;

// Up to this many cells, the simplex method is often the quicker even if it needs them all.
constexpr std::size_t kFewCells = 1000;
constexpr double kGrowingShareOfFewCells = 1;

constexpr double kWorkOfOneStep = 1e7;

// The whole program is given up once its iterations have grown by this factor, and by this many, while its
// error has not halved.
constexpr std::int64_t kPatienceFactor = 4;
constexpr std::int64_t kLeastPatience = 100'000;

// How far a badly scaled table's numbers reach when clipped; and at most, for Clp's sake.
constexpr double kClippedReach = 16;
constexpr double kWidestReach = 1e12;

struct Paused {};

using UsedCells = std::vector<std::pair<std::size_t, double>>;

double table_bytes(const Job& job, double vectors) {
  const GameForm& form = *job.problem.form;
  double deviations = 0;
  for (const PlayerTree& tree : form.players)
    deviations += std::pow(tree.sequence_count(), job.problem.solution_concept == Concept::kEfce ? 2 : 1);
  return 16 * vectors * (form.leaf_count() + deviations);
}

// Solves a table by a program that grows, and if that takes long by the whole one too. A badly scaled table
// is clipped at first. A checkpoint has the best cells, the bound, and where the whole program had got to.
class TableMethod final : public Solver {
 public:
  TableMethod(const Job& job, LotteryCheckpoint* checkpoint) : job_(job), form_(*job.problem.form) {
    const Scales& scales = job.referee.scales();
    job.supervisor.memory().admit("solving", table_method().bytes(job));
    table_.emplace(form_, job.problem.solution_concept, scales);
    if (scales.is_badly_scaled() || scales.objective().is_badly_scaled()) clip_to(kClippedReach);
    if (job.problem.has_objective()) bound_ = job.known_bound.value_or(scales.objective().interval().high);

    if (checkpoint != nullptr) {
      iteration_ = checkpoint->header().state.iteration;
      if (bound_) bound_ = checkpoint->header().state.bound;
      point_.cells = cells_of(form_, *checkpoint->lottery());
      if (checkpoint->header().learners == kRevision)
        checkpoint->load_state([&](Archive& stored) { archive(stored); }, job.supervisor.poll());
    } else if (job.known_lottery) {
      point_.cells = cells_of(form_, *job.known_lottery);
    } else {
      point_.cells.resize(table_->cell_count());
      point_.cells[table_->best_pure_cell().value_or(0)] = 1;
    }
    point_.multipliers.resize(table_->deviation_count());
    job.supervisor.workers().execute([&] { consider(point_, true, job.supervisor.patient_poll()); });
    if (checkpoint != nullptr) latest_.lottery = [lottery = checkpoint->lottery()] { return lottery; };
    best_ = latest_;
    keep_if_equilibrium();
    growing_.emplace(program(), point_.cells, false);
  }

  News step(const std::function<bool(std::int64_t)>& go_on) override {
    const Poll poll = [&] {
      if (!go_on(iteration_)) throw Paused();
    };
    const double head_start =
        std::max(kLeastHeadStart, table_->work() * (bound_ ? kHeadStart : kHeadStartWithoutObjective));
    const double share = table_->cell_count() <= kFewCells ? kGrowingShareOfFewCells : kGrowingShare;
    const bool whole_is_due = !growing_ || growing_->work() > head_start + share * whole_work_;
    try {
      job_.supervisor.workers().execute(
          [&] { whole_is_due && !whole_has_ended_ ? iterate(poll) : grow(poll); });
    } catch (const Paused&) {
      return {};
    }
    ++iteration_;
    if (growing_ || !whole_has_ended_) return {};
    if (equilibrium_) best_ = latest_ = *equilibrium_;
    return {.stall = "the table's linear program has no more digits to give",
            .has_searched = equilibrium_.has_value()};
  }

  Standing standing() const override {
    Standing standing{
        iteration_, {latest_, best_}, bound_, bound_, 0, std::numeric_limits<std::int64_t>::max()};
    standing.candidates.back().is_fresh = false;
    if (equilibrium_) standing.candidates.push_back(*equilibrium_);
    return standing;
  }

  double certify(bool /*thorough*/) const override { return bound_.value_or(0); }
  double seconds_to_judge() const override { return 3e-9 * table_->work(); }

  CheckpointHeader header(Field /*plan*/) const override {
    const SolverState state{.doubles = true, .iteration = iteration_, .bound = bound_.value_or(0)};
    return {.method = Method::kLp, .state = state, .holds_lottery = true, .learners = kRevision};
  }

  void archive(Archive& archive) override {
    archive.pass(balance_);
    if (balance_ == 0) return;
    whole_start_.cells.resize(table_->cell_count());
    whole_start_.multipliers.resize(table_->deviation_count());
    archive.pass(whole_start_.cells);
    archive.pass(whole_start_.multipliers);
  }

 private:
  static constexpr int kRevision = 1;

  const Table& program() const { return clipped_ ? *clipped_ : *table_; }

  void clip_to(double reach) {
    clipped_.emplace(form_, job_.problem.solution_concept, job_.referee.scales(), reach_ = reach);
  }

  void grow(const Poll& poll) {
    if (growing_->step(point_, poll)) consider(point_, clipped_.has_value(), poll);
    if (!growing_->has_ended()) return;
    keep_if_equilibrium();
    end_stage();
  }

  // Either program has done all that it can with the table as it is clipped now.
  void end_stage() {
    growing_.reset();
    whole_.reset();
    whole_has_ended_ = true;
    if (reach_ != kClippedReach) return;
    clip_to(kWidestReach);
    growing_.emplace(program(), point_.cells, true);
  }

  void iterate(const Poll& poll) {
    if (!whole_) {
      job_.supervisor.memory().admit("the whole program", table_bytes(job_, 4.5));
      whole_.emplace(program(), bound_.has_value(), whole_start_, balance_, poll);
    }
    for (const double end = whole_work_ + kWorkOfOneStep; whole_work_ < end; whole_work_ += table_->work())
      whole_->iterate(poll);
    point_ = whole_->point();
    whole_start_ = {point_.cells, point_.multipliers};
    balance_ = whole_->balance();
    consider(point_, clipped_.has_value(), poll);
    if (const double error = solution_error(latest_.estimate, bound_); error < halved_error_ / 2) {
      halved_error_ = error;
      halved_at_ = whole_->iterations();
    }
    if (whole_->iterations() < kPatienceFactor * halved_at_ + kLeastPatience) return;
    keep_if_equilibrium();
    whole_has_ended_ = true;
    if (clipped_) end_stage();
  }

  // `is_stale` says that its gains and prices are not those of the table as given.
  void consider(TablePoint& point, bool is_stale, const Poll& poll) {
    if (is_stale) table_->find_gains(point, poll);
    if (is_stale && bound_) table_->find_prices(point, poll);
    if (bound_) bound_ = std::min(*bound_, table_->bound(point));
    latest_ = {.estimate = {table_->evaluate(point)}, .is_fresh = true};
    if (bound_) latest_.estimate.excess = table_->excess(point);
    UsedCells used;
    for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) {
      const double probability = point.cells[cell_of(form_, leaf)];
      if (probability == 0) continue;
      used.emplace_back(cell_of(form_, leaf), probability);
      const Index outcome = form_.leaf_outcomes[leaf];
      for (int player = 0; player < 2; ++player)
        latest_.estimate.payoffs[player] += probability * form_.payoff(outcome, player);
      if (bound_) latest_.estimate.objective += probability * form_.objective[outcome];
    }
    latest_.lottery = [this, used = std::make_shared<const UsedCells>(std::move(used))] {
      std::vector<double> cells(form_.leaf_count());
      for (const auto& [cell, probability] : *used) cells[cell] = probability;
      return std::make_shared<const Lottery>(lottery_of(form_, cells));
    };
    if (solution_error(latest_.estimate, bound_) < solution_error(best_.estimate, bound_)) best_ = latest_;
  }

  void keep_if_equilibrium() {
    if (equilibrium_ && equilibrium_->estimate.objective >= latest_.estimate.objective) return;
    if (job_.referee.judge(latest_, bound_).is_equilibrium()) equilibrium_ = latest_;
  }

  const Job& job_;
  const GameForm& form_;
  std::optional<Table> table_, clipped_;
  double reach_ = HUGE_VAL;
  std::optional<GrowingProgram> growing_;
  std::optional<WholeProgram> whole_;
  TablePoint point_, whole_start_;
  /// 0 until the whole program has begun.
  double balance_ = 0;
  double whole_work_ = 0;
  bool whole_has_ended_ = false;
  double halved_error_ = HUGE_VAL;
  std::int64_t halved_at_ = 0;
  Candidate latest_, best_;
  std::optional<Candidate> equilibrium_;
  std::optional<double> bound_;
  std::int64_t iteration_ = 0;
};

}  // namespace

MethodEntry table_method() {
  return {Method::kLp,
          [](const Job& job, const Checkpoint& checkpoint) -> std::unique_ptr<Solver> {
            return std::make_unique<TableMethod>(job, checkpoint.lottery);
          },
          [](const Job& job) { return table_bytes(job, 1) + 56.0 * job.problem.form->leaf_count(); }};
}

}  // namespace correq
