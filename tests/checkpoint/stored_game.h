#pragma once

#include <sstream>

#include "base/hash.h"
#include "games/forms/expand.h"
#include "results/exports/mediator.h"
#include "results/exports/peeling.h"
#include "results/exports/plan_export.h"
#include "results/exports/sampler.h"
#include "run/checkpoint/checkpoint.h"

namespace correq {

/// Weights that depend on where a share lies in the tape, and not on its slot. Some are 0 or below.
inline Plan scattered_plan(const CompiledGame& game) {
  return [&game](Index index, Index instance, std::span<double> values) {
    for (std::size_t slot = 0; slot < values.size(); ++slot) {
      const std::array place{index, instance, game.classes[index].routine.share_entries[slot]};
      values[slot] = static_cast<double>(hash_items(place) % 8) - 2;
    }
  };
}

/// A checkpoint that holds the game's `scattered_plan`, under the fingerprint 0.
inline void store_game(const std::filesystem::path& path, const CompiledGame& game, double seconds = 0) {
  CheckpointHeader header;
  header.seconds = seconds;
  header.state.doubles = true;
  header.fields = {header.plan};
  AtomicFile file(path);
  write_checkpoint(file, game, header, [&](Field) { return scattered_plan(game); });
  file.commit();
}

struct RestoredGame {
  RestoredGame(const std::filesystem::path& path, SequenceForm form, Concept solution_concept) {
    BlockReader in(path);
    const std::uint64_t fingerprint = read_header(in).fingerprint;
    compiled = restore_game(path, form, solution_concept, fingerprint);
    plan = CheckpointReader(path, compiled, fingerprint).load_plan();
  }

  CompiledGame compiled;
  Plan plan;
};

inline SequenceForm form_of(const Game& game) { return expand(game, ForcedMoves::kRemove); }

inline std::string all_exports(const Game& game, const CompiledGame& compiled, const Plan& plan) {
  std::ostringstream out;
  write_plan(out, game, compiled, plan);
  write_mixture(out, game, compiled, plan);
  write_mediator_csv(out, make_mediator(game, compiled, plan));
  write_sample(out, game, compiled, plan, 10, 1);
  return out.str();
}

/// Of all that `compile` decides, but for the routines.
inline std::string layout_hash(const CompiledGame& game) {
  std::vector<Index> words{static_cast<Index>(game.compiler)};
  const auto add = [&](std::initializer_list<Index> more) { words.insert(words.end(), more); };
  const auto add_list = [&](std::span<const Index> more) {
    words.push_back(to_index(more.size()));
    words.insert(words.end(), more.begin(), more.end());
  };
  for (const ShardClass& shard_class : game.classes) {
    const Shape& shape = shard_class.shape;
    for (int player = 0; player < 2; ++player) {
      add({shape.inherited_sets[player], shape.inherited_sequences[player]});
      for (const Infoset& set : shape.players[player].infosets) add({set.parent, set.actions, set.depth});
      for (const Leaf& leaf : shape.leaves) add({leaf.sequences[player]});
      for (const Link& link : shape.links) add_list(link.sequences[player]);
      add_list(shard_class.sets[player]);
    }
    for (const Link& link : shape.links) add({link.child, link.first_instance});
    for (const Operation& operation : shard_class.tape.operations) {
      add({operation.player, operation.infoset});
      add_list(shard_class.tape.inputs(operation));
    }
    for (const SequencePair pair : shard_class.tape.pairs) add({pair[0], pair[1]});
    add({shard_class.instances});
  }
  return to_hex(hash_items(words));
}

}  // namespace correq
