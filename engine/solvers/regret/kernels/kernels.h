#pragma once

#include <span>
#include <string>
#include <vector>

#include "solvers/regret/kernels/pass.h"

// For loops whose arrays must stay in registers.
#define CORREQ_UNROLLED _Pragma("GCC unroll 8")

// Calls `function<arity>(...)`, with 0 for an arity that has no unrolled code; see `fixed_or`. A single lane
// has it for 2 alone, which keeps the build short.
// NOLINTBEGIN(bugprone-branch-clone)
#define CORREQ_BY_ARITY(arity, function, ...)                                       \
  ((arity) == 2                    ? function<2>(__VA_ARGS__)                       \
   : (arity) == 3 && L::kWidth > 1 ? function<(L::kWidth > 1 ? 3 : 0)>(__VA_ARGS__) \
   : (arity) == 4 && L::kWidth > 1 ? function<(L::kWidth > 1 ? 4 : 0)>(__VA_ARGS__) \
                                   : function<0>(__VA_ARGS__))
// NOLINTEND(bugprone-branch-clone)

namespace correq {

/// Positions in `Frame::summary`. The first two are joined by maximum, the others by sum.
enum Summary : std::uint8_t { kViolation1, kViolation2, kObjective, kTriggerSum, kSummarySize };

/// The scratch of one batch of shards. Every position holds one number for each lane.
template <class Real>
struct Frame {
  Real* summary = nullptr;
  /// The plan in a kGains pass, the gradient in a kGradient pass.
  Real* entries = nullptr;
  /// The replies' values, or their flows.
  Real* cells = nullptr;
  /// The best replies' values. Column 0 has that of deviating wherever it pays.
  Real* best_cells = nullptr;

  static std::size_t positions(const Routine& routine) {
    return std::size_t{kSummarySize} + routine.entries + 2 * std::size_t{routine.cells};
  }
  static Frame at(Real* memory, const Routine& routine, std::size_t width) {
    Real* const entries = memory + kSummarySize * width;
    Real* const cells = entries + routine.entries * width;
    return {memory, entries, cells, cells + routine.cells * width};
  }
};

template <class Real>
struct Kernels;

template <class Real>
struct Operands {
  const Routine* routine = nullptr;
  bool has_objective = false;
  Frame<Real> frame;
  /// The batch's part of each field.
  std::array<Real*, kFieldCount> fields{};
  /// If set, the one-lane kernels leave each trigger's term of kTriggerSum here, and do not add it.
  Real* trigger_terms = nullptr;
  /// If set, the one-lane kernels let these run the splits of a stretch side by side.
  const Kernels<Real>* wide = nullptr;

  Real* operator[](Field field) const { return fields[index_of(field)]; }
};

/// The pass as the kernels of one routine take it. They poll at every row, which only a huge one is worth.
template <class AnyPass>
AnyPass for_routine(AnyPass pass, const Routine& routine) {
  constexpr std::size_t kHugeProducts = std::size_t{1} << 24U;
  if (routine.products.size() < kHugeProducts) pass.poll = nullptr;
  return pass;
}

/// One lane of an array, and the numbers that each position of the array takes.
template <class Real>
struct Strided {
  Real* lane = nullptr;
  std::size_t width = 1;
};

/// A part of `down` or `up` for a divisible routine.
struct Piece {
  enum class Kind : std::uint8_t {
    /// Some operations of a stretch: forward in a kGains pass, and backward in a kGradient pass.
    kStretch,
    /// The products of some rows in a kGains pass, of last decisions or of others.
    kLastRows,
    kRows,
    /// Some decisions without their rows.
    kDecisions,
    kObjective,
  };

  Kind kind = Kind::kStretch;
  Routine::Stretch stretch{};
  /// The numbers of the rows or the decisions.
  std::span<const Index> items{};
};

/// The steps of a pass at one SIMD width. A lane's results do not depend on the width.
///
/// For each batch: `down`; then for each link `send`, the child's own steps, and `receive`; then `up`.
template <class Real>
struct Kernels {
  std::size_t width = 1;
  const char* target = "";
  void (*down)(const Pass&, const Operands<Real>&) = nullptr;
  void (*up)(const Pass&, const Operands<Real>&) = nullptr;
  void (*send)(Pass::Kind, const Routine::Ports&, const Frame<Real>& parent,
               const Frame<Real>& child) = nullptr;
  void (*receive)(Pass::Kind, const Routine::Ports&, const Frame<Real>& parent,
                  const Frame<Real>& child) = nullptr;
  /// These copy the first `lanes` lanes, at most `width`, between frames of any widths: the first `count`
  /// positions, or the listed ones.
  void (*copy_lanes)(Strided<const Real> from, Strided<Real> to, std::size_t lanes,
                     std::size_t count) = nullptr;
  void (*gather_lanes)(Strided<const Real> from, Strided<Real> to, std::size_t lanes,
                       std::span<const Index> positions) = nullptr;
  /// Only for one lane.
  void (*run_piece)(const Pass&, const Operands<Real>&, const Piece&) = nullptr;
  /// Only for more lanes, on the operands of one: runs splits of a stretch, one in each lane, and returns how
  /// many of the first it has run.
  Index (*run_splits)(const Pass&, const Operands<Real>&, const Routine::Stretch&) = nullptr;
};

/// Takes off the stretch what wider kernels can run of it. False if nothing is left.
template <class Real>
bool run_across(const Pass& pass, const Operands<Real>& operands, Routine::Stretch& stretch) {
  const Kernels<Real>* const wide = operands.wide;
  if (!stretch.splits || wide == nullptr || wide->run_splits == nullptr || stretch.count < wide->width)
    return true;
  const Index done = wide->run_splits(pass, operands, stretch);
  stretch.count -= done;
  stretch.first_input += done;
  stretch.first_output += done * stretch.arity;
  stretch.first_share += done * stretch.arity;
  return stretch.count > 0;
}

/// Those that this processor can run, narrowest first. The first has one lane.
template <class Real>
const std::vector<Kernels<Real>>& available_kernels();

/// Gives the root's single lane what a parent would send it.
template <class Real>
void start_root(const Pass& pass, const Operands<Real>& root) {
  root.frame.entries[0] = 1;
  for (Index player = 0; player < root.routine->players; ++player)
    root.frame.cells[player] = static_cast<Real>(pass.steering.payoff_factors[player]);
}

/// The root's first cells, one for each player.
template <class Real>
PlayerValues values_at_root(const Routine& routine, const Real* cells) {
  PlayerValues values = PlayerValues::filled(static_cast<int>(routine.players));
  std::copy_n(cells, routine.players, values.begin());
  return values;
}

template <class Real>
Totals finish_root(const Pass& pass, const Operands<Real>& root) {
  const Frame<Real>& frame = root.frame;
  return {{frame.summary[kViolation1], frame.summary[kViolation2]},
          values_at_root(*root.routine, frame.cells),
          pass.kind == Pass::Kind::kGradient ? frame.entries[0] : frame.summary[kObjective],
          frame.summary[kTriggerSum],
          values_at_root(*root.routine, pass.finds_whole_gains ? frame.best_cells : frame.cells)};
}

}  // namespace correq
