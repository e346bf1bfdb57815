#include "run/solve/run.h"

#include <fmt/format.h>

#include "base/hash.h"
#include "base/names.h"
#include "base/numbers.h"
#include "base/rational.h"
#include "base/system/resources.h"
#include "games/formats/load_game.h"
#include "results/present/json.h"
#include "results/present/reports.h"
#include "run/problem/game_source.h"
#include "run/problem/spreading.h"
#include "run/problem/survey.h"
#include "run/problem/table_requests.h"
#include "run/solve/driver.h"
#include "run/solve/warm_start.h"
#include "solvers/regret/kernels/kernels.h"

namespace correq {
namespace {

Poll stop_poll(const Hooks& hooks) {
  return [&hooks] {
    if (hooks.stop && hooks.stop()) throw Stopped(Status::kInterrupted);
  };
}

void fill_conditions(const Goal& goal, const Ending& ending, Result& result) {
  const std::vector<double> prices = by_condition(goal, ending.prices.value_or(ShadowPrices()).rows);
  const std::vector<double> blame = by_condition(goal, ending.refutation.value_or(Refutation()).weights);
  for (std::size_t index = 0; index < goal.conditions.size(); ++index) {
    const Condition& condition = goal.conditions[index];
    result.conditions.push_back({condition.text, ending.solution.slacks[index],
                                 ending.solution.tolerances.conditions[index] * condition.unit(),
                                 ending.prices ? std::optional(prices[index]) : std::nullopt,
                                 blame[index] > 0});
  }
  if (ending.refutation) result.proof = refutation_words(goal, *ending.refutation);
}

void fill_result(const Problem& problem, const Ending& ending, Result& result) {
  const Solution& solution = ending.solution;
  const Evaluation& evaluation = solution.evaluation;
  const auto listed = [](const PlayerValues& values) { return std::vector(values.begin(), values.end()); };
  result.status = ending.status;
  result.iterations = ending.iterations;
  const FullGains full = solution.full_gains.value_or(FullGains{evaluation.violation, evaluation.gains});
  result.violation = full.violation;
  result.gains = listed(full.gains);

  result.all_payoffs = listed(evaluation.payoffs);
  result.bound = solution.bound;
  if (solution.bound) {
    result.objective = evaluation.objective;
    result.gap_tolerance = solution.tolerances.gap;
  }
  result.tolerance = solution.shown_tolerance();
  result.tolerances = listed(solution.tolerances.triggers);
  if (solution.tolerances.whole_gains) result.gain_tolerances = listed(*solution.tolerances.whole_gains);
  result.solve_seconds = ending.seconds;
  result.digest = to_hex(solution.digest);
  const MethodEntry& finder = method_named(solution.candidate.finder);
  result.method = finder.family;
  result.compiler = compiler_of(problem, finder, !solution.lottery);
  result.precision = ending.is_in_doubles ? Precision::kF64 : Precision::kF32;

  fill_conditions(problem.goal, ending, result);
  for (const int member : problem.goal.team) result.team.push_back(member + 1);

  // The proved figures, rounded once, are truer than those of the rounded plan.
  const std::vector<std::string>& exact = solution.candidate.exact;
  if (!exact.empty()) {
    const std::size_t players = result.all_payoffs.size();
    Exact& fractions = result.exact.emplace();
    for (std::size_t player = 0; player < players; ++player)
      result.all_payoffs[player] = nearest_double(Rational(fractions.payoffs.emplace_back(exact.at(player))));
    if (solution.bound)
      result.objective = nearest_double(Rational(fractions.objective.emplace(exact.at(players))));
  }
  std::copy_n(result.all_payoffs.begin(), std::min(result.all_payoffs.size(), result.payoffs.size()),
              result.payoffs.begin());
}

// One call of `solve` or `resume`: the options become a problem, the problem a result, and that is stored.
class Runner {
 public:
  /// The time limit counts from here.
  Runner(const Options& options, const Hooks& hooks, Team* team)
      : options_(options), supervisor_(options, hooks, team) {}

