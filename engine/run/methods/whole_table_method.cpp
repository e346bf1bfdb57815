// A table's whole program, by primal-dual steps.
#include "run/methods/table_solver.h"
#include "solvers/tables/whole_program.h"

namespace correq {
namespace {

constexpr Work kWorkOfOneStep = 0.01 * kSecondOfWork;
constexpr double kPointsHeld = 4.5;

// It is given up once its iterations have grown by this factor, and by this many, while its error has not
// halved.
constexpr std::int64_t kPatienceFactor = 4;
constexpr std::int64_t kLeastPatience = 100'000;

class WholeTable final : public TableSolver {
 public:
  explicit WholeTable(const Job& job)
      : TableSolver(job),
        program_(needs_clipping() ? table_within(kClippedReach) : table_),
        whole_(*program_, job.referee.has_objective()) {
    job.supervisor.memory().admit("solving", table_point_bytes(job, kPointsHeld));
  }

  News step(const StepHooks& hooks) override {
    News news;
    job_.supervisor.workers().execute([&] {
      if (!has_started()) whole_.start({}, 0, hooks.poll);
      for (; news.work < kWorkOfOneStep; news.work += table_->work()) whole_.iterate(hooks.poll);
      show(hooks.poll);
    });
    const Standing now = standing();
    const std::optional<double> bound = std::min(now.bound, job_.best.bound());
    if (const double error = solution_error(now.candidates.front().estimate, bound);
        error < halved_error_ / 2) {
      halved_error_ = error;
      halved_at_ = whole_.iterations();
    }
    if (whole_.iterations() >= kPatienceFactor * halved_at_ + kLeastPatience)
      news.stall = "the error has stopped falling";
    hand_over(news);
    return news;
  }

  void archive(Archive& archive) override {
    archive.keep(steps_, whole_, halved_error_, halved_at_);
    if (!archive.is_loading() || !has_started()) return;
    job_.supervisor.workers().execute([&] { show(job_.supervisor.poll()); });
  }

  // Revision 1 has a balance, and unless that is 0, the cells and the multipliers.
  void load_revision(int /*revision*/, Archive& archive) override {
    double balance = 0;
    archive.pass(balance);
    if (balance == 0) return;
    TablePoint point{std::vector<double>(table_->cell_count()),
                     std::vector<double>(table_->deviation_count())};
    archive.pass(point.cells);
    archive.pass(point.multipliers);
    job_.supervisor.workers().execute(
        [&] { whole_.start(std::move(point), balance, job_.supervisor.poll()); });
  }

 private:
  void show(const Poll& poll) {
    TablePoint point = whole_.point();
    consider(point, needs_clipping(), poll);
  }

  bool has_started() const { return !whole_.point().cells.empty(); }

  std::shared_ptr<const Table> program_;
  WholeProgram whole_;
  double halved_error_ = HUGE_VAL;
  std::int64_t halved_at_ = 0;
};

}  // namespace

MethodEntry whole_table_method() {
  return {.name = "whole_table",
          .title = "the table's whole program",
          .family = Method::kLp,
          .bid = [](const Request& request) -> std::optional<Bid> {
            if (!request.traits.is_table_without_tape()) return std::nullopt;
            return Bid{.is_reserve = std::isfinite(interior_work(request.traits))};
          },
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<WholeTable>(job);
          },
          .bytes = [](const Job& job) { return table_point_bytes(job, kPointsHeld); },
          .revision = 2,
          .oldest_revision = 1,
          .is_heuristic = true,
          .takes_allowances = true};
}

}  // namespace correq
