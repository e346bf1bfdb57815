// The anchored passes that multiply by the payoffs. Highway compiles them once for each SIMD target.
#if defined(CORREQ_KERNELS_ANCHORED_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_ANCHORED_STEPS_INL_H
#undef CORREQ_KERNELS_ANCHORED_STEPS_INL_H
#else
#define CORREQ_KERNELS_ANCHORED_STEPS_INL_H
#endif

#include "solvers/regret/kernels/anchored_shard-inl.h"
#include "solvers/regret/kernels/products-inl.h"
#include "solvers/regret/kernels/split_step-inl.h"
#include "solvers/regret/kernels/steering-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// kPlanStep and kBound. Down, the first plane of cells is as in GradientPass, for the prices' values, and
/// the second has the point that their step reaches. Up, the entries hold worths and curvatures.
template <class Tag>
class PlanStepPass : AnchoredShard<Tag> {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;
  using Shard = AnchoredShard<Tag>;
  using Shard::frame, Shard::operands, Shard::pass, Shard::routine;

 public:
  PlanStepPass(const AnchoredPass& anchored_pass, const AnchoredOperands<Real>& own)
      : Shard(anchored_pass, own), foresight_(own.shares.values, routine) {}

  void down() const {
    const auto decisions = this->lasting_decisions();
    for (auto decision = decisions.rbegin(); decision != decisions.rend(); ++decision)
      pass_flows_on(*decision);
    L::clear(frame.entries(0), 2 * std::size_t{routine.entries});
  }

  void up() const {
    add_leaves(0, routine.inherited_rows);
    for (const Routine::Decision& decision : routine.decisions) {
      if (decision.last) pass_flows_on(decision);
      add_leaves(decision.first_row, decision.end_row);
    }
    add_objective();
    for (auto stretch = routine.stretches.rbegin(); stretch != routine.stretches.rend(); ++stretch)
      run_stretch(*stretch);
  }

  void run_piece(const Piece& piece) const {
    if (piece.kind == Piece::Kind::kStretch) return run_stretch(piece.stretch);
    if (piece.kind == Piece::Kind::kObjective) return add_objective();
    for (const Index decision : piece.items) pass_flows_on(routine.decisions[decision]);
  }

 private:
  HWY_INLINE void run_stretch(const Routine::Stretch& stretch) const {
    const bool steps = pass.kind == AnchoredPass::Kind::kPlanStep;
    if (!stretch.splits) {
      this->unsum(stretch, frame.entries(0), 1);
      if (steps) this->unsum(stretch, frame.entries(1), stretch.arity);
    } else if (steps) {
      stretch.arity == 2 ? aim<2>(stretch) : aim<0>(stretch);
    } else {
      respond(stretch);
    }
  }

  HWY_NOINLINE void pass_flows_on(const Routine::Decision& decision) const {
    if (pass.move != AnchoredPass::Move::kStay) decision.arity == 2 ? move<2>(decision) : move<0>(decision);
    Real* const factors = L::at(frame.cells(0), decision.position);
    const Vector obeyed = L::get(frame.cells(0), decision.parent_position);
    const Real* const flows = L::at(operands.replies.values, decision.first_reply);
    const Real* const multipliers = L::at(operands.triggers.values, decision.first_trigger);
    const bool has_triggers = decision.columns > decision.parent_columns;
    for (std::size_t action = 0; action < decision.arity; ++action) {
      Real* const row = L::at(factors, action * decision.columns);
      const std::size_t trigger = decision.trigger_for_each_action ? action : 0;
      L::set(row, 0, has_triggers ? obeyed + L::get(multipliers, trigger) : obeyed);
      for (std::size_t column = 1; column < decision.columns; ++column)
        L::set(row, column, hn::Neg(L::get(flows, (column - 1) * decision.arity + action)));
    }
  }

