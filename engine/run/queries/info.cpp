#include "run/queries/info.h"

#include "compile/polytope/subgame_census.h"
#include "games/formats/tree_game.h"
#include "games/forms/expand.h"
#include "games/forms/size_estimate.h"
#include "games/forms/walk.h"
#include "run/config/option_table.h"
#include "run/methods/router.h"
#include "run/problem/survey.h"

namespace correq {
namespace {

// The executable and its libraries; and each thread's stack and its cache in the allocator.
constexpr double kBaseBytes = 16e6;
constexpr double kThreadBytes = 0.5e6;
// The sequence form, and what cutting and classifying it takes.
constexpr double kCompilingBytesPerLeaf = 50;
// What the branching compiler holds by the time that it gives up.
constexpr double kBytesOfABranchingEntry = 50;
// By subgame, `info` walks at most so many leaves, in a few minutes. And with at most so many in all, no
// count overflows.
constexpr double kMostLeavesToWalk = 1e9;
constexpr double kMostLeavesToCount = 1e14;
// Past this, `info` scales from the number of leaves rather than spend minutes compiling.
constexpr std::uint64_t kMostLeavesToCompile = 50'000'000;

template <class... Items>
double bytes_of(const std::vector<Items>&... vectors) {
  return static_cast<double>((... + (vectors.size() * sizeof(Items))));
}

double held_bytes(const Treeplexes& players) {
  return bytes_of(players[0].infosets, players[0].infoset_of, players[1].infosets, players[1].infoset_of);
}

double held_bytes(const CompiledGame& game) {
  const SequenceForm& form = game.form;
  double bytes =
      held_bytes(form.players) + bytes_of(form.keys[0], form.keys[1], form.outcomes, game.objective);
  for (const auto& [shape, tape, routine, instances, sets, keys, outcomes] : game.classes) {
    bytes += held_bytes(shape.players) + bytes_of(shape.leaves, tape.operations, tape.operands, tape.pairs,
                                                  sets[0], sets[1], keys[0], keys[1], outcomes);
    bytes += bytes_of(routine.inputs, routine.rows, routine.decisions, routine.products, routine.leaf_entries,
                      routine.share_entries, routine.payoff_owners);
  }
  return bytes;
}

void predict_by_scaling(const Options& options, const MemoryBudget& memory, GameInfo& info) {
  const auto leaves = static_cast<double>(info.terminals);
  const bool keeps_average = options.average == Average::kAuto
                                 ? memory.has_room_for(kUsualBytesPerLeaf * leaves)
                                 : options.average == Average::kYes;
  info.compiler = info.scaled_extensions ? compiler_name(Compiler::kDecomposition) : kNoCompiler;
  info.memory_bytes = static_cast<std::uint64_t>(
      kBaseBytes + (keeps_average ? kUsualBytesPerLeaf : kLeanBytesPerLeaf) * leaves);
}

double held_bytes(const GameForm& form) {
  double bytes =
      bytes_of(form.leaf_sequences, form.leaf_outcomes, form.chances, form.payoffs, form.objective);
  for (const PlayerTree& tree : form.players)
    bytes += bytes_of(tree.infosets, tree.infoset_of, tree.ends, tree.keys, tree.ranks);
  return bytes;
}

// Those of all methods that would take turns, which may all hold their state at once. A reserve begins only
// after the others have failed, and is not counted.
double bytes_of_methods(const Job& job) {
  const std::vector<Entrant> entrants = route(job.problem.traits, job.options);
  double bytes = 0;
  for (const Entrant& entrant : entrants) {
    if (entrant.bid.is_reserve || !entrant.bid.obstacle.empty()) continue;
    try {
      bytes += entrant.method->bytes(job);
    } catch (const OverBudget& refusal) {
      bytes += kBytesOfABranchingEntry * static_cast<double>(refusal.size);
    } catch (const LimitError&) {
      if (&entrant == &first_of(entrants)) throw;
    }
  }
  return bytes;
}

void predict_by_compiling(const Game& game, const Options& options, Supervisor& supervisor, GameInfo& info) {
  Problem problem = survey(game, options, {}, supervisor);
  const Referee referee(problem, accuracy_of(options, game.players()), supervisor);
  Best best(referee);
  Shelf shelf;
  double solving = bytes_of_methods({problem, options, referee, supervisor, best, shelf});
  solving += (problem.form ? held_bytes(*problem.form) : 0) + (problem.game ? held_bytes(*problem.game) : 0);
  const double compiling = kCompilingBytesPerLeaf * static_cast<double>(info.terminals);
  info.compiler = first_compiler(problem, options);
  info.memory_bytes = static_cast<std::uint64_t>(kBaseBytes + kThreadBytes * supervisor.workers().threads() +
                                                 std::max(compiling, solving));
}

// As `infoset_number`, for a form that has its forced moves. They are numbered after all other sets.
std::int64_t number_among_all_sets(const Game& game, const SequenceForm& form, int player, Index index) {
  if (game.numbers_its_infosets()) return static_cast<std::int64_t>(form.keys[player][index]);
  const std::vector<Infoset>& sets = form.players[player].infosets;
  const auto is_forced = [](const Infoset& set) { return set.actions == 1; };
  const std::int64_t forced_before = std::count_if(sets.begin(), sets.begin() + index, is_forced);
  if (!is_forced(sets[index])) return 1 + index - forced_before;
  return 1 + std::ssize(sets) - std::ranges::count_if(sets, is_forced) + forced_before;
}

void count_sets(const Game& game, GameInfo& info, const Poll& poll) {
  std::vector<IndexMap> sets(game.players());
  info.sequences = game.players();
  walk_tree(game, [&](const Cursor&, const Node& node, std::size_t) {
    if (node.turn == Turn::kEnd && ++info.terminals % 16384 == 0) poll();
    if (!is_decision(node) || !sets[player_of(node.turn)].insert(node.infoset, 0).second) return;
    ++info.infosets;
    info.sequences += node.actions;
  });
}

void note_census(const Census& census, GameInfo& info) {
  info.infosets = census.infosets;
  info.connected_pairs = census.connected_pairs;
  info.sequences = census.sequences;
  info.relevant_pairs = census.relevant_pairs;
  info.terminals = census.terminals;
  if (!census.triangle) info.scaled_extensions = census.scaled_extensions;
}

bool can_count_by_subgame(const Game& game) {
  return game.players() == 2 && game.names_public_states() && estimate_leaves(game) <= kMostLeavesToCount &&
         estimate_unlike_leaves(game) <= kMostLeavesToWalk;
}

void count_sizes(const Game& game, GameInfo& info, Supervisor& supervisor) {
  const Poll poll = supervisor.poll();
  check_players(game);
  info.players = game.players();
  if (can_count_by_subgame(game)) {
    if (const std::optional<Census> census = take_census_by_subgame(game, poll))
      return note_census(*census, info);
  }
  refuse_if_too_large(game, supervisor);
  if (info.players != 2) return count_sets(game, info, poll);
  const SequenceForm form = expand(game, ForcedMoves::kKeep, poll);
  const Census census = take_census(form, poll);
  note_census(census, info);
  if (!census.triangle) return;
  auto& numbers = info.triangle.emplace();
  for (int player = 0; player < 2; ++player) {
    for (int i = 0; i < 2; ++i)
      numbers[player][i] = number_among_all_sets(game, form, player, census.triangle->sets[player][i]);
  }
}

}  // namespace

GameInfo info(const Game& game, const Options& options, const Hooks& hooks) {
  return game_info(game, options, hooks);
}

GameInfo game_info(const GameSource& source, const Options& options, const Hooks& hooks) {
  check_request(options, false);
  Supervisor supervisor(options, hooks);
  const Game& game = *source.open(supervisor);
  supervisor.report({Phase::kCompiling});
  GameInfo info;
  naming_game(game, [&] { supervisor.workers().execute([&] { count_sizes(game, info, supervisor); }); });
  release_freed_memory();
  predict_by_scaling(options, supervisor.memory(), info);
  try {
    if (info.terminals <= kMostLeavesToCompile) predict_by_compiling(game, options, supervisor, info);
  } catch (const LimitError& error) {
    supervisor.notice(std::string("a solve would be refused, so its memory is only a guess: ") +
                      error.what());
  }
  if (const auto* const tree = dynamic_cast<const TreeGame*>(&game))
    info.memory_bytes += tree->memory_bytes();
  return info;
}

}  // namespace correq
