#include "run/methods/methods.h"

#include <algorithm>
#include <stdexcept>

#include "run/methods/learning_solver.h"
#include "run/methods/referee.h"

namespace correq {
namespace {

// Where nothing else could prove the optimum.
constexpr std::uint64_t kLargeProgram = 1'000'000;

}  // namespace

const MethodEntry& method_entry(Method method, const Problem& problem) {
  static const std::array for_plans{lp_method(), regret_method()};
  static const std::array for_lotteries{tuple_method(), lottery_method()};
  static const std::array for_tables{table_method(), lottery_method()};
  const auto& entries = problem.is_table ? for_tables : (problem.form ? for_lotteries : for_plans);
  const auto found = std::ranges::find(entries, method, &MethodEntry::method);
  if (found == entries.end()) throw std::logic_error("a method has no entry");
  return *found;
}

Method choose_method(const Job& job) {
  const Options& options = job.options;
  const Problem& problem = job.problem;
  const std::uint64_t most = small_program_size(job.referee.scales().is_badly_scaled());
  if (problem.is_table) {
    if (options.method == Method::kLp || options.method == Method::kLottery) return options.method;
    // With a constant sum, self-play needs no correlation, and an iteration is one pass over the cells.
    return is_constant_sum(*problem.form) && LearningSolver::suffices(job) ? Method::kLottery : Method::kLp;
  }
  if (problem.form) {
    const bool is_small = problem.tuples && problem.tuples->size() <= most;
    return is_small || options.method == Method::kLp ? Method::kLp : Method::kLottery;
  }
  if (options.method != Method::kAuto) return options.method;
  const bool takes_program =
      !problem.spread && suits_program(*problem.game, options, job.referee.scales().is_badly_scaled());
  return takes_program ? Method::kLp : Method::kRegret;
}

bool is_worth_solving(const TupleTape& tape) { return tape.size() <= kLargeProgram; }

}  // namespace correq
