#include "solvers/regret/kernels/anchored_kernels.h"

#include <algorithm>
#include <stdexcept>
#include <tuple>

#include "base/simd_targets.h"
#include "solvers/regret/kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/regret/kernels/anchored_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which includes this file again for each target.
#include "solvers/regret/kernels/anchored_restart-inl.h"
#include "solvers/regret/kernels/anchored_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

template <class Tag>
struct AnchoredSteps {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Kind = AnchoredPass::Kind;

  static void down(const AnchoredPass& pass, const AnchoredOperands<Real>& operands) {
    L::clear(operands.frame.tallies, traffic_of(pass.kind).tallies);
    switch (pass.kind) {
      case Kind::kPlanStep:
      case Kind::kBound:
        return PlanStepPass<Tag>(pass, operands).down();
      case Kind::kPriceStep:
      case Kind::kPriceRegret:
        return PriceStepPass<Tag>(pass, operands).down();
      case Kind::kSizes:
        SlotPasses<Tag>(pass, operands).set_sizes();
        return MeansPass<Tag>(pass, operands).down();
      case Kind::kCouplings:
        return CouplingsPass<Tag>(pass, operands).down();
      case Kind::kRenew:
        return SlotPasses<Tag>(pass, operands).renew();
      case Kind::kUniform:
        return SlotPasses<Tag>(pass, operands).aim_uniformly();
      case Kind::kMeasure:
        return SlotPasses<Tag>(pass, operands).tally_measure();
    }
  }

  static void up(const AnchoredPass& pass, const AnchoredOperands<Real>& operands) {
    const Kind kind = pass.kind;
    if (kind == Kind::kPlanStep || kind == Kind::kBound) PlanStepPass<Tag>(pass, operands).up();
    if (kind == Kind::kBound) SlotPasses<Tag>(pass, operands).tally_moments();
    if (kind == Kind::kPriceStep || kind == Kind::kPriceRegret) PriceStepPass<Tag>(pass, operands).up();
    if (kind == Kind::kSizes) MeansPass<Tag>(pass, operands).up();
    if (kind == Kind::kCouplings) CouplingsPass<Tag>(pass, operands).up();
  }

  static void send(const Traffic& traffic, const Routine::Ports& ports, const Planes<Real>& parent,
                   const Planes<Real>& child) {
    for (std::size_t plane = 0; plane < traffic.entries_down; ++plane)
      L::gather(parent.entries(plane), ports.entries, child.entries(plane));
    for (std::size_t plane = 0; plane < traffic.cells_down; ++plane)
      L::gather(parent.cells(plane), ports.cells, child.cells(plane));
  }

  static void receive(const Traffic& traffic, const Routine::Ports& ports, const Planes<Real>& parent,
                      const Planes<Real>& child) {
    for (std::size_t i = 0; i < traffic.tallies; ++i) L::add(parent.tallies, i, L::get(child.tallies, i));
    for (std::size_t plane = traffic.entries_down; plane < traffic.entries_down + traffic.entries_up; ++plane)
      L::add_back(parent.entries(plane), ports.entries, child.entries(plane));
    for (std::size_t plane = traffic.cells_down; plane < traffic.cells_down + traffic.cells_up; ++plane)
      L::add_back(parent.cells(plane), ports.cells, child.cells(plane));
  }

  static void run_piece(const AnchoredPass& pass, const AnchoredOperands<Real>& operands,
                        const Piece& piece) {
    if (pass.kind == Kind::kPlanStep) PlanStepPass<Tag>(pass, operands).run_piece(piece);
    if (pass.kind == Kind::kPriceStep) PriceStepPass<Tag>(pass, operands).run_piece(piece);
  }

  static AnchoredKernels<Real> table() {
    AnchoredKernels<Real> kernels{L::kWidth, down, up, send, receive};
    if constexpr (L::kWidth == 1) kernels.run_piece = run_piece;
    return kernels;
  }
};

template <class Real>
void offer_anchored_kernels(std::vector<AnchoredKernels<Real>>& kernels) {
#if HWY_TARGET == HWY_STATIC_TARGET
  kernels.push_back(AnchoredSteps<hn::CappedTag<Real, 1>>::table());
#endif
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  kernels.push_back(AnchoredSteps<hn::ScalableTag<Real>>::table());
#endif
}

void offer_anchored(std::vector<AnchoredKernels<float>>& singles,
                    std::vector<AnchoredKernels<double>>& doubles) {
  offer_anchored_kernels(singles);
  offer_anchored_kernels(doubles);
}

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace correq {
namespace {

auto find_anchored_kernels() {
  std::tuple<std::vector<AnchoredKernels<float>>, std::vector<AnchoredKernels<double>>> found;
  auto& [singles, doubles] = found;
  using Offer = decltype(&HWY_STATIC_DISPATCH(offer_anchored));
  HWY_STATIC_DISPATCH(offer_anchored)(singles, doubles);
  const std::array<std::pair<std::int64_t, Offer>, 4> targets{{{HWY_NEON, HWY_CHOOSE_NEON(offer_anchored)},
                                                               {HWY_SSE4, HWY_CHOOSE_SSE4(offer_anchored)},
                                                               {HWY_AVX2, HWY_CHOOSE_AVX2(offer_anchored)},
                                                               {HWY_AVX3, HWY_CHOOSE_AVX3(offer_anchored)}}};
  for (const auto& [target, offer] : targets) {
    if (offer != nullptr && (hwy::SupportedTargets() & target) != 0) offer(singles, doubles);
  }
  return found;
}

}  // namespace

template <class Real>
const AnchoredKernels<Real>& anchored_kernels(std::size_t width) {
  static const auto kKernels = std::get<std::vector<AnchoredKernels<Real>>>(find_anchored_kernels());
  const auto found = std::ranges::find(kKernels, width, &AnchoredKernels<Real>::width);
  if (found == kKernels.end()) throw std::logic_error("the anchored kernels lack a width");
  return *found;
}

template const AnchoredKernels<float>& anchored_kernels(std::size_t);
template const AnchoredKernels<double>& anchored_kernels(std::size_t);

}  // namespace correq
#endif
