// The two products with the leaves' payoffs. Highway compiles them once for each SIMD target.
#if defined(CORREQ_KERNELS_PRODUCTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_PRODUCTS_INL_H
#undef CORREQ_KERNELS_PRODUCTS_INL_H
#else
#define CORREQ_KERNELS_PRODUCTS_INL_H
#endif

#include "solvers/regret/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// Adds payoff times entry to the cells. At a last decision the leaves are all there is, so the cells are
/// overwritten, and serve as best cells too.
template <class Tag, bool kHasBest = true>
struct LeafValues {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

  const Real* plan;
  const Real* payoffs;
  Real* cells;
  Real* best_cells;
  bool last;

  template <int kSequences, int kColumns>
  HWY_INLINE void multiply(const Block& block) const {
    Registers<Tag, kSequences * kColumns> sums;
    CORREQ_UNROLLED for (Vector& sum : sums) sum = L::zero();
    const Index* entries = block.entries;
    for (std::size_t leaf = block.payoff; leaf < block.payoff + block.leaves;
         ++leaf, entries += block.stride) {
      CORREQ_UNROLLED for (int column = 0; column < kColumns; ++column) {
        const Vector mass = L::get(plan, entries[column]);
        CORREQ_UNROLLED for (int i = 0; i < kSequences; ++i) {
          sums[i * kColumns + column] += mass * L::get(payoffs, leaf + i * block.leaves);
        }
      }
    }
    CORREQ_UNROLLED for (int i = 0; i < kSequences * kColumns; ++i) {
      const std::size_t cell = block.cell + i / kColumns * block.columns + i % kColumns;
      if (last) {
        L::set(cells, cell, sums[i]);
      } else {
        L::add(cells, cell, sums[i]);
        if constexpr (kHasBest) L::add(best_cells, cell, sums[i]);
      }
    }
  }
};

/// Adds payoff times cell to the gradient.
template <class Tag>
struct LeafGradients {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

  Real* gradient;
  const Real* payoffs;
  const Real* cells;

  template <int kSequences, int kColumns>
  HWY_INLINE void multiply(const Block& block) const {
    Registers<Tag, kSequences * kColumns> flows;
    CORREQ_UNROLLED for (int i = 0; i < kSequences * kColumns; ++i) {
      flows[i] = L::get(cells, block.cell + i / kColumns * block.columns + i % kColumns);
    }
    const Index* entries = block.entries;
    for (std::size_t leaf = block.payoff; leaf < block.payoff + block.leaves;
         ++leaf, entries += block.stride) {
      const Vector payoff = L::get(payoffs, leaf);
      const Vector twin_payoff = L::get(payoffs, leaf + (kSequences - 1) * block.leaves);
      CORREQ_UNROLLED for (int column = 0; column < kColumns; ++column) {
        Vector term = payoff * flows[column];
        if constexpr (kSequences == 2) term += twin_payoff * flows[kColumns + column];
        L::add(gradient, entries[column], term);
      }
    }
  }
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
