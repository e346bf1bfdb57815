// The search by column generation. Twins are merged at first; if it converges so, it goes on with them apart.
#include "run/methods/search_solver.h"
#include "solvers/lottery/search/column_search.h"

namespace correq {
namespace {

// After this much work, it would hardly make up such a lead of another method, in units of the stake.
constexpr Work kFairTrial = 4 * kSecondOfWork;
constexpr double kClearLead = 1e-3;

class Columns final : public SearchSolver {
 public:
  using SearchSolver::SearchSolver;

  bool is_idle() const override {
    return search_ && search_->work() > kFairTrial &&
           best_objective().value_or(-HUGE_VAL) > search_->best().value_or(-HUGE_VAL) + kClearLead;
  }

  void archive(Archive& archive) override {
    archive_with(archive, [&] { open_search(); });
  }

 private:
  void begin() override { begin_with(true); }

  void after_end() override {
    if (twins_ && static_cast<ColumnSearch&>(*search_).has_converged()) begin_with(false);
  }

  void begin_with(bool merges_twins) {
    open_game(merges_twins);
    ColumnSearch& search = open_search();
    const Solution* const known = job_.best.leader();
    if (known != nullptr && known->lottery) search.offer(to_search(*known->lottery));
  }

  ColumnSearch& open_search() {
    search_ = std::make_unique<ColumnSearch>(*game_, admit_);
    return static_cast<ColumnSearch&>(*search_);
  }
};

}  // namespace

MethodEntry columns_method() {
  return {.name = "columns",
          .title = "the search by columns",
          .family = Method::kLottery,
          .bid = bid_after_learners,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<Columns>(job);
          },
          // A pool of a thousand profiles, with four numbers for each sequence.
          .bytes = [](const Job& job) { return search_bytes(job, 32'000); },
          .is_heuristic = true,
          .leaves_room = true};
}

}  // namespace correq
