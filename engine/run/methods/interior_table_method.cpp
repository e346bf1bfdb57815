// A table's program by the interior-point method.
#include "base/numbers.h"
#include "run/methods/table_solver.h"
#include "solvers/tables/interior_program.h"

namespace correq {
namespace {

// It holds all rows with a linear objective, unless one player has this many for each cell; and with any
// other objective, if a step then takes no longer than this.
constexpr double kRowsOfALopsidedCell = 4;
constexpr Work kQuickStep = 0.0005 * kSecondOfWork;

// On a small table, an exact optimum is worth this much longer.
constexpr Work kWaitForExactOptimum = 0.5 * kSecondOfWork;

// It gives up after so many steps in which the error has not halved.
constexpr int kPatience = 100;
constexpr int kPatienceAtTheEnd = 12;

// The last steps gain the most digits. So without a tolerance from the user it goes on to this share of the
// default, for as long as the error keeps halving. A distribution errs by up to the root of a selection's
// gap.
constexpr double kPolish = 1e-3;
constexpr double kPolishOfASelection = 1e-6;
constexpr int kPatienceInPolishing = 3;

// The values, the duals, the directions and their scratch, and the points that are shown.
constexpr double kInteriorPointsHeld = 9;

NewtonCost cost_with_all_rows(const Traits& traits) {
  return newton_cost(size_with_all_rows(traits.table_actions, traits.is_coarse));
}

bool starts_with_all_rows(const Traits& traits) {
  const std::vector<double> rows = size_with_all_rows(traits.table_actions, traits.is_coarse).rows;
  if (std::ranges::max(rows) > kRowsOfALopsidedCell * traits.leaves) return false;
  return !traits.selects || cost_with_all_rows(traits).work <= kQuickStep;
}

double interior_job_bytes(const Job& job) {
  const Traits& traits = job.problem.traits;
  return table_point_bytes(job, kInteriorPointsHeld) +
         (starts_with_all_rows(traits) ? cost_with_all_rows(traits).bytes : 0);
}

class InteriorTable final : public TableSolver {
 public:
  InteriorTable(const Job& job, bool resumes)
      : TableSolver(job),
        traits_(job.problem.traits),
        interior_(*table_, !traits_.any_is_best || job.problem.goal.is_maxmin) {
    job.supervisor.memory().admit("solving", interior_job_bytes(job));
    if (resumes) return;
    job.supervisor.workers().execute(
        [&] { interior_.start(starts_with_all_rows(traits_), job.supervisor.patient_poll()); });
  }

  News step(const StepHooks& hooks) override {
    News news;
    job_.supervisor.workers().execute([&] { advance(hooks.poll, news); });
    hand_over(news);
    return news;
  }

  Work next_work() const override { return interior_.cost().work; }

  void archive(Archive& archive) override {
    job_.supervisor.workers().execute([&] {
      archive.keep(steps_, interior_, closest_, has_equilibrium_, least_error_, halved_error_, halved_at_,
                   has_restarted_, shows_closest_, is_polishing_);
      if (archive.is_loading() && steps_ > 0) show(job_.supervisor.poll());
    });
  }

  void take_new_tolerances() override {
    least_error_ = halved_error_ = HUGE_VAL;
    halved_at_ = steps_;
    is_polishing_ = has_equilibrium_ = false;
    if (steps_ > 0) job_.supervisor.workers().execute([&] { show(job_.supervisor.poll()); });
  }

 private:
  void advance(const Poll& poll, News& news) {
    const double bytes = interior_.cost().bytes;
    if (steps_ == 0) job_.supervisor.memory().admit("solving", bytes);
    if (bytes > held_bytes_ && !job_.supervisor.memory().has_room_for(bytes - held_bytes_)) {
      news.stall = "the next step needs " + format_bytes(bytes) + " of memory";
      return;
    }
    held_bytes_ = std::max(held_bytes_, bytes);
    const bool has_moved = interior_.step(poll);
    news.work = interior_.work();
    review(poll);
    if (has_moved && steps_ < halved_at_ + (interior_.is_near_its_end() ? kPatienceAtTheEnd : kPatience))
      return;

    is_polishing_ = false;
    shows_closest_ = !closest_.cells.empty();
    show(poll);
    if (interior_.holds_all_rows() || std::exchange(has_restarted_, true)) {
      news.stall = "the interior-point method has no more digits to give";
      return;
    }
    // Rows that join late can jam it.
    const bool can_hold_all = std::isfinite(interior_work(traits_)) &&
                              job_.supervisor.memory().has_room_for(cost_with_all_rows(traits_).bytes);
    interior_.start(can_hold_all, poll);
    halved_error_ = HUGE_VAL;
    halved_at_ = steps_;
  }

