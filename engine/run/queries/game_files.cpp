#include "run/queries/game_files.h"

#include <fmt/format.h>

#include "base/system/output_stream.h"
#include "base/words.h"
#include "compile/shards/flat_game.h"
#include "games/formats/efg_writer.h"
#include "run/config/option_table.h"
#include "run/methods/program_method.h"
#include "run/problem/survey.h"
#include "run/problem/table_requests.h"
#include "solvers/program/mps.h"

namespace correq {

namespace {

Verification verify_by(
    const GameSource& source, const Options& options, const Hooks& hooks,
    const std::function<Verdict(const Game&, const Standard&, const Poll&, const Admit&)>& judge) {
  check_request(options, false);
  Supervisor supervisor(options, hooks);
  const Game& game = *source.open(supervisor);
  refuse_if_too_large(game, supervisor);
  const Standard standard(concept_for(game, options, supervisor.poll()),
                          goal_for(game, options, {}, supervisor.poll()).epsilon);
  Verdict verdict;
  supervisor.workers().execute(
      [&] { verdict = judge(game, standard, supervisor.poll(), supervisor.admit("verifying")); });
  if (verdict.notice) supervisor.notice(*verdict.notice);
  const Evaluation evaluation{std::ranges::max(verdict.violations), verdict.payoffs, 0, verdict.violations,
                              verdict.gains_beyond};
  return {verdict,
          {.evaluation = evaluation,
           .tolerances = tolerances_of(accuracy_of(options, game.players()), {verdict.stakes})}};
}

}  // namespace

void convert(const GameSource& source, const std::filesystem::path& file, const Options& options,
             const Hooks& hooks, bool portable) {
  check_request(options, false);
  const std::string ending = lowercase(file.extension().string());
  if (ending != ".efg" && ending != ".mps")
    throw InputError(file.string() + ": the output's name must end in .efg or .mps");
  Supervisor supervisor(options, hooks);
  const Game& game = *source.open(supervisor);
  refuse_if_too_large(game, supervisor);
  if (ending == ".mps" && game.players() != 2) {
    throw InputError(fmt::format("{}: the linear program is written for two players, and this game has {}",
                                 game.name(), game.players()));
  }
  if (ending == ".mps" && (options.selection != Selection::kOff || options.epsilon != 0))
    throw InputError("the linear program is written for a weighted sum of the payoffs, with no epsilon");
  const Poll poll = supervisor.poll();
  stream_to_file(file, [&](std::ostream& out) {
    const Notice advise = [&](const std::string& message) {
      supervisor.notice(message + "; convert with --portable for a form that it reads");
    };
    if (ending == ".efg")
      return write_efg(game, out, poll, advise, {.ascii_labels = portable, .sums_of_one = true});
    supervisor.report({Phase::kCompiling});
    Options for_a_tape = options;
    for_a_tape.method = Method::kRegret;
    const Problem problem = survey(game, for_a_tape, {}, supervisor);
    // The program is written out, but not solved.
    const double bytes = program_bytes(*problem.game) / 4;
    naming_game(game, [&] { supervisor.memory().admit("the linear program", bytes); });
    supervisor.workers().execute(
        [&] { number_sets(*problem.game, game, poll, supervisor.admit("the game")); });
    const FlatGame flat = flatten(*problem.game, poll, supervisor.admit("the linear program"));
    write_mps(flat.form, flat.tape, problem.solution_concept, problem.game->objective, out, poll, portable);
  });
}

Verification verify(const GameSource& source, const std::filesystem::path& file, const Options& options,
                    const Hooks& hooks) {
  return verify_by(source, options, hooks,
                   [&](const Game& game, const Standard& standard, const Poll& poll, const Admit& admit) {
                     return verify_file(game, file, standard, poll, admit);
                   });
}

Verification verify_contents(const GameSource& source, std::string_view text, const Options& options,
                             const Hooks& hooks) {
  return verify_by(source, options, hooks,
                   [&](const Game& game, const Standard& standard, const Poll& poll, const Admit& admit) {
                     return verify_text(game, text, "mixture", standard, poll, admit);
                   });
}

Verification verify_cells(const GameSource& source, std::span<const double> cells, const Options& options,
                          const Hooks& hooks) {
  return verify_by(source, options, hooks,
                   [&](const Game& game, const Standard& standard, const Poll& poll, const Admit& admit) {
                     return verify_joint(game, cells, standard, poll, admit);
                   });
}

}  // namespace correq
