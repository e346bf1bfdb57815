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
  std::optional<Tier> blocks = share_blocks(routine, threads);
  const auto end_of_top =
      blocks ? routine.stretches.begin() + routine.blocks.front() : routine.stretches.end();
  bool was_small = false;
  for (auto first = routine.stretches.begin(), end = first; first != end_of_top; first = end) {
    poll();
    while (end != end_of_top && end->splits == first->splits &&
           std::ranges::max(inputs_of(routine, *end)) < first->first_output)
      ++end;
    const std::size_t pieces =
        std::clamp<std::uint64_t>(work_in({first, end}) / kLeastWorkOfAThread, 1, threads);
    if (pieces > 1 || !was_small) tiers_.push_back({{}, Pieces(pieces)});
    was_small = pieces == 1;
    for (const Stretch& stretch : std::span(first, end)) {
      tiers_.back().stretches.push_back(stretch);
      for (std::size_t piece = 0; piece < pieces; ++piece) {
        const Stretch part = part_of(stretch, share_of(stretch.count, piece, pieces),
                                     share_of(stretch.count, piece + 1, pieces));
        if (part.count > 0) tiers_.back().forward[piece].push_back(part);
      }
    }
  }
  if (blocks) tiers_.push_back(*std::move(blocks));
  find_homes(routine);
  std::vector<Index> scratch(threads > 1 ? routine.entries : 0);
  for (Tier& tier : tiers_) {
    poll();
    if (tier.forward.size() == 1 || tier.stretches.empty()) {
      for (std::vector<Stretch>& piece : tier.backward.emplace_back(tier.forward))
        std::ranges::reverse(piece);
    } else if (tier.stretches.front().splits) {
      divide_splits(routine, scratch, tier);
    } else {
      divide_sums(routine, tier);
    }
  }
}

void DividedTape::find_homes(const Routine& routine) {
  homes_.assign(routine.entries, 0);
  home_ranges_ = {{{0, routine.inherited_entries}}};
  for (const Tier& tier : tiers_) {
    home_ranges_.resize(std::max(home_ranges_.size(), tier.forward.size()));
    for (std::size_t piece = 0; piece < tier.forward.size(); ++piece) {
      std::vector<Range>& ranges = home_ranges_[piece];
      for (const Stretch& part : tier.forward[piece]) {
        const Index end = part.first_output + part.count * (part.splits ? part.arity : 1);
        std::fill(homes_.begin() + part.first_output, homes_.begin() + end, piece);
        if (ranges.empty() || ranges.back()[1] != part.first_output)
          ranges.push_back({part.first_output, end});
        ranges.back()[1] = end;
      }
    }
  }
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

  std::ranges::stable_sort(blocks, std::greater(), work_in);
  Tier tier{{}, Pieces(std::min<std::size_t>(threads, blocks.size()))};
  std::vector<std::uint64_t> loads(tier.forward.size());

  for (const std::span<const Stretch> block : blocks) {
    const auto piece = std::ranges::min_element(loads) - loads.begin();
    loads[piece] += work_in(block);
    std::ranges::copy(block, std::back_inserter(tier.forward[piece]));
  }
  // Where a few large blocks would leave many threads idle, their stretches are divided instead.
  const std::uint64_t even = std::accumulate(loads.begin(), loads.end(), std::uint64_t{0}) / threads;
  if (std::ranges::max(loads) > std::max(2 * even, kWorkInACache)) return std::nullopt;
  return tier;
}

void DividedTape::divide_splits(const Routine& routine, std::vector<Index>& last_split_of, Tier& tier) {
  for (auto stretch = tier.stretches.rbegin(); stretch != tier.stretches.rend(); ++stretch) {
    const std::span<const Index> sources = inputs_of(routine, *stretch);
    for (Index split = 0; split < stretch->count; ++split) last_split_of[sources[split]] = split;
    Pieces& step = tier.backward.emplace_back();
    for (Index split = 0, start = 0, reach = 0; split < stretch->count; ++split) {
      reach = std::max(reach, last_split_of[sources[split]]);
      if (reach > split || split + 1 < share_of(stretch->count, step.size() + 1, tier.forward.size()))
        continue;
      step.push_back({part_of(*stretch, std::exchange(start, split + 1), split + 1)});
    }
  }
}

void DividedTape::divide_sums(const Routine& routine, Tier& tier) const {
  tier.operands = Groups<Operand>(home_count(), [&](const auto& add) {
    for (auto stretch = tier.stretches.rbegin(); stretch != tier.stretches.rend(); ++stretch) {
      const std::span<const Index> inputs = inputs_of(routine, *stretch);
      for (Index i = 0; i < inputs.size(); ++i)
        add(homes_[inputs[i]], Operand{inputs[i], stretch->first_output + i / stretch->arity});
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
