// The bound for games without a tape. It finds no answer of its own.
#include "run/methods/search_solver.h"
#include "solvers/program/tuples/relaxation.h"

namespace correq {
namespace {

// The bound is left as it is while it can close no more than this share of the gap.
constexpr double kIdleHope = 0.01;

class Relaxing final : public Solver {
 public:
  explicit Relaxing(const Job& job) : job_(job), stakes_(job) { begin(); }

  News step(const StepHooks& hooks) override {
    poll_ = hooks.poll;
    const Work earlier = relaxation_->work();
    News news{.notice = relaxation_->step()};
    news.work = relaxation_->work() - earlier;
    if (relaxation_->is_exhausted()) news.stall = "the search has ended";
    return news;
  }

  bool is_idle() const override {
    const Best& best = job_.best;
    return best.has_equilibrium() &&
           relaxation_->hope() < kIdleHope * (relaxation_->bound() - best.leader()->evaluation.objective);
  }

  Standing standing() const override { return {0, {}, relaxation_->bound(), relaxation_->bound()}; }

  void archive(Archive& archive) override {
    const bool goes_on = stakes_.archive(job_, archive);
    if (archive.is_loading()) begin();
    if (goes_on) relaxation_->archive(archive);
  }

 private:
  void begin() {
    Problem& problem = job_.problem;
    relaxation_ = std::make_unique<Relaxation>(
        *problem.source, problem.need_form(job_.supervisor), problem.solution_concept,
        stakes_.tolerances(job_).gap, [this] { poll_(); }, job_.supervisor.admit("the bound"));
  }

  const Job& job_;
  Stakes stakes_;
  Poll poll_ = never_stop;
  std::unique_ptr<Relaxation> relaxation_;
};

}  // namespace

MethodEntry relaxation_method() {
  return {.name = "relaxation",
          .title = "the bound by relaxation",
          .family = Method::kLottery,
          .bid = bid_after_learners,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<Relaxing>(job);
          },
          .bytes =
              [](const Job& job) {
                return Relaxation::bytes_needed(job.problem.need_form(job.supervisor),
                                                job.problem.solution_concept);
              },
          .is_heuristic = true,
          .accompanies = true};
}

}  // namespace correq
