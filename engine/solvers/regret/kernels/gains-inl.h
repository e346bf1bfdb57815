// The kGains and kSimplex passes. Highway compiles them once for each SIMD target.
#if defined(CORREQ_KERNELS_GAINS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_GAINS_INL_H
#undef CORREQ_KERNELS_GAINS_INL_H
#else
#define CORREQ_KERNELS_GAINS_INL_H
#endif

#include <cmath>
#include <limits>

#include "solvers/regret/kernels/products-inl.h"
#include "solvers/regret/kernels/steering-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// Down, the tape gives the plan x. Up, a cell becomes the value, from its sequence s on, of obeying (column
/// 0) or of the reply y to a trigger t. With z over the leaves of s, I over the sets after s, and o the
/// opponent's sequence:
///
///     cell[s, 0] = sum_z payoff(z) x[s, o(z)]       + sum_I sum_a cell[Ia, 0]
///     cell[s, t] = sum_z payoff(z) x[told(t), o(z)] + sum_I sum_a y(a | I, t) cell[Ia, t]
///     best[s, t] = the same leaves                  + sum_I max_a best[Ia, t]
///
/// A trigger at I gains max_a best[Ia, t], less the sum of cell[Ia, 0] over the actions that obey it.
template <class Tag>
class GainsPass {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

 public:
  GainsPass(const Pass& pass, const Operands<Real>& operands)
      : pass_(pass),
        operands_(operands),
        routine_(*operands.routine),
        frame_(operands.frame),
        foresight_(next_shares(), routine_) {}

  void down() const {
    for (const Routine::Stretch& stretch : routine_.stretches) run_stretch(stretch);
    L::clear(frame_.cells, routine_.lasting_cells);
    L::clear(frame_.best_cells, routine_.lasting_cells);
  }

  void up() const {
    if (pass_.measure >= 0) return add_objective();
    add_leaves(0, routine_.inherited_rows, false);
    for (const Routine::Decision& decision : routine_.decisions) {
      add_leaves(decision.first_row, decision.end_row, decision.last);
      settle(decision);
    }
    if (operands_.has_objective) add_objective();
  }

  void run_piece(const Piece& piece) const {
    if (piece.kind == Piece::Kind::kStretch) return run_stretch(piece.stretch);
    if (piece.kind == Piece::Kind::kObjective) return add_objective();
    for (const Index item : piece.items) {
      if (piece.kind == Piece::Kind::kDecisions) {
        settle(routine_.decisions[item]);
      } else {
        add_leaves(item, item + 1, piece.kind == Piece::Kind::kLastRows);
      }
    }
  }

  /// multiplier = max(0, multiplier + gain - mean gain)
  void match_triggers() const {
    Vector total = L::zero();
    for (Index trigger = 0; trigger < routine_.triggers; ++trigger) {
      const Vector regret = L::get(operands_[Field::kTriggerBases], trigger) - L::all(pass_.mean_gain);
      const Vector multiplier = L::positive_part(L::get(operands_[Field::kMultipliers], trigger) + regret);
      L::set(operands_[Field::kMultipliers], trigger, multiplier);
      total = total + multiplier;
    }
    L::add(frame_.summary, kTriggerSum, total);
  }

 private:
  // The next batch's follow this one's.
  const Real* next_shares() const {
    return L::at(operands_[pass_.averaging ? Field::kAverage : pass_.shares], routine_.shares());
  }

  HWY_INLINE void run_stretch(Routine::Stretch stretch) const {
    if (L::kWidth == 1 && !run_across(pass_, operands_, stretch)) return;
    if (stretch.splits) {
      CORREQ_BY_ARITY(stretch.arity, split, stretch);
    } else {
      CORREQ_BY_ARITY(stretch.arity, sum, stretch);
    }
  }

  HWY_INLINE void settle(const Routine::Decision& decision) const {
    if (const Allowance& allowance = pass_.steering.allowances[decision.player]; allowance != Allowance()) {
      take_allowance<Tag>(allowance, decision, frame_.cells);
      if (!decision.last) take_allowance<Tag>(allowance, decision, frame_.best_cells);
    }
    CORREQ_BY_ARITY(decision.arity, decide, decision);
    if (pass_.finds_whole_gains) deviate_where_it_pays(decision);
  }

