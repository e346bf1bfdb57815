#include "compile/tape/blocks.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace correq {
namespace {

// In operands. A block is best somewhat smaller than a core's own cache.
constexpr std::uint64_t kWorkOfABlock = 100'000;
constexpr std::uint64_t kMostBlocks = 256;

// Of the work: the most for one cluster, and the least for all together.
constexpr double kLargestCluster = 0.35;
constexpr double kLeastInClusters = 0.75;

std::uint64_t work_of(const Operation& operation) {
  return std::uint64_t{operation.arity} * (operation.is_split() ? 2 : 1);
}

// From the last operation back, each joins the clusters of all that read it, unless those are too large
// together.
class Clusters {
 public:
  Clusters(const Tape& tape, std::span<const Operation* const> operations, std::uint64_t most)
      : leaders_(operations.size()), works_(operations.size()) {
    std::vector<Index> writers(tape.entry_count(), kNone);
    for (Index index = 0; index < operations.size(); ++index)
      std::fill_n(writers.begin() + operations[index]->output, operations[index]->output_count(), index);
    const Groups<Index> readers(operations.size(), [&](const auto& add) {
      for (Index index = 0; index < operations.size(); ++index) {
        for (const Index input : tape.inputs(*operations[index])) {
          if (writers[input] != kNone) add(writers[input], index);
        }
      }
    });
    std::vector<Index> met;
    for (auto index = static_cast<Index>(operations.size()); index-- > 0;) {
      met.clear();
      for (const Index reader : readers[index]) met.push_back(leader(reader));
      std::ranges::sort(met);
      met.erase(std::unique(met.begin(), met.end()), met.end());
      join(index, met, work_of(*operations[index]), most);
    }
  }

  /// kNone for the top.
  Index leader(Index index) {
    if (leaders_[index] == kNone) return kNone;
    while (leaders_[index] != index) index = leaders_[index] = leaders_[leaders_[index]];
    return index;
  }
  std::uint64_t work(Index leader) const { return works_[leader]; }

 private:
  void join(Index index, std::span<const Index> met, std::uint64_t work, std::uint64_t most) {
    leaders_[index] = kNone;
    if (!met.empty() && met.back() == kNone) return;
    for (const Index other : met) work += works_[other];
    if (work > most) return;
    const Index largest =
        met.empty() ? index : std::ranges::max(met, {}, [&](Index other) { return works_[other]; });
    for (const Index other : met) leaders_[other] = largest;
    leaders_[index] = largest;
    works_[largest] = work;
  }

  std::vector<Index> leaders_;
  std::vector<std::uint64_t> works_;
};

}  // namespace

std::vector<Index> find_blocks(const Tape& tape, std::span<const Operation* const> operations) {
  std::vector<Index> blocks(operations.size());
  std::uint64_t total = 0;
  for (const Operation* const operation : operations) total += work_of(*operation);
  const std::uint64_t count = std::min(std::bit_floor(total / kWorkOfABlock), kMostBlocks);
  if (count < 2) return blocks;
  Clusters clusters(tape, operations,
                    static_cast<std::uint64_t>(kLargestCluster * static_cast<double>(total)));
  std::vector<Index> leaders;
  for (Index index = 0; index < operations.size(); ++index) {
    if (clusters.leader(index) == index) leaders.push_back(index);
  }
  std::ranges::stable_sort(leaders, std::greater(), [&](Index leader) { return clusters.work(leader); });
  std::vector<std::uint64_t> loads(count);
  for (const Index leader : leaders) {
    const auto lightest = std::ranges::min_element(loads);
    *lightest += clusters.work(leader);
    blocks[leader] = static_cast<Index>(1 + lightest - loads.begin());
  }
  if (std::accumulate(loads.begin(), loads.end(), 0.0) < kLeastInClusters * static_cast<double>(total))
    return std::vector<Index>(operations.size());
  for (Index index = 0; index < operations.size(); ++index) {
    if (const Index leader = clusters.leader(index); leader != kNone) blocks[index] = blocks[leader];
  }
  return blocks;
}

}  // namespace correq
