#pragma once

#include <vector>

#include "solvers/regret/kernels/anchored_pass.h"
#include "solvers/regret/kernels/kernels.h"

namespace correq {

/// The planes of entries and of cells that a pass sends down, and then those that it returns.
struct Traffic {
  std::size_t entries_down = 0;
  std::size_t cells_down = 0;
  std::size_t entries_up = 0;
  std::size_t cells_up = 0;
  std::size_t tallies = 2 * kTallyCount;
};

inline constexpr Traffic traffic_of(AnchoredPass::Kind kind) {
  using enum AnchoredPass::Kind;
  switch (kind) {
    case kPlanStep:
      return {.cells_down = 2, .entries_up = 2, .tallies = 0};
    case kPriceStep:
      return {.entries_down = 2, .cells_up = 2, .tallies = 0};
    case kBound:
      return {.cells_down = 2, .entries_up = 1};
    case kPriceRegret:
      return {.entries_down = 1, .cells_up = 1};
    case kSizes:
      return {.entries_down = 1, .cells_up = 2};
    case kCouplings:
      return {.entries_down = 1, .cells_down = 3, .entries_up = 1, .cells_up = 2};
    case kMeasure:
      return {.entries_down = 1};
    case kRenew:
    case kUniform:
      break;
  }
  return {};
}

/// The scratch of one batch in an anchored pass, or a mailbox: the tallies of the plan and of the prices,
/// then several arrays, or *planes*, of entries and of cells. Every position holds one number for each lane.
template <class Real>
struct Planes {
  static constexpr std::size_t kEntryPlanes = 2;
  static constexpr std::size_t kCellPlanes = 5;

  Real* tallies = nullptr;
  std::size_t entry_count = 0;
  std::size_t cell_count = 0;
  std::size_t width = 1;

  Real* entries(std::size_t plane) const { return tallies + (2 * kTallyCount + plane * entry_count) * width; }
  Real* cells(std::size_t plane) const { return entries(kEntryPlanes) + plane * cell_count * width; }
  Real* end() const { return cells(kCellPlanes); }

  static std::size_t positions(std::size_t entry_count, std::size_t cell_count) {
    return 2 * kTallyCount + kEntryPlanes * entry_count + kCellPlanes * cell_count;
  }
};

/// A batch's part of the six fields of one domain.
template <class Real>
struct Slots {
  Real* values = nullptr;
  Real* anchors = nullptr;
  Real* stiffnesses = nullptr;
  Real* excursions = nullptr;
  /// These two carry a step from its backward to its forward half. A restart borrows them for the couplings
  /// and the sizes.
  Real* targets = nullptr;
  Real* steps = nullptr;
};

template <class Real>
struct AnchoredOperands {
  const Routine* routine = nullptr;
  bool has_objective = false;
  Planes<Real> frame;
  Slots<Real> shares;
  Slots<Real> replies;
  Slots<Real> triggers;
  Real* kept = nullptr;
  const Real* payoffs = nullptr;
  const Real* chances = nullptr;
};

/// As `Kernels`, for the anchored passes.
template <class Real>
struct AnchoredKernels {
  std::size_t width = 1;
  void (*down)(const AnchoredPass&, const AnchoredOperands<Real>&) = nullptr;
  void (*up)(const AnchoredPass&, const AnchoredOperands<Real>&) = nullptr;
  void (*send)(const Traffic&, const Routine::Ports&, const Planes<Real>& parent,
               const Planes<Real>& child) = nullptr;
  void (*receive)(const Traffic&, const Routine::Ports&, const Planes<Real>& parent,
                  const Planes<Real>& child) = nullptr;
  /// Only for one lane, in kPlanStep and kPriceStep.
  void (*run_piece)(const AnchoredPass&, const AnchoredOperands<Real>&, const Piece&) = nullptr;
};

/// Those of a width that `available_kernels` has.
template <class Real>
const AnchoredKernels<Real>& anchored_kernels(std::size_t width);

}  // namespace correq