  HWY_INLINE void add_to_trigger_sum(std::size_t trigger, Vector term) const {
    if (L::kWidth == 1 && operands_.trigger_terms != nullptr)
      return L::add(operands_.trigger_terms, trigger, term);
    L::add(frame_.summary, kTriggerSum, term);
  }

  // x[output a] = x[source] * strategy(a)
  template <Index kArity>
  void split(const Routine::Stretch& stretch) const {
    const Index arity = fixed_or<kArity>(stretch.arity);
    Strategies<Tag, kArity> strategies(L::at(operands_[pass_.shares], stretch.first_share), arity,
                                       stretch.count);
    const Averager<Tag> averager(pass_.averaging, operands_[Field::kAverage]);
    Real* const plan = frame_.entries;
    std::size_t share = stretch.first_share;
    std::size_t output = stretch.first_output;
    for (const Index source : std::span(routine_.inputs).subspan(stretch.first_input, stretch.count)) {
      const Strategy<Tag, kArity> strategy = strategies.next();
      averager.fetch_ahead(share, arity);
      const Vector mass = L::get(plan, source);
      CORREQ_UNROLLED for (Index action = 0; action < arity; ++action) {
        const Vector part = mass * strategy[action];
        L::set(plan, output++, part);
        averager.include(share++, part);
      }
    }
  }

  // x[output] = sum of x[input]
  template <Index kArity>
  void sum(const Routine::Stretch& stretch) const {
    const Index arity = fixed_or<kArity>(stretch.arity);
    Real* const plan = frame_.entries;
    const Index* input = routine_.inputs.data() + stretch.first_input;
    for (Index output = stretch.first_output, end = output + stretch.count; output < end; ++output) {
      Vector total = L::get(plan, *input++);
      CORREQ_UNROLLED for (Index i = 1; i < arity; ++i) total = total + L::get(plan, *input++);
      L::set(plan, output, total);
    }
  }

  HWY_NOINLINE void add_leaves(Index first_row, Index end_row, bool last) const {
    const LeafValues<Tag> values{
        frame_.entries, operands_[Field::kPayoffs], frame_.cells, frame_.best_cells, last, foresight_};
    multiply_rows(pass_, routine_, first_row, end_row, values);
  }

  template <Index kArity>
  void decide(const Routine::Decision decision) const {
    const Index arity = fixed_or<kArity>(decision.arity);

    const Real* const cells = L::at(frame_.cells, decision.position);
    const Real* const best_cells = decision.last ? cells : L::at(frame_.best_cells, decision.position);
    Real* const parent = L::at(frame_.cells, decision.parent_position);
    Real* const best_parent = L::at(frame_.best_cells, decision.parent_position);

    Vector obeying = L::get(cells, 0);
    for (std::size_t action = 1; action < arity; ++action)
      obeying = obeying + L::get(cells, action * decision.columns);
    L::add(parent, 0, obeying);
    if (decision.columns == 1) return;

    const bool learns = pass_.update.has_value();
    Real* const regrets = operands_[Field::kReplyRegrets];
    const RegretMatcher<Tag> learner(pass_.update.value_or(RegretUpdate()), regrets, nullptr);
    std::size_t slot = decision.first_reply;
    Index column = 1;
    if (learns && decision.parent_columns > 1) {
      Strategies<Tag, kArity> replies(L::at(regrets, slot), arity, decision.parent_columns - 1);
      for (; column < decision.parent_columns; ++column, slot += arity) {
        const Vector best = largest<Tag>(L::at(best_cells, column), arity, decision.columns);
        L::add(parent, column,
               learner.learn(replies.next(), slot, arity, L::at(cells, column), decision.columns));
        L::add(best_parent, column, best);
      }
    }
    for (; column < decision.parent_columns; ++column) {
      const Vector best = largest<Tag>(L::at(best_cells, column), arity, decision.columns);
      L::add(parent, column, best);
      L::add(best_parent, column, best);
    }
    const Summary own = decision.player == 0 ? kViolation1 : kViolation2;
    Vector violation = L::get(frame_.summary, own);
    for (; column < decision.columns; ++column, slot += arity) {
      const Vector best = largest<Tag>(L::at(best_cells, column), arity, decision.columns);
      Vector value = best;
      if (learns) {
        L::fetch_ahead(regrets, slot, arity);
        const Strategy<Tag, kArity> reply(L::at(regrets, slot), arity);
        value = learner.learn(reply, slot, arity, L::at(cells, column), decision.columns);
      }
      const std::size_t trigger = column - decision.parent_columns;
      if (decision.trigger_for_each_action) obeying = L::get(cells, trigger * decision.columns);
      violation = hn::Max(violation, best - obeying);
      if (learns) update_trigger(decision.first_trigger + trigger, obeying, value, best);
      if (pass_.prices_gains) {
        const Vector multiplier = L::get(operands_[pass_.multipliers], decision.first_trigger + trigger);
        add_to_trigger_sum(decision.first_trigger + trigger, multiplier * (best - obeying));
      }
    }
    L::set(frame_.summary, own, violation);
  }

