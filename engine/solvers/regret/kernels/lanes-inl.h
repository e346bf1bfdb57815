// Vector arithmetic for the kernels. Highway compiles it once for each SIMD target.
#if defined(CORREQ_KERNELS_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_LANES_INL_H
#undef CORREQ_KERNELS_LANES_INL_H
#else
#define CORREQ_KERNELS_LANES_INL_H
#endif

#include <hwy/highway.h>

#include "solvers/regret/kernels/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr std::size_t kCacheLine = 64;

/// The address need not be valid.
HWY_INLINE void fetch(std::uintptr_t address) {
#if HWY_TARGET == HWY_AVX3
  // Most of it will be written. Highway's targets do not let the compiler use this instruction, which some
  // processors without AVX-512 ignore.
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
#endif
}

/// Reads and writes arrays in which each position holds a whole vector.
template <class Tag>
struct Lanes {
  using Real = hn::TFromD<Tag>;
  using Vector = hn::Vec<Tag>;
  static constexpr std::size_t kWidth = hn::MaxLanes(Tag());
  /// Narrower vectors take so long over a cache line that asking ahead only costs time.
  static constexpr bool kFetches = 2 * kWidth * sizeof(Real) >= kCacheLine;

  static HWY_INLINE Vector zero() { return hn::Zero(Tag()); }
  static HWY_INLINE Vector all(double value) { return hn::Set(Tag(), static_cast<Real>(value)); }
  static HWY_INLINE Vector positive_part(Vector value) { return hn::Max(value, zero()); }

  template <class Pointer>
  static HWY_INLINE Pointer at(Pointer array, std::size_t position) {
    return array + position * kWidth;
  }
  static HWY_INLINE Vector get(const Real* array, std::size_t position) {
    return hn::LoadU(Tag(), at(array, position));
  }
  static HWY_INLINE void set(Real* array, std::size_t position, Vector value) {
    hn::StoreU(value, Tag(), at(array, position));
  }
  static HWY_INLINE void add(Real* array, std::size_t position, Vector value) {
    set(array, position, get(array, position) + value);
  }
  static HWY_INLINE void clear(Real* array, std::size_t count) {
    for (std::size_t position = 0; position < count; ++position) set(array, position, zero());
  }

  /// Asks for the memory that a loop over `count` positions at a time will need a little later. The processor
  /// foresees too little of it, since the state is read in short runs.
  template <std::size_t kPositionsAhead = 64>
  static HWY_INLINE void fetch_ahead(const Real* array, std::size_t position, std::size_t count) {
    const auto first =
        reinterpret_cast<std::uintptr_t>(at(array, position)) + kPositionsAhead * kWidth * sizeof(Real);
    for (std::size_t byte = 0; kFetches && byte < count * kWidth * sizeof(Real); byte += kCacheLine)
      fetch(first + byte);
  }

  /// Between a parent's listed positions and a child's first ones.
  static void gather(const Real* parent, std::span<const Index> positions, Real* child) {
    for (std::size_t i = 0; i < positions.size(); ++i) set(child, i, get(parent, positions[i]));
  }
  static void add_back(Real* parent, std::span<const Index> positions, const Real* child) {
    for (std::size_t i = 0; i < positions.size(); ++i) add(parent, positions[i], get(child, i));
  }
};

/// Not a std::array, whose constructor is compiled for no SIMD target and so cannot inline that of NEON's
/// vectors.
template <class Tag, int kCount>
using Registers = hn::Vec<Tag>[kCount];

/// Few actions are by far the most common, so their loops are unrolled. 0 stands for any arity.
template <Index kArity>
HWY_INLINE Index fixed_or(Index arity) {
  return kArity == 0 ? arity : kArity;
}

/// Regret matching (Hart and Mas-Colell, 2000): in proportion to the positive weights, or uniform.
template <class Tag, Index kArity>
class Strategy {
  using L = Lanes<Tag>;
  using Vector = typename L::Vector;

 public:
  HWY_INLINE Strategy(const typename L::Real* weights, Index arity) : weights_(weights) {
    arity = fixed_or<kArity>(arity);
    Vector total = L::positive_part(L::get(weights, 0));
    CORREQ_UNROLLED for (Index action = 1; action < arity; ++action) {
      total = total + L::positive_part(L::get(weights, action));
    }
    // Where these put a number in, all bits were 0.
    const auto has_weight = total > L::zero();
    least_ = hn::IfThenZeroElse(has_weight, L::all(1));
    unit_ = L::all(1) / hn::Or(total, hn::IfThenZeroElse(has_weight, L::all(arity)));
  }

  HWY_INLINE Vector operator[](Index action) const {
    return hn::Max(L::get(weights_, action), least_) * unit_;
  }

 private:
  const typename L::Real* weights_;
  Vector least_;
  Vector unit_;
};

/// Those of `count` decisions whose weights follow each other. Each is begun one decision early, so that
/// nothing waits for its division.
template <class Tag, Index kArity>
class Strategies {
  using L = Lanes<Tag>;

 public:
  /// `count` is at least 1.
  HWY_INLINE Strategies(const typename L::Real* weights, Index arity, std::size_t count)
      : weights_(weights), last_(L::at(weights, (count - 1) * arity)), arity_(arity), next_(weights, arity) {}

  HWY_INLINE Strategy<Tag, kArity> next() {
    const Strategy<Tag, kArity> strategy = next_;
    L::fetch_ahead(weights_, 0, fixed_or<kArity>(arity_));
    weights_ = std::min(L::at(weights_, fixed_or<kArity>(arity_)), last_);
    next_ = {weights_, arity_};
    return strategy;
  }

 private:
  const typename L::Real* weights_;
  const typename L::Real* last_;
  Index arity_;
  Strategy<Tag, kArity> next_;
};

