// What all anchored passes do to a batch of shards. Highway compiles it once for each SIMD target.
#if defined(CORREQ_KERNELS_ANCHORED_SHARD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_ANCHORED_SHARD_INL_H
#undef CORREQ_KERNELS_ANCHORED_SHARD_INL_H
#else
#define CORREQ_KERNELS_ANCHORED_SHARD_INL_H
#endif

#include "solvers/regret/kernels/anchored_kernels.h"
#include "solvers/regret/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// The order of a pass within one batch, and the parts that several passes share.
template <class Tag>
class AnchoredShard {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

 public:
  AnchoredShard(const AnchoredPass& anchored_pass, const AnchoredOperands<Real>& own_operands)
      : pass(anchored_pass), operands(own_operands), routine(*operands.routine), frame(operands.frame) {}

  const AnchoredPass& pass;
  const AnchoredOperands<Real>& operands;
  const Routine& routine;
  const Planes<Real> frame;

  /// The decisions that have cells of their own, each after the one above it. The last ones share theirs, and
  /// so get what flows down only on the way up.
  std::span<const Routine::Decision> lasting_decisions() const {
    return {std::ranges::partition_point(routine.decisions, &Routine::Decision::last),
            routine.decisions.end()};
  }

  std::span<const Index> sources(const Routine::Stretch& stretch) const {
    return std::span(routine.inputs).subspan(stretch.first_input, stretch.count);
  }

  std::span<const Routine::Row> rows(Index first, Index end) const {
    return std::span(routine.rows).subspan(first, end - first);
  }

  HWY_INLINE void poll() const {
    if (HWY_UNLIKELY(pass.poll != nullptr)) (*pass.poll)();
  }

  HWY_INLINE void tally_plan(Tally tally, Vector term) const {
    L::add(frame.tallies, static_cast<std::size_t>(tally), term);
  }
  HWY_INLINE void tally_prices(Tally tally, Vector term) const {
    L::add(frame.tallies, kTallyCount + static_cast<std::size_t>(tally), term);
  }

  /// entry[output] = sum of entry[input]
  HWY_NOINLINE void sum(const Routine::Stretch& stretch, Real* entries) const {
    const Index* input = routine.inputs.data() + stretch.first_input;
    for (Index output = stretch.first_output, end = output + stretch.count; output < end; ++output) {
      Vector total = L::get(entries, *input++);
      for (Index i = 1; i < stretch.arity; ++i) total = total + L::get(entries, *input++);
      L::set(entries, output, total);
    }
  }

  /// entry[input] += factor * entry[output]
  HWY_NOINLINE void unsum(const Routine::Stretch& stretch, Real* entries, Index factor) const {
    const Index* input = routine.inputs.data() + stretch.first_input;
    for (Index output = stretch.first_output, end = output + stretch.count; output < end; ++output) {
      const Vector value = L::all(factor) * L::get(entries, output);
      for (Index i = 0; i < stretch.arity; ++i) L::add(entries, *input++, value);
    }
  }

  /// Fills the first plane of entries from a number for each share.
  HWY_NOINLINE void load_entries(const Real* shares) const {
    for (const Routine::Stretch& stretch : routine.stretches) {
      if (!stretch.splits) {
        sum(stretch, frame.entries(0));
        continue;
      }
      std::copy_n(L::at(shares, stretch.first_share), std::size_t{stretch.count} * stretch.arity * L::kWidth,
                  L::at(frame.entries(0), stretch.first_output));
    }
  }

  /// The sum of a column's cells over the actions from `first` to before `end`.
  static HWY_INLINE Vector column_sum(const Routine::Decision& decision, const Real* plane, Index column,
                                      Index first, Index end) {
    Vector total = L::zero();
    for (std::size_t action = first; action < end; ++action)
      total = total + L::get(plane, decision.position + action * decision.columns + column);
    return total;
  }

  /// The same over the actions that obey one of the decision's own triggers.
  static HWY_INLINE Vector obeying_sum(const Routine::Decision& decision, const Real* plane, Index column,
                                       Index trigger) {
    return column_sum(decision, plane, column, trigger,
                      decision.trigger_for_each_action ? trigger + 1 : decision.arity);
  }

  /// Adds the value of obeying to the parent's column 0.
  static HWY_INLINE void pass_obeying_up(const Routine::Decision& decision, Real* plane) {
    L::add(plane, decision.parent_position, column_sum(decision, plane, 0, 0, decision.arity));
  }

  static HWY_INLINE void clear_cells(const Routine::Decision& decision, Real* plane) {
    L::clear(L::at(plane, decision.position), std::size_t{decision.arity} * decision.columns);
  }
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
