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

/// The products read little memory, so meanwhile they ask for shares that the tape will soon need.
template <class Tag>
struct Foresight {
  using L = Lanes<Tag>;
  static constexpr std::size_t kLines = (L::kWidth * sizeof(typename L::Real) + kCacheLine) / kCacheLine;

  /// The pace is such that a routine's products, at a step for every four, cover as many shares as it has.
  HWY_INLINE Foresight(const typename L::Real* shares, const Routine& routine)
      : next(reinterpret_cast<std::uintptr_t>(shares)),
        pace(std::min(kLines * kCacheLine,
                      4 * sizeof(*shares) * L::kWidth * routine.shares() / (routine.products.size() + 1))) {}

  HWY_INLINE void step() {
    for (std::size_t line = 0; L::kFetches && line < kLines; ++line) fetch(next + line * kCacheLine);
    next += pace;
  }

  std::uintptr_t next;
  std::size_t pace;
};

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
  Foresight<Tag>& foresight;

  HWY_INLINE void multiply_obeying(const Block& block) const {
    Vector own = L::zero();
    Vector twin = L::zero();
    const Index* entries = block.entries;
    L::fetch_ahead(payoffs, block.payoff, 2 * block.leaves);
    for (std::size_t leaf = block.payoff; leaf < block.payoff + block.leaves;
         ++leaf, entries += block.stride) {
      own += L::get(plan, entries[0]) * L::get(payoffs, leaf);
      twin += L::get(plan, entries[1]) * L::get(payoffs, leaf + block.leaves);
    }
    put(block.cell, own);
    put(block.cell + block.columns, twin);
  }

  HWY_INLINE void put(std::size_t cell, Vector sum) const {
    if (last) return L::set(cells, cell, sum);
    L::add(cells, cell, sum);
    if constexpr (kHasBest) L::add(best_cells, cell, sum);
  }

  template <int kSequences, int kColumns>
  HWY_INLINE void multiply(const Block& block) const {
    Registers<Tag, kSequences * kColumns> sums;
    CORREQ_UNROLLED for (Vector& sum : sums) sum = L::zero();
    Foresight<Tag> ahead = foresight;
    const Index* entries = block.entries;
    for (std::size_t leaf = block.payoff; leaf < block.payoff + block.leaves;
         ++leaf, entries += block.stride) {
      if constexpr (kColumns == 4) ahead.step();
      CORREQ_UNROLLED for (int column = 0; column < kColumns; ++column) {
        const Vector mass = L::get(plan, entries[column]);
        CORREQ_UNROLLED for (int i = 0; i < kSequences; ++i) {
          sums[i * kColumns + column] += mass * L::get(payoffs, leaf + i * block.leaves);
        }
      }
    }
    CORREQ_UNROLLED for (int i = 0; i < kSequences * kColumns; ++i) {
      put(block.cell + i / kColumns * block.columns + i % kColumns, sums[i]);
    }
    if constexpr (kColumns == 4) foresight = ahead;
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
  Foresight<Tag>& foresight;

  HWY_INLINE void multiply_obeying(const Block& block) const {
    L::fetch_ahead(payoffs, block.payoff, 2 * block.leaves);
    for (std::size_t i = 0; i < 2; ++i) multiply<1, 1>(block.of_twin(i));
  }

  template <int kSequences, int kColumns>
  HWY_INLINE void multiply(const Block& block) const {
    Registers<Tag, kSequences * kColumns> flows;
    CORREQ_UNROLLED for (int i = 0; i < kSequences * kColumns; ++i) {
      flows[i] = L::get(cells, block.cell + i / kColumns * block.columns + i % kColumns);
    }
    Foresight<Tag> ahead = foresight;
    const Index* entries = block.entries;
    for (std::size_t leaf = block.payoff; leaf < block.payoff + block.leaves;
         ++leaf, entries += block.stride) {
      if constexpr (kColumns == 4) ahead.step();
      const Vector payoff = L::get(payoffs, leaf);
      const Vector twin_payoff = L::get(payoffs, leaf + (kSequences - 1) * block.leaves);
      CORREQ_UNROLLED for (int column = 0; column < kColumns; ++column) {
        Vector term = payoff * flows[column];
        if constexpr (kSequences == 2) term += twin_payoff * flows[kColumns + column];
        L::add(gradient, entries[column], term);
      }
    }
    if constexpr (kColumns == 4) foresight = ahead;
  }
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
