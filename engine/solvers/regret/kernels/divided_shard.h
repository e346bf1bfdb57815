#pragma once

#include <algorithm>
#include <memory>

#include "solvers/regret/kernels/anchored_kernels.h"
#include "solvers/regret/kernels/divided_tape.h"
#include "solvers/regret/kernels/division.h"

namespace correq {

/// The one-lane kernels' `down` and `up` for a divisible routine, on the threads of the current arena.
template <class Real>
class DividedShard {
 public:
  DividedShard(const ShardClass& shard_class, int threads, const Poll& poll)
      : routine_(shard_class.routine),
        kernels_(available_kernels<Real>().front()),
        anchored_(anchored_kernels<Real>(1)),
        division_(divide(shard_class, threads, poll)),
        tape_(routine_, threads, poll),
        trigger_terms_(routine_.triggers) {}

  void down(const Pass& pass, const Operands<Real>& operands) const {
    const Frame<Real>& frame = operands.frame;
    std::fill_n(frame.summary, kSummarySize, 0);
    if (pass.kind == Pass::Kind::kGains) {
      tape_.forward(runner(pass, operands));
      clear(frame.cells, routine_.lasting_cells);
      clear(frame.best_cells, routine_.lasting_cells);
    } else if (pass.kind == Pass::Kind::kGradient) {
      for (const Division::Level& level : division_.levels)
        run(pass, operands, Piece::Kind::kDecisions, level.decisions);
      clear_entries(frame.entries);
    }
  }

  void up(const Pass& pass, const Operands<Real>& operands) {
    if (pass.kind == Pass::Kind::kGains && pass.measure < 0) return find_gains(pass, operands);
    if (pass.kind != Pass::Kind::kGradient) return kernels_.up(pass, operands);
    const Frame<Real>& frame = operands.frame;
    find_gradient(pass, operands, {frame.entries, nullptr, operands[Field::kPayoffs], frame.cells});
  }

  // Only the two steps are divided. The other passes come once in an epoch, and their tallies have one order.
  void down(const AnchoredPass& pass, const AnchoredOperands<Real>& operands) const {
    const Planes<Real>& frame = operands.frame;
    if (pass.kind == AnchoredPass::Kind::kPlanStep) {
      for (const Division::Level& level : division_.levels)
        run(pass, operands, Piece::Kind::kDecisions, level.decisions);
      clear_entries(frame.entries(0));
      clear_entries(frame.entries(1));
    } else if (pass.kind == AnchoredPass::Kind::kPriceStep) {
      clear(frame.cells(0), routine_.lasting_cells);
      clear(frame.cells(1), routine_.cells);
      tape_.forward(runner(pass, operands));
    } else {
      anchored_.down(pass, operands);
    }
  }

  void up(const AnchoredPass& pass, const AnchoredOperands<Real>& operands) const {
    const Planes<Real>& frame = operands.frame;
    if (pass.kind == AnchoredPass::Kind::kPlanStep)
      return find_gradient(pass, operands,
                           {frame.entries(0), frame.entries(1), operands.payoffs, frame.cells(0)});
    if (pass.kind != AnchoredPass::Kind::kPriceStep) return anchored_.up(pass, operands);
    add_rows(pass, operands, [&](const Groups<Index>& decisions) {
      run(pass, operands, Piece::Kind::kDecisions, decisions);
    });
  }

 private:
  // The arrays of a pass that finds the gradient. An anchored one has curvatures too.
  struct GradientArrays {
    Real* gradient = nullptr;
    Real* curvatures = nullptr;
    const Real* payoffs = nullptr;
    const Real* cells = nullptr;
  };

  void clear_entries(Real* entries) const {
    for_pieces(tape_.home_count(), [&](std::size_t piece) { tape_.clear_home(piece, entries); });
  }

  static void clear(Real* numbers, std::size_t count) {
    constexpr std::size_t kBlock = 1U << 16U;
    for_pieces(1 + count / kBlock, [&](std::size_t block) {
      std::fill_n(numbers + block * kBlock, std::min(kBlock, count - block * kBlock), 0);
    });
  }

  void run(const Pass& pass, const Operands<Real>& operands, const Piece& piece) const {
    kernels_.run_piece(pass, operands, piece);
  }
  void run(const AnchoredPass& pass, const AnchoredOperands<Real>& operands, const Piece& piece) const {
    anchored_.run_piece(pass, operands, piece);
  }

  DividedTape::RunStretch runner(const auto& pass, const auto& operands) const {
    return [this, &pass, &operands](const Routine::Stretch& stretch) {
      run(pass, operands, Piece{.stretch = stretch});
    };
  }

  void run(const auto& pass, const auto& operands, Piece::Kind kind, const Groups<Index>& pieces) const {
    for_pieces(pieces.size(),
               [&](std::size_t i) { run(pass, operands, Piece{.kind = kind, .items = pieces[i]}); });
  }

