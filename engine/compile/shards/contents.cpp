#include "compile/shards/contents.h"

#include <algorithm>

#include "base/parallel_for.h"

namespace correq {
namespace {

// Of outcomes, and of each player's keys.
using ItemCounts = std::array<std::uint64_t, 3>;

// Fewer leaves are not worth a slab, or a task.
constexpr std::size_t kFewLeaves = 16384;

ItemCounts plus(const ItemCounts& first, const ItemCounts& second) {
  return {first[0] + second[0], first[1] + second[1], first[2] + second[2]};
}

ItemCounts counts_of(const Shape& shape) {
  return {shape.leaves.size(), shape.key_count(0), shape.key_count(1)};
}

class Pourer {
 public:
  Pourer(const Contents& contents, std::span<const Index> numbers, std::vector<ShardClass>& classes,
         const Poll& poll)
      : contents_(contents), numbers_(numbers), classes_(classes), poll_(poll) {
    for (const auto& [outcomes, keys] : contents)
      starts_.push_back(plus(starts_.back(), {outcomes.size(), keys[0].size(), keys[1].size()}));
    for (const ShardClass& shard_class : classes) {
      ItemCounts total = counts_of(shard_class.shape);
      for (const Link& link : shard_class.shape.links) total = plus(total, totals_[link.child]);
      totals_.push_back(total);
    }
  }

  void pour(Index index, Index instance, ItemCounts at) const {
    ShardClass& shard_class = classes_[index];
    const ItemCounts own = counts_of(shard_class.shape);
    if (own[0] > 0) {
      const auto [slab, offset] = find(at, 0);
      std::ranges::transform(std::span(slab->outcomes).subspan(offset, own[0]),
                             shard_class.outcomes.data() + instance * own[0],
                             [&](Index outcome) { return numbers_[outcome]; });
    }
    for (int player = 0; player < 2; ++player) {
      const std::size_t count = own[1 + player];
      if (count == 0) continue;
      const auto [slab, offset] = find(at, 1 + player);
      std::copy_n(slab->keys[player].data() + offset, count,
                  shard_class.keys[player].data() + instance * count);
    }
    at = plus(at, own);
    const std::vector<Link>& links = shard_class.shape.links;
    if (totals_[index][0] < kFewLeaves) {
      for (const Link& link : links)
        pour(link.child, link.first_instance + instance, std::exchange(at, plus(at, totals_[link.child])));
      return;
    }
    poll_();
    std::vector<ItemCounts> starts;
    starts.reserve(links.size());
    for (const Link& link : links) starts.push_back(std::exchange(at, plus(at, totals_[link.child])));
    parallel_for(std::size_t{0}, links.size(),
                 [&](std::size_t i) { pour(links[i].child, links[i].first_instance + instance, starts[i]); });
  }

 private:
  std::pair<const Slab*, std::size_t> find(const ItemCounts& at, int kind) const {
    const auto start = --std::ranges::upper_bound(starts_, at[kind], {},
                                                  [&](const ItemCounts& counts) { return counts[kind]; });
    return {&contents_[start - starts_.begin()], at[kind] - (*start)[kind]};
  }

  const Contents& contents_;
  std::span<const Index> numbers_;
  std::vector<ShardClass>& classes_;
  const Poll& poll_;
  // For each slab, and for a subtree of each class.
  std::vector<ItemCounts> starts_{ItemCounts{}};
  std::vector<ItemCounts> totals_;
};

}  // namespace

void append(Contents& contents, Contents more) {
  for (Slab& slab : more) {
    if (contents.empty() || contents.back().outcomes.size() + slab.outcomes.size() > kFewLeaves) {
      contents.push_back(std::move(slab));
      continue;
    }
    const auto join = [](auto& items, const auto& others) {
      items.insert(items.end(), others.begin(), others.end());
    };
    join(contents.back().outcomes, slab.outcomes);
    for (int player = 0; player < 2; ++player) join(contents.back().keys[player], slab.keys[player]);
  }
}

void make_room_for_contents(std::vector<ShardClass>& classes, const Poll& poll, const Admit& admit) {
  std::uint64_t bytes = 0;
  for (const ShardClass& shard_class : classes) {
    const ItemCounts own = counts_of(shard_class.shape);
    bytes += shard_class.instances * (own[0] * sizeof(Index) + (own[1] + own[2]) * sizeof(std::uint64_t));
  }
  admit(bytes);
  parallel_for(std::size_t{0}, classes.size(), [&](std::size_t index) {
    poll();
    ShardClass& shard_class = classes[index];
    const ItemCounts own = counts_of(shard_class.shape);
    shard_class.outcomes.resize(shard_class.instances * own[0]);
    for (int player = 0; player < 2; ++player)
      shard_class.keys[player].resize(shard_class.instances * own[1 + player]);
  });
}

void pour(const Contents& contents, std::span<const Index> numbers, std::vector<ShardClass>& classes,
          const Poll& poll) {
  Pourer(contents, numbers, classes, poll).pour(to_index(classes.size() - 1), 0, {});
}

std::optional<std::uint64_t> find_repeated_key(const Contents& contents, int player, const Poll& poll) {
  std::size_t total = 0;
  for (const Slab& slab : contents) total += slab.keys[player].size();
  // Each bucket of keys has a task, and a table that fits the cache.
  const std::size_t buckets = std::clamp<std::size_t>(total / 8192, 1, 2048);
  std::vector<Groups<std::uint64_t>> chunks(std::min<std::size_t>(buckets, 256));
  parallel_for(std::size_t{0}, chunks.size(), [&](std::size_t chunk) {
    poll();
    chunks[chunk] = Groups<std::uint64_t>(buckets, [&](const auto& add) {
      for (std::size_t slab = chunk; slab < contents.size(); slab += chunks.size()) {
        for (const std::uint64_t key : contents[slab].keys[player]) add(bucket_of(key, buckets), key);
      }
    });
  });
  std::vector<std::optional<std::uint64_t>> repeats(buckets);
  parallel_for(std::size_t{0}, buckets, [&](std::size_t bucket) {
    poll();
    IndexMap seen(total / buckets);
    for (const Groups<std::uint64_t>& chunk : chunks) {
      for (const std::uint64_t key : chunk[bucket]) {
        if (!seen.insert(key, 0).second) repeats[bucket] = std::min(key, repeats[bucket].value_or(key));
      }
    }
  });
  std::erase(repeats, std::nullopt);
  return repeats.empty() ? std::nullopt : std::ranges::min(repeats);
}

}  // namespace correq
