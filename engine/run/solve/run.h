#pragma once

#include <memory>
#include <mutex>
#include <span>

#include "base/system/file_system.h"
#include "base/version.h"
#include "compile/shards/shard.h"
#include "correq/solve.h"
#include "games/forms/lottery.h"
#include "judge/criteria/shadow_prices.h"
#include "run/config/option_table.h"
#include "run/problem/team.h"
#include "run/solve/stored_options.h"
#include "solvers/teams/team_game.h"

// What correq/solve.h offers, with the plan handed back for the exports.
namespace correq {

Build this_build();

struct Equilibrium {
  std::shared_ptr<const Game> game;
  /// Its sets may lack their numbers; see `numbered`.
  std::shared_ptr<CompiledGame> compiled;
  /// Keeps alive whatever it reads. Empty if the run stopped before it had one.
  Plan plan;
  /// In place of those two, where the answer was found without a tape of two players.
  std::shared_ptr<const GameForm> form{};
  std::shared_ptr<const Lottery> lottery{};
  /// Set if that is a team's.
  std::shared_ptr<const TeamGame> teams{};
  Concept solution_concept = Concept::kEfce;
  /// Without the objective's values by leaf.
  Goal goal{};
  bool has_objective = false;
  /// As in its Result, if it has one.
  std::vector<Requirement> conditions{};
  /// Call it once the sets have their numbers. Empty if no prices are known.
  std::function<ShadowPrices()> prices{};

  std::shared_ptr<std::mutex> numbering = std::make_shared<std::mutex>();

  bool exists() const { return plan || lottery; }
  /// The compiled game as exports need it. The first call may expand the game. Not for a trunk.
  const CompiledGame& numbered(const Poll& poll, const Admit& admit = admit_all) const;
};

struct Run {
  Result result;
  Equilibrium equilibrium;
};

struct RunRequest {
  Options options;
  /// Takes the place of `options.game`.
  std::shared_ptr<const Game> game{};
  /// Takes the place of `options.objective`.
  std::span<const double> leaf_values{};
  /// Resumes a run that the folder already holds, provided that it is of the same problem and method.
  bool continues = false;
  FileSystem* files = &posix_file_system();
  /// The ranks to spread it over, if any.
  Team* team = nullptr;
};

Run start_run(const RunRequest& request, const Hooks& hooks = {});

Run resume_run(const std::filesystem::path& folder, const Overrides& overrides = {}, const Hooks& hooks = {},
               Team* team = nullptr);

/// The plan of a run's latest checkpoint. It changes nothing, so the run may still be going. Of `resources`,
/// the threads and the limits of memory and time count. The prices are left out unless it `loads_prices`.
Equilibrium load_equilibrium(const std::filesystem::path& folder, const Options& resources = {},
                             const Hooks& hooks = {}, bool loads_prices = false);

/// The answer of a solved problem, without its game.
void hold(const Problem& problem, Plan plan, std::shared_ptr<const Lottery> lottery,
          Equilibrium& equilibrium);

}  // namespace correq
