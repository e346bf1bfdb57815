#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compile/polytope/plain_evaluator.h"
#include "compile/shards/flat_game.h"

namespace correq {

/// The rule of docs/internals/anchored.md on the whole game's tape, with its matrix written out, in double
/// precision. The payoffs and the objective are taken as they are, so they should be in the kernels' units.
class PlainAnchored {
 public:
  using Numbers = std::vector<double>;

  PlainAnchored(const CompiledGame& game, const FlatGame& flat)
      : evaluator(flat.form, flat.tape, game.solution_concept, game.objective),
        tape_(flat.tape),
        objective_(tape_.entry_count()) {
    add_plan(flat);
    for (const Incentive& incentive : evaluator.incentives()) add_trigger(incentive, flat.form);
    const EntryIndex entries(tape_);
    for (const Leaf& leaf : flat.form.leaves) {
      if (game.objective.empty()) break;
      objective_[entries.at(leaf.sequences)] +=
          flat.form.outcomes[leaf.outcome].chance * game.objective[leaf.outcome];
    }
    for (Side* side : {&plan_, &prices_}) side->stiffness.resize(side->size);
    set_stiffnesses(plan_.uniform(), prices_.uniform(), false);
    plan_.restart_at(plan_.uniform());
    prices_.restart_at(Numbers(prices_.size));
  }

  /// Returns whether it ended an epoch.
  bool step() {
    const Numbers plan = plan_.step(gradient(prices_.value), balance);
    Numbers reflection = plan;
    for (Index i = 0; i < plan_.size; ++i) reflection[i] = 2 * plan[i] - plan_.value[i];
    const Numbers prices = prices_.step(worths(reflection), 1 / balance);
    ++iteration_;
    ++count_;
    plan_.move(plan, count_);
    prices_.move(prices, count_);
    if (count_ < std::max(16, iteration_ / 20)) return false;
    restart(plan, prices);
    count_ = 0;
    return true;
  }

  /// As of the last restart.
  const Numbers& plan() const { return plan_.anchor; }
  double bound() const { return best_response(tape_, gradient(prices_.anchor)); }

  const PlainEvaluator evaluator;
  double balance = 1;

 private:
  struct Split {
    Index source;
    Index first;
    Index arity;
    // If there are any, it is their sum instead.
    std::vector<Index> operands{};
  };

  struct Side {
    Index size = 0;
    std::vector<Split> operations;
    // Those with a stiffness, and among them those that no split fills.
    std::vector<Index> slots;
    std::vector<Index> multipliers;
    Numbers value, anchor, stiffness, excursion;

    void add_sums(Numbers& numbers) const {
      for (const Split& sum : operations) {
        if (!sum.operands.empty()) numbers[sum.first] = 0;
        for (const Index operand : sum.operands) numbers[sum.first] += numbers[operand];
      }
    }

    Numbers uniform() const {
      Numbers flows(size, 1);
      for (const Split& split : operations) {
        if (split.operands.empty())
          std::fill_n(&flows[split.first], split.arity, flows[split.source] / split.arity);
        if (!split.operands.empty()) flows[split.first] = 0;
        for (const Index operand : split.operands) flows[split.first] += flows[operand];
      }
      return flows;
    }

    // By sorting: the price at which the children take the mass.
    static double clear(const Split& split, const Numbers& wish, const Numbers& steps, double mass) {
      std::vector<Index> order(split.arity);
      std::iota(order.begin(), order.end(), split.first);
      std::ranges::sort(order, std::greater(), [&](Index i) { return wish[i] / steps[i]; });
      double total = 0;
      double slope = 0;
      for (const Index i : order) {
        if (slope > 0 && (mass == 0 || wish[i] / steps[i] < (total - mass) / slope)) break;
        total += wish[i];
        slope += steps[i];
      }
      return (total - mass) / slope;
    }

