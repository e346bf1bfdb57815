#include "run/problem/restoring.h"

#include "run/checkpoint/checkpoint.h"
#include "run/problem/fingerprint.h"
#include "run/problem/spreading.h"
#include "run/problem/steps.h"

namespace correq {
namespace {

void restore_standalone(Problem& problem, const Options& options, Supervisor& supervisor,
                        const std::filesystem::path& checkpoint, bool can_spread) {
  problem.fingerprint = with_goal(
      fingerprint_of(*problem.source, problem.solution_concept, problem.goal.weights), problem.goal);
  if (supervisor.team() != nullptr && can_spread)
    return spread_over_ranks(problem, options, supervisor, checkpoint);
  if (supervisor.team() != nullptr)
    supervisor.notice("the run uses other methods than regret minimisation, so rank 0 goes on alone");
  problem.game = std::make_shared<CompiledGame>(
      StoredTree(checkpoint, problem.fingerprint).restore(problem.solution_concept, settings_of(supervisor)));
  add_objective(problem);
  if (static_cast<double>(measure(*problem.game).leaves) <= kSmallGame)
    number_sets(*problem.game, *problem.source, supervisor.poll(), supervisor.admit("compiling"));
}

void restore_numbered(Problem& problem, Supervisor& supervisor, const std::filesystem::path& checkpoint) {
  Expansion expansion;
  naming_game(*problem.source, [&] { expansion = expand_pair(problem, supervisor); });
  problem.game = std::make_shared<CompiledGame>(restore_game(
      checkpoint, expansion.form, problem.solution_concept, problem.fingerprint, settings_of(supervisor)));
  problem.game->objective = std::move(expansion.objective);
  problem.game->measures = std::move(expansion.measures);
  if (supervisor.team() == nullptr) return;
  if (problem.game->compiler == Compiler::kBranching)
    refuse_to_spread(*problem.source, "what chance shows to one player stays private", true);
  supervisor.notice(
      "an earlier correq wrote this checkpoint, so rank 0 goes on alone until the run is next resumed");
}

}  // namespace

void restore_forms(Problem& problem, const Options& options, Supervisor& supervisor,
                   const std::filesystem::path& checkpoint) {
  BlockReader in(checkpoint);
  const CheckpointHeader header = read_header(in);
  // Before version 5, a run had one form and one method at a time.
  const Method named = options.method == Method::kRegret ? Method::kAuto : options.method;
  Traits traits{.wanted = header.method == Method::kRegret ? Method::kRegret : named,
                .starts_with_tape = !header.lacks_tape,
                .is_tape_hard = header.lacks_tape};
  const Section* const stored = header.find(kTraitsSection);
  const auto load_stored = [&](Traits& loaded) {
    if (stored == nullptr) return;
    in.go_to(stored->start);
    load_section(in, [&](Archive& archive) { loaded.archive(archive); });
  };
  load_stored(traits);
  if (!traits.starts_with_tape) {
    if (supervisor.team() != nullptr)
      refuse_to_spread(*problem.source, "its run uses the lottery method", true);
    naming_game(*problem.source, [&] { add_form(problem, supervisor); });
  }
  if (header.is_standalone) {
    restore_standalone(problem, options, supervisor, checkpoint, traits.method() == Method::kRegret);
  } else if (!header.lacks_tape) {
    restore_numbered(problem, supervisor, checkpoint);
  } else if (header.fingerprint != problem.form_fingerprint) {
    reject_other_problem(checkpoint);
  }
  if (problem.goal.has_team()) add_teams(problem, supervisor);
  problem.traits = traits;
  problem.describe();
  load_stored(problem.traits);
}

}  // namespace correq