  // From the bottom up, with `settle(pieces)` for the decisions of each level after their rows.
  void add_rows(const auto& pass, const auto& operands, const auto& settle) const {
    run(pass, operands, Piece::Kind::kRows, division_.inherited_rows);
    run(pass, operands, Piece::Kind::kLastRows, division_.last_rows);
    for (auto level = division_.levels.rbegin(); level != division_.levels.rend(); ++level) {
      run(pass, operands, Piece::Kind::kRows, level->rows);
      settle(level->decisions);
    }
  }

  void find_gains(const Pass& pass, const Operands<Real>& operands) {
    Real* const summary = operands.frame.summary;
    std::ranges::fill(trigger_terms_, 0);
    add_rows(pass, operands, [&](const Groups<Index>& decisions) {
      violations_.resize(decisions.size());
      for_pieces(violations_.size(), [&](std::size_t i) {
        std::array<Real, kSummarySize> own_summary{};
        Operands<Real> own = operands;
        own.frame.summary = own_summary.data();
        own.trigger_terms = trigger_terms_.data();
        kernels_.run_piece(pass, own, {.kind = Piece::Kind::kDecisions, .items = decisions[i]});
        violations_[i] = {own_summary[kViolation1], own_summary[kViolation2]};
      });
      for (const auto [first, second] : violations_) {
        summary[kViolation1] = std::max(summary[kViolation1], first);
        summary[kViolation2] = std::max(summary[kViolation2], second);
      }
    });
    for (const Real term : trigger_terms_) summary[kTriggerSum] += term;
    if (operands.has_objective) kernels_.run_piece(pass, operands, {.kind = Piece::Kind::kObjective});
  }

  void find_gradient(const auto& pass, const auto& operands, const GradientArrays& arrays) const {
    for (const Groups<Division::RowLeaf>& pieces : division_.products) {
      for_pieces(pieces.size(), [&](std::size_t i) {
        for (std::span<const Division::RowLeaf> rest = pieces[i]; !rest.empty();) {
          if (pass.poll != nullptr) (*pass.poll)();
          std::size_t count = 1;
          while (count < rest.size() && rest[count][0] == rest[0][0]) ++count;
          add_leaves(arrays, rest.first(count));
          rest = rest.subspan(count);
        }
      });
    }
    run(pass, operands, Piece{.kind = Piece::Kind::kObjective});
    tape_.backward(runner(pass, operands), arrays.gradient, arrays.curvatures);
  }

  // LeafGradients for some leaves of one row, in the blocks of `multiply_row`.
  void add_leaves(const GradientArrays& arrays, std::span<const Division::RowLeaf> leaves) const {
    const Routine::Row& row = routine_.rows[leaves[0][0]];
    const Index* const products = &routine_.products[row.first_product];
    const Real* const payoffs = arrays.payoffs + row.first_payoff;
    const Real* const cells = arrays.cells + row.position;
    Real* const gradient = arrays.gradient;
    const std::size_t twins = row.has_twin ? 1 : 0;
    const std::size_t stride = row.columns + twins;
    for (std::size_t i = 0; i < 2 * twins; ++i) {
      for (const auto [unused, leaf] : leaves)
        gradient[products[leaf * stride + i]] += payoffs[i * row.leaves + leaf] * cells[i * row.columns];
    }
    const auto add_block = [&]<std::size_t kColumns, bool kHasTwin>(std::size_t first) {
      std::array<Real, kColumns> flows{};
      std::array<Real, kColumns> twin_flows{};
      std::copy_n(cells + first, kColumns, flows.begin());
      if (kHasTwin) std::copy_n(cells + row.columns + first, kColumns, twin_flows.begin());
      for (const auto [unused, leaf] : leaves) {
        const Index* const entries = products + leaf * stride + twins + first;
        const Real payoff = payoffs[leaf];
        const Real twin_payoff = payoffs[twins * row.leaves + leaf];
        CORREQ_UNROLLED for (std::size_t column = 0; column < kColumns; ++column) {
          const Real term = payoff * flows[column];
          gradient[entries[column]] += kHasTwin ? term + twin_payoff * twin_flows[column] : term;
        }
      }
    };
    const auto add_blocks = [&]<bool kHasTwin>() {
      std::size_t first = twins;
      for (; first + 4 <= row.columns; first += 4) add_block.template operator()<4, kHasTwin>(first);
      if (first + 3 == row.columns) add_block.template operator()<3, kHasTwin>(first);
      if (first + 2 == row.columns) add_block.template operator()<2, kHasTwin>(first);
      if (first + 1 == row.columns) add_block.template operator()<1, kHasTwin>(first);
    };
    row.has_twin ? add_blocks.template operator()<true>() : add_blocks.template operator()<false>();
  }

  const Routine& routine_;
  const Kernels<Real>& kernels_;
  const AnchoredKernels<Real>& anchored_;
  Division division_;
  DividedTape tape_;
  std::vector<Real> trigger_terms_;
  std::vector<std::array<Real, 2>> violations_;
};

/// For each class; mostly null.
template <class Real>
using DividedShards = std::vector<std::unique_ptr<DividedShard<Real>>>;

}  // namespace correq
