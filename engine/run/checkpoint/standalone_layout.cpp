#include "run/checkpoint/standalone_layout.h"

#include <algorithm>
#include <cstring>

#include "compile/shards/set_numbers.h"
#include "games/forms/expand.h"
#include "run/checkpoint/stored_classes.h"
#include "run/checkpoint/word_stream.h"

namespace correq {
namespace {

std::size_t bytes_of_an_outcome(std::size_t outcomes) {
  if (outcomes <= 0x100) return 1;
  return outcomes <= 0x10000 ? 2 : 4;
}

// With a constant size, each copy is one instruction.
template <class Visit>
void with_number_type(std::size_t bytes, const Visit& visit) {
  if (bytes == 1) return visit(std::uint8_t{});
  bytes == 2 ? visit(std::uint16_t{}) : visit(std::uint32_t{});
}

void write_summaries(const CompiledGame& game, BlockWriter& out) {
  using enum ClassSummary::Kind;
  const std::vector<TapeSize> sizes = measure_subtrees(game);
  std::vector<Index> words;
  const auto add = [&](std::initializer_list<Index> more) { words.insert(words.end(), more); };
  for (Index index = 0; index < game.classes.size(); ++index) {
    const ShardClass& shard_class = game.classes[index];
    const Shape& shape = shard_class.shape;
    const auto [shares, replies, triggers] = stored_slots(shard_class);
    const std::uint64_t cost = sizes[index].cost();
    add({static_cast<Index>(shape.is_gateway ? kGateway : (shape.stub ? kStub : kOrdinary)),
         shard_class.instances, to_index(shape.leaves.size()), shape.own_sets(0), shape.own_sets(1), shares,
         replies, triggers, static_cast<Index>(cost), static_cast<Index>(cost >> 32U),
         to_index(shape.links.size())});
    for (const Link& link : shape.links) add({link.child, link.first_instance});
    if (!shape.stub) continue;
    for (const std::uint64_t key : shard_class.keys[0])
      add({StubAddress::of(key).rank, StubAddress::of(key).link});
  }
  out.write(words);
}

void write_keys(const CompiledGame& game, BlockWriter& out) {
  std::vector<ArrayPart> parts;
  for (const ShardClass& one : game.classes)
    parts.push_back({one.instances, (one.shape.own_sets(0) + one.shape.own_sets(1)) * sizeof(std::uint64_t)});
  write_array(out, parts, [&](const InstanceRange& range, char* bytes) {
    const ShardClass& shard_class = game.classes[range.shard_class];
    for (std::size_t instance = range.first; instance < range.first + range.count; ++instance) {
      for (int player = 0; player < 2; ++player) {
        const Index sets = shard_class.shape.own_sets(player);
        for (Index set = 0; set < sets; ++set, bytes += sizeof(std::uint64_t)) {
          const std::uint64_t key = key_of(game, shard_class, player, instance * sets + set);
          std::memcpy(bytes, &key, sizeof key);
        }
      }
    }
  });
}

void write_leaf_outcomes(const CompiledGame& game, BlockWriter& out) {
  const std::size_t width = bytes_of_an_outcome(game.form.outcomes.size());
  std::vector<ArrayPart> parts;
  for (const ShardClass& one : game.classes)
    parts.push_back({one.instances, one.shape.leaves.size() * width});
  write_array(out, parts, [&](const InstanceRange& range, char* bytes) {
    const ShardClass& shard_class = game.classes[range.shard_class];
    const std::size_t leaves = shard_class.shape.leaves.size();
    const std::span outcomes =
        std::span(shard_class.outcomes).subspan(range.first * leaves, range.count * leaves);
    with_number_type(width, [&](auto number) {
      for (std::size_t i = 0; i < outcomes.size(); ++i)
        std::memcpy(bytes + i * sizeof number, &outcomes[i], sizeof number);
    });
  });
}

bool is_possible(const Outcome& outcome) {
  return outcome.chance >= 0 && outcome.chance <= 2 && std::abs(outcome.payoffs[0]) <= kMaxPayoff &&
         std::abs(outcome.payoffs[1]) <= kMaxPayoff;
}

}  // namespace

void write_standalone_layout(const CompiledGame& game, BlockWriter& out) {
  write_recipe(game, out);
  out.write(game.form.outcomes);
  write_summaries(game, out);
  for (Index index = 0; index < game.classes.size(); ++index) {
    if (!game.classes[index].shape.is_ordinary()) continue;
    write_standalone_class(game.classes[index], out);
    write_slot_keys(game, index, out);
  }
  write_keys(game, out);
  write_leaf_outcomes(game, out);
}

StandaloneFile::StandaloneFile(std::shared_ptr<BlockReader> in) : in_(std::move(in)) {
  Compiler compiler = Compiler::kDecomposition;
  const Index count = read_recipe(*in_, compiler, recipe_);
  if (compiler != Compiler::kDecomposition || count == 0) damaged("its layout is not of decomposed shards");
  in_->read(outcomes_);
  if (!std::ranges::all_of(outcomes_, is_possible)) damaged("an outcome is out of range");
  read_summaries(count);
  marks_.push_back(in_->mark());
}

void StandaloneFile::read_summaries(Index count) {
  using enum ClassSummary::Kind;
  // Walks over the shards are recursive.
  constexpr Index kMostHeight = 64;
  std::vector<Index> heights;
  WordStream words(*in_);
  while (classes_.size() < count) {
    ClassSummary summary{static_cast<ClassSummary::Kind>(std::min<Index>(words.next(), 3)),
                         words.next(),
                         words.next(),
                         {words.next(), words.next()},
                         {words.next(), words.next(), words.next()},
                         words.next(),
                         {},
                         {}};
    summary.cost |= std::uint64_t{words.next()} << 32U;
    summary.leads_to_stub = summary.kind == kStub;
    Index height = 0;
    for (Index links = words.next(); links > 0; --links) {
      const auto [child, first] = summary.links.emplace_back(ShardPlace{words.next(), words.next()});
      if (child >= classes_.size() || std::uint64_t{first} + summary.instances > classes_[child].instances)
        damaged("a link leads nowhere");
      summary.leads_to_stub = summary.leads_to_stub || classes_[child].leads_to_stub;
      height = std::max(height, heights[child] + 1);
    }
    for (Index i = 0; summary.kind == kStub && i < summary.instances; ++i)
      summary.addresses.push_back({words.next(), words.next()});
    const bool is_root = classes_.size() + 1 == count;
    if (summary.instances == 0 || (is_root && summary.instances > 1) || height > kMostHeight ||
        (summary.kind != kOrdinary && summary.kind != (is_root ? kGateway : kStub)))
      damaged("its shards form no tree");
    heights.push_back(height);
    classes_.push_back(std::move(summary));
  }
}

void StandaloneFile::go_to_class(std::size_t index) {
  while (marks_.size() <= index) {
    in_->go_to(marks_.back());
    if (classes_[marks_.size() - 1].kind == ClassSummary::Kind::kOrdinary) {
      for (std::size_t block = 0; block < kStandaloneClassBlocks + kStoredDomains; ++block) in_->skip();
    }
    marks_.push_back(in_->mark());
  }
  in_->go_to(marks_[index]);
}

ShardClass StandaloneFile::read_class(Index index, const CompileSettings& settings) {
  go_to_class(index);
  ShardClass shard_class = read_standalone_class(*in_, settings);
  const Shape& shape = shard_class.shape;
  const ClassSummary& summary = classes_[index];
  if (shape.leaves.size() != summary.leaves ||
      std::array{shape.own_sets(0), shape.own_sets(1)} != summary.own_sets ||
      !std::ranges::equal(shape.links, summary.links, {}, &Link::child, &ShardPlace::shard_class))
    damaged("a class differs from its summary");
  return shard_class;
}

std::vector<ArrayPart> StandaloneFile::key_parts() const {
  std::vector<ArrayPart> parts;
  for (const ClassSummary& one : classes_)
    parts.push_back(
        {one.instances, (std::size_t{one.own_sets[0]} + one.own_sets[1]) * sizeof(std::uint64_t)});
  return parts;
}

std::vector<ArrayPart> StandaloneFile::outcome_parts() const {
  std::vector<ArrayPart> parts;
  for (const ClassSummary& one : classes_)
    parts.push_back({one.instances, one.leaves * bytes_of_an_outcome(outcomes_.size())});
  return parts;
}

void StandaloneFile::read_contents(const std::vector<ClassPlaces>& places, std::span<const Index> numbers,
                                   CompiledGame& game, const Poll& poll) {
  const auto read_each = [&](const std::vector<ArrayPart>& parts, const auto& take) {
    read_array(
        *in_, parts, [&](const InstanceRange& range) { return places[range.shard_class].has_any(range); },
        [&](const InstanceRange& range, const char* bytes) {
          poll();
          for (Index i = 0; i < range.count; ++i, bytes += parts[range.shard_class].bytes_each) {
            const auto [shard_class, instance] = places[range.shard_class].of(range.first + i);
            if (shard_class != kNone) take(game.classes[shard_class], instance, bytes);
          }
        });
  };
  go_to_class(classes_.size());
  read_each(key_parts(), [](ShardClass& shard_class, std::size_t instance, const char* bytes) {
    for (int player = 0; player < 2; ++player) {
      const std::size_t sets = shard_class.shape.own_sets(player);
      if (sets > 0)
        std::memcpy(&shard_class.keys[player][instance * sets], bytes, sets * sizeof(std::uint64_t));
      bytes += sets * sizeof(std::uint64_t);
    }
  });
  read_each(outcome_parts(), [&](ShardClass& shard_class, std::size_t instance, const char* bytes) {
    const std::size_t leaves = shard_class.shape.leaves.size();
    with_number_type(bytes_of_an_outcome(outcomes_.size()), [&](auto number) {
      for (std::size_t leaf = 0; leaf < leaves; ++leaf) {
        std::memcpy(&number, bytes + leaf * sizeof number, sizeof number);
        if (number >= numbers.size()) damaged("a leaf has no outcome");
        shard_class.outcomes[instance * leaves + leaf] = numbers[number];
      }
    });
  });
}

StoredValues StandaloneFile::open_values(std::vector<ClassPlaces> places, const CompiledGame& game,
                                         std::size_t value_bytes) {
  for (Index index = 0; index < classes_.size(); ++index) {
    std::vector<ShardPlace>& shards = places[index].shards;
    const auto placed =
        std::ranges::find_if(shards, [](ShardPlace place) { return place.shard_class != kNone; });
    if (placed == shards.end()) continue;
    if (stored_slots(game.classes[placed->shard_class]) != classes_[index].slots)
      damaged("its keys are not those of its layout");
    go_to_class(index);
    for (int block = 0; block < kStandaloneClassBlocks; ++block) in_->skip();
    places[index].slot_places = read_slot_keys(game, placed->shard_class, *in_);
  }
  go_to_class(classes_.size());
  skip_array(*in_, key_parts());
  skip_array(*in_, outcome_parts());
  return {in_, value_bytes, std::move(places)};
}

}  // namespace correq
