#include "compile/shards/subgame_compiler.h"

#include <tbb/parallel_sort.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/parallel_for.h"
#include "compile/polytope/connections.h"
#include "compile/polytope/inheritance.h"

namespace correq {
namespace {

// Puts them in an order that does not depend on timing, and returns the new numbers.
std::vector<Index> sort_outcomes(std::vector<Outcome>& outcomes) {
  const auto bits = [&](Index outcome) {
    return std::bit_cast<std::array<std::uint64_t, 3>>(outcomes[outcome]);
  };
  std::vector<Index> order(outcomes.size());
  std::iota(order.begin(), order.end(), 0);
  tbb::parallel_sort(order, [&](Index first, Index second) { return bits(first) < bits(second); });
  std::vector<Index> numbers(order.size());
  std::vector<Outcome> sorted;
  sorted.reserve(order.size());
  for (const Index outcome : order) {
    numbers[outcome] = to_index(sorted.size());
    sorted.push_back(outcomes[outcome]);
  }
  outcomes = std::move(sorted);
  return numbers;
}

}  // namespace

// With the fragment that it was made for, less all that alike subgames may differ in.
struct SubgameCompiler::SharedClosure {
  SharedClosure(const Fragment& fragment, Closure made)
      : closure(std::move(made)),
        inherited_sets(fragment.open.inherited_sets),
        players(fragment.open.form.players) {
    leaves.reserve(fragment.open.form.leaves.size());
    for (const Leaf& leaf : fragment.open.form.leaves) leaves.push_back(leaf.sequences);
    for (const ClosedShards& shards : fragment.closed) closed.push_back(shards.top);
  }

  bool suits(const Fragment& fragment) const {
    return inherited_sets == fragment.open.inherited_sets && players == fragment.open.form.players &&
           std::ranges::equal(leaves, fragment.open.form.leaves, {}, {}, &Leaf::sequences) &&
           std::ranges::equal(closed, fragment.closed, {}, {}, &ClosedShards::top);
  }

  Closure closure;
  std::array<Index, 2> inherited_sets;
  Treeplexes players;
  std::vector<SequencePair> leaves;
  std::vector<DescribedShard> closed;
};

SubgameCompiler::SubgameCompiler(const Game& game, const CompileSettings& settings)
    : game_(game), settings_(settings), most_leaves_(leaves_of_one_walk(game)) {}

Opening SubgameCompiler::open(const PublicSubgame& subgame, Reach reach) const {
  Opening opening = open_subgame(game_, subgame, reach, ForcedMoves::kRemove, settings_.poll);
  // Such shards would join their parents in the end, and the work until then would be lost.
  const Treeplexes& players = opening.top.form.players;
  if (!Inheritance::suffices(players, opening.top.inherited_sets) &&
      take_census(players, opening.plays(), settings_.poll).triangle)
    throw NeedsWholeGame("what chance shows to one player stays private");
  return opening;
}

PublicSubgame SubgameCompiler::find(const SubgameAddress& address) const {
  PublicSubgame subgame = whole_game(game_);
  for (const Index child : address) {
    Opening opening = open(subgame, Reach::kNextPublicStates);
    // Only an alike subgame may have been opened to make the address.
    if (child >= opening.children.size()) reject_public_shape(game_, subgame);
    subgame = std::move(opening.children[child]);
  }
  return subgame;
}

Fragment SubgameCompiler::compile(const PublicSubgame& subgame, Surroundings::Top top) {
  Opening opening = open(subgame, reach_for(game_, subgame, most_leaves_));
  std::vector<Fragment> children(opening.children.size());
  std::vector<std::exception_ptr> faults(children.size());
  parallel_for(std::size_t{0}, children.size(), [&](std::size_t i) {
    try {
      children[i] = compile(opening.children[i], Surroundings::Top::kKeep);
    } catch (const LimitError&) {
      throw;
    } catch (const InputError&) {
      faults[i] = std::current_exception();
    }
  });
  // The first, so that no error depends on timing.
  for (const std::exception_ptr& fault : faults) {
    if (fault) std::rethrow_exception(fault);
  }
  Fragment fragment =
      children.empty() ? Fragment{std::move(opening.top), {}} : merge_fragments(opening, std::move(children));
  if (subgame.copies == 1) return close_alone(std::move(fragment), top);
  const std::vector<Index> outcomes = add_outcomes(fragment.open.form.outcomes);
  const std::shared_ptr<const SharedClosure> shared = closure_for(subgame, fragment, top);
  return shared->closure.apply(std::move(fragment), outcomes);
}

Fragment SubgameCompiler::close_alone(Fragment fragment, Surroundings::Top top) {
  const std::vector<Index> outcomes = add_outcomes(fragment.open.form.outcomes);
  const Closure closure(fragment, top, shapes_, settings_);
  return closure.apply(std::move(fragment), outcomes);
}

std::shared_ptr<const SubgameCompiler::SharedClosure> SubgameCompiler::closure_for(
    const PublicSubgame& subgame, const Fragment& fragment, Surroundings::Top top) {
  std::unique_lock lock(mutex_);
  std::shared_ptr<const SharedClosure>& place = closures_[{subgame.likeness, top}];
  if (!place) {
    // Two threads may make the same, which is quicker than waiting.
    lock.unlock();
    auto made = std::make_shared<const SharedClosure>(fragment, Closure(fragment, top, shapes_, settings_));
    lock.lock();
    if (!place) return place = std::move(made);
  }
  std::shared_ptr<const SharedClosure> known = place;
  lock.unlock();
  if (!known->suits(fragment)) reject_public_shape(game_, subgame);
  return known;
}

std::vector<Index> SubgameCompiler::add_outcomes(const std::vector<Outcome>& outcomes) {
  const std::scoped_lock lock(mutex_);
  return outcome_numbers_.meet_all(outcomes, outcomes_);
}

void SubgameCompiler::check_keys(const Contents& contents) const {
  for (int player = 0; player < 2; ++player) {
    if (const std::optional<std::uint64_t> key = find_repeated_key(contents, player, settings_.poll))
      reject_public_state(game_, player, *key);
  }
}

CompiledGame SubgameCompiler::finish(const InternedShape& root, Contents contents, Concept solution_concept) {
  closures_.clear();
  CompiledGame game;
  game.solution_concept = solution_concept;
  game.recipe = recipe_of(settings_);
  game.has_set_numbers = false;
  game.classes = shapes_.take_classes(root.number).classes;
  game.form.outcomes = std::move(outcomes_);
  make_room_for_contents(game.classes, settings_.poll, settings_.admit);
  pour(contents, sort_outcomes(game.form.outcomes), game.classes, settings_.poll);
  parallel_for(std::size_t{0}, contents.size(), [&](std::size_t slab) { contents[slab] = {}; });
  if (!add_tapes(game, settings_)) throw NeedsWholeGame("one of its public subgames has no tape of its own");
  add_routines(game, settings_);
  return game;
}

std::optional<CompiledGame> compile_by_subgame(const Game& game, Concept solution_concept,
                                               const CompileSettings& settings) {
  try {
    SubgameCompiler compiler(game, settings);
    ClosedShards root =
        std::move(compiler.compile(whole_game(game), Surroundings::Top::kAsWholeGame).closed.front());
    compiler.check_keys(root.contents);
    // Nothing would be gained, and a table is better off without a tape.
    if (root.top.shape->height == 0) return std::nullopt;
    return compiler.finish(*root.top.shape, std::move(root.contents), solution_concept);
  } catch (const NeedsWholeGame&) {
    return std::nullopt;
  }
}

}  // namespace correq