  template <Index kArity>
  HWY_INLINE void move(const Routine::Decision decision) const {
    const Index arity = fixed_or<kArity>(decision.arity);
    const SplitStep<Tag> replies(pass, operands.replies);
    const SplitStep<Tag> triggers(pass, operands.triggers);
    const Real* const parent = L::at(frame.cells(1), decision.parent_position);
    std::size_t slot = decision.first_reply;
    for (Index column = 1; column < decision.columns; ++column, slot += arity) {
      Vector mass;
      if (column < decision.parent_columns) {
        mass = L::get(parent, column);
      } else {
        const std::size_t trigger = decision.first_trigger + (column - decision.parent_columns);
        mass = triggers.taken(trigger, L::zero());
        triggers.move(trigger, mass);
      }
      Real* const points = L::at(frame.cells(1), decision.position + column);
      replies.template forward<kArity>(slot, arity, mass, points, decision.columns);
      CORREQ_UNROLLED for (std::size_t action = 0; action < arity; ++action)
          replies.move(slot + action, L::get(points, action * decision.columns));
    }
  }

  HWY_NOINLINE void add_leaves(Index first_row, Index end_row) const {
    const LeafGradients<Tag> gradients{frame.entries(0), operands.payoffs, frame.cells(0), foresight_};
    for (const Routine::Row& row : this->rows(first_row, end_row)) {
      this->poll();
      multiply_row(routine, row, gradients);
    }
  }

  void add_objective() const {
    add_leaf_values<Tag>(routine, operands.payoffs, operands.has_objective, pass.steering, frame.entries(0));
  }

  template <Index kArity>
  void aim(const Routine::Stretch& stretch) const {
    const Index arity = fixed_or<kArity>(stretch.arity);
    const SplitStep<Tag> step(pass, operands.shares);
    Real* const worths = frame.entries(0);
    Real* const curvatures = frame.entries(1);
    std::size_t share = stretch.first_share;
    std::size_t output = stretch.first_output;
    for (const Index source : this->sources(stretch)) {
      const auto margin =
          step.template backward<kArity>(share, arity, L::at(worths, output), L::at(curvatures, output), 1);
      L::add(worths, source, margin.worth);
      L::add(curvatures, source, margin.curvature);
      share += arity;
      output += arity;
    }
  }

  // The plan's regret is summed split by split, where it is not a small difference of large numbers.
  void respond(const Routine::Stretch& stretch) const {
    Real* const worths = frame.entries(0);
    std::size_t share = stretch.first_share;
    std::size_t output = stretch.first_output;
    Vector regret = L::zero();
    for (const Index source : this->sources(stretch)) {
      const Vector best = largest<Tag>(L::at(worths, output), stretch.arity, 1);
      L::add(worths, source, best);
      for (Index child = 0; child < stretch.arity; ++child)
        regret = regret + L::get(operands.shares.values, share++) * (best - L::get(worths, output++));
    }
    this->tally_plan(Tally::kRegret, regret);
  }

  mutable Foresight<Tag> foresight_;
};

/// kPriceStep and kPriceRegret. Down, the first plane of entries has the plan that the prices answer, and the
/// second the point that its step reaches. Up, the cells hold worths, as in GainsPass, and curvatures.
template <class Tag>
class PriceStepPass : AnchoredShard<Tag> {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;
  using Shard = AnchoredShard<Tag>;
  using Shard::frame, Shard::operands, Shard::pass, Shard::routine;

 public:
  // The next batch's shares follow this one's.
  PriceStepPass(const AnchoredPass& anchored_pass, const AnchoredOperands<Real>& own)
      : Shard(anchored_pass, own), foresight_(L::at(own.shares.targets, routine.shares()), routine) {}

  void down() const {
    L::clear(frame.cells(0), routine.lasting_cells);
    // The last decisions' curvatures stay 0.
    L::clear(frame.cells(1), routine.cells);
    if (pass.kind == AnchoredPass::Kind::kPriceRegret) return this->load_entries(operands.shares.values);
    for (const Routine::Stretch& stretch : routine.stretches) run_stretch(stretch);
  }

  void up() const {
    add_leaves(0, routine.inherited_rows, false);
    for (const Routine::Decision& decision : routine.decisions) {
      add_leaves(decision.first_row, decision.end_row, decision.last);
      settle(decision);
    }
  }

  void run_piece(const Piece& piece) const {
    if (piece.kind == Piece::Kind::kStretch) return run_stretch(piece.stretch);
    for (const Index item : piece.items) {
      piece.kind == Piece::Kind::kDecisions
          ? settle(routine.decisions[item])
          : add_leaves(item, item + 1, piece.kind == Piece::Kind::kLastRows);
    }
  }

