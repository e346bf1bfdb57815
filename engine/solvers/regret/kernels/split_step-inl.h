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
  template <Index kArity>
  HWY_INLINE Margin backward(std::size_t slot, Index arity, const Real* worths, const Real* curvatures,
                             std::size_t stride) const {
    L::template fetch_ahead<kAhead>(slots_.values, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.stiffnesses, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.targets, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.steps, slot, arity);
    Children<kArity> children(slots_, slot);
    // Only differences count, and they leave more digits for the values.
    const Vector best = largest<Tag>(worths, arity, stride);
    Vector mass = L::zero();
    CORREQ_UNROLLED for (Index child = 0; child < arity; ++child) {
      const Margin margin{L::get(worths, child * stride) - best, L::get(curvatures, child * stride)};
      children.set(child, aim_of(slot + child, margin));
      mass = mass + L::get(slots_.values, slot + child);
    }
    Vector peak = children[0].target;
    CORREQ_UNROLLED for (Index child = 1; child < arity; ++child) peak =
        hn::Max(peak, children[child].target);
    CORREQ_UNROLLED for (Index child = 0; child < arity; ++child) {
      const Aim lowered{children[child].target - peak, children[child].step};
      children.set(child, lowered);
      if constexpr (kArity > 0) store(slot + child, lowered);
    }
    const Vector price = clear(children, arity, L::positive_part(mass));
    const Vector noise = L::all(kNoise) * (hn::Abs(best) + hn::Abs(peak));
    return {best + (peak + price), L::all(1) / slope(children, arity, price, noise)};
  }

  /// Sets one slot's target and step.
  HWY_INLINE void aim(std::size_t slot, const Margin& margin) const { store(slot, aim_of(slot, margin)); }

  /// Shares the mass out, into points `stride` apart.
  template <Index kArity>
  HWY_INLINE void forward(std::size_t slot, Index arity, Vector mass, Real* points,
                          std::size_t stride) const {
    L::template fetch_ahead<kAhead>(slots_.targets, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.steps, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.values, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.anchors, slot, arity);
    L::template fetch_ahead<kAhead>(slots_.excursions, slot, arity);
    Children<kArity> children(slots_, slot);
    if constexpr (kArity > 0) {
      CORREQ_UNROLLED for (Index child = 0; child < kArity; ++child) children.set(child, load(slot + child));
    }
    const Vector price = clear(children, arity, mass);
    Vector total = L::zero();
    CORREQ_UNROLLED for (Index child = 0; child < arity; ++child) total =
        total + children[child].taken(price);
    const Vector unit = hn::IfThenElseZero(total > L::zero(), mass / total);
    CORREQ_UNROLLED for (Index child = 0; child < arity; ++child) {
      L::set(points, child * stride, unit * children[child].taken(price));
    }
  }

  HWY_INLINE Vector taken(std::size_t slot, Vector price) const { return load(slot).taken(price); }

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

  // With so many fields, more positions would crowd the nearest cache.
  static constexpr std::size_t kAhead = 32;

  struct Aim {
    Vector target;
    Vector step;

    HWY_INLINE Vector taken(Vector price) const { return step * L::positive_part(target - price); }
  };

  // Their aims: in registers if their number is fixed, and else in their slots.
  template <Index kArity>
  class Children {
   public:
    HWY_INLINE Children(const Slots<Real>& slots, std::size_t slot)
        : targets_(L::at(slots.targets, slot)), steps_(L::at(slots.steps, slot)) {}

    HWY_INLINE Aim operator[](std::size_t child) const {
      if constexpr (kArity > 0) return {held_[2 * child], held_[2 * child + 1]};
      return {L::get(targets_, child), L::get(steps_, child)};
    }

    HWY_INLINE void set(std::size_t child, const Aim& aim) {
      if constexpr (kArity > 0) {
        held_[2 * child] = aim.target;
        held_[2 * child + 1] = aim.step;
      } else {
        L::set(targets_, child, aim.target);
        L::set(steps_, child, aim.step);
      }
    }

   private:
    Real* targets_;
    Real* steps_;
    Registers<Tag, 2 * std::max<int>(kArity, 1)> held_;
  };

  HWY_INLINE Aim load(std::size_t slot) const {
    return {L::get(slots_.targets, slot), L::get(slots_.steps, slot)};
  }

  HWY_INLINE void store(std::size_t slot, const Aim& aim) const {
    L::set(slots_.targets, slot, aim.target);
    L::set(slots_.steps, slot, aim.step);
  }

  HWY_INLINE Aim aim_of(std::size_t slot, const Margin& margin) const {
    const Vector value = L::get(slots_.values, slot);
    const Vector stiffness = weight_ * L::get(slots_.stiffnesses, slot);
    return {margin.worth + (stiffness * value + margin.curvature * L::positive_part(value)),
            L::all(1) / (margin.curvature + stiffness)};
  }

  template <class Aims>
  HWY_INLINE Vector newton_round(const Aims& children, Index arity, Vector mass, Vector price) const {
    Vector steps = L::zero();
    Vector total = L::zero();
    CORREQ_UNROLLED for (Index child = 0; child < arity; ++child) {
      const Aim aim = children[child];
      const Vector step = hn::IfThenElseZero(aim.target >= price, aim.step);
      steps = steps + step;
      total = total + step * aim.target;
    }
    return (total - mass) / steps;
  }

  // The price at which the children take the mass. The first round lands below it, and each later one drops a
  // child or is the last. A lane that is done repeats its result, so its neighbours do not matter.
  template <class Aims>
  HWY_INLINE Vector clear(const Aims& children, Index arity, Vector mass) const {
    Vector price = newton_round(children, arity, mass, L::zero());
    for (Index round = 1; round < arity; ++round) {
      const Vector next = newton_round(children, arity, mass, price);
      const auto rises = next > price;
      price = hn::IfThenElse(rises, next, price);
      if (hn::AllFalse(Tag(), rises)) break;
    }
    return price;
  }

  // The sum of the steps of the children that take mass, or else the longest step of a best child. An empty
  // child often lies exactly at the price. If rounding decided whether it counts, it would break the game's
  // symmetries, which can cost a hundred times the iterations.
  template <class Aims>
  HWY_INLINE Vector slope(const Aims& children, Index arity, Vector price, Vector noise) const {
    Vector taking = L::zero();
    Vector longest = L::zero();
    CORREQ_UNROLLED for (Index child = 0; child < arity; ++child) {
      const auto [target, step] = children[child];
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
