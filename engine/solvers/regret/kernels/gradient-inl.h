// The kGradient pass. Highway compiles it once for each SIMD target.
#if defined(CORREQ_KERNELS_GRADIENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_GRADIENT_INL_H
#undef CORREQ_KERNELS_GRADIENT_INL_H
#else
#define CORREQ_KERNELS_GRADIENT_INL_H
#endif

#include "solvers/regret/kernels/products-inl.h"
#include "solvers/regret/kernels/steering-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// A cell holds the factor of its leaves' payoffs in the gradient. In column 0 that is the sum of the
/// multipliers of the triggers that the sequence obeys; in a trigger's column, minus its multiplier times the
/// probability that its reply plays the sequence. With z over the leaves of s, and o the opponent's sequence:
///
///     g[s, o(z)]       += payoff(z) cell[s, 0], and the objective's value(z)
///     g[told(t), o(z)] += payoff(z) cell[s, t]
///
/// Then the tape runs backward, so that g[entry] is the worth of a unit of mass on the entry.
template <class Tag>
class GradientPass {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

 public:
  GradientPass(const Pass& pass, const Operands<Real>& operands)
      : pass_(pass),
        operands_(operands),
        routine_(*operands.routine),
        frame_(operands.frame),
        foresight_(operands[pass.shares], routine_) {}

  void down() const {
    for (auto decision = routine_.decisions.rbegin();
         decision != routine_.decisions.rend() && !decision->last; ++decision) {
      pass_flows_on(*decision);
    }
    L::clear(frame_.entries, routine_.entries);
  }

  void up() const {
    add_leaves(0, routine_.inherited_rows);
    for (const Routine::Decision& decision : routine_.decisions) {
      if (decision.last) pass_flows_on(decision);
      add_leaves(decision.first_row, decision.end_row);
    }
    add_objective();
    for (auto stretch = routine_.stretches.rbegin(); stretch != routine_.stretches.rend(); ++stretch)
      run_stretch(*stretch);
  }

  void run_piece(const Piece& piece) const {
    if (piece.kind == Piece::Kind::kStretch) return run_stretch(piece.stretch);
    if (piece.kind == Piece::Kind::kObjective) return add_objective();
    for (const Index decision : piece.items) pass_flows_on(routine_.decisions[decision]);
  }

 private:
  HWY_INLINE void run_stretch(Routine::Stretch stretch) const {
    if (L::kWidth == 1 && pass_.update && !run_across(pass_, operands_, stretch)) return;
    if (!stretch.splits) {
      CORREQ_BY_ARITY(stretch.arity, unsum, stretch);
    } else if (pass_.update) {
      CORREQ_BY_ARITY(stretch.arity, learn, stretch, *pass_.update);
    } else {
      respond(stretch);
    }
  }

  void pass_flows_on(const Routine::Decision& decision) const {
    CORREQ_BY_ARITY(decision.arity, reply, decision);
  }

  // cell[Ia, t] = cell[parent, t] y(a | I, t), with minus the multiplier in place of the parent's where t
  // begins.
  template <Index kArity>
  void reply(const Routine::Decision decision) const {
    const Index arity = fixed_or<kArity>(decision.arity);
    const Real* const parent = L::at(frame_.cells, decision.parent_position);
    Real* const cells = L::at(frame_.cells, decision.position);
    const Averager<Tag> reply_averager(pass_.averaging, operands_[Field::kReplyAverage]);
    const Averager<Tag> multiplier_averager(pass_.averaging, operands_[Field::kMultiplierAverage]);

    for (std::size_t action = 0; action < arity; ++action)
      L::set(cells, action * decision.columns, L::get(parent, 0));
    if (decision.columns == 1) return;
    std::size_t slot = decision.first_reply;
    Strategies<Tag, kArity> replies(L::at(operands_[pass_.replies], slot), arity, decision.columns - 1);
    for (Index column = 1; column < decision.columns; ++column) {
      Vector flow;
      if (column < decision.parent_columns) {
        flow = L::get(parent, column);
      } else {
        const std::size_t trigger = column - decision.parent_columns;
        const Vector multiplier = L::all(pass_.multiplier_scale) *
                                  L::get(operands_[pass_.multipliers], decision.first_trigger + trigger);
        multiplier_averager.include(decision.first_trigger + trigger, multiplier);
        const std::size_t end = decision.trigger_for_each_action ? trigger + 1 : arity;
        for (std::size_t action = trigger; action < end; ++action)
          L::add(cells, action * decision.columns, multiplier);
        flow = hn::Neg(multiplier);
      }
      const Strategy<Tag, kArity> strategy = replies.next();
      reply_averager.fetch_ahead(slot, arity);
      CORREQ_UNROLLED for (Index action = 0; action < arity; ++action) {
        const Vector part = flow * strategy[action];
        L::set(cells, std::size_t{action} * decision.columns + column, part);
        reply_averager.include(slot++, hn::Neg(part));
      }
    }
  }

