#pragma once

#include <algorithm>
#include <functional>
#include <optional>

#include "base/groups.h"
#include "base/poll.h"
#include "compile/shards/routine.h"

namespace correq {

/// Runs `body(piece)` with denormals flushed, each piece on the thread that had that of its number last time.
void for_pieces(std::size_t count, const std::function<void(std::size_t piece)>& body);

/// The stretches of a routine, cut into pieces that the threads of the current arena run at once.
///
/// Invariant: the pieces of one step write different numbers, and each number gets its terms in the order of
/// the undivided routine. So no result depends on the division.
class DividedTape {
 public:
  using RunStretch = std::function<void(const Routine::Stretch&)>;

  DividedTape(const Routine& routine, int threads, const Poll& poll);

  /// Each entry has its *home* in the piece that fills it. Other work on it is best done there too.
  std::size_t home_count() const { return home_ranges_.size(); }
  std::size_t home_of(Index entry) const { return homes_[entry]; }
  template <class Real>
  void clear_home(std::size_t piece, Real* entries) const {
    for (const auto [first, end] : home_ranges_[piece]) std::fill(entries + first, entries + end, 0);
  }

  void forward(const RunStretch& run) const;

  /// It adds large stretches of sums to the gradient itself, and to the curvatures of an anchored pass.
  template <class Real>
  void backward(const RunStretch& run, Real* gradient, Real* curvatures = nullptr) const {
    for (auto tier = tiers_.rbegin(); tier != tiers_.rend(); ++tier) {
      for_pieces(tier->operands.size(), [&](std::size_t piece) {
        for (const auto [input, output] : tier->operands[piece]) gradient[input] += gradient[output];
        if (curvatures == nullptr) return;
        auto stretch = tier->stretches.rbegin();
        for (const auto [input, output] : tier->operands[piece]) {
          while (output < stretch->first_output) ++stretch;
          curvatures[input] += static_cast<Real>(stretch->arity) * curvatures[output];
        }
      });
      for (const Pieces& step : tier->backward) run_pieces(run, step);
    }
  }

 private:
  using Range = std::array<Index, 2>;
  /// Each piece is a list.
  using Pieces = std::vector<std::vector<Routine::Stretch>>;
  /// The entry that a sum's operand is, and that sum's output.
  using Operand = std::array<Index, 2>;

  /// Consecutive stretches of one kind, none of which reads another; or any that are too small to divide; or
  /// all blocks.
  struct Tier {
    /// Empty for the blocks.
    std::vector<Routine::Stretch> stretches;
    Pieces forward{};
    /// Steps, in which the splits of one source stay together. A large tier of sums has `operands` instead.
    std::vector<Pieces> backward{};
    Groups<Operand> operands{};
  };

  static void run_pieces(const RunStretch& run, const Pieces& pieces);
  /// Empty unless that pays.
  static std::optional<Tier> share_blocks(const Routine& routine, int threads);
  void find_homes(const Routine& routine);
  static void divide_splits(const Routine& routine, std::vector<Index>& last_split_of, Tier& tier);
  void divide_sums(const Routine& routine, Tier& tier) const;

  std::vector<Tier> tiers_;
  /// For each entry; and for each piece, its entries.
  std::vector<std::uint16_t> homes_;
  std::vector<std::vector<Range>> home_ranges_;
};

}  // namespace correq
