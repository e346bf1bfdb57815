#include "compile/shards/compiled_game.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "base/parallel_for.h"
#include "compile/polytope/connections.h"
#include "compile/polytope/decomposition.h"
#include "compile/shards/border_classes.h"
#include "compile/shards/class_branching.h"
#include "compile/shards/classification.h"
#include "compile/shards/invariants.h"
#include "compile/shards/routine_builder.h"
#include "compile/shards/shape_plays.h"
#include "compile/tape/shared_sums.h"

namespace correq {
namespace {

// Twin rows share their products, which at best halves them.
std::uint64_t least_bytes_of_products(const Shape& shape, Concept solution_concept) {
  return count_products(shape, solution_concept) / 2 * sizeof(Index);
}

bool is_any(const std::vector<bool>& flags) {
  return std::find(flags.begin(), flags.end(), true) != flags.end();
}

// The shards for good. The classes that have a triangle still lack their tapes.
struct SettledShards {
  std::vector<ShardClass> classes;
  std::vector<std::vector<Leaf>> plays;
  std::vector<bool> has_triangle;
};

// Returns the classes that must join their parents. If there are none, all without a triangle have their
// tapes.
std::vector<bool> decompose_classes(SettledShards& shards, Concept solution_concept,
                                    const CompileSettings& settings) {
  std::vector<ShardClass>& classes = shards.classes;
  const std::vector<std::vector<Leaf>>& plays = shards.plays;
  std::vector<Census> censuses(classes.size());
  std::atomic<std::uint64_t> lasting_bytes = 0;
  SharedAdmission admission(settings.admit);
  parallel_for(std::size_t{0}, classes.size(), [&](std::size_t i) {
    settings.poll();
    const Shape& shape = classes[i].shape;
    if (!shape.is_ordinary()) return;
    admission.run(bytes_to_take_census(shape.players, plays[i].size()),
                  [&] { censuses[i] = take_census(shape.players, plays[i], settings.poll); });
    lasting_bytes += (censuses[i].triangle ? 0 : bytes_of_decomposition(censuses[i])) +
                     least_bytes_of_products(shape, solution_concept);
  });
  for (const Census& census : censuses) shards.has_triangle.push_back(census.triangle.has_value());
  std::vector<bool> joins = find_tangled_classes(classes, shards.has_triangle);
  if (is_any(joins)) return joins;
  // So that a game that cannot fit is refused before the work.
  settings.admit(lasting_bytes);
  parallel_for(std::size_t{0}, classes.size(), [&](std::size_t i) {
    settings.poll();
    if (censuses[i].triangle || !classes[i].shape.is_ordinary()) return;
    admission.run(bytes_to_decompose(censuses[i]), [&] {
      classes[i].tape = decompose(classes[i].shape.players, plays[i], settings.poll).value_or(Tape());
    });
  });
  for (std::size_t i = 0; i < classes.size(); ++i) joins[i] = !reads_only_from_above(classes[i]);
  return joins;
}

SettledShards settle_shards(const SequenceForm& form, Concept solution_concept,
                            const CompileSettings& settings) {
  ShardTree tree = cut_into_shards(form, settings.shard_leaves, settings.poll, settings.admit);
  for (;;) {
    if (kChecksInvariants) check_tree(tree, form);
    auto [classes, class_of] = classify(form, tree, settings.poll, settings.admit);
    SettledShards shards{std::move(classes), {}, {}};
    shards.plays = list_plays(shards.classes, settings.poll, settings.admit).plays;
    const std::vector<bool> joins = decompose_classes(shards, solution_concept, settings);
    if (!is_any(joins)) return shards;
    std::vector<bool> marked(tree.size());
    for (Index shard = 0; shard < tree.size(); ++shard) marked[shard] = joins[class_of[shard]];
    tree.dissolve(marked);
  }
}

void adopt(SettledShards shards, CompiledGame& game, const CompileSettings& settings) {
  if (is_any(shards.has_triangle)) {
    game.compiler = Compiler::kBranching;
    branch_classes(shards.classes, shards.has_triangle, std::move(shards.plays), game.solution_concept,
                   settings);
  }
  game.classes = std::move(shards.classes);
}

// What `build_routine` takes at least, with room for its lists to double.
std::uint64_t bytes_to_build_routine(const Shape& shape, const Tape& tape, Concept solution_concept) {
  const std::uint64_t indices = 5 * std::uint64_t{shape.leaf_count()} * shape.player_count() +
                                2 * tape.pairs.size() + 8 * tape.operations.size() + 2 * tape.operands.size();
  std::uint64_t bytes = index_map_bytes(tape.entry_count()) + indices * sizeof(Index);
  if (has_heavy_sums(tape)) bytes += bytes_to_share_sums(tape);
  for (int player = 0; player < shape.player_count(); ++player) {
    bytes += 2 * (shape.tree(player).infoset_of.size() * sizeof(Routine::Row) +
                  shape.tree(player).infosets.size() * sizeof(Routine::Decision));
  }
  return bytes + least_bytes_of_products(shape, solution_concept);
}

}  // namespace

Interval CompiledGame::payoff_interval(int player) const {
  Interval interval{HUGE_VAL, -HUGE_VAL};
  for (std::size_t outcome = 0; outcome < outcome_count(); ++outcome) {
    if (chance(outcome) > 0)
      interval = {std::min(interval.low, payoff(outcome, player)),
                  std::max(interval.high, payoff(outcome, player))};
  }
  return interval;
}

std::vector<TapeSize> measure_subtrees(const CompiledGame& game) {
  std::vector<TapeSize> sizes;
  sizes.reserve(game.classes.size());
  for (const ShardClass& shard_class : game.classes) {
    const Shape& shape = shard_class.shape;
    const Routine& routine = shard_class.routine;
    TapeSize size = shape.stub ? shape.stub->size : TapeSize();
    if (shape.is_ordinary()) {
      size = {1,
              shape.leaf_count(),
              routine.entries - routine.inherited_entries,
              routine.shares(),
              routine.products.size(),
              routine.replies,
              routine.triggers};
    }
    for (const Link& link : shape.links) size += sizes[link.child];
    sizes.push_back(size);
  }
  return sizes;
}

TapeSize measure(const CompiledGame& game) { return measure_subtrees(game).back(); }

Recipe recipe_of(const CompileSettings& settings) {
  return {kCompilerRevision, static_cast<Index>(std::min<std::size_t>(settings.shard_leaves, kNone)),
          settings.branching_order};
}

bool has_todays_layout(const CompiledGame& game, const CompileSettings& settings) {
  Recipe recipe = game.recipe;
  const bool is_first = recipe.revision == 1;
  if (is_first) recipe.revision = 2;
  if (recipe != recipe_of(settings)) return false;
  // Revision 1 differs from 2 only in that it made a single shard of any game that it branched on.
  if (!is_first || game.compiler == Compiler::kDecomposition) return true;
  const std::vector<Leaf>& leaves = game.classes.back().shape.leaves;
  settings.admit(leaves.size() * sizeof(Leaf));
  SequenceForm form;
  form.players = game.classes.back().shape.players;
  form.leaves.assign(leaves.begin(), leaves.end());
  return settle_shards(form, game.solution_concept, settings).classes.size() == 1;
}

CompiledGame compile(SequenceForm form, Concept solution_concept, const CompileSettings& settings) {
  CompiledGame game;
  game.solution_concept = solution_concept;
  game.recipe = recipe_of(settings);
  adopt(settle_shards(form, solution_concept, settings), game, settings);
  game.form = std::move(form);
  if (kChecksInvariants) {
    check_shards(game, settings.poll);
    check_leaves(game);
    check_tapes(game, settings.poll, admit_all);
  }
  add_routines(game, settings);
  return game;
}

std::vector<double> objective_of_leaves(const GameForm& form) {
  std::vector<double> values;
  for (Index leaf = 0; !form.objective.empty() && leaf < form.leaf_count(); ++leaf)
    values.push_back(form.objective[form.leaf_outcomes[leaf]]);
  return values;
}

CompiledGame compile_whole(std::shared_ptr<const GameForm> form, const TupleTape& tuples,
                           Concept solution_concept, const CompileSettings& settings) {
  CompiledGame game;
  game.solution_concept = solution_concept;
  game.compiler = Compiler::kBranching;
  game.objective = objective_of_leaves(*form);
  ShardClass& root = game.classes.emplace_back();
  root.instances = 1;
  root.outcomes.resize(form->leaf_count());
  std::iota(root.outcomes.begin(), root.outcomes.end(), 0);
  root.shape.whole = std::move(form);
  root.shape.inherited_sequences = {1, 1};
  settings.admit(bytes_to_build_routine(root.shape, tuples.tape, solution_concept));
  root.routine = build_routine(game.classes, tuples, solution_concept, settings.poll);
  return game;
}

bool add_tapes(CompiledGame& game, const CompileSettings& settings) {
  const bool is_whole =
      std::ranges::all_of(game.classes, [](const ShardClass& one) { return one.shape.is_ordinary(); });
  SettledShards shards{std::move(game.classes), {}, {}};
  shards.plays = list_plays(shards.classes, settings.poll, settings.admit).plays;
  if (is_any(decompose_classes(shards, game.solution_concept, settings))) return false;
  if (is_any(shards.has_triangle) && !is_whole) return false;
  adopt(std::move(shards), game, settings);
  if (kChecksInvariants) {
    check_shapes(game, settings.poll);
    check_tapes(game, settings.poll, admit_all);
  }
  return true;
}

void add_routines(CompiledGame& game, const CompileSettings& settings) {
  // The products beyond the least are asked for as they come: about a mebibyte from one poll to the next.
  constexpr std::uint64_t kBytesBetweenPolls = std::uint64_t{2} << 20U;
  game.form.leaves = UnclearedVector<Leaf>();
  SharedAdmission admission(settings.admit);
  for_classes_upward(game.classes, [&](Index index) {
    settings.poll();
    ShardClass& shard_class = game.classes[index];
    if (shard_class.shape.stub) return complete_stub(shard_class);
    if (shard_class.shape.is_gateway) return complete_gateway(game.classes);
    const Poll poll = [&] {
      settings.poll();
      settings.admit(kBytesBetweenPolls);
    };
    admission.run(bytes_to_build_routine(shard_class.shape, shard_class.tape, game.solution_concept), [&] {
      shard_class.routine = build_routine(game.classes, index, game.solution_concept, poll);
    });
  });
}

}  // namespace correq
