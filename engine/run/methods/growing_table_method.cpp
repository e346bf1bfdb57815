// A table's program over the cells and deviations that matter, which grows in rounds.
#include "games/forms/table_form.h"
#include "run/methods/table_solver.h"
#include "solvers/tables/growing_program.h"

namespace correq {
namespace {

// It works alone for as long as this many iterations on the whole table would take, and then keeps a share of
// the work.
constexpr double kHeadStart = 2000;
constexpr double kHeadStartWithoutObjective = 100;
constexpr Work kLeastHeadStart = 0.1 * kSecondOfWork;
constexpr double kGrowingShare = 0.1;

// Up to this many cells, the simplex method is often the quicker even if it needs them all.
constexpr double kFewCells = 1000;

// A badly scaled table is clipped at first, and then only this far, for Clp's sake.
constexpr double kWidestReach = 1e12;

class GrowingTable final : public TableSolver {
 public:
  GrowingTable(const Job& job, bool resumes) : TableSolver(job) {
    job.supervisor.memory().admit("solving", table_point_bytes(job, 1));
    if (resumes) return;
    TablePoint point{std::vector<double>(table_->cell_count()),
                     std::vector<double>(table_->deviation_count())};
    const Solution* const known = job.best.leader();
    if (known != nullptr && known->lottery) {
      point.cells = cells_of(form_, *known->lottery);
    } else {
      const std::optional<std::size_t> pure = table_->best_pure_cell();
      point.cells[pure.value_or(0)] = 1;
      if (pure) {
        Candidate equilibrium = candidate_of(std::make_shared<const Lottery>(lottery_of(form_, point.cells)));
        equilibrium.finder = "growing_table";
        job.best.offer(equilibrium);
      }
    }
    begin_stage(point.cells);
  }

  News step(const StepHooks& hooks) override {
    News news;
    job_.supervisor.workers().execute([&] { grow(hooks.poll, news); });
    hand_over(news);
    return news;
  }

  void archive(Archive& archive) override {
    archive.keep(steps_, is_widest_);
    if (archive.is_loading()) begin_stage({});
    growing_->archive(archive);
    TablePoint point;
    if (!archive.is_loading() || !growing_->read(point)) return;
    job_.supervisor.workers().execute([&] { consider(std::move(point), true, job_.supervisor.poll()); });
  }

 private:
  void begin_stage(std::span<const double> likely_cells) {
    growing_.reset();
    program_ = needs_clipping() ? table_within(is_widest_ ? kWidestReach : kClippedReach) : table_;
    growing_ = std::make_unique<GrowingProgram>(*program_, likely_cells, is_widest_);
  }

  void grow(const Poll& poll, News& news) {
    const Work earlier = growing_->work();
    TablePoint point;
    if (!growing_->has_ended() && growing_->step(point, poll))
      consider(std::move(point), needs_clipping(), poll);
    news.work = growing_->work() - earlier;
    if (!growing_->has_ended()) return;
    if (needs_clipping() && !std::exchange(is_widest_, true)) {
      news.found = standing().candidates;
      TablePoint last;
      growing_->read(last);
      return begin_stage(last.cells);
    }
    news.stall = "the table's linear program has no more digits to give";
    // The other methods have fewer digits, unless rounding has kept this one from an equilibrium.
    news.is_final = std::ranges::any_of(standing().candidates, [&](const Candidate& last) {
      return job_.referee.judge(last, {}).is_equilibrium();
    });
  }

  std::shared_ptr<const Table> program_;
  std::unique_ptr<GrowingProgram> growing_;
  bool is_widest_ = false;
};

std::optional<Bid> bid_growing_table(const Request& request) {
  const Traits& traits = request.traits;
  if (!traits.is_table() || (traits.starts_with_tape && !request.is_auto)) return std::nullopt;
  if (traits.starts_with_tape) return Bid{.is_reserve = request.is_left_to_the_program()};
  const double iterations = traits.has_objective ? kHeadStart : kHeadStartWithoutObjective;
  const bool follows_self_play = request.is_auto && traits.is_constant_sum && traits.any_is_best;
  return Bid{.head_start = follows_self_play ? 0 : std::max(kLeastHeadStart, iterations * table_work(traits)),
             .share = traits.leaves <= kFewCells ? 1 : kGrowingShare};
}

}  // namespace

MethodEntry growing_table_method() {
  return {.name = "growing_table",
          .title = "the table's growing program",
          .family = Method::kLp,
          .bid = bid_growing_table,
          .start = [](const Job& job, const CheckpointHeader* stored) -> std::unique_ptr<Solver> {
            return std::make_unique<GrowingTable>(job, stored != nullptr);
          },
          .bytes = [](const Job& job) { return table_point_bytes(job, 1) + 56 * job.problem.traits.leaves; },
          .is_heuristic = true};
}

}  // namespace correq