  // Adds payoff times cell to the gradient, plus `caution` times the size of each term.
  struct CautiousGradients {
    LeafGradients<Tag> plain;
    double caution;

    HWY_INLINE void multiply_obeying(const Block& block) const {
      for (std::size_t i = 0; i < 2; ++i) multiply<1, 1>(block.of_twin(i));
    }

    template <int kSequences, int kColumns>
    HWY_INLINE void multiply(const Block& block) const {
      Real flows[kSequences * kColumns];
      CORREQ_UNROLLED for (int i = 0; i < kSequences * kColumns; ++i) flows[i] =
          plain.cells[block.cell + i / kColumns * block.columns + i % kColumns];
      const double share = caution;
      for (std::size_t leaf = 0; leaf < block.leaves; ++leaf) {
        const Real payoffs[2] = {plain.payoffs[block.payoff + leaf],
                                 plain.payoffs[block.payoff + (kSequences - 1) * block.leaves + leaf]};
        CORREQ_UNROLLED for (int column = 0; column < kColumns; ++column) {
          Real& entry = plain.gradient[block.entries[leaf * block.stride + column]];
          CORREQ_UNROLLED for (int i = 0; i < kSequences; ++i) {
            const Real term = payoffs[i] * flows[i * kColumns + column];
            entry += term + share * std::abs(term);
          }
        }
      }
    }
  };

  HWY_NOINLINE void add_leaves(Index first_row, Index end_row) const {
    const LeafGradients<Tag> gradients{frame_.entries, operands_[Field::kPayoffs], frame_.cells, foresight_};
    if constexpr (L::kWidth == 1 && std::is_same_v<Real, double>) {
      if (pass_.caution > 0)
        return multiply_rows(pass_, routine_, first_row, end_row,
                             CautiousGradients{gradients, pass_.caution});
    }
    multiply_rows(pass_, routine_, first_row, end_row, gradients);
  }

  void add_objective() const {
    add_leaf_values<Tag>(routine_, operands_[Field::kPayoffs], operands_.has_objective, pass_.steering,
                         frame_.entries);
  }

  // g[input] += g[output]
  template <Index kArity>
  void unsum(const Routine::Stretch& stretch) const {
    const Index arity = fixed_or<kArity>(stretch.arity);
    Real* const gradient = frame_.entries;
    const Index* input = routine_.inputs.data() + stretch.first_input;
    for (Index output = stretch.first_output, end = output + stretch.count; output < end; ++output) {
      const Vector value = L::get(gradient, output);
      CORREQ_UNROLLED for (Index i = 0; i < arity; ++i) L::add(gradient, *input++, value);
    }
  }

  // g[source] += sum_a strategy(a) g[output a], and each action learns its difference from that.
  template <Index kArity>
  void learn(const Routine::Stretch& stretch, const RegretUpdate& update) const {
    const Index arity = fixed_or<kArity>(stretch.arity);
    const RegretMatcher<Tag> learner(update, operands_[Field::kRegrets], operands_[Field::kPredictions]);
    Strategies<Tag, kArity> strategies(L::at(operands_[pass_.shares], stretch.first_share), arity,
                                       stretch.count);
    Real* const gradient = frame_.entries;
    const Real* outputs = L::at(gradient, stretch.first_output);
    std::size_t share = stretch.first_share;
    for (const Index source : std::span(routine_.inputs).subspan(stretch.first_input, stretch.count)) {
      L::add(gradient, source, learner.learn(strategies.next(), share, arity, outputs, 1));
      outputs = L::at(outputs, arity);
      share += arity;
    }
  }

  // g[source] += max_a g[output a]
  void respond(const Routine::Stretch& stretch) const {
    const Real* outputs = L::at(frame_.entries, stretch.first_output);
    for (const Index source : std::span(routine_.inputs).subspan(stretch.first_input, stretch.count)) {
      L::add(frame_.entries, source, largest<Tag>(outputs, stretch.arity, 1));
      outputs = L::at(outputs, stretch.arity);
    }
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
