#include "run/problem/restoring.h"

#include "run/checkpoint/checkpoint.h"
#include "run/problem/fingerprint.h"
#include "run/problem/spreading.h"
#include "run/problem/steps.h"

namespace correq {
namespace {

CheckpointHeader header_of(const std::filesystem::path& checkpoint) {
  BlockReader in(checkpoint);
  return read_header(in);
}

void restore_standalone(Problem& problem, const Options& options, Supervisor& supervisor,
                        const std::filesystem::path& checkpoint, Method method) {
  problem.fingerprint = fingerprint_of(*problem.source, problem.solution_concept, problem.goal.weights);
  if (supervisor.team() != nullptr && method == Method::kRegret)
    return spread_over_ranks(problem, options, supervisor, checkpoint);
  if (supervisor.team() != nullptr)
    supervisor.notice("the run has the linear program's answer, so rank 0 goes on alone");
  problem.game = std::make_shared<CompiledGame>(
      StoredTree(checkpoint, problem.fingerprint).restore(problem.solution_concept, settings_of(supervisor)));
  add_objective(problem);
  if (method != Method::kRegret || static_cast<double>(measure(*problem.game).leaves) <= kSmallGame)
    number_sets(*problem.game, *problem.source, supervisor.poll(), supervisor.admit("compiling"));
}

}  // namespace

void restore_problem(Problem& problem, const Options& options, Supervisor& supervisor,
                     const std::filesystem::path& checkpoint) {
  const CheckpointHeader header = header_of(checkpoint);
  if (header.is_standalone)
    return restore_standalone(problem, options, supervisor, checkpoint, header.method);
  if (header.holds_lottery) {
    if (supervisor.team() != nullptr)
      refuse_to_spread(*problem.source, "its run uses the lottery method", true);
    return naming_game(*problem.source, [&] { add_form(problem, supervisor); });
  }
  Expansion expansion;
  naming_game(*problem.source, [&] { expansion = expand_pair(problem, supervisor); });
  problem.game = std::make_shared<CompiledGame>(restore_game(
      checkpoint, expansion.form, options.solution_concept, problem.fingerprint, settings_of(supervisor)));
  problem.game->objective = std::move(expansion.objective);
  if (supervisor.team() == nullptr) return;
  if (problem.game->compiler == Compiler::kBranching)
    refuse_to_spread(*problem.source, "what chance shows to one player stays private", true);
  supervisor.notice(
      "an earlier correq wrote this checkpoint, so rank 0 goes on alone until the run is next resumed");
}

}  // namespace correq