/// Applies a RegretUpdate at one decision.
template <class Tag>
class RegretMatcher {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

 public:
  HWY_INLINE RegretMatcher(const RegretUpdate& update, Real* regrets, Real* predictions)
      : positive_discount_(L::all(update.positive_discount)),
        negative_discount_(L::all(update.negative_discount)),
        floor_(L::all(update.floor)),
        regrets_(regrets),
        predictions_(update.predictive ? predictions : nullptr) {}

  /// The actions have the slots from `slot` on, and values `stride` apart. Returns the value of the strategy
  /// that was played.
  template <Index kArity>
  HWY_INLINE Vector learn(const Strategy<Tag, kArity>& strategy, std::size_t slot, Index arity,
                          const Real* values, std::size_t stride) const {
    Vector mean = strategy[0] * L::get(values, 0);
    CORREQ_UNROLLED for (Index action = 1; action < arity; ++action) {
      mean = mean + strategy[action] * L::get(values, action * stride);
    }
    if (predictions_ != nullptr) L::fetch_ahead(regrets_, slot, arity);
    CORREQ_UNROLLED for (Index action = 0; action < arity; ++action) {
      const Vector latest = L::get(values, action * stride) - mean;
      const Vector old = L::get(regrets_, slot + action);
      const Vector regret = hn::Max(old * discount_of(old) + latest, floor_);
      L::set(regrets_, slot + action, regret);
      if (predictions_ != nullptr) L::set(predictions_, slot + action, regret + latest);
    }
    return mean;
  }

 private:
  // By the sign bit alone, since either discount leaves a zero as it is.
  HWY_INLINE Vector discount_of(Vector regret) const {
    return hn::IfNegativeThenElse(regret, negative_discount_, positive_discount_);
  }

  Vector positive_discount_;
  Vector negative_discount_;
  Vector floor_;
  Real* regrets_;
  Real* predictions_;
};

/// Applies an Averaging to one field, or nothing if there is none.
template <class Tag>
class Averager {
  using L = Lanes<Tag>;
  using Vector = typename L::Vector;

 public:
  HWY_INLINE Averager(const std::optional<Averaging>& averaging, typename L::Real* average)
      : keep_(L::all(averaging.value_or(Averaging()).keep)),
        add_(L::all(averaging.value_or(Averaging()).add)),
        average_(averaging ? average : nullptr) {}

  HWY_INLINE void fetch_ahead(std::size_t slot, std::size_t count) const {
    if (average_ != nullptr) L::fetch_ahead(average_, slot, count);
  }

  HWY_INLINE void include(std::size_t slot, Vector value) const {
    if (average_ != nullptr) L::set(average_, slot, keep_ * L::get(average_, slot) + add_ * value);
  }

 private:
  Vector keep_;
  Vector add_;
  typename L::Real* average_;
};

template <class Tag>
HWY_INLINE hn::Vec<Tag> largest(const hn::TFromD<Tag>* values, Index count, std::size_t stride) {
  hn::Vec<Tag> best = Lanes<Tag>::get(values, 0);
  for (Index i = 1; i < count; ++i) best = hn::Max(best, Lanes<Tag>::get(values, i * stride));
  return best;
}

/// The products of a row's leaves for a few columns, of one sequence or of twins.
struct Block {
  /// Of the first column. The twin's cells are `columns` further on, and its payoffs `leaves`.
  std::size_t cell = 0;
  std::size_t columns = 0;
  std::size_t payoff = 0;
  std::size_t leaves = 0;
  /// The first leaf's entries, and the distance to the next leaf's.
  const Index* entries = nullptr;
  std::size_t stride = 0;

  /// Of twins' column 0: that of the first or the second alone.
  Block of_twin(std::size_t which) const {
    return {cell + which * columns, columns, payoff + which * leaves, leaves, entries + which, stride};
  }
};

template <int kSequences, class Multiplier>
HWY_INLINE void multiply_columns(Block block, std::size_t count, const Multiplier& multiplier) {
  for (; count >= 4; count -= 4, block.cell += 4, block.entries += 4)
    multiplier.template multiply<kSequences, 4>(block);
  if (count == 3) multiplier.template multiply<kSequences, 3>(block);
  if (count == 2) multiplier.template multiply<kSequences, 2>(block);
  if (count == 1) multiplier.template multiply<kSequences, 1>(block);
}

/// Calls `multiplier.multiply<sequences, columns>(block)` for blocks that cover the row and fit the
/// registers. Twins obey at entries of their own, so their column 0 goes to `multiply_obeying`.
template <class Multiplier>
HWY_INLINE void multiply_row(const Routine& routine, const Routine::Row& row, const Multiplier& multiplier) {
  const Index* const entries = routine.products.data() + row.first_product;
  const std::size_t cell = row.position;
  const std::size_t columns = row.columns;
  const std::size_t payoff = row.first_payoff;
  if (!row.has_twin)
    return multiply_columns<1>({cell, columns, payoff, row.leaves, entries, columns}, columns, multiplier);
  multiplier.multiply_obeying({cell, columns, payoff, row.leaves, entries, columns + 1});
  multiply_columns<2>({cell + 1, columns, payoff, row.leaves, entries + 2, columns + 1}, columns - 1,
                      multiplier);
}

template <class Multiplier>
HWY_INLINE void multiply_rows(const Pass& pass, const Routine& routine, Index first_row, Index end_row,
                              const Multiplier& multiplier) {
  for (Index row = first_row; row < end_row; ++row) {
    if (HWY_UNLIKELY(pass.poll != nullptr)) (*pass.poll)();
    multiply_row(routine, routine.rows[row], multiplier);
  }
}

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
