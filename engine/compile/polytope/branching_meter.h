#pragma once

#include "compile/polytope/branching.h"

namespace correq {

/// Holds a compilation to its budget, and polls and asks for memory on its behalf.
class BranchingMeter {
 public:
  BranchingMeter(const BranchingBudget& budget, Concept solution_concept, std::size_t players,
                 const Poll& poll, const Admit& admit)
      : budget_(budget), concept_(solution_concept), players_(players), poll_(poll), admit_(admit) {}

  const Poll& poll() const { return poll_; }
  const Admit& admit() const { return admit_; }

  void add_size(std::uint64_t size) {
    size_ += size;
    if (size_ > budget_.size) refuse(budget_.size, "entries and operands");
  }
  /// For scratch that was counted as size.
  void release_size(std::uint64_t size) { size_ -= size; }

  void add_work(std::uint64_t work) {
    work_ += work;
    foresee_work(0);
    if (work_ < next_poll_) return;
    next_poll_ = work_ + kPollEvery;
    poll_();
  }

  /// Refuses at once if that much more work is known to come.
  void foresee_work(std::uint64_t work) const {
    if (work_ + work > budget_.work) refuse(budget_.work, "steps to compile");
  }

  /// What handling a tuple costs, beside a pair.
  std::uint64_t width() const { return (players_ + 1) / 2; }

  /// An access to a large hash table misses the cache, and takes as long as this many steps.
  static constexpr std::uint64_t kLookupWork = 8;

 private:
  static constexpr std::uint64_t kPollEvery = 1U << 18U;

  [[noreturn]] void refuse(std::uint64_t limit, const char* unit) const;

  BranchingBudget budget_;
  Concept concept_;
  std::size_t players_;
  const Poll& poll_;
  const Admit& admit_;
  std::uint64_t size_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t next_poll_ = 0;
};

}  // namespace correq
