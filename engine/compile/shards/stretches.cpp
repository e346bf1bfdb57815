#include "compile/shards/stretches.h"

#include <algorithm>
#include <optional>

#include "base/pacing.h"
#include "compile/tape/blocks.h"
#include "compile/tape/shared_sums.h"

namespace correq {
namespace {

using Operations = std::vector<const Operation*>;

// Marks their inputs as needed too.
Operations needed_operations(const Tape& tape, std::vector<bool>& needed,
                             const std::function<bool(SequencePair)>& is_inherited, Pacer& pacer) {
  Operations found;
  for (auto operation = tape.operations.rbegin(); operation != tape.operations.rend(); ++operation) {
    pacer.advance(operation->arity);
    const auto outputs = needed.begin() + operation->output;
    if (is_inherited(tape.pairs[operation->output])) continue;
    if (std::count(outputs, outputs + operation->output_count(), true) == 0) continue;
    for (const Index input : tape.inputs(*operation)) needed[input] = true;
    found.push_back(&*operation);
  }
  std::ranges::reverse(found);
  return found;
}

class StretchWriter {
 public:
  StretchWriter(const Tape& tape, Routine& routine, Pacer& pacer)
      : tape_(tape),
        routine_(routine),
        pacer_(pacer),
        positions_(tape.entry_count(), kNone),
        depths_(tape.entry_count()) {}

  void inherit(Index entry) {
    routine_.inherited_tape_entries.push_back(entry);
    positions_[entry] = routine_.entries;
    routine_.inherited_entries = ++routine_.entries;
  }

  // Sorted by depth, kind and arity. Those that were added before count as depth 0.
  void add(std::span<const Operation* const> operations) {
    std::vector<std::pair<std::uint64_t, const Operation*>> ranked;
    ranked.reserve(operations.size());
    for (const Operation* const operation : operations) {
      Index depth = 0;
      for (const Index input : tape_.inputs(*operation)) depth = std::max(depth, depths_[input] + 1);
      std::fill_n(depths_.begin() + operation->output, operation->output_count(), depth);
      ranked.emplace_back(pack(2 * depth + (operation->is_split() ? 0 : 1), operation->arity), operation);
    }
    std::ranges::stable_sort(ranked, {}, [](const auto& item) { return item.first; });
    std::uint64_t last_rank = 0;
    for (const auto& [rank, operation] : ranked) {
      if (std::exchange(last_rank, rank) != rank) begin_stretch(operation->is_split(), operation->arity);
      pacer_.advance(operation->arity);
      ++routine_.stretches.back().count;
      for (const Index input : tape_.inputs(*operation)) routine_.inputs.push_back(positions_[input]);
      for (Index entry = operation->output; entry < operation->output + operation->output_count(); ++entry) {
        positions_[entry] = routine_.entries++;
        depths_[entry] = 0;
        if (operation->is_split()) routine_.share_entries.push_back(entry);
      }
    }
  }

  // Each gets copies of the entries that it reads, so that no two add to one gradient.
  void add_blocks(const Groups<const Operation*>& blocks) {
    std::vector<std::vector<Index>> read(blocks.size());
    const Index first_copy = routine_.entries;
    begin_stretch(false, 1);
    for (std::size_t block = 1; block < blocks.size(); ++block) {
      for (const Operation* const operation : blocks[block]) {
        std::ranges::copy_if(tape_.inputs(*operation), std::back_inserter(read[block]),
                             [&](Index input) { return positions_[input] != kNone; });
      }
      std::ranges::sort(read[block]);
      read[block].erase(std::unique(read[block].begin(), read[block].end()), read[block].end());
      for (const Index entry : read[block]) routine_.inputs.push_back(positions_[entry]);
      routine_.entries += to_index(read[block].size());
    }
    routine_.stretches.back().count = routine_.entries - first_copy;
    Index copy = first_copy;
    for (std::size_t block = 1; block < blocks.size(); ++block) {
      if (blocks[block].empty()) continue;
      std::vector<Index> originals;
      for (const Index entry : read[block]) originals.push_back(std::exchange(positions_[entry], copy++));
      routine_.blocks.push_back(to_index(routine_.stretches.size()));
      add(blocks[block]);
      for (std::size_t place = 0; place < originals.size(); ++place)
        positions_[read[block][place]] = originals[place];
    }
  }

  std::vector<Index> positions() && { return std::move(positions_); }

 private:
  void begin_stretch(bool splits, Index arity) {
    routine_.stretches.push_back(
        {splits, arity, 0, to_index(routine_.inputs.size()), routine_.entries, routine_.shares()});
  }

  const Tape& tape_;
  Routine& routine_;
  Pacer& pacer_;
  std::vector<Index> positions_, depths_;
};

}  // namespace

std::vector<Index> lay_out_stretches(const Tape& tape, std::vector<bool> is_read,
                                     const std::function<bool(SequencePair)>& is_inherited, Routine& routine,
                                     const Poll& poll) {
  const std::optional<Tape> shared =
      routine.is_divisible && has_heavy_sums(tape) ? std::optional(share_sums(tape, poll)) : std::nullopt;
  const Tape& used = shared ? *shared : tape;
  Pacer pacer(poll);
  is_read.resize(used.entry_count());
  const Operations operations = needed_operations(used, is_read, is_inherited, pacer);
  StretchWriter writer(used, routine, pacer);
  for (Index entry = 0; entry < tape.entry_count(); ++entry) {
    if (is_read[entry] && is_inherited(tape.pairs[entry])) writer.inherit(entry);
  }
  if (!shared || operations.empty()) {
    writer.add(operations);
    return std::move(writer).positions();
  }
  const std::vector<Index> numbers = find_blocks(used, operations);
  const Groups<const Operation*> blocks(1 + std::ranges::max(numbers), [&](const auto& add) {
    for (std::size_t index = 0; index < operations.size(); ++index) add(numbers[index], operations[index]);
  });
  writer.add(blocks[0]);
  if (blocks.size() > 1) writer.add_blocks(blocks);
  return std::move(writer).positions();
}

}  // namespace correq
