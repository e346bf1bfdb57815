#pragma once

#include <cmath>
#include <limits>
#include <numeric>

#include "compile/polytope/plain_evaluator.h"
#include "solvers/regret/rules/rule.h"

namespace correq {

/// The iteration of docs/internals/algorithm.md, one trigger at a time on the whole game's tape, in double
/// precision. The payoffs and the objective are taken as they are, so they should be in the kernels' units.
class PlainSolver {
 public:
  PlainSolver(const SequenceForm& form, const Tape& tape, Concept notion,
              const std::vector<double>& objective, const Rule& rule,
              const std::vector<double>& first_regrets)
      : evaluator(form, tape, notion, objective),
        tape_(tape),
        rule_(rule),
        regrets_(first_regrets),
        played_(first_regrets),
        average_(tape.entry_count()) {
    for (const Incentive& incentive : evaluator.incentives()) {
      const std::vector<double> zeros(incentive.reply.sequence_count());
      triggers_.push_back({zeros, zeros});
    }
  }

  void step() {
    const Averaging averaging = rule_.averaging(++iteration_);
    weight_ = averaging.keep * weight_ + averaging.add;
    if (!rule_.multipliers) match_multipliers();
    teach_mediator(averaging);
    const std::vector<double> plan = current_plan();
    for (std::size_t entry = 0; entry < plan.size(); ++entry)
      average_[entry] = averaging.keep * average_[entry] + averaging.add * plan[entry];
    for (std::size_t i = 0; i < triggers_.size(); ++i)
      teach_trigger(evaluator.incentives()[i], triggers_[i], plan);
  }

  std::vector<double> current_plan() const { return run_forward(tape_, played_); }
  std::vector<double> average_plan() const { return run_forward(tape_, average_); }

  double bound(bool averaged) const {
    std::vector<double> multipliers;
    std::vector<std::vector<double>> replies;
    for (const Learning& trigger : triggers_) {
      multipliers.push_back(averaged ? trigger.average_multiplier / weight_ : trigger.multiplier);
      replies.push_back(averaged ? trigger.average_flows : trigger.regrets);
    }
    return best_response(tape_, evaluator.gradient(multipliers, replies));
  }

  const PlainEvaluator evaluator;

 private:
  struct Learning {
    std::vector<double> regrets;
    std::vector<double> average_flows;
    double multiplier = 0;
    double average_multiplier = 0;
    double base = 0;
    double squares = 0;
    double gain = 0;
  };

  static std::vector<double> strategy_of(std::span<const double> weights) {
    std::vector<double> strategy(weights.begin(), weights.end());
    normalize(strategy);
    return strategy;
  }

  // Returns the value of the strategy that was played.
  static double learn(const RegretUpdate& update, std::span<const double> values, std::span<double> regrets,
                      std::span<double> played) {
    const std::vector<double> strategy = strategy_of(played);
    const double mean = std::inner_product(strategy.begin(), strategy.end(), values.begin(), 0.0);
    for (std::size_t action = 0; action < values.size(); ++action) {
      const double latest = values[action] - mean;
      const double discount = regrets[action] > 0 ? update.positive_discount : update.negative_discount;
      regrets[action] = std::max(update.floor, regrets[action] * discount + latest);
      played[action] = regrets[action] + (update.predictive ? latest : 0);
    }
    return mean;
  }

  double multiplier_sum() const {
    double sum = 0;
    for (const Learning& trigger : triggers_) sum += trigger.multiplier;
    return sum;
  }

  void match_multipliers() {
    double mean = 0;
    const double sum = multiplier_sum();
    for (const Learning& trigger : triggers_) mean += sum > 0 ? trigger.gain * trigger.multiplier / sum : 0;
    for (Learning& trigger : triggers_)
      trigger.multiplier = std::max(0.0, trigger.multiplier + trigger.gain - mean);
  }

  void teach_mediator(const Averaging& averaging) {
    const double sum = rule_.multipliers ? 1 : multiplier_sum();
    std::vector<double> multipliers;
    std::vector<std::vector<double>> replies;
    for (std::size_t i = 0; i < triggers_.size(); ++i) {
      Learning& trigger = triggers_[i];
      multipliers.push_back(sum > 0 ? trigger.multiplier / sum : 0);
      replies.push_back(trigger.regrets);
      trigger.average_multiplier =
          averaging.keep * trigger.average_multiplier + averaging.add * multipliers.back();
      std::vector<double> flows{multipliers.back()};
      for (const Infoset& set : evaluator.incentives()[i].reply.infosets) {
        for (const double share : strategy_of(std::span(trigger.regrets).subspan(set.first, set.actions)))
          flows.push_back(flows[set.parent] * share);
      }
      for (std::size_t move = 0; move < flows.size(); ++move)
        trigger.average_flows[move] =
            averaging.keep * trigger.average_flows[move] + averaging.add * flows[move];
    }
    const std::vector<double> worth = run_backward(tape_, played_, evaluator.gradient(multipliers, replies));
    for (const Operation& split : tape_.operations) {
      const auto outputs = [&](auto& values) { return std::span(values).subspan(split.output, split.arity); };
      if (split.is_split())
        learn(rule_.mediator(iteration_), outputs(worth), outputs(regrets_), outputs(played_));
    }
  }

  void teach_trigger(const Incentive& incentive, Learning& trigger, const std::vector<double>& plan) const {
    std::vector<double> values = incentive.leaf_values(plan);
    for (auto set = incentive.reply.infosets.rbegin(); set != incentive.reply.infosets.rend(); ++set) {
      const std::span regrets = std::span(trigger.regrets).subspan(set->first, set->actions);
      values[set->parent] +=
          learn(rule_.replies, std::span(values).subspan(set->first, set->actions), regrets, regrets);
    }
    const double obeying = incentive.obeying_value(plan);
    trigger.gain = values[kEmptySequence] - obeying;
    if (!rule_.multipliers) return;

    const auto [base_step, growth, best_reply_share] = *rule_.multipliers;
    double gain = trigger.gain + best_reply_share * (incentive.best_gain(plan) - trigger.gain);
    if (trigger.base == 0) gain = std::max(gain, 0.0);
    trigger.squares += gain * gain;
    const double noise = 8 * std::sqrt(std::numeric_limits<double>::epsilon()) *
                         (std::abs(values[kEmptySequence]) + std::abs(obeying));
    const double move = trigger.squares > 0 ? (base_step + growth * trigger.base) * gain /
                                                  std::max(std::sqrt(trigger.squares), noise)
                                            : 0;
    trigger.base = std::max(0.0, trigger.base + move);
    trigger.multiplier = std::max(0.0, trigger.base + move);
  }

  const Tape& tape_;
  const Rule& rule_;
  std::int64_t iteration_ = 0;
  double weight_ = 0;
  std::vector<double> regrets_;
  std::vector<double> played_;
  std::vector<double> average_;
  std::vector<Learning> triggers_;
};

}  // namespace correq
