// The search by column generation, priced by a tape. It has a bound of its own, which closes when it
// converges.
#include "run/methods/regret_solving.h"
#include "run/methods/search_solver.h"
#include "solvers/lottery/search/column_search.h"

namespace correq {
namespace {

// With few sequences it usually closes within this. Otherwise regret minimisation is far the likelier.
constexpr Work kHeadStartOfExactColumns = 6 * kSecondOfWork;

std::optional<Bid> bid_exact_columns(const Request& request) {
  std::optional<Bid> bid = bid_after_learners(request);
  if (!bid || request.traits.players == 2 || request.traits.is_table()) return std::nullopt;
  const Traits& traits = request.traits;
  // A small tape is the linear program's at first, whose answer is exact.
  const bool is_for_the_program = traits.program_size > 0 && traits.program_size <= 2 * kModestProgramSize;
  bid->wait = traits.program_size == 0 || is_for_the_program ? kWorkOfBranching / 2 : kWorkOfBranching / 10;
  if (traits.has_few_sequences() && !is_for_the_program) {
    bid->share = 8;
    bid->head_start = kHeadStartOfExactColumns;
  }
  bid->budget = budget_on_a_hard_tape(request) / (request.traits.has_few_sequences() ? 1 : 6);
  return bid;
}

class ExactColumns final : public SearchSolver {
 public:
  explicit ExactColumns(const Job& job)
      : SearchSolver(job), tuples_(job.problem.need_tuples(kBudgetToLearnOn, job.supervisor)) {}

  Standing standing() const override { return {0, {}, bound_, bound_}; }

  News step(const StepHooks& hooks) override {
    News news = SearchSolver::step(hooks);
    take_bound();
    return news;
  }

  void archive(Archive& archive) override {
    archive.keep(bound_);
    archive_with(archive, [&] { open_search(); });
  }

 private:
  void begin() override {
    open_game(false);
    ColumnSearch& search = open_search();
    const Solution* const known = job_.best.leader();
    if (known != nullptr && known->lottery && known->lottery->profiles.size() <= kMostOffered)
      search.offer(*known->lottery);
  }

  void after_end() override { take_bound(); }

  void take_bound() {
    if (!search_) return;
    const double rise = static_cast<ColumnSearch&>(*search_).bound() *
                        (stakes_.stakes.objective > 0 ? stakes_.stakes.objective : 1);
    bound_ = std::min(
        bound_, std::nextafter(stakes_.baselines.objective + (rise + 1e-15 * std::abs(rise)), HUGE_VAL));
  }

  ColumnSearch& open_search() {
    admit_(ExactPricing::bytes_for(tuples_));
    pricing_ = std::make_unique<ExactPricing>(*game_, tuples_);
    search_ = std::make_unique<ColumnSearch>(*game_, admit_, pricing_.get());
    return static_cast<ColumnSearch&>(*search_);
  }

  static constexpr std::size_t kMostOffered = 1000;

  const TupleTape& tuples_;
  std::unique_ptr<ExactPricing> pricing_;
  double bound_ = job_.referee.highest_score();
};

}  // namespace

MethodEntry exact_columns_method() {
  return {.name = "exact_columns",
          .title = "the search priced by the tape",
          .family = Method::kLottery,
          .bid = bid_exact_columns,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<ExactColumns>(job);
          },
          .bytes =
              [](const Job& job) {
                return search_bytes(job, 32'000) +
                       static_cast<double>(ExactPricing::bytes_for(
                           job.problem.need_tuples(kBudgetToLearnOn, job.supervisor)));
              },
          .is_heuristic = true,
          .branches = true};
}

}  // namespace correq
