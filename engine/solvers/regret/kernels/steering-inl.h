// Where the objective and the rest of a goal enter a pass. Highway compiles it once for each SIMD target.
#if defined(CORREQ_KERNELS_STEERING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_STEERING_INL_H
#undef CORREQ_KERNELS_STEERING_INL_H
#else
#define CORREQ_KERNELS_STEERING_INL_H
#endif

#include "solvers/regret/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// After the players' payoffs come lists with a value for each leaf: any objective, and then the measures.
template <class Tag, class Real>
HWY_INLINE const Real* leaf_list(const Routine& routine, const Real* payoffs, std::size_t list) {
  return Lanes<Tag>::at(payoffs, routine.payoff_owners.size() + list * routine.leaf_entries.size());
}

/// The sum over the leaves z of value(z) x[z].
template <class Tag, class Real>
auto sum_over_leaves(const Routine& routine, const Real* payoffs, const Real* plan, std::size_t list) {
  using L = Lanes<Tag>;
  const Real* const values = leaf_list<Tag>(routine, payoffs, list);
  auto total = L::zero();
  for (std::size_t leaf = 0; leaf < routine.leaf_entries.size(); ++leaf)
    total = total + L::get(values, leaf) * L::get(plan, routine.leaf_entries[leaf]);
  return total;
}

/// g[z] += the objective's value(z), and each measure's times its factor
template <class Tag, class Real>
void add_leaf_values(const Routine& routine, const Real* payoffs, bool has_objective,
                     const Steering& steering, Real* gradient) {
  using L = Lanes<Tag>;
  const Real* const objective = leaf_list<Tag>(routine, payoffs, 0);
  const bool counts_objective = has_objective && steering.counts_objective;
  if (steering.measure_factors.empty()) {
    for (std::size_t leaf = 0; counts_objective && leaf < routine.leaf_entries.size(); ++leaf)
      L::add(gradient, routine.leaf_entries[leaf], L::get(objective, leaf));
    return;
  }
  for (std::size_t leaf = 0; leaf < routine.leaf_entries.size(); ++leaf) {
    auto value = counts_objective ? L::get(objective, leaf) : L::zero();
    std::size_t list = has_objective ? 1 : 0;
    for (const double factor : steering.measure_factors)
      value = value + L::all(factor) * L::get(leaf_list<Tag>(routine, payoffs, list++), leaf);
    L::add(gradient, routine.leaf_entries[leaf], value);
  }
}

/// Lowers the values of the replies to the decision's own triggers, so that gains count from the allowance.
template <class Tag, class Real>
HWY_NOINLINE void take_allowance(const Allowance& allowance, const Routine::Decision& decision, Real* cells) {
  using L = Lanes<Tag>;
  for (std::size_t action = 0; action < decision.arity; ++action) {
    for (Index column = decision.parent_columns; column < decision.columns; ++column) {
      const bool stays = decision.trigger_for_each_action && action == column - decision.parent_columns;
      L::add(cells, decision.position + action * decision.columns + column,
             L::all(stays ? -allowance.staying : -allowance.leaving));
    }
  }
}

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
