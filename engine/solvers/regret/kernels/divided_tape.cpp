#include "solvers/regret/kernels/divided_tape.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <numeric>

#include "base/system/flush_denormals.h"

namespace correq {
namespace {

using Stretch = Routine::Stretch;

// In operands: less work than this does not repay a thread.
constexpr std::uint64_t kLeastWorkOfAThread = 16384;

// Up to about this much stays in one core's cache, and takes longer if threads pass it back and forth.
constexpr std::uint64_t kWorkInACache = 500'000;

std::uint64_t work_in(std::span<const Stretch> stretches) {
  std::uint64_t work = 0;
  for (const Stretch& stretch : stretches)
    work += std::uint64_t{stretch.count} * stretch.arity * (stretch.splits ? 2 : 1);
  return work;
}

std::span<const Index> inputs_of(const Routine& routine, const Stretch& stretch) {
  return std::span(routine.inputs)
      .subspan(stretch.first_input, std::size_t{stretch.count} * (stretch.splits ? 1 : stretch.arity));
}

Stretch part_of(Stretch stretch, Index first, Index end) {
  stretch.count = end - first;
  stretch.first_input += first * (stretch.splits ? 1 : stretch.arity);
  stretch.first_output += first * (stretch.splits ? stretch.arity : 1);
  stretch.first_share += stretch.splits ? first * stretch.arity : 0;
  return stretch;
}

Index share_of(Index count, std::size_t piece, std::size_t pieces) {
  return static_cast<Index>(count * piece / pieces);
}

}  // namespace

void for_pieces(std::size_t count, const std::function<void(std::size_t)>& body) {
  const auto run = [&](std::size_t piece) {
    const FlushDenormals flush;
    body(piece);
  };
  if (count == 1) run(0);
  if (count <= 1) return;
  // Isolated, or a waiting thread could take up another task, and with it this one's scratch.
  tbb::this_task_arena::isolate([&] {
    tbb::task_group_context own(tbb::task_group_context::isolated);
    tbb::parallel_for(std::size_t{0}, count, run, tbb::static_partitioner(), own);
  });
}

DividedTape::DividedTape(const Routine& routine, int threads, const Poll& poll) {
  std::vector<Index> scratch(threads > 1 ? routine.entries : 0);
  bool was_small = false;
  std::optional<Tier> blocks = share_blocks(routine, threads);
  const auto end_of_top =
      !blocks ? routine.stretches.end() : routine.stretches.begin() + routine.blocks.front();
  for (auto first = routine.stretches.begin(); first != end_of_top;) {
    poll();
    auto end = first;
    while (end != end_of_top && end->splits == first->splits &&
           std::ranges::max(inputs_of(routine, *end)) < first->first_output)
      ++end;
    const std::size_t pieces = std::min<std::uint64_t>(threads, work_in({first, end}) / kLeastWorkOfAThread);
    if (pieces > 1 || !was_small) tiers_.emplace_back();
    tiers_.back().stretches.insert(tiers_.back().stretches.end(), first, end);
    if (pieces > 1) divide(routine, pieces, scratch, tiers_.back());
    was_small = pieces <= 1;
    first = end;
  }
  for (Tier& tier : tiers_) {
    if (!tier.forward.empty()) continue;
    tier.forward = {tier.stretches};
    tier.backward = {{{tier.stretches.rbegin(), tier.stretches.rend()}}};
  }
  if (blocks) {
    tiers_.push_back(*std::move(blocks));
    return;
  }
  homes_.resize(std::clamp<std::size_t>(routine.entries / kLeastWorkOfAThread, 1, threads));
  for (std::size_t piece = 0; piece < homes_.size(); ++piece)
    homes_[piece] = {{share_of(routine.entries, piece, homes_.size()),
                      share_of(routine.entries, piece + 1, homes_.size())}};
}

// The largest first, each goes to the piece that has the least so far.
std::optional<DividedTape::Tier> DividedTape::share_blocks(const Routine& routine, int threads) {
  if (routine.blocks.empty()) return std::nullopt;
  std::vector<std::span<const Stretch>> blocks;
  for (std::size_t block = 0; block < routine.blocks.size(); ++block) {
    const std::size_t end =
        block + 1 < routine.blocks.size() ? routine.blocks[block + 1] : routine.stretches.size();
    blocks.push_back(std::span(routine.stretches).first(end).subspan(routine.blocks[block]));
  }
  const Index top_entries = blocks.front().front().first_output;
  std::ranges::stable_sort(blocks, std::greater(), work_in);
  Tier tier{{}, Pieces(std::min<std::size_t>(threads, blocks.size()))};
  std::vector<std::uint64_t> loads(tier.forward.size());
  homes_.assign(loads.size(), {});
  homes_[0].push_back({0, top_entries});
  for (const std::span<const Stretch> block : blocks) {
    const auto piece = std::ranges::min_element(loads) - loads.begin();
    loads[piece] += work_in(block);
    std::ranges::copy(block, std::back_inserter(tier.forward[piece]));
    const Stretch& last = block.back();
    homes_[piece].push_back(
        {block.front().first_output, last.first_output + last.count * (last.splits ? last.arity : 1)});
  }
  // Where a few large blocks would leave many threads idle, their stretches are divided instead.
  const std::uint64_t even = std::accumulate(loads.begin(), loads.end(), std::uint64_t{0}) / threads;
  if (std::ranges::max(loads) > std::max(2 * even, kWorkInACache)) return std::nullopt;
  for (std::vector<Stretch>& piece : tier.backward.emplace_back(tier.forward)) std::ranges::reverse(piece);
  return tier;
}

std::size_t DividedTape::home_of(Index entry) const {
  const auto holds = [&](const std::vector<Range>& home) {
    return std::ranges::any_of(home,
                               [&](const Range& range) { return entry >= range[0] && entry < range[1]; });
  };
  return std::ranges::find_if(homes_, holds) - homes_.begin();
}

void DividedTape::divide(const Routine& routine, std::size_t pieces, std::vector<Index>& scratch,
                         Tier& tier) {
  tier.forward.resize(pieces);
  for (const Stretch& stretch : tier.stretches) {
    for (std::size_t piece = 0; piece < pieces; ++piece) {
      const Stretch part = part_of(stretch, share_of(stretch.count, piece, pieces),
                                   share_of(stretch.count, piece + 1, pieces));
      if (part.count > 0) tier.forward[piece].push_back(part);
    }
  }
  if (tier.stretches.front().splits) {
    for (auto stretch = tier.stretches.rbegin(); stretch != tier.stretches.rend(); ++stretch) {
      const std::span<const Index> sources = inputs_of(routine, *stretch);
      std::vector<Index>& last_split_of = scratch;
      for (Index split = 0; split < stretch->count; ++split) last_split_of[sources[split]] = split;
      Pieces& step = tier.backward.emplace_back();
      for (Index split = 0, start = 0, reach = 0; split < stretch->count; ++split) {
        reach = std::max(reach, last_split_of[sources[split]]);
        if (reach > split || split + 1 < share_of(stretch->count, step.size() + 1, pieces)) continue;
        step.push_back({part_of(*stretch, std::exchange(start, split + 1), split + 1)});
      }
    }
    return;
  }
  // An entry goes to the piece whose sums read it first, which is likely to hold it in its cache.
  std::vector<Index>& piece_of = scratch;
  for (std::size_t piece = pieces; piece-- > 0;) {
    for (const Stretch& part : tier.forward[piece]) {
      for (const Index input : inputs_of(routine, part)) piece_of[input] = static_cast<Index>(piece);
    }
  }
  tier.operands = Groups<Operand>(pieces, [&](const auto& add) {
    for (auto stretch = tier.stretches.rbegin(); stretch != tier.stretches.rend(); ++stretch) {
      const std::span<const Index> inputs = inputs_of(routine, *stretch);
      for (Index i = 0; i < inputs.size(); ++i)
        add(piece_of[inputs[i]], Operand{inputs[i], stretch->first_output + i / stretch->arity});
    }
  });
}

void DividedTape::run_pieces(const RunStretch& run, const Pieces& pieces) {
  for_pieces(pieces.size(), [&](std::size_t piece) { std::ranges::for_each(pieces[piece], std::cref(run)); });
}

void DividedTape::forward(const RunStretch& run) const {
  for (const Tier& tier : tiers_) run_pieces(run, tier.forward);
}

}  // namespace correq
