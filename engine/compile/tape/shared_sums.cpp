#include "compile/tape/shared_sums.h"

#include <algorithm>

#include "base/hash.h"
#include "base/pacing.h"

namespace correq {
namespace {

constexpr Index kLeastLargeSum = 8;

// A longer sum would wait for its own additions, and could not be divided among threads.
constexpr std::size_t kLongestSum = 16;

// What a new entry costs in a pass, in operands.
constexpr std::size_t kCostOfAnEntry = 4;

// Each entry has a list of the large sums that it goes into. Entries with equal lists are added up first, and
// that partial sum takes their place. Then each list is halved, and the same is done with the halves.
class SumSharer {
 public:
  SumSharer(const Tape& tape, const Poll& poll) : tape_(tape), pacer_(poll) {
    for (Index index = 0; index < tape.operations.size(); ++index) {
      if (is_large(tape.operations[index])) sums_.push_back(index);
    }
    // By name, so that sums of neighbouring leaves are neighbours.
    std::ranges::stable_sort(sums_, {},
                             [&](Index index) { return tape.pairs[tape.operations[index].output]; });
    lists_ = Groups<Index>(tape.entry_count(), [&](const auto& add) {
      for (Index sum = 0; sum < sums_.size(); ++sum) {
        pacer_.advance(tape.operations[sums_[sum]].arity);
        for (const Index entry : tape.inputs(tape.operations[sums_[sum]])) add(entry, sum);
      }
    });
    sum_count_ = to_index(sums_.size());
  }

  Tape run() && {
    std::vector<Part> parts;
    for (Index entry = 0; entry < tape_.entry_count(); ++entry) add_part({entry, lists_[entry]}, parts);
    while (!parts.empty()) parts = share_and_halve(parts);
    lists_ = {};
    operands_ = Groups<Index>(sum_count_, [&](const auto& add) {
      for (const auto [sum, entry] : additions_) add(sum, entry);
    });
    additions_ = {};
    return write();
  }

 private:
  // An entry, and some of the sums that it has yet to be added to.
  struct Part {
    Index entry = 0;
    std::span<const Index> sums;
  };

  static bool is_large(const Operation& operation) {
    return !operation.is_split() && operation.arity >= kLeastLargeSum;
  }

  // Partial sums are numbered after the large ones, and their entries after the tape's.
  Index entry_of_partial(Index sum) const {
    return to_index(std::size_t{tape_.entry_count()} + sum - sums_.size());
  }
  Index partial_at(Index entry) const {
    return static_cast<Index>(entry - tape_.entry_count() + sums_.size());
  }

  // At the roundest number in the list's range, so that lists which differ elsewhere are still cut alike.
  static std::size_t middle_of(std::span<const Index> sums) {
    if (sums.front() == sums.back()) return sums.size() / 2;
    const Index below = std::bit_floor(sums.front() ^ sums.back()) - 1;
    return std::ranges::lower_bound(sums, sums.back() & ~below) - sums.begin();
  }

  void add_part(const Part& part, std::vector<Part>& parts) {
    if (part.sums.size() == 1) additions_.push_back({part.sums[0], part.entry});
    if (part.sums.size() > 1) parts.push_back(part);
  }

  std::vector<Part> share_and_halve(const std::vector<Part>& parts) {
    // For each part, the first that is equal to it; and for that one, how many there are.
    std::vector<Index> firsts(parts.size());
    std::vector<Index> counts(parts.size());
    IndexMap known;
    for (Index part = 0; part < parts.size(); ++part) {
      pacer_.advance(parts[part].sums.size_bytes());
      const Index first = known.insert(hash_items(parts[part].sums), part).first;
      ++counts[firsts[part] = std::ranges::equal(parts[first].sums, parts[part].sums) ? first : part];
    }
    std::vector<Part> halves;
    std::vector<Index> partials(parts.size(), kNone);
    for (Index part = 0; part < parts.size(); ++part) {
      auto [entry, sums] = parts[part];
      // Left alone, each of them would cost at least two operands.
      if (counts[firsts[part]] >= kCostOfAnEntry + (sums.size() < 4 ? 2 : 0)) {
        if (firsts[part] == part) partials[part] = sum_count_++;
        additions_.push_back({partials[firsts[part]], entry});
        if (firsts[part] != part) continue;
        entry = entry_of_partial(partials[part]);
      }
      const std::size_t middle = middle_of(sums);
      add_part({entry, sums.first(middle)}, halves);
      add_part({entry, sums.subspan(middle)}, halves);
    }
    return halves;
  }

  Tape write() {
    shared_.pairs = tape_.pairs;
    shared_.pairs.resize(entry_of_partial(sum_count_), kUnnamed);
    is_written_.resize(sum_count_);
    std::vector<Index> sum_of(tape_.operations.size());
    for (Index sum = 0; sum < sums_.size(); ++sum) sum_of[sums_[sum]] = sum;
    for (Index index = 0; index < tape_.operations.size(); ++index) {
      const Operation& operation = tape_.operations[index];
      pacer_.advance(1);
      if (operation.is_split()) {
        shared_.operations.push_back(operation);
      } else if (is_large(operation)) {
        write_sum(sum_of[index], operation.output);
      } else {
        append(tape_.inputs(operation), operation.output);
      }
    }
    return std::move(shared_);
  }

  // A partial sum comes just before the first that reads it. The recursion is as deep as a list is halved.
  void write_sum(Index sum, Index output) {
    is_written_[sum] = true;
    std::vector<Index> entries(operands_[sum].begin(), operands_[sum].end());
    pacer_.advance(entries.size());
    for (const Index entry : entries) {
      if (entry >= tape_.entry_count() && !is_written_[partial_at(entry)])
        write_sum(partial_at(entry), entry);
    }
    std::ranges::sort(entries);
    for (std::size_t done = 0;; done += kLongestSum) {
      if (entries.size() - done <= kLongestSum) return append(std::span(entries).subspan(done), output);
      const Index piece = to_index(shared_.pairs.size());
      shared_.pairs.push_back(kUnnamed);
      append(std::span(entries).subspan(done, kLongestSum), piece);
      entries.push_back(piece);
    }
  }

  void append(std::span<const Index> entries, Index output) {
    shared_.operations.push_back({Operation::Kind::kSum, 0, kNone, output, to_index(entries.size()),
                                  to_index(shared_.operands.size())});
    shared_.operands.insert(shared_.operands.end(), entries.begin(), entries.end());
  }

  const Tape& tape_;
  Pacer pacer_;
  /// The operations of the large sums.
  std::vector<Index> sums_;
  Groups<Index> lists_;
  Index sum_count_ = 0;
  /// A sum, and an entry that it adds.
  std::vector<std::array<Index, 2>> additions_;
  Groups<Index> operands_;
  std::vector<bool> is_written_;
  Tape shared_;
};

}  // namespace

Tape share_sums(const Tape& tape, const Poll& poll) { return SumSharer(tape, poll).run(); }

std::uint64_t bytes_to_share_sums(const Tape& tape) {
  return 12 * std::uint64_t{tape.operands.size()} + 100 * std::uint64_t{tape.entry_count()};
}

}  // namespace correq
