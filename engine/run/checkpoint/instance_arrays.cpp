#include "run/checkpoint/instance_arrays.h"

#include <algorithm>

#include "base/parallel_for.h"

namespace correq {
namespace {

constexpr std::size_t kBlockBytes = std::size_t{256} << 10U;
// The blocks in memory at once, which are converted in parallel.
constexpr std::size_t kRoundBytes = std::size_t{4} << 20U;
// So many consecutive instances share cache lines, and are best read by one thread.
constexpr std::size_t kWidestBatch = 16;

struct ArrayBlock {
  InstanceRange range;
  std::string bytes;
};

// Blocks that wait for their turn. Their buffers are kept from round to round.
class Round {
 public:
  ArrayBlock& add(const InstanceRange& range) {
    if (used_ == blocks_.size()) blocks_.emplace_back();
    blocks_[used_].range = range;
    return blocks_[used_++];
  }
  /// Call after filling each block.
  bool is_full() {
    bytes_ += std::max(blocks_[used_ - 1].bytes.size(), kBlockBytes / 4);
    return bytes_ >= kRoundBytes;
  }
  /// Returns the blocks, which stay valid until the next `add`.
  template <class Convert>
  std::span<const ArrayBlock> finish(const Convert& convert) {
    parallel_for(std::size_t{0}, used_, [&](std::size_t i) { convert(blocks_[i]); });
    bytes_ = 0;
    return {blocks_.data(), std::exchange(used_, 0)};
  }

 private:
  std::vector<ArrayBlock> blocks_;
  std::size_t used_ = 0;
  std::size_t bytes_ = 0;
};

std::size_t instances_in_block(std::size_t shard_bytes) {
  if (kWidestBatch * shard_bytes > kRoundBytes) return 1;
  return std::max<std::size_t>(kBlockBytes / shard_bytes / kWidestBatch, 1) * kWidestBatch;
}

}  // namespace

void write_array(BlockWriter& out, std::span<const ArrayPart> parts,
                 const std::function<void(const InstanceRange&, char*)>& fill) {
  Round round;
  const auto flush = [&] {
    for (const ArrayBlock& block :
         round.finish([&](ArrayBlock& empty) { fill(empty.range, empty.bytes.data()); }))
      out.write(block.bytes);
  };
  for (Index index = 0; index < parts.size(); ++index) {
    const auto [instances, bytes_each] = parts[index];
    for (Index first = 0; bytes_each > 0 && first < instances;) {
      const Index count = to_index(std::min<std::size_t>(instances - first, instances_in_block(bytes_each)));
      round.add({index, first, count}).bytes.resize(count * bytes_each);
      first += count;
      if (round.is_full()) flush();
    }
  }
  flush();
}

void read_array(BlockReader& in, std::span<const ArrayPart> parts,
                const std::function<bool(const InstanceRange&)>& is_wanted,
                const std::function<void(const InstanceRange&, const char*)>& take) {
  const auto convert = [&](const ArrayBlock& block) { take(block.range, block.bytes.data()); };
  Round round;
  for (Index index = 0; index < parts.size(); ++index) {
    const auto [instances, bytes_each] = parts[index];
    for (Index first = 0; bytes_each > 0 && first < instances;) {
      const BlockReader::Mark start = in.mark();
      const std::size_t size = in.skip();
      const std::size_t count = size / bytes_each;
      if (count == 0 || count > instances - first || count * bytes_each != size)
        in.damaged("a block holds no whole number of shards");
      const InstanceRange range{index, first, to_index(count)};
      first += range.count;
      if (!is_wanted(range)) continue;
      in.go_to(start);
      in.read(round.add(range).bytes);
      if (round.is_full()) round.finish(convert);
    }
  }
  round.finish(convert);
}

void skip_array(BlockReader& in, std::span<const ArrayPart> parts) {
  read_array(in, parts, [](const InstanceRange&) { return false; }, {});
}

}  // namespace correq
