// The anchored step at one split, of the plan or of a reply. Highway compiles it once for each SIMD target.
#if defined(CORREQ_KERNELS_SPLIT_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_SPLIT_STEP_INL_H
#undef CORREQ_KERNELS_SPLIT_STEP_INL_H
#else
#define CORREQ_KERNELS_SPLIT_STEP_INL_H
#endif

#include <type_traits>

#include "solvers/regret/kernels/anchored_kernels.h"
#include "solvers/regret/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// At a price p, a split's child takes step * max(0, target - p) of its mass. The largest target is kept at
/// 0. Then the sums for p have terms of one sign, and however small the mass, some child takes it.
template <class Tag>
class SplitStep {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;

 public:
  /// The worth of one more unit of mass, and how fast it falls with further mass.
  struct Margin {
    Vector worth;
    Vector curvature;
  };

  HWY_INLINE SplitStep(const AnchoredPass& pass, const Slots<Real>& slots)
      : slots_(slots),
        weight_(L::all(pass.weight)),
        reach_(L::all(pass.reach)),
        lands_(pass.move == AnchoredPass::Move::kLand) {}

  /// The children have the slots from `slot` on, and margins `stride` apart. Returns that of the source.
  HWY_INLINE Margin backward(std::size_t slot, Index arity, const Real* worths, const Real* curvatures,
                             std::size_t stride) const {
    // Only differences count, and they leave more digits for the values.
    const Vector best = largest<Tag>(worths, arity, stride);
    Vector mass = L::zero();
    for (Index child = 0; child < arity; ++child) {
      aim(slot + child, {L::get(worths, child * stride) - best, L::get(curvatures, child * stride)});
      mass = mass + L::get(slots_.values, slot + child);
    }
    const Vector peak = largest<Tag>(L::at(slots_.targets, slot), arity, 1);
    for (Index child = 0; child < arity; ++child)
      L::set(slots_.targets, slot + child, L::get(slots_.targets, slot + child) - peak);
    const Vector price = clear(slot, arity, L::positive_part(mass));
    const Vector noise = L::all(kNoise) * (hn::Abs(best) + hn::Abs(peak));
    return {best + (peak + price), L::all(1) / slope(slot, arity, price, noise)};
  }

  /// Sets one slot's target and step.
  HWY_INLINE void aim(std::size_t slot, const Margin& margin) const {
    const Vector value = L::get(slots_.values, slot);
    const Vector stiffness = weight_ * L::get(slots_.stiffnesses, slot);
    L::set(slots_.targets, slot,
           margin.worth + (stiffness * value + margin.curvature * L::positive_part(value)));
    L::set(slots_.steps, slot, L::all(1) / (margin.curvature + stiffness));
  }

  /// Shares the mass out, into points `stride` apart.
  HWY_INLINE void forward(std::size_t slot, Index arity, Vector mass, Real* points,
                          std::size_t stride) const {
    const Vector price = clear(slot, arity, mass);
    Vector total = L::zero();
    for (Index child = 0; child < arity; ++child) total = total + taken(slot + child, price);
    const Vector unit = hn::IfThenElseZero(total > L::zero(), mass / total);
    for (Index child = 0; child < arity; ++child)
      L::set(points, child * stride, unit * taken(slot + child, price));
  }

  HWY_INLINE Vector taken(std::size_t slot, Vector price) const {
    return L::get(slots_.steps, slot) * L::positive_part(L::get(slots_.targets, slot) - price);
  }

  /// Moves the slot's value, and returns the old one's reflection in the point.
  HWY_INLINE Vector move(std::size_t slot, Vector point) const {
    const Vector anchor = L::get(slots_.anchors, slot);
    const Vector reflection = point + (point - L::get(slots_.values, slot));
    L::set(slots_.excursions, slot, hn::Max(L::get(slots_.excursions, slot), hn::Abs(point - anchor)));
    L::set(slots_.values, slot, lands_ ? point : anchor + reach_ * (reflection - anchor));
    return reflection;
  }

 private:
  static constexpr double kNoise = std::is_same_v<Real, float> ? 0x1p-19 : 0x1p-40;

  HWY_INLINE Vector newton_round(std::size_t slot, Index arity, Vector mass, Vector price) const {
    Vector steps = L::zero();
    Vector total = L::zero();
    for (Index child = 0; child < arity; ++child) {
      const Vector target = L::get(slots_.targets, slot + child);
      const Vector step = hn::IfThenElseZero(target >= price, L::get(slots_.steps, slot + child));
      steps = steps + step;
      total = total + step * target;
    }
    return (total - mass) / steps;
  }

  // The price at which the children take the mass. The first round lands below it, and each later one drops a
  // child or is the last. A lane that is done repeats its result, so its neighbours do not matter.
  HWY_INLINE Vector clear(std::size_t slot, Index arity, Vector mass) const {
    Vector price = newton_round(slot, arity, mass, L::zero());
    for (Index round = 1; round < arity; ++round) {
      const Vector next = newton_round(slot, arity, mass, price);
      const auto rises = next > price;
      price = hn::IfThenElse(rises, next, price);
      if (hn::AllFalse(Tag(), rises)) break;
    }
    return price;
  }

  // The sum of the steps of the children that take mass, or else the longest step of a best child. An empty
  // child often lies exactly at the price. If rounding decided whether it counts, it would break the game's
  // symmetries, which can cost a hundred times the iterations.
  HWY_INLINE Vector slope(std::size_t slot, Index arity, Vector price, Vector noise) const {
    Vector taking = L::zero();
    Vector longest = L::zero();
    for (Index child = 0; child < arity; ++child) {
      const Vector target = L::get(slots_.targets, slot + child);
      const Vector step = L::get(slots_.steps, slot + child);
      taking = taking + hn::IfThenElseZero(target > price + noise, step);
      longest = hn::Max(longest, hn::IfThenElseZero(target >= hn::Neg(noise), step));
    }
    return hn::Max(taking, longest);
  }

  const Slots<Real> slots_;
  Vector weight_;
  Vector reach_;
  bool lands_;
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
