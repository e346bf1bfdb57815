#include "run/problem/spreading.h"

#include <fmt/format.h>

#include "base/names.h"
#include "compile/polytope/connections.h"
#include "compile/shards/fragment.h"
#include "games/forms/size_estimate.h"
#include "run/problem/steps.h"

namespace correq {
namespace {

void check_public_subgames(const Game& game, const SequenceForm& form) {
  if (take_census(form).triangle)
    refuse_to_spread(game, "what chance shows to one player stays private", false);
  if (cut_into_shards(form, 0).size() == 1)
    refuse_to_spread(game, "the game has no public subgames in which both players move", false);
}

}  // namespace

void refuse_to_spread(const Game& game, std::string_view reason, bool resumes) {
  throw InputError(
      fmt::format("{}: this solve cannot be spread over ranks: {}; use the plain command, `correq {}`",
                  game.name(), reason, resumes ? "resume" : "solve"));
}

void check_spreadable(const Game& game, const Options& options, bool has_leaf_values, bool resumes) {
  const auto refuse = [&](std::string_view reason) { refuse_to_spread(game, reason, resumes); };
  if (game.players() != 2) refuse("a game of other than two players is one shard");
  if (options.method == Method::kLottery || options.method == Method::kLp)
    refuse(fmt::format("method {} runs in one process", name_of(options.method)));
  if (!game.names_public_states()) refuse("the game names no public subgames, as only built-in ones do");
  if (options.selection != Selection::kOff || options.epsilon != 0 || options.maxmin ||
      !options.require.empty() || !options.committed.empty() || !options.team.empty())
    refuse("its goal needs the whole game in one place");
  if (!options.start.empty()) refuse("start needs the whole game in one place");
  if (has_leaf_values) refuse("an objective by leaf needs the whole game in one place");
}

void spread_over_ranks(Problem& problem, const Options& options, Supervisor& supervisor,
                       const std::filesystem::path& checkpoint) {
  try {
    problem.spread = supervisor.team()->spread(problem, options, supervisor, checkpoint);
  } catch (const NeedsWholeGame& reason) {
    refuse_to_spread(*problem.source, reason.what(), !checkpoint.empty());
  }
  problem.game = problem.spread->trunk();
  add_objective(problem);
}

void prepare_on_ranks(Problem& problem, const Options& options, Supervisor& supervisor) {
  if (estimate_leaves(*problem.source) <= kSmallGame) {
    Expansion expansion = expand_pair(problem, supervisor);
    check_public_subgames(*problem.source, expansion.form);
    add_tape(problem, std::move(expansion), {}, supervisor);
    problem.traits.starts_with_tape = true;
    problem.describe();
    if (!problem.traits.can_spread || problem.traits.method() != Method::kRegret)
      return supervisor.notice("the game is so small that rank 0 solves it alone");
  }
  spread_over_ranks(problem, options, supervisor, {});
}

}  // namespace correq