  // best[parent, 0] += sum over the set's triggers t of max(max_a best[Ia, t], sum of best[Ia, 0] over the
  // actions that obey t). A set without a trigger passes on the sum over its actions.
  HWY_NOINLINE void deviate_where_it_pays(const Routine::Decision& decision) const {
    const Real* const best = L::at(decision.last ? frame_.cells : frame_.best_cells, decision.position);
    const Real* const triggers = L::at(best, decision.parent_columns);
    Vector total = L::zero();
    for (Index action = 0; action < decision.arity; ++action) {
      Vector value = L::get(best, std::size_t{action} * decision.columns);
      if (decision.trigger_for_each_action)
        value = hn::Max(value, largest<Tag>(L::at(triggers, action), decision.arity, decision.columns));
      total = total + value;
    }
    if (!decision.trigger_for_each_action && decision.columns > decision.parent_columns)
      total = hn::Max(total, largest<Tag>(triggers, decision.arity, decision.columns));
    L::add(frame_.best_cells, decision.parent_position, total);
  }

  // move = step * gain / sqrt(sum of squared gains); base = max(0, base + move); multiplier = max(0, base +
  // move)
  HWY_INLINE void update_trigger(std::size_t trigger, Vector obeying, Vector reply, Vector best_reply) const {
    Vector gain = reply - obeying;
    Real* const bases = operands_[Field::kTriggerBases];
    Real* const multipliers = operands_[Field::kMultipliers];
    if (!pass_.step) {
      L::set(bases, trigger, gain);
      return add_to_trigger_sum(trigger, gain * L::get(multipliers, trigger));
    }
    gain = gain + L::all(pass_.step->best_reply_share) * (best_reply - reply);
    const Vector old = L::get(bases, trigger);
    // Slack that meets a multiplier of 0 moves nothing, and so must not shorten later steps.
    const Vector felt = hn::IfThenElse(old > L::zero(), gain, L::positive_part(gain));
    const Vector squares = L::get(operands_[Field::kTriggerSquares], trigger) + felt * felt;
    L::set(operands_[Field::kTriggerSquares], trigger, squares);
    const Vector step = L::all(pass_.step->base) + L::all(pass_.step->growth) * old;
    // AdaGrad knows no scale, so a gain that is only the rounding of a tie would move a multiplier at full
    // speed, until its own rounding spoils the bound. Gains count as small beside a share of their terms.
    const double share = 8 * std::sqrt(std::numeric_limits<Real>::epsilon());
    const Vector scale = hn::Max(hn::Sqrt(squares), L::all(share) * (hn::Abs(reply) + hn::Abs(obeying)));
    const Vector move = hn::IfThenElseZero(squares > L::zero(), step * felt / scale);
    const Vector base = L::positive_part(old + move);
    L::set(bases, trigger, base);
    L::set(multipliers, trigger, L::positive_part(base + move));
  }

  void add_objective() const {
    const std::size_t list = pass_.measure < 0 ? 0 : (operands_.has_objective ? 1 : 0) + pass_.measure;
    L::add(frame_.summary, kObjective,
           sum_over_leaves<Tag>(routine_, operands_[Field::kPayoffs], frame_.entries, list));
  }

  const Pass& pass_;
  const Operands<Real>& operands_;
  const Routine& routine_;
  const Frame<Real> frame_;
  mutable Foresight<Tag> foresight_;
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
