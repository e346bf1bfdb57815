// The splits of one shard's stretch, one in each lane. Highway compiles them once for each SIMD target.
#if defined(CORREQ_KERNELS_SPLITS_ACROSS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_SPLITS_ACROSS_INL_H
#undef CORREQ_KERNELS_SPLITS_ACROSS_INL_H
#else
#define CORREQ_KERNELS_SPLITS_ACROSS_INL_H
#endif

#include "solvers/regret/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// A shard without copies has the actions of a split side by side. This deals them out into a vector for each
/// action, and applies the formulas of the other kernels. So the results are theirs, bit for bit.
template <class Tag, Index kArity>
class SplitsAcross {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;
  static constexpr Index kWidth = L::kWidth;
  /// Not a std::array, for the reason of `Registers`.
  using ByAction = Real[kArity * kWidth];

 public:
  static Index run(const Pass& pass, const Operands<Real>& operands, const Routine::Stretch& stretch) {
    const Index count = stretch.count - stretch.count % kWidth;
    const Index* const sources = operands.routine->inputs.data() + stretch.first_input;
    Real* const outputs = operands.frame.entries + stretch.first_output;
    if (pass.kind == Pass::Kind::kGains) {
      for (std::size_t split = 0; split < count; split += kWidth)
        share_out(pass, operands, sources + split, stretch.first_share + split * kArity,
                  outputs + split * kArity);
    } else {
      ByAction regrets;
      ByAction predictions;
      const RegretMatcher<Tag> learner(pass.update.value_or(RegretUpdate()), regrets, predictions);
      for (std::size_t split = 0; split < count; split += kWidth) {
        const std::size_t share = stretch.first_share + split * kArity;
        deal(operands[Field::kRegrets] + share, regrets);
        learn(learner, operands[pass.shares] + share, outputs + split * kArity, sources + split,
              operands.frame.entries);
        collect(regrets, operands[Field::kRegrets] + share);
        if (pass.update.value_or(RegretUpdate()).predictive)
          collect(predictions, operands[Field::kPredictions] + share);
      }
    }
    return count;
  }

 private:
  static HWY_INLINE void deal(const Real* slots, Real* by_action) {
    Registers<Tag, 4> own;
    if constexpr (kArity == 2) hn::LoadInterleaved2(Tag(), slots, own[0], own[1]);
    if constexpr (kArity == 3) hn::LoadInterleaved3(Tag(), slots, own[0], own[1], own[2]);
    if constexpr (kArity == 4) hn::LoadInterleaved4(Tag(), slots, own[0], own[1], own[2], own[3]);
    CORREQ_UNROLLED for (Index action = 0; action < kArity; ++action) L::set(by_action, action, own[action]);
  }

  static HWY_INLINE void collect(const Real* by_action, Real* slots) {
    Registers<Tag, 4> own;
    CORREQ_UNROLLED for (Index action = 0; action < kArity; ++action) own[action] = L::get(by_action, action);
    if constexpr (kArity == 2) hn::StoreInterleaved2(own[0], own[1], Tag(), slots);
    if constexpr (kArity == 3) hn::StoreInterleaved3(own[0], own[1], own[2], Tag(), slots);
    if constexpr (kArity == 4) hn::StoreInterleaved4(own[0], own[1], own[2], own[3], Tag(), slots);
  }

  static HWY_INLINE void share_out(const Pass& pass, const Operands<Real>& operands, const Index* sources,
                                   std::size_t share, Real* outputs) {
    Real masses[kWidth];
    for (Index lane = 0; lane < kWidth; ++lane) masses[lane] = operands.frame.entries[sources[lane]];
    ByAction weights;
    deal(operands[pass.shares] + share, weights);
    const Strategy<Tag, kArity> strategy(weights, kArity);
    ByAction parts;
    CORREQ_UNROLLED for (Index action = 0; action < kArity; ++action)
        L::set(parts, action, L::get(masses, 0) * strategy[action]);
    collect(parts, outputs);
    if (!pass.averaging) return;
    const Averager<Tag> averager(pass.averaging, operands[Field::kAverage] + share);
    CORREQ_UNROLLED for (Index part = 0; part < kArity; ++part) averager.include(part, L::get(outputs, part));
  }

  static HWY_INLINE void learn(const RegretMatcher<Tag>& learner, const Real* shares, const Real* outputs,
                               const Index* sources, Real* gradient) {
    ByAction weights;
    ByAction values;
    deal(shares, weights);
    deal(outputs, values);
    Real means[kWidth];
    L::set(means, 0, learner.learn(Strategy<Tag, kArity>(weights, kArity), 0, kArity, values, 1));
    for (Index lane = 0; lane < kWidth; ++lane) gradient[sources[lane]] += means[lane];
  }
};

template <class Tag>
Index run_splits_across(const Pass& pass, const Operands<hn::TFromD<Tag>>& operands,
                        const Routine::Stretch& stretch) {
  if (stretch.arity == 2) return SplitsAcross<Tag, 2>::run(pass, operands, stretch);
  if (stretch.arity == 3) return SplitsAcross<Tag, 3>::run(pass, operands, stretch);
  return stretch.arity == 4 ? SplitsAcross<Tag, 4>::run(pass, operands, stretch) : 0;
}

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
