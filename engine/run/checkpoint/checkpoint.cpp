#include "run/checkpoint/checkpoint.h"

#include <fmt/format.h>

#include <algorithm>

#include "compile/shards/invariants.h"
#include "compile/shards/shard_leaves.h"
#include "run/checkpoint/first_format.h"
#include "run/checkpoint/stored_classes.h"

namespace correq {
namespace {

std::vector<ClassPlaces> read_numbered_layout(const CompiledGame& game, BlockReader& in) {
  expect_classes(in, game);
  std::vector<ClassPlaces> places;
  for (Index index = 0; index < game.classes.size(); ++index) {
    const ShardClass& shard_class = game.classes[index];
    places.push_back(
        {shard_class.instances, stored_slots(shard_class), {}, index, read_slot_keys(game, index, in)});
  }
  return places;
}

void restore_classes(BlockReader& in, CompiledGame& game, const CompileSettings& settings) {
  read_classes(in, game, settings);
  try {
    check_shards(game, settings.poll);
    place_leaves(game, settings.poll, settings.admit);
    if (in.version() == 1) complete_first_format_tapes(game, settings);
    check_tapes(game, settings.poll, settings.admit);
  } catch (const BrokenInvariant& fault) {
    in.damaged(fault.what());
  }
}

}  // namespace

std::vector<Field> stored_fields(const CompiledGame& game, const SolverState& state) {
  const FieldSet kept = fields_of(game, state);
  std::vector<Field> fields;
  for (std::size_t index = 0; index < kFieldCount; ++index) {
    if (kept[index]) fields.push_back(static_cast<Field>(index));
  }
  return fields;
}

std::uint64_t stored_bytes(const CompiledGame& game, const CheckpointHeader& header) {
  const TapeSize size = measure(game);
  const std::array slots{size.shares, size.replies, size.triggers};
  std::uint64_t bytes = 0;
  for (const Field field : header.fields)
    bytes += slots.at(static_cast<std::size_t>(domain_of(field))) * value_bytes(field, value_bytes(header));
  return bytes;
}

void write_checkpoint(AtomicFile& file, const CompiledGame& game, const CheckpointHeader& header,
                      const FieldReader& fields, std::span<const Archiver> sections) {
  BlockWriter out(file);
  write_header(header, out, sections);
  if (header.is_standalone) {
    write_standalone_layout(game, out);
  } else {
    write_classes(game, out);
    for (Index index = 0; index < game.classes.size(); ++index) write_slot_keys(game, index, out);
  }
  for (const Field field : header.fields) write_field(out, game, header, field, fields(field));
}

CompiledGame restore_game(const std::filesystem::path& path, SequenceForm& form, Concept solution_concept,
                          std::uint64_t fingerprint, const CompileSettings& settings) {
  BlockReader in(path);
  read_header_of(fingerprint, in);
  CompiledGame game;
  game.solution_concept = solution_concept;
  game.form = std::move(form);
  try {
    restore_classes(in, game, settings);
  } catch (...) {
    form = std::move(game.form);
    throw;
  }
  add_routines(game, settings);
  return game;
}

CheckpointReader::CheckpointReader(const std::filesystem::path& path, const CompiledGame& game,
                                   std::uint64_t fingerprint, std::span<const StoredShard> tops)
    : game_(game), path_(path) {
  const auto in = std::make_shared<BlockReader>(path);
  header_ = read_header_of(fingerprint, *in);
  if (header_.is_standalone) {
    files_ = StoredTree(in, header_).open_values(game, tops);
  } else {
    files_.emplace_back(in, value_bytes(header_), read_numbered_layout(game, *in));
  }
}

void CheckpointReader::load_state(Executor& executor, const Poll& poll) {
  FieldSet wanted = fields_of(game_, header_.state);
  for (const Field field : header_.fields) {
    const auto write = [&](Index shard_class, Index instance, std::span<const double> values) {
      executor.write(field, shard_class, instance, values);
    };
    wanted[index_of(field)] ? load_field(field, write, poll) : skip_field(field);
    wanted.reset(index_of(field));
  }
  if (wanted.any()) {
    throw InputError(
        fmt::format("{}: the checkpoint lacks part of the state that this correq needs; use the version "
                    "named in the run's log",
                    path_.string()));
  }
}

Plan CheckpointReader::load_plan(Field field, const Poll& poll) {
  for (auto earlier = header_.fields.begin(); *earlier != field; ++earlier) skip_field(*earlier);
  return header_.state.doubles || field == Field::kHeld ? load_plan_as<double>(field, poll)
                                                        : load_plan_as<float>(field, poll);
}

template <class Real>
Plan CheckpointReader::load_plan_as(Field field, const Poll& poll) {
  const auto shares = std::make_shared<std::vector<std::vector<Real>>>();
  for (Index index = 0; index < game_.classes.size(); ++index)
    shares->emplace_back(game_.classes[index].instances * slot_count(game_, index, domain_of(field)));
  const auto keep = [&](Index shard_class, Index instance, std::span<const double> values) {
    std::ranges::transform(values, (*shares)[shard_class].data() + instance * values.size(),
                           [](double value) { return static_cast<Real>(value); });
  };
  load_field(field, keep, poll);
  return [shares](Index shard_class, Index instance, std::span<double> values) {
    std::copy_n((*shares)[shard_class].data() + instance * values.size(), values.size(), values.begin());
  };
}

void CheckpointReader::load_field(Field field, const ShardWriter& write, const Poll& poll) {
  for (StoredValues& file : files_) file.load_field(field, write, poll);
}

void CheckpointReader::skip_field(Field field) {
  for (StoredValues& file : files_) file.skip_field(field);
}

}  // namespace correq