  /// `open_folder` is called once the game has been read, and returns null if nothing is to be saved.
  Run run(const GameSource& source, std::span<const double> leaf_values,
          const std::function<RunFolder*(const Game&, Supervisor&)>& open_folder) && {
    Result& result = run_.result;
    result.tolerance = accuracy_of(options_).gap.value_or(Result::kUnknown);
    try {
      const Game& game = *(run_.equilibrium.game = source.open(supervisor_));
      folder_ = open_folder(game, supervisor_);
      if (folder_ != nullptr) {
        earlier_ = folder_->names().read_result();
        open_log();
      }
      solve(game, leaf_values);
    } catch (const Stopped& stopped) {
      result.status = stopped.status;
    } catch (const InputError& error) {
      if (folder_ != nullptr) folder_->record_refusal(error.what());
      throw;
    }
    if (result.compiler.empty()) result.compile_seconds = supervisor_.seconds();
    result.threads = supervisor_.workers().threads();
    result.peak_memory_bytes = peak_resident_bytes();
    if (Team* const team = supervisor_.team()) {
      const Team::Usage usage = team->usage();
      result.peak_memory_bytes = usage.peak_memory_bytes;
      result.ranks = team->ranks();
      result.bytes_sent = usage.bytes_sent;
    }
    result.build = this_build();
    if (folder_ != nullptr) record_result();
    return std::move(run_);
  }

 private:
  void open_log() {
    folder_->log(fmt::format("{} {} on {} with {} threads{}", build_text(this_build()),
                             folder_->names().is_started() ? "resumes" : "starts", describe_machine().host,
                             supervisor_.workers().threads(),
                             supervisor_.team() != nullptr
                                 ? fmt::format(", as the first of {} ranks", supervisor_.team()->ranks())
                                 : ""));
    supervisor_.copy_to({[folder = folder_](const Progress& progress) { folder->log(progress); },
                         [folder = folder_](const std::string& message) { folder->log(message); }});
    if (!folder_->is_locked())
      supervisor_.notice("this file system has no locks; do not start the run twice");
  }

  // A resumed run does without a start that is gone, and a sweep's run without one that does not suit it.
  void choose_start(const Game& game, bool resumes) {
    start_ = start_folder(options_);
    try {
      if (!start_.empty()) check_start(start_, game, options_, supervisor_);
    } catch (const InputError& error) {
      if (!resumes && options_.start != kPreviousRun) throw;
      if (!resumes) supervisor_.notice(error.what() + std::string("; beginning afresh"));
      start_.clear();
    }
  }

  void solve(const Game& game, std::span<const double> leaf_values) {
    supervisor_.report({Phase::kCompiling});
    const bool resumes = folder_ != nullptr && folder_->names().has_checkpoint();
    choose_start(game, resumes);
    if (resumes) {
      folder_->names().load_checkpoint(
          supervisor_, [&](const std::filesystem::path& path, const auto& when_loaded) {
            resume(restore_problem(game, options_, leaf_values, supervisor_, path), path, when_loaded);
          });
      if (run_.equilibrium.exists()) return;
    }
    Problem problem = survey(game, options_, leaf_values, supervisor_);
    naming_game(game, [&] { solve_problem(problem, {folder_}); });
  }

  void resume(Problem problem, const std::filesystem::path& path, const std::function<void()>& when_loaded) {
    SavedRun checkpoint(path, problem, supervisor_);
    run_.result.iterations = checkpoint.header().iteration();
    supervisor_.report({Phase::kLoading, run_.result.iterations, checkpoint.header().seconds});
    const auto loaded = [&] {
      when_loaded();
      folder_->keep_as_latest(path);
      if (problem.game && !has_todays_layout(*problem.game, {.poll = supervisor_.poll()}))
        supervisor_.notice(
            "this correq would compile the game differently; going on with the run's stored layout");
    };
    solve_problem(problem, {folder_, &checkpoint, loaded});
  }

  void solve_problem(Problem& problem, const Storage& storage) {
    run_.result.compile_seconds = supervisor_.seconds();
    run_.result.compiler = first_compiler(problem, options_);
    const Referee referee(problem, accuracy_of(options_, problem.players()), supervisor_);
    Best best(referee);
    Shelf shelf;
    Job job{problem, options_, referee, supervisor_, best, shelf};
    if (!start_.empty()) job.start_warm = std::bind_front(start_from, start_);
    const Ending ending = drive(job, storage);
    fill_result(problem, ending, run_.result);
    hold(problem, ending.solution.candidate.plan, ending.solution.lottery, run_.equilibrium);
    run_.equilibrium.conditions = run_.result.conditions;
    if (!ending.prices) return;
    run_.equilibrium.prices = [prices = *ending.prices, list = ending.trigger_prices,
                               source = run_.equilibrium.game,
                               game = ending.trigger_prices ? problem.game : nullptr] {
      ShadowPrices listed = prices;
      if (!list) return listed;
      number_sets(*game, *source, never_stop);
      listed.triggers = list();
      return listed;
    };
  }

