// A table's program over the cells and deviations that matter, which grows in rounds.
#include "games/forms/table_form.h"
#include "run/methods/table_solver.h"
#include "solvers/tables/growing_program.h"

namespace correq {
namespace {

// It works alone for as long as this many iterations on the whole table would take, or for this share of what
// the interior-point method would if that is less. Then it keeps a share of the work.
constexpr double kHeadStart = 2000;
constexpr double kHeadStartWithoutObjective = 100;
constexpr Work kLeastHeadStart = 0.1 * kSecondOfWork;
constexpr double kShareOfInterior = 0.2;
// Its answers are vertices, which can be proved, so it gets this much in any case.
constexpr Work kShortHeadStart = 0.02 * kSecondOfWork;
constexpr double kGrowingShare = 0.1;

// A badly scaled table is clipped at first, and then only this far, for Clp's sake.
constexpr double kWidestReach = 1e12;

// An answer that is within the tolerances is held up this long for a proof.
constexpr Work kProofBudget = 0.025 * kSecondOfWork;

class GrowingTable final : public TableSolver {
 public:
  GrowingTable(const Job& job, bool resumes) : TableSolver(job) {
    job.supervisor.memory().admit("solving", table_point_bytes(job, 1));
    if (resumes) return;
    point_.cells.resize(table_->cell_count());
    const Solution* const known = job.best.leader();
    if (known != nullptr && known->lottery) {
      point_.cells = cells_of(form_, *known->lottery);
    } else {
      const std::optional<std::size_t> pure = table_->best_pure_cell();
      point_.cells[pure.value_or(0)] = 1;
      if (pure) {
        Candidate equilibrium =
            candidate_of(std::make_shared<const Lottery>(lottery_of(form_, point_.cells)));
        equilibrium.finder = "growing_table";
        Work work = 0;
        if (job.best.offer(equilibrium).passes()) prove({.cells = {*pure}}, work);
      }
    }
    begin_stage(point_.cells);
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
    if (!archive.is_loading() || !growing_->read(point_)) return;
    job_.supervisor.workers().execute([&] { consider(point_, true, job_.supervisor.poll()); });
  }

 private:
  void begin_stage(std::span<const double> likely_cells) {
    growing_.reset();
    program_ = needs_clipping() ? table_within(is_widest_ ? kWidestReach : kClippedReach) : table_;
    growing_ = std::make_unique<GrowingProgram>(*program_, likely_cells, is_widest_);
  }

  void prove(const TableVertex& vertex, Work& work) const {
    if (!job_.wants_proof) return;
    const std::optional<TableProof> proof =
        prove_vertex(*job_.problem.source, form_, *table_, vertex, kProofBudget, work);
    if (!proof) return;
    Candidate proved = candidate_of(std::make_shared<const Lottery>(lottery_of(form_, proof->cells)));
    proved.finder = "growing_table";
    for (const Rational& payoff : proof->payoffs) proved.exact.push_back(payoff.get_str());
    if (job_.referee.has_objective()) {
      proved.exact.push_back(proof->objective.get_str());
      job_.best.tighten(double_above(proof->objective));
    }
    job_.best.offer(proved);
  }

  void grow(const Poll& poll, News& news) {
    const Work earlier = growing_->work();
    if (!growing_->has_ended() && growing_->step(point_, poll)) {
      consider(point_, needs_clipping(), poll);
      if (error_in_tolerances() <= 1) prove(growing_->vertex(), news.work);
    }
    news.work += growing_->work() - earlier;
    if (!growing_->has_ended()) return;
    if (needs_clipping() && !std::exchange(is_widest_, true)) {
      news.found = standing().candidates;
      TablePoint last;
      growing_->read(last);
      return begin_stage(last.cells);
    }
    news.stall = "the table's linear program has no more digits to give";
    // The other methods have fewer digits, unless rounding has kept this one from an equilibrium, or they
    // include the exact one.
    news.is_final = !job_.problem.traits.may_need_exact_program() &&
                    std::ranges::any_of(standing().candidates, [&](const Candidate& last) {
                      return job_.referee.judge(last, {}).is_equilibrium();
                    });
  }

  std::shared_ptr<const Table> program_;
  std::unique_ptr<GrowingProgram> growing_;
  /// Kept for its pages alone.
  TablePoint point_;
  bool is_widest_ = false;
};

std::optional<Bid> bid_growing_table(const Request& request) {
  const Traits& traits = request.traits;
  if (!traits.is_table()) return std::nullopt;
  if (!traits.is_table_without_tape())
    return request.is_auto ? std::optional(Bid{.is_reserve = request.is_left_to_the_program()})
                           : std::nullopt;
  const double iterations = traits.has_objective ? kHeadStart : kHeadStartWithoutObjective;
  const bool follows_self_play = request.is_auto && traits.is_constant_sum && traits.any_is_best &&
                                 !traits.has_rows && !traits.has_allowances;
  const Work head_start = std::min(std::max(kLeastHeadStart, iterations * table_work(traits)),
                                   std::max(kShareOfInterior * interior_work(traits), kShortHeadStart));
  return Bid{.head_start = follows_self_play ? 0 : head_start, .share = kGrowingShare};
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
          .is_heuristic = true,
          .takes_allowances = true,
          .takes_rows = true};
}

}  // namespace correq