    static double slope_at(const Split& split, const Numbers& wish, const Numbers& steps, double price) {
      double best = -HUGE_VAL;
      for (Index i = split.first; i < split.first + split.arity; ++i)
        best = std::max(best, wish[i] / steps[i]);
      const double noise = 1e-12 * std::abs(best);
      double taking = 0;
      double longest = 0;
      for (Index i = split.first; i < split.first + split.arity; ++i) {
        if (wish[i] / steps[i] > price + noise) taking += steps[i];
        if (wish[i] / steps[i] >= best - noise) longest = std::max(longest, steps[i]);
      }
      return std::max(taking, longest);
    }

    Numbers step(Numbers worth, double weight) const {
      Numbers curvature(size), wish(size), steps(size), point(size);
      const auto aim = [&](Index i) {
        const double own = weight * stiffness[i];
        steps[i] = 1 / (curvature[i] + own);
        wish[i] = std::max(value[i], 0.0) + steps[i] * (worth[i] + own * std::min(value[i], 0.0));
      };
      for (auto split = operations.rbegin(); split != operations.rend(); ++split) {
        for (const Index operand : split->operands) {
          worth[operand] += worth[split->first];
          curvature[operand] += split->arity * curvature[split->first];
        }
        if (!split->operands.empty()) continue;
        for (Index i = 0; i < split->arity; ++i) aim(split->first + i);
        const double price = clear(*split, wish, steps, std::max(value[split->source], 0.0));
        worth[split->source] += price;
        curvature[split->source] += 1 / slope_at(*split, wish, steps, price);
      }
      point[0] = 1;
      for (const Index i : multipliers) {
        aim(i);
        point[i] = std::max(wish[i], 0.0);
      }
      for (const Split& split : operations) {
        for (const Index operand : split.operands) point[split.first] += point[operand];
        if (!split.operands.empty() || point[split.source] == 0) continue;
        const double price = clear(split, wish, steps, point[split.source]);
        for (Index i = split.first; i < split.first + split.arity; ++i)
          point[i] = std::max(0.0, wish[i] - price * steps[i]);
      }
      return point;
    }

    void move(const Numbers& point, int count) {
      for (Index i = 0; i < size; ++i) {
        excursion[i] = std::max(excursion[i], std::abs(point[i] - anchor[i]));
        value[i] = (count * (2 * point[i] - value[i]) + anchor[i]) / (count + 1);
      }
    }

    template <class Term>
    double sum(const Term& term) const {
      double total = 0;
      for (const Index i : slots) total += term(i);
      return total;
    }

    Numbers sizes(const Numbers& point, double floor) const {
      const auto unit = [&](const Numbers& of) {
        const double total = sum([&](Index i) { return of[i]; });
        return total > 1e-12 ? total / sum([&](Index i) { return of[i] * of[i]; }) : 0;
      };
      const double by_excursion = unit(excursion);
      const double by_value = 0.1 * unit(point);
      Numbers result(size, 1);
      for (const Index i : slots) result[i] = by_excursion * excursion[i] + by_value * point[i] + floor;
      add_sums(result);
      return result;
    }

    void stiffen(const Numbers& couplings, const Numbers& sizes, double least, bool blends) {
      least /= sum([&](Index i) { return sizes[i]; });
      for (const Index i : slots) {
        const double fresh = (couplings[i] + least) / sizes[i];
        stiffness[i] = blends ? std::sqrt(stiffness[i] * fresh) : fresh;
      }
    }

    double distance(const Numbers& point) const {
      return sum([&](Index i) { return stiffness[i] * (point[i] - anchor[i]) * (point[i] - anchor[i]); });
    }

    void restart_at(const Numbers& point) {
      value = anchor = point;
      excursion.assign(size, 0);
    }
  };

  // One leaf's part of the matrix. Those of obeying have the multiplier's row, and count against the gain.
  struct Term {
    Index row;
    Index entry;
    Index multiplier;
    double payoff;
    double chance;

    double signed_payoff() const { return row == multiplier ? -payoff : payoff; }
  };

  void add_plan(const FlatGame& flat) {
    plan_.size = tape_.entry_count();
    for (const std::vector<Index>& entries : flat.share_entries)
      plan_.slots.insert(plan_.slots.end(), entries.begin(), entries.end());
    std::ranges::sort(plan_.slots);
    for (const Operation& operation : tape_.operations) {
      const std::span<const Index> inputs = tape_.inputs(operation);
      if (!operation.is_split()) {
        plan_.operations.push_back({0, operation.output, operation.arity, {inputs.begin(), inputs.end()}});
      } else if (std::ranges::binary_search(plan_.slots, operation.output)) {
        plan_.operations.push_back({operation.input, operation.output, operation.arity});
      }
    }
  }

