#include "run/methods/table_solver.h"

#include <fmt/format.h>

#include <bit>

#include "games/forms/table_form.h"
#include "solvers/tables/newton_system.h"

namespace correq {

Work table_work(const Traits& traits) { return Table::work(traits.leaves, traits.table_triggers); }

Work interior_work(const Traits& traits) {
  constexpr double kUsualSteps = 20;
  constexpr Work kLongestStep = 10 * kSecondOfWork;
  const Work step =
      newton_cost(size_with_all_rows(traits.table_actions, traits.is_coarse)).work + 5 * table_work(traits);
  return step <= kLongestStep ? kUsualSteps * step : HUGE_VAL;
}

double table_point_bytes(const Job& job, double points) {
  const GameForm& form = job.problem.need_form(job.supervisor);
  double deviations = 0;
  for (const PlayerTree& tree : form.players)
    deviations += std::pow(tree.sequence_count(), job.problem.solution_concept == Concept::kEfce ? 2 : 1);
  return 16 * points * (form.leaf_count() + deviations);
}

TableSolver::TableSolver(const Job& job)
    : job_(job), form_(job.problem.need_form(job.supervisor)), table_(table_within(HUGE_VAL)) {}

std::shared_ptr<const Table> TableSolver::table_within(double reach) const {
  // It holds the objective, so it must not last until the next job.
  using Shared = std::weak_ptr<const Table>;
  std::any& place = job_.shelf[fmt::format("table within {}", reach)];
  if (const Shared* const shared = std::any_cast<Shared>(&place); shared != nullptr && !shared->expired())
    return shared->lock();
  job_.supervisor.admit("solving")((std::uint64_t{12} +
                                    (job_.problem.traits.is_coarse ? 24 : 16) * form_.players.size() +
                                    16 * job_.problem.goal.rows(form_.player_count()).size()) *
                                   form_.leaf_count());
  auto table = std::make_shared<const Table>(form_, job_.problem.solution_concept, job_.problem.goal,
                                             job_.referee.scales(), reach);
  place = Shared(table);
  return table;
}

void TableSolver::consider(TablePoint& point, bool is_stale, const Poll& poll) {
  const bool has_objective = job_.referee.has_objective();
  if (is_stale) table_->find_gains(point, poll);
  if (is_stale && has_objective) table_->find_prices(point, poll);
  Candidate& latest = latest_.emplace(Candidate{.estimate = {table_->evaluate(point)}, .is_fresh = true});
  if (has_objective) {
    bound_ = table_->bound(point);
    latest.estimate.excess = table_->excess(point);
    if (*bound_ < job_.best.prices().bound) job_.best.offer_prices(table_->shadow_prices(point, *bound_));
  }
  if (job_.problem.goal.may_be_infeasible()) {
    if (std::optional<Refutation> refutation = table_->refutation(point.multipliers, poll))
      job_.best.refute(*std::move(refutation));
  }
  using UsedCells = std::vector<std::pair<std::size_t, double>>;
  UsedCells used;
  for (std::size_t cell = 0; cell < point.cells.size(); ++cell) {
    if (point.cells[cell] != 0) used.emplace_back(cell, point.cells[cell]);
  }
  latest.lottery = [&form = form_, used = std::make_shared<const UsedCells>(std::move(used))] {
    std::vector<double> cells(form.leaf_count());
    for (const auto& [cell, probability] : *used) cells[cell] = probability;
    return std::make_shared<const Lottery>(lottery_of(form, cells));
  };
}

Assessment TableSolver::expected() const {
  return job_.referee.expect(*latest_, std::min(bound_, job_.best.bound()), needs_clipping());
}

void TableSolver::hand_over(News& news) {
  // Judging costs several steps, and the early points are rarely the best.
  constexpr std::int64_t kFirstLook = 128;
  const bool has_doubled = ++steps_ >= kFirstLook && std::has_single_bit(static_cast<std::uint64_t>(steps_));
  if (latest_ && latest_->is_fresh && (news.stall || has_doubled)) news.found.push_back(*latest_);
}

Standing TableSolver::standing() const {
  Standing standing{steps_, {}, bound_, bound_, 0, std::numeric_limits<std::int64_t>::max()};
  if (latest_) standing.candidates.push_back(*latest_);
  return standing;
}

}  // namespace correq
