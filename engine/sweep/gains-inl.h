// The kGains and kSimplex sweeps. Highway compiles them once for each SIMD target.
#if defined(CORREQ_SWEEP_GAINS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_SWEEP_GAINS_INL_H
#undef CORREQ_SWEEP_GAINS_INL_H
#else
#define CORREQ_SWEEP_GAINS_INL_H
#endif

#include "sweep/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// A cell ends up as the value, from its sequence on, of obeying (column 0) or of one trigger's reply.
template <class Tag>
class GainsSweep {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

 public:
  GainsSweep(const Sweep& sweep, const Operands<Real>& operands)
      : sweep_(sweep), operands_(operands), program_(*operands.program), frame_(operands.frame) {}

  void down() const {
    for (const Program::Run& run : program_.runs) {
      if (run.splits) {
        run.arity == 2 ? split<2>(run) : split<0>(run);
      } else {
        run.arity == 2 ? sum<2>(run) : sum<0>(run);
      }
    }
    L::clear(frame_.cells, program_.lasting_cells);
    L::clear(frame_.best_cells, program_.lasting_cells);
  }

  void up() const {
    for (Index row = 0; row < program_.inherited_rows; ++row) add_leaves<false>(program_.rows[row]);
    for (auto decision = program_.decisions.rbegin(); decision != program_.decisions.rend(); ++decision) {
      for (Index row = decision->first_row; row < decision->first_row + decision->arity; ++row) {
        decision->last ? add_leaves<true>(program_.rows[row]) : add_leaves<false>(program_.rows[row]);
      }
      decision->arity == 2 ? decide<2>(*decision) : decide<0>(*decision);
    }
    if (operands_.has_objective) add_objective();
  }

  void match_triggers() const {
    Vector total = L::zero();
    for (Index trigger = 0; trigger < program_.triggers; ++trigger) {
      const Vector regret = L::get(operands_[Field::kTriggerBases], trigger) - L::all(sweep_.mean_gain);
      const Vector multiplier = L::positive_part(L::get(operands_[Field::kMultipliers], trigger) + regret);
      L::set(operands_[Field::kMultipliers], trigger, multiplier);
      total = total + multiplier;
    }
    L::add(frame_.summary, kTriggerSum, total);
  }

 private:
  template <Index kArity>
  void split(const Program::Run& run) const {
    const Index arity = fixed_or<kArity>(run.arity);
    const Real* const weights = operands_[sweep_.shares];
    const Averager<Tag> averager(sweep_.averaging, operands_[Field::kAverage]);
    Real* const plan = frame_.entries;
    std::size_t share = run.first_share;
    std::size_t output = run.first_output;
    for (const Index source : std::span(program_.inputs).subspan(run.first_input, run.count)) {
      const Strategy<Tag> strategy(L::at(weights, share), arity);
      const Vector mass = L::get(plan, source);
      for (Index action = 0; action < arity; ++action) {
        const Vector part = mass * strategy[action];
        L::set(plan, output++, part);
        averager.include(share++, part);
      }
    }
  }

  template <Index kArity>
  void sum(const Program::Run& run) const {
    const Index arity = fixed_or<kArity>(run.arity);
    Real* const plan = frame_.entries;
    const Index* input = program_.inputs.data() + run.first_input;
    for (Index output = run.first_output, end = output + run.count; output < end; ++output) {
      Vector total = L::get(plan, *input++);
      for (Index i = 1; i < arity; ++i) total = total + L::get(plan, *input++);
      L::set(plan, output, total);
    }
  }

  // At a last decision the leaves are all there is, so the cells are overwritten, and serve as best cells
  // too.
  template <bool kLast>
  HWY_INLINE void store(Real* cells, Real* best_cells, std::size_t cell, Vector value) const {
    if constexpr (kLast) return L::set(cells, cell, value);
    L::add(cells, cell, value);
    L::add(best_cells, cell, value);
  }

