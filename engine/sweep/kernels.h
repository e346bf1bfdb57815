#pragma once

#include <span>
#include <string>
#include <vector>

#include "sweep/sweep.h"

// For loops whose arrays must stay in registers.
#define CORREQ_UNROLLED _Pragma("GCC unroll 8")

namespace correq {

/// Positions in `Frame::summary`. The first two are joined by maximum, the others by sum.
enum Summary : std::uint8_t { kViolation1, kViolation2, kObjective, kTriggerSum, kSummarySize };

/// The scratch of one batch of shards. Every position holds one number for each lane.
template <class Real>
struct Frame {
  Real* summary = nullptr;
  /// The plan in a kGains sweep, the gradient in a kGradient sweep.
  Real* entries = nullptr;
  /// The replies' values, or their flows.
  Real* cells = nullptr;
  /// The best replies' values.
  Real* best_cells = nullptr;

  static std::size_t positions(const Program& program) {
    return std::size_t{kSummarySize} + program.entries + 2 * std::size_t{program.cells};
  }
  static Frame at(Real* memory, const Program& program, std::size_t width) {
    Real* const entries = memory + kSummarySize * width;
    Real* const cells = entries + program.entries * width;
    return {memory, entries, cells, cells + program.cells * width};
  }
};

template <class Real>
struct Operands {
  const Program* program = nullptr;
  bool has_objective = false;
  Frame<Real> frame;
  /// The batch's part of each field.
  std::array<Real*, kFieldCount> fields{};

  Real* operator[](Field field) const { return fields[index_of(field)]; }
};

/// One lane of an array, and the numbers that each position of the array takes.
template <class Real>
struct Strided {
  Real* lane = nullptr;
  std::size_t width = 1;
};

/// The steps of a sweep at one SIMD width. A lane's results do not depend on the width.
///
/// For each batch: `down`; then for each link `send`, the child's own steps, and `receive`; then `up`.
template <class Real>
struct Kernels {
  std::size_t width = 1;
  const char* target = "";
  void (*down)(const Sweep&, const Operands<Real>&) = nullptr;
  void (*up)(const Sweep&, const Operands<Real>&) = nullptr;
  void (*send)(Sweep::Kind, const Program::Ports&, const Frame<Real>& parent,
               const Frame<Real>& child) = nullptr;
  void (*receive)(Sweep::Kind, const Program::Ports&, const Frame<Real>& parent,
                  const Frame<Real>& child) = nullptr;
  /// These copy the first `lanes` lanes, at most `width`, between frames of any widths: the first `count`
  /// positions, or the listed ones.
  void (*copy_lanes)(Strided<const Real> from, Strided<Real> to, std::size_t lanes,
                     std::size_t count) = nullptr;
  void (*gather_lanes)(Strided<const Real> from, Strided<Real> to, std::size_t lanes,
                       std::span<const Index> positions) = nullptr;
};

/// Those that this processor can run, narrowest first. The first has one lane.
template <class Real>
const std::vector<Kernels<Real>>& available_kernels();

/// Gives the root's single lane what a parent would send it.
template <class Real>
void start_root(const Frame<Real>& frame) {
  frame.entries[0] = 1;
  frame.cells[0] = frame.cells[1] = 0;
}

template <class Real>
Totals finish_root(Sweep::Kind kind, const Frame<Real>& frame) {
  return {{frame.summary[kViolation1], frame.summary[kViolation2]},
          {frame.cells[0], frame.cells[1]},
          kind == Sweep::Kind::kGradient ? frame.entries[0] : frame.summary[kObjective],
          frame.summary[kTriggerSum]};
}

}  // namespace correq