  void review(const Poll& poll) {
    is_polishing_ = shows_closest_ = false;
    show(poll);
    const Accuracy& accuracy = job_.referee.accuracy();
    const double own_error =
        interior_.relative_gap() / std::max(accuracy.gap.value_or(accuracy.share), 1e-12);
    const double error = std::max(error_in_tolerances(), own_error);
    if (error < halved_error_ / 2) std::tie(halved_error_, halved_at_) = std::pair(error, steps_);
    if (const std::pair rank(!expected().is_equilibrium(), error);
        rank < std::pair(!has_equilibrium_, least_error_)) {
      has_equilibrium_ = !rank.first;
      least_error_ = error;
      closest_.cells = shown_.cells;
      closest_.multipliers = shown_.multipliers;
    }
    is_polishing_ = !job_.referee.accuracy().triggers &&
                    error > (traits_.selects ? kPolishOfASelection : kPolish) &&
                    (least_error_ > 1 || steps_ < halved_at_ + kPatienceInPolishing);
    is_polishing_ = is_polishing_ || own_error > 1;
    if (is_polishing_) return withhold();
    // Only once, since judging may find that it does not pass after all.
    shows_closest_ = least_error_ < std::min(error, 1.0) && steps_ == halved_at_ + kPatienceInPolishing;
    if (shows_closest_) show(poll);
  }

  // Makes a point the candidate. The present one loses its faint cells if it can do without them.
  void show(const Poll& poll) {
    shown_ = shows_closest_ ? closest_ : interior_.point();
    if (!shows_closest_ && job_.referee.has_objective()) table_->find_prices(shown_, poll);
    consider(shown_, shows_closest_, poll);
    if (const double error = error_in_tolerances(); !shows_closest_ && error <= 1) {
      const auto show_cells = [&](std::vector<double> cells) {
        shown_.cells = std::move(cells);
        table_->find_gains(shown_, poll);
        consider(shown_, false, poll);
      };
      if (std::vector<double> settled = interior_.settled_cells(); settled != shown_.cells)
        show_cells(std::move(settled));
      if (error_in_tolerances() > std::clamp(10 * error, kPolish, 1.0)) show_cells(interior_.point().cells);
    }
    if (is_polishing_) withhold();
  }

  const Traits& traits_;
  InteriorProgram interior_;
  double held_bytes_ = 0;
  TablePoint shown_;
  /// The point with the least error, among the equilibria if there are any. Errors are in tolerances.
  TablePoint closest_;
  bool has_equilibrium_ = false;
  double least_error_ = HUGE_VAL;
  double halved_error_ = HUGE_VAL;
  std::int64_t halved_at_ = 0;
  bool has_restarted_ = false;
  bool shows_closest_ = false;
  bool is_polishing_ = false;
};

std::optional<Bid> bid_interior_table(const Request& request) {
  const Traits& traits = request.traits;
  if (!traits.is_table()) return std::nullopt;
  if (traits.is_table_without_tape())
    return traits.selects || std::isfinite(interior_work(traits)) ? std::optional(Bid()) : std::nullopt;
  return request.is_auto ? std::optional(Bid{.wait = traits.has_objective ? kWaitForExactOptimum : 0})
                         : std::nullopt;
}

}  // namespace

MethodEntry interior_table_method() {
  return {.name = "interior_table",
          .title = "the table's interior-point method",
          .family = Method::kLp,
          .bid = bid_interior_table,
          .start = [](const Job& job, const CheckpointHeader* stored) -> std::unique_ptr<Solver> {
            return std::make_unique<InteriorTable>(job, stored != nullptr);
          },
          .bytes = interior_job_bytes,
          .is_heuristic = true,
          .takes_allowances = true,
          .takes_rows = true,
          .takes_selection = true};
}

}  // namespace correq