  void record_result() {
    Result& result = run_.result;
    // A resumption that had nothing to do leaves the record of the work as it was.
    if (earlier_ && earlier_->digest == result.digest && earlier_->iterations == result.iterations &&
        earlier_->status == Status::kConverged && result.status == Status::kConverged) {
      result.compile_seconds = earlier_->compile_seconds;
      result.solve_seconds = earlier_->solve_seconds;
      result.peak_memory_bytes = earlier_->peak_memory_bytes;
      result.build = earlier_->build;
    }
    // A resumption that never got to its checkpoint has nothing to add to the result before it.
    if (run_.equilibrium.exists() || !folder_->names().has_checkpoint()) {
      write_file_atomically(folder_->names().result(), stored_result_json(result), folder_->files());
    }
    folder_->log(result.digest.empty()
                     ? fmt::format("{} before solving", name_of(result.status))
                     : fmt::format("{} at iteration {}: violation {:.3e}, digest {}", name_of(result.status),
                                   result.iterations, result.violation, result.digest));
  }

  const Options& options_;
  Supervisor supervisor_;
  std::filesystem::path start_;
  RunFolder* folder_ = nullptr;
  std::optional<Result> earlier_;
  Run run_;
};

Run resume_in(RunFolder& folder, const Options& options, const Hooks& hooks, Team* team) {
  const std::vector<double> leaf_values = folder.names().read_leaf_values();
  check_request(options, !leaf_values.empty());
  return Runner(options, hooks, team)
      .run(GameSource(options.game), leaf_values, [&](const Game&, const Supervisor&) {
        if (options != folder.names().read_options()) folder.write_config(options);
        return &folder;
      });
}

}  // namespace

void hold(const Problem& problem, Plan plan, std::shared_ptr<const Lottery> lottery,
          Equilibrium& equilibrium) {
  equilibrium.solution_concept = problem.solution_concept;
  equilibrium.goal = problem.goal;
  equilibrium.goal.leaf_values = {};
  equilibrium.has_objective = problem.goal.has_objective();
  if (lottery) {
    equilibrium.form = problem.form;
    equilibrium.teams = problem.teams;
    equilibrium.lottery = std::move(lottery);
  } else {
    equilibrium.compiled = problem.game;
    equilibrium.plan = std::move(plan);
  }
}

std::string by_leaf(std::span<const double> values) { return "[" + join_numbers(values, ",") + "]"; }

Build this_build() {
  return {version(), built_commit(), built_with(), available_kernels<float>().back().target};
}

const CompiledGame& Equilibrium::numbered(const Poll& poll, const Admit& admit) const {
  const std::scoped_lock lock(*numbering);
  number_sets(*compiled, *game, poll, admit);
  return *compiled;
}

Run start_run(const RunRequest& request, const Hooks& hooks) {
  Options options = request.options;
  check_request(options, !request.leaf_values.empty());
  if (!request.leaf_values.empty() && !options.objective_column.empty())
    throw InputError("give the objective as a column or by leaf, not both");
  if (request.game) options.game.clear();
  const RunFiles names{options.out};
  std::optional<RunFolder> folder;
  if (!options.out.empty() && request.continues && names.is_started()) {
    if (request.game) throw InputError("a game of your own cannot be compared with a stored one; use resume");
    folder.emplace(options.out, *request.files, stop_poll(hooks));
    return resume_in(*folder, options_to_continue(options, request.leaf_values, names), hooks, request.team);
  }
  if (!options.out.empty()) {
    names.refuse_if_started();
    if (!numbered_runs(options.out).empty())
      throw InputError(options.out.string() + ": the folder holds a sweep; choose another for a single run");
  }

  const auto prepare_folder = [&](const Game& game, Supervisor& supervisor) -> RunFolder* {
    if (options.out.empty()) return nullptr;
    if (request.team != nullptr) check_spreadable(game, options, !request.leaf_values.empty(), false);
    refuse_if_too_large(game, supervisor);
    // A goal that does not fit the game must leave no folder. The folder's copy of a game may lack the
    // column.
    concept_for(game, options, supervisor.poll());
    const std::vector<double> column = column_values(game, options);
    naming_game(game, [&] { goal_for(game, options, {}, supervisor.poll()); });
    folder.emplace(options.out, *request.files, stop_poll(hooks));
    // Another process may have run here since the look above.
    names.refuse_if_started();
    // A pipe cannot be read a second time.
    const bool writes_game =
        request.game || (is_game_file(options.game) && !std::filesystem::is_regular_file(options.game));
    folder->prepare(options, writes_game ? &game : nullptr, column.empty() ? request.leaf_values : column);
    return &*folder;
  };
  return Runner(options, hooks, request.team)
      .run(request.game ? GameSource(request.game) : GameSource(options.game), request.leaf_values,
           prepare_folder);
}

Run resume_run(const std::filesystem::path& folder, const Overrides& overrides, const Hooks& hooks,
               Team* team) {
  const Options options = with_overrides(RunFiles{folder}.read_options(), overrides);
  RunFolder locked(folder, posix_file_system(), stop_poll(hooks));
  return resume_in(locked, options, hooks, team);
}

Equilibrium load_equilibrium(const std::filesystem::path& folder, const Options& resources,
                             const Hooks& hooks, bool loads_prices) {
  const RunFiles names{folder};
  const Options options = names.read_options();
  const InputError no_plan(folder.string() + ": the run has saved no plan yet");
  if (!names.has_checkpoint()) throw InputError(no_plan);
  Supervisor supervisor(resources, hooks);
  Equilibrium equilibrium{GameSource(options.game).open(supervisor, options.remember), {}, {}};
  supervisor.report({Phase::kCompiling});
  const std::vector<double> leaf_values = names.read_leaf_values();
  names.load_checkpoint(supervisor, [&](const std::filesystem::path& path, const auto& when_loaded) {
    Problem problem = restore_problem(*equilibrium.game, options, leaf_values, supervisor, path);
    supervisor.report({Phase::kLoading});
    SavedRun saved(path, problem, supervisor);
    if (!saved.lottery() || (loads_prices && problem.game)) {
      supervisor.workers().execute([&] {
        number_sets(*problem.game, *equilibrium.game, supervisor.poll(), supervisor.admit("the game"));
      });
    }
    hold(problem, saved.lottery() ? Plan() : saved.load_plan(), saved.lottery(), equilibrium);
    const std::optional<ShadowPrices> prices = loads_prices ? saved.load_prices() : std::nullopt;
    const std::optional<Result> result = prices ? names.read_result() : std::nullopt;
    if (prices &&
        (!result || (result->status != Status::kInfeasible &&
                     is_tight(*prices, result->bound, result->gap_tolerance.value_or(result->tolerance)))))
      equilibrium.prices = [kept = *prices] { return kept; };
    when_loaded();
  });
  if (!equilibrium.exists()) throw InputError(no_plan);
  const Result result = names.read_result().value_or(Result());
  const Status status = result.status;
  equilibrium.conditions = result.conditions;
  if (status == Status::kUnproven && equilibrium.teams) {
    supervisor.notice(folder.string() + ": the team's guarantee holds, but it is not proved to be the best");
  } else if (status == Status::kUnproven) {
    supervisor.notice(folder.string() + ": this is an equilibrium, but it is not proved to be the best");
  } else if (status == Status::kInfeasible) {
    supervisor.notice(folder.string() +
                      ": there is no such equilibrium; this is only the run's last attempt");
  } else if (status != Status::kConverged) {
    supervisor.notice(folder.string() +
                      ": the run has not converged; this is the plan of its latest checkpoint");
  }
  return equilibrium;
}

Result solve(const Options& options, const Hooks& hooks, std::span<const double> leaf_values) {
  return start_run({options, nullptr, leaf_values}, hooks).result;
}

Result solve(const Game& game, const Options& options, const Hooks& hooks,
             std::span<const double> leaf_values) {
  const std::shared_ptr<const Game> borrowed(&game, [](const Game*) {});
  return start_run({options, borrowed, leaf_values}, hooks).result;
}

Result resume(const std::filesystem::path& folder, const Overrides& overrides, const Hooks& hooks) {
  return resume_run(folder, overrides, hooks).result;
}

}  // namespace correq