 private:
  HWY_INLINE void run_stretch(const Routine::Stretch& stretch) const {
    if (stretch.splits) return stretch.arity == 2 ? move<2>(stretch) : move<0>(stretch);
    this->sum(stretch, frame.entries(0));
    this->sum(stretch, frame.entries(1));
  }

  HWY_INLINE void settle(const Routine::Decision& decision) const {
    Shard::pass_obeying_up(decision, frame.cells(0));
    if (const Allowance& allowance = pass.steering.allowances[decision.player]; allowance != Allowance())
      take_allowance<Tag>(allowance, decision, frame.cells(0));
    if (pass.kind == AnchoredPass::Kind::kPriceRegret) return respond(decision);
    decision.arity == 2 ? aim<2>(decision) : aim<0>(decision);
  }

  template <Index kArity>
  void move(const Routine::Stretch& stretch) const {
    const Index arity = fixed_or<kArity>(stretch.arity);
    const SplitStep<Tag> step(pass, operands.shares);
    Real* const reflections = frame.entries(0);
    Real* const points = frame.entries(1);
    std::size_t share = stretch.first_share;
    std::size_t output = stretch.first_output;
    for (const Index source : this->sources(stretch)) {
      step.template forward<kArity>(share, arity, L::get(points, source), L::at(points, output), 1);
      CORREQ_UNROLLED for (Index child = 0; child < arity; ++child, ++output)
          L::set(reflections, output, step.move(share++, L::get(points, output)));
    }
  }

  HWY_NOINLINE void add_leaves(Index first_row, Index end_row, bool last) const {
    const LeafValues<Tag, false> values{frame.entries(0), operands.payoffs, frame.cells(0), nullptr, last,
                                        foresight_};
    for (const Routine::Row& row : this->rows(first_row, end_row)) {
      this->poll();
      multiply_row(routine, row, values);
    }
  }

  template <Index kArity>
  void aim(const Routine::Decision decision) const {
    const Index arity = fixed_or<kArity>(decision.arity);
    const SplitStep<Tag> replies(pass, operands.replies);
    const SplitStep<Tag> triggers(pass, operands.triggers);
    Real* const worths = frame.cells(0);
    Real* const curvatures = frame.cells(1);
    std::size_t slot = decision.first_reply;
    for (Index column = 1; column < decision.columns; ++column, slot += arity) {
      const std::size_t cell = decision.position + column;
      const auto margin = replies.template backward<kArity>(slot, arity, L::at(worths, cell),
                                                            L::at(curvatures, cell), decision.columns);
      if (column < decision.parent_columns) {
        L::add(worths, decision.parent_position + column, margin.worth);
        L::add(curvatures, decision.parent_position + column, margin.curvature);
        continue;
      }
      const Index trigger = column - decision.parent_columns;
      triggers.aim(decision.first_trigger + trigger,
                   {margin.worth - Shard::obeying_sum(decision, worths, 0, trigger), margin.curvature});
    }
  }

  // Flows regret the replies that are not best, and multipliers the triggers that have slack.
  void respond(const Routine::Decision& decision) const {
    Real* const worths = frame.cells(0);
    std::size_t slot = decision.first_reply;
    Vector regret = L::zero();
    for (Index column = 1; column < decision.columns; ++column) {
      const Real* const cells = L::at(worths, decision.position + column);
      const Vector best = largest<Tag>(cells, decision.arity, decision.columns);
      for (std::size_t action = 0; action < decision.arity; ++action) {
        regret = regret +
                 L::get(operands.replies.values, slot++) * (best - L::get(cells, action * decision.columns));
      }
      if (column < decision.parent_columns) {
        L::add(worths, decision.parent_position + column, best);
        continue;
      }
      const Index trigger = column - decision.parent_columns;
      regret = regret + L::get(operands.triggers.values, decision.first_trigger + trigger) *
                            L::positive_part(Shard::obeying_sum(decision, worths, 0, trigger) - best);
    }
    this->tally_prices(Tally::kRegret, regret);
  }

  mutable Foresight<Tag> foresight_;
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
