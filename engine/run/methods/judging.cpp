#include "run/methods/judging.h"

#include "judge/criteria/goal_rows.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/tables/table_judge.h"
#include "solvers/teams/side_lottery.h"

namespace correq {
namespace {

using JudgeWith = std::function<Judgement(std::span<const Allowance>)>;

// The evaluators of trees know only gains beyond allowances, and none below 0.
Judgement judge_with_allowances(const Problem& problem, const JudgeWith& judge) {
  const auto range_of = [&](int player) { return problem.scales->player(player).interval().width(); };
  const auto allowances = [&](double epsilon, bool counts_staying) {
    std::vector<Allowance> all;
    for (int player = 0; player < problem.players(); ++player) {
      const double ample = ample_allowance(range_of(player));
      all.push_back(problem.goal.is_committed(player)
                        ? Allowance{ample, ample}
                        : Allowance{epsilon, counts_staying ? std::max(epsilon, 0.0) : ample});
    }
    return all;
  };
  const double epsilon = problem.goal.epsilon;
  Judgement judged = judge(allowances(epsilon, true));
  if (epsilon == 0) return judged;
  const Judgement plain = judge(allowances(0, true));
  FullGains& full = judged.full_gains.emplace(FullGains{plain.violation, plain.gains});
  if (epsilon > 0) return judged;
  double widest = -epsilon;
  for (int player = 0; player < problem.players(); ++player) widest = std::max(widest, range_of(player));
  for (const double depth : {-2 * epsilon, 2 * widest}) {
    if (const double beyond = judge(allowances(-depth, false)).violation; beyond > 0) {
      full.violation = beyond - depth;
      break;
    }
  }
  return judged;
}

}  // namespace

Judgement judge_answer(const Problem& problem, const Lottery& lottery, const ByUnit& centers,
                       const Poll& poll) {
  if (lottery.teams) return judge_teams(*problem.form, *lottery.teams, centers, poll);
  if (problem.traits.is_table())
    return judge_table(*problem.form, problem.solution_concept, problem.goal, lottery, centers, poll);
  return judge_with_allowances(problem, [&](std::span<const Allowance> allowances) {
    return judge_lottery(*problem.form, problem.solution_concept, lottery, centers, poll, allowances);
  });
}

Judgement judge_answer(const Problem& problem, const Candidate& plan, const ByUnit& centers,
                       bool finds_spreads, const Poll& poll) {
  return judge_with_allowances(problem, [&](std::span<const Allowance> allowances) {
    return judge_plan(*problem.game, plan.plan, centers, poll, finds_spreads, plan.far,
                      {allowances[0], allowances[1]});
  });
}

std::vector<double> measure_answer(const Problem& problem, const Lottery& lottery, const Poll& poll) {
  const std::vector<std::span<const double>> lists = problem.goal.measures();
  if (lists.empty()) return {};
  const std::vector<double> reaches = leaf_probabilities(*problem.form, lottery, poll);
  std::vector<double> measured;
  measured.reserve(lists.size());
  for (const std::span<const double> values : lists) {
    double sum = 0;
    for (std::size_t leaf = 0; leaf < values.size(); ++leaf)
      sum += reaches[leaf] * (values[leaf] - values[0]);
    measured.push_back(values[0] + sum);
  }
  return measured;
}

std::vector<double> measure_answer(const Problem& problem, const Plan& plan, const Poll& poll) {
  std::vector<double> measured;
  for (const Condition& condition : problem.goal.conditions) {
    if (condition.leaf_values.empty()) continue;
    const ValueUnit unit = ValueUnit::fitting(condition.leaf_range);
    measured.push_back(unit.center + unit.scale * measure_plan(*problem.game, plan,
                                                               static_cast<int>(measured.size()), poll));
  }
  return measured;
}

}  // namespace correq