  void add_trigger(const Incentive& incentive, const SequenceForm& form) {
    const Index multiplier = prices_.size;
    // A reply from before the game begins with a decision of one action.
    const Index root = multiplier + (incentive.trigger.infoset == kNone ? 1 : 0);
    if (root != multiplier) prices_.operations.push_back({multiplier, root, 1});
    for (const Infoset& set : incentive.reply.infosets)
      prices_.operations.push_back({root + set.parent, root + set.first, set.actions});
    prices_.multipliers.push_back(multiplier);
    while (prices_.size < root + incentive.reply.sequence_count()) prices_.slots.push_back(prices_.size++);
    const auto add = [&](const Incentive::Term& term, Index row) {
      terms_.push_back({row, term.entry, multiplier, term.payoff, form.outcomes[term.outcome].chance});
    };
    for (const Incentive::Term& term : incentive.deviating) add(term, root + term.sequence);
    for (const Incentive::Term& term : incentive.obeying) add(term, multiplier);
  }

  Numbers gradient(const Numbers& prices) const {
    Numbers result = objective_;
    for (const Term& term : terms_) result[term.entry] -= term.signed_payoff() * prices[term.row];
    return result;
  }

  Numbers worths(const Numbers& plan) const {
    Numbers result(prices_.size);
    for (const Term& term : terms_) result[term.row] += term.signed_payoff() * plan[term.entry];
    return result;
  }

  void set_stiffnesses(const Numbers& plan_sizes, const Numbers& price_sizes, bool blends) {
    Numbers paid(prices_.size), reached(prices_.size), on_prices(prices_.size), on_plan(plan_.size);
    for (const Term& term : terms_) {
      paid[term.row] += plan_sizes[term.entry] * term.payoff;
      reached[term.row] += plan_sizes[term.entry] * term.chance;
    }
    for (const Term& term : terms_) {
      const double strength =
          std::abs(term.payoff - term.chance * paid[term.multiplier] / reached[term.multiplier]);
      on_plan[term.entry] += strength * price_sizes[term.row];
      on_prices[term.row] += strength * plan_sizes[term.entry];
    }
    for (auto sum = plan_.operations.rbegin(); sum != plan_.operations.rend(); ++sum) {
      for (const Index operand : sum->operands) on_plan[operand] += on_plan[sum->first];
    }
    const double least = 0.001 * dot(on_prices, price_sizes);
    plan_.stiffen(on_plan, plan_sizes, least, blends);
    prices_.stiffen(on_prices, price_sizes, least, blends);
  }

  void restart(const Numbers& plan, const Numbers& prices) {
    const Numbers slope = gradient(prices);
    const double plan_regret = best_response(tape_, slope) - dot(slope, plan);
    double price_regret = evaluator.evaluate(plan).violation - dot(prices, worths(plan));
    for (std::size_t i = 0; i < prices_.multipliers.size(); ++i)
      price_regret +=
          prices[prices_.multipliers[i]] * std::max(0.0, evaluator.incentives()[i].best_gain(plan));
    set_stiffnesses(plan_.sizes(plan, 0.001), prices_.sizes(prices, 0.003), true);
    const double distances = (prices_.distance(prices) + 1e-36) / (plan_.distance(plan) + 1e-36);
    const double regrets = 10 * (price_regret + 1e-12) / (plan_regret + 1e-12);
    balance *= std::clamp(std::pow(distances / (balance * balance) * regrets, 0.25), 0.25, 4.0);
    plan_.restart_at(plan);
    prices_.restart_at(prices);
  }

  static double dot(const Numbers& left, const Numbers& right) {
    return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
  }

  const Tape& tape_;
  Numbers objective_;
  std::vector<Term> terms_;
  Side plan_;
  Side prices_;
  int iteration_ = 0;
  int count_ = 0;
};

}  // namespace correq