  // Four columns at a time, to load each payoff less often and to overlap the additions.
  template <bool kLast>
  void add_leaves(const Program::Row row) const {
    if (!kLast && row.leaves == 0) return;
    const Real* const plan = frame_.entries;
    const Real* const payoffs = L::at(operands_[Field::kPayoffs], row.first_payoff);
    const Index* const products = program_.products.data() + row.first_product;
    Real* const cells = L::at(frame_.cells, row.position);
    Real* const best_cells = L::at(frame_.best_cells, row.position);
    Index column = 0;
    for (; column + 4 <= row.columns; column += 4) {
      std::array<Vector, 4> sums{L::zero(), L::zero(), L::zero(), L::zero()};
      const Index* entries = products + column;
      for (Index leaf = 0; leaf < row.leaves; ++leaf, entries += row.columns) {
        const Vector payoff = L::get(payoffs, leaf);
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) sums[i] = sums[i] + payoff * L::get(plan, entries[i]);
      }
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) store<kLast>(cells, best_cells, column + i, sums[i]);
    }
    for (; column < row.columns; ++column) {
      Vector total = L::zero();
      const Index* entry = products + column;
      for (Index leaf = 0; leaf < row.leaves; ++leaf, entry += row.columns) {
        total = total + L::get(payoffs, leaf) * L::get(plan, *entry);
      }
      store<kLast>(cells, best_cells, column, total);
    }
  }

  template <Index kArity>
  void decide(const Program::Decision decision) const {
    const Index arity = fixed_or<kArity>(decision.arity);
    const Index position = program_.rows[decision.first_row].position;
    const Real* const cells = L::at(frame_.cells, position);
    const Real* const best_cells = decision.last ? cells : L::at(frame_.best_cells, position);
    Real* const parent = L::at(frame_.cells, decision.parent_position);
    Real* const best_parent = L::at(frame_.best_cells, decision.parent_position);
    const bool learns = sweep_.rule.has_value();
    const Learner<Tag> learner(sweep_.rule.value_or(RegretRule()), operands_[Field::kReplyRegrets],
                               operands_[Field::kReplyRegrets], nullptr);

    Vector obeying = L::get(cells, 0);
    for (std::size_t action = 1; action < arity; ++action)
      obeying = obeying + L::get(cells, action * decision.columns);
    L::add(parent, 0, obeying);
    Vector violation = L::get(frame_.summary, decision.player);
    std::size_t slot = decision.first_reply;
    for (Index column = 1; column < decision.columns; ++column, slot += arity) {
      const Vector best = largest<Tag>(L::at(best_cells, column), arity, decision.columns);
      const Vector value = learns ? learner.learn(slot, arity, L::at(cells, column), decision.columns) : best;
      if (column < decision.parent_columns) {
        L::add(parent, column, value);
        L::add(best_parent, column, best);
        continue;
      }
      const std::size_t trigger = column - decision.parent_columns;
      if (decision.trigger_for_each_action) obeying = L::get(cells, trigger * decision.columns);
      violation = hn::Max(violation, best - obeying);
      if (learns) update_trigger(decision.first_trigger + trigger, value - obeying, best - value);
      if (sweep_.prices_gains) {
        const Vector multiplier = L::get(operands_[sweep_.multipliers], decision.first_trigger + trigger);
        L::add(frame_.summary, kTriggerSum, multiplier * (best - obeying));
      }
    }
    L::set(frame_.summary, decision.player, violation);
  }

  HWY_INLINE void update_trigger(std::size_t trigger, Vector gain, Vector shortfall) const {
    Real* const bases = operands_[Field::kTriggerBases];
    Real* const multipliers = operands_[Field::kMultipliers];
    if (!sweep_.step) {
      L::set(bases, trigger, gain);
      return L::add(frame_.summary, kTriggerSum, gain * L::get(multipliers, trigger));
    }
    gain = gain + L::all(sweep_.step->best_reply_share) * shortfall;
    const Vector old = L::get(bases, trigger);
    // Slack that meets a multiplier of 0 moves nothing, and so must not shorten later steps.
    const Vector felt = hn::IfThenElse(old > L::zero(), gain, L::positive_part(gain));
    const Vector squares = L::get(operands_[Field::kTriggerSquares], trigger) + felt * felt;
    L::set(operands_[Field::kTriggerSquares], trigger, squares);
    const Vector step = L::all(sweep_.step->base) + L::all(sweep_.step->growth) * old;
    const Vector move = hn::IfThenElseZero(squares > L::zero(), step * felt / hn::Sqrt(squares));
    const Vector base = L::positive_part(old + move);
    L::set(bases, trigger, base);
    L::set(multipliers, trigger, L::positive_part(base + move));
  }

  void add_objective() const {
    const Real* const values = L::at(operands_[Field::kPayoffs], program_.payoff_owners.size());
    Vector total = L::zero();
    for (std::size_t leaf = 0; leaf < program_.leaf_entries.size(); ++leaf) {
      total = total + L::get(values, leaf) * L::get(frame_.entries, program_.leaf_entries[leaf]);
    }
    L::add(frame_.summary, kObjective, total);
  }

  const Sweep& sweep_;
  const Operands<Real>& operands_;
  const Program& program_;
  const Frame<Real> frame_;
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
