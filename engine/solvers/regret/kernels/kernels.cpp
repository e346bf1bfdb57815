// Each target serves its own full width, and narrower batches use a narrower target's code.
#include "solvers/regret/kernels/kernels.h"

#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/regret/kernels/kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which includes this file again for each target.
#include "solvers/regret/kernels/gains-inl.h"
#include "solvers/regret/kernels/gradient-inl.h"
#include "solvers/regret/kernels/splits_across-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

template <class Tag>
struct Steps {
  using L = Lanes<Tag>;
  using Real = typename L::Real;

  static void down(const Pass& pass, const Operands<Real>& operands) {
    L::clear(operands.frame.summary, kSummarySize);
    if (pass.kind == Pass::Kind::kGains) GainsPass<Tag>(pass, operands).down();
    if (pass.kind == Pass::Kind::kGradient) GradientPass<Tag>(pass, operands).down();
  }

  static void up(const Pass& pass, const Operands<Real>& operands) {
    if (pass.kind == Pass::Kind::kGains) GainsPass<Tag>(pass, operands).up();
    if (pass.kind == Pass::Kind::kGradient) GradientPass<Tag>(pass, operands).up();
    if (pass.kind == Pass::Kind::kSimplex) GainsPass<Tag>(pass, operands).match_triggers();
  }

  static void run_piece(const Pass& pass, const Operands<Real>& operands, const Piece& piece) {
    if (pass.kind == Pass::Kind::kGains) GainsPass<Tag>(pass, operands).run_piece(piece);
    if (pass.kind == Pass::Kind::kGradient) GradientPass<Tag>(pass, operands).run_piece(piece);
  }

  static void send(Pass::Kind kind, const Routine::Ports& ports, const Frame<Real>& parent,
                   const Frame<Real>& child) {
    if (kind == Pass::Kind::kGains) L::gather(parent.entries, ports.entries, child.entries);
    if (kind == Pass::Kind::kGradient) L::gather(parent.cells, ports.cells, child.cells);
  }

  static void receive(Pass::Kind kind, const Routine::Ports& ports, const Frame<Real>& parent,
                      const Frame<Real>& child) {
    if (kind == Pass::Kind::kGradient) return L::add_back(parent.entries, ports.entries, child.entries);
    for (const Summary slot : {kViolation1, kViolation2}) {
      L::set(parent.summary, slot, hn::Max(L::get(parent.summary, slot), L::get(child.summary, slot)));
    }
    for (const Summary slot : {kObjective, kTriggerSum})
      L::add(parent.summary, slot, L::get(child.summary, slot));
    if (kind == Pass::Kind::kSimplex) return;
    L::add_back(parent.cells, ports.cells, child.cells);
    L::add_back(parent.best_cells, ports.cells, child.best_cells);
  }

  // Other tasks own the neighbouring lanes, so none may be touched: the lanes go in pieces of powers of two.
  template <std::size_t kLanes, class Positions>
  static void copy_pieces(Strided<const Real> from, Strided<Real> to, std::size_t lanes,
                          const Positions positions) {
    const std::size_t now = lanes & kLanes;
    const hn::CappedTag<Real, kLanes> tag;
    for (std::size_t i = 0; now != 0 && i < positions.size(); ++i) {
      hn::StoreU(hn::LoadU(tag, from.lane + positions[i] * from.width), tag, to.lane + i * to.width);
    }
    if constexpr (kLanes > 1) {
      copy_pieces<kLanes / 2>({from.lane + now, from.width}, {to.lane + now, to.width}, lanes - now,
                              positions);
    }
  }

  static void copy_lanes(Strided<const Real> from, Strided<Real> to, std::size_t lanes, std::size_t count) {
    struct InOrder {
      std::size_t count;
      std::size_t size() const { return count; }
      std::size_t operator[](std::size_t i) const { return i; }
    };
    copy_pieces<L::kWidth>(from, to, lanes, InOrder{count});
  }

  static void gather_lanes(Strided<const Real> from, Strided<Real> to, std::size_t lanes,
                           std::span<const Index> positions) {
    copy_pieces<L::kWidth>(from, to, lanes, positions);
  }

  static Kernels<Real> table(const char* target) {
    Kernels<Real> kernels{L::kWidth, target, down, up, send, receive, copy_lanes, gather_lanes};
    if constexpr (L::kWidth == 1) kernels.run_piece = run_piece;
    if constexpr (L::kWidth > 1) kernels.run_splits = run_splits_across<Tag>;
    return kernels;
  }
};

template <class Real>
void offer_kernels(std::vector<Kernels<Real>>& kernels) {
#if HWY_TARGET == HWY_STATIC_TARGET
  kernels.push_back(Steps<hn::CappedTag<Real, 1>>::table("scalar"));
#endif
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  kernels.push_back(Steps<hn::ScalableTag<Real>>::table(hwy::TargetName(HWY_TARGET)));
#endif
}

void offer(std::vector<Kernels<float>>& singles, std::vector<Kernels<double>>& doubles) {
  offer_kernels(singles);
  offer_kernels(doubles);
}

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <algorithm>
#include <tuple>

namespace correq {
namespace {

template <class Real>
void keep_one_of_each_width(std::vector<Kernels<Real>>& kernels) {
  std::ranges::stable_sort(kernels, {}, &Kernels<Real>::width);
  const auto same = [](const Kernels<Real>& left, const Kernels<Real>& right) {
    return left.width == right.width;
  };
  kernels.erase(std::unique(kernels.begin(), kernels.end(), same), kernels.end());
}

auto find_kernels() {
  std::tuple<std::vector<Kernels<float>>, std::vector<Kernels<double>>> found;
  auto& [singles, doubles] = found;
  using Offer = decltype(&HWY_STATIC_DISPATCH(offer));
  HWY_STATIC_DISPATCH(offer)(singles, doubles);
  const std::array<std::pair<std::int64_t, Offer>, 4> targets{{{HWY_NEON, HWY_CHOOSE_NEON(offer)},
                                                               {HWY_SSE4, HWY_CHOOSE_SSE4(offer)},
                                                               {HWY_AVX2, HWY_CHOOSE_AVX2(offer)},
                                                               {HWY_AVX3, HWY_CHOOSE_AVX3(offer)}}};
  for (const auto& [target, offer] : targets) {
    if (offer != nullptr && (hwy::SupportedTargets() & target) != 0) offer(singles, doubles);
  }
  keep_one_of_each_width(singles);
  keep_one_of_each_width(doubles);
  return found;
}

}  // namespace

template <class Real>
const std::vector<Kernels<Real>>& available_kernels() {
  static const auto kKernels = std::get<std::vector<Kernels<Real>>>(find_kernels());
  return kKernels;
}

template const std::vector<Kernels<float>>& available_kernels();
template const std::vector<Kernels<double>>& available_kernels();

}  // namespace correq
#endif
