#include "run/solve/warm_start.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "games/forms/expand.h"
#include "run/config/context.h"
#include "run/config/option_table.h"
#include "run/problem/fingerprint.h"
#include "run/problem/game_source.h"
#include "run/problem/table_requests.h"
#include "run/store/run_folder.h"
#include "run/store/sweep_index.h"

namespace correq {
namespace {

// A hash of the sets and the leaves, without the payoffs and chance's probabilities.
std::uint64_t tree_fingerprint(const Game& game, const Poll& poll) {
  if (game.players() == 2) {
    SequenceForm form = expand(game, ForcedMoves::kRemove, poll);
    std::ranges::fill(form.outcomes, Outcome());
    return fingerprint_of(form, Concept::kEfce, {});
  }
  GameForm form = expand_form(game, {}, poll);
  std::ranges::fill(form.chances, 1);
  std::ranges::fill(form.payoffs, 0);
  return fingerprint_of(form, Concept::kEfce);
}

std::unique_ptr<Solver> start_from_fields(BlockReader& in, CheckpointHeader header, const Job& job,
                                          const MethodEntry& method) {
  const CompiledGame& game = job.problem.need_tape(job.supervisor);
  const Rule* const named =
      find_rule(job.options.preset == Preset::kCfrPlus ? cfr_plus_rule().name : job.options.rule);
  header.state = RegretSolver::warm_state(game, header.state);
  const auto is_stored = [&](Field field) { return std::ranges::count(header.fields, field) > 0; };
  if (header.state.rule->matches_multipliers() || (named != nullptr && named != header.state.rule) ||
      !std::ranges::all_of(stored_fields(game, header.state), is_stored))
    return nullptr;
  const auto count_rows = [&](const Goal& goal) {
    return std::pair(goal.rows(2).size(), goal.measures().size());
  };
  const Goal& goal = job.problem.goal;
  if (goal.has_rows() &&
      count_rows(goal) != count_rows(goal_of(RunFiles{in.path().parent_path()}.read_options(), 2)))
    return nullptr;
  if (!header.is_standalone)
    job.supervisor.workers().execute(
        [&] { number_sets(*job.problem.game, *job.problem.source, job.supervisor.poll()); });
  std::unique_ptr<Solver> solver = method.start(job, &header);
  CheckpointReader fields(in.path(), game, header.fingerprint);
  solver->load_fields(fields);
  if (const Section* const section = goal.has_rows() ? header.find(method.name) : nullptr) {
    in.go_to(section->start);
    load_section(in, [&](Archive& archive) { solver->archive(archive); });
  }
  return solver;
}

}  // namespace

std::filesystem::path start_folder(const Options& options) {
  if (options.start != kPreviousRun) return options.start;
  const std::int64_t number = parse_integer(options.out.filename().string()).value_or(0);
  const RunFiles previous{number > 1 ? numbered_run(options.out.parent_path(), number - 1) : ""};
  return number > 1 && previous.has_checkpoint() ? previous.folder : "";
}

void check_start(const std::filesystem::path& folder, const Game& game, const Options& options,
                 Supervisor& supervisor) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("start: {}: {}", folder.string(), cause));
  };
  const RunFiles names{folder};
  const Options other = with_context("start", [&] { return names.read_options(); });
  if (!names.has_checkpoint()) refuse("the run has saved no plan yet");
  const std::shared_ptr<const Game> other_game = GameSource(other.game).open(supervisor, other.remember);
  const Poll poll = supervisor.poll();
  supervisor.workers().execute([&] {
    if (other_game->players() != game.players() ||
        tree_fingerprint(*other_game, poll) != tree_fingerprint(game, poll))
      refuse(fmt::format(
          "its game, {}, has another tree than {}; only payoffs and chance's probabilities may differ",
          other_game->name(), game.name()));
  });
  if (concept_for(*other_game, other, poll) != concept_for(game, options, poll))
    refuse(fmt::format("the run is of concept {}, not {}", get_option(other, "concept"),
                       get_option(options, "concept")));
  release_freed_memory();
}

std::unique_ptr<Solver> start_from(const std::filesystem::path& folder, const Job& job,
                                   const MethodEntry& method) {
  std::unique_ptr<Solver> solver;
  const auto load = [&](const std::filesystem::path& path, const auto&) {
    BlockReader in(path);
    const CheckpointHeader header = read_header(in);
    const Section* const section = header.find(method.name);
    if (method.owns_fields) {
      if (!header.fields.empty()) solver = start_from_fields(in, header, job, method);
    } else if (section != nullptr && section->revision == method.revision) {
      std::unique_ptr<Solver> fresh = method.start(job, nullptr);
      in.go_to(section->start);
      load_section(in, [&](Archive& archive) { fresh->begin_from(archive); });
      solver = std::move(fresh);
    }
  };
  if (method.starts_warm) RunFiles{folder}.load_checkpoint(job.supervisor, load);
  if (!solver)
    job.supervisor.notice(
        fmt::format("{} has nothing that {} can begin from", folder.string(), method.title));
  return solver;
}

}  // namespace correq
