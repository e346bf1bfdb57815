#include "run/queries/game_files.h"

#include <fmt/format.h>

#include "base/names.h"
#include "base/system/output_stream.h"
#include "base/words.h"
#include "compile/shards/flat_game.h"
#include "games/formats/efg_writer.h"
#include "games/forms/labels.h"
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
  const Goal goal = goal_for(game, options, {}, supervisor.poll());
  Standard standard(concept_for(game, options, supervisor.poll()), goal.epsilon);
  standard.committed = goal.committed;
  standard.team = goal.team;
  standard.measures = goal.measures();
  Verdict verdict;
  supervisor.workers().execute(
      [&] { verdict = judge(game, standard, supervisor.poll(), supervisor.admit("verifying")); });
  if (verdict.notice) supervisor.notice(*verdict.notice);
  const Accuracy accuracy = accuracy_of(options, game.players());
  Verification checked{
      verdict,
      {.evaluation = {std::ranges::max(verdict.violations), verdict.payoffs, 0, verdict.violations,
                      verdict.gains_beyond},
       .tolerances = tolerances_of(accuracy, {verdict.stakes, verdict.team ? verdict.team->stake : 0})}};
  Tolerances& tolerances = checked.assessment.tolerances;
  hold_to_rows(goal, verdict.measured, checked.assessment.evaluation);
  add_condition_tolerances(goal, accuracy, tolerances);
  const std::vector<double> slacks = slacks_of(goal, verdict.payoffs, verdict.measured);
  for (std::size_t index = 0; index < slacks.size(); ++index)
    checked.conditions.push_back({goal.conditions[index].text, slacks[index],
                                  tolerances.conditions[index] * goal.conditions[index].unit()});
  return checked;
}

void write_program(const Game& game, const Options& options, bool portable, Supervisor& supervisor,
                   std::ostream& out) {
  const Poll poll = supervisor.poll();
  supervisor.report({Phase::kCompiling});
  Options for_a_tape = options;
  for_a_tape.method = game.players() == 2 ? Method::kRegret : Method::kLp;
  Problem problem = survey(game, for_a_tape, {}, supervisor);
  const auto numbers_of = [&](const GameLabels& labels) {
    SetNumbers numbers;
    for (const std::vector<InfosetLabels>& sets : labels) {
      std::vector<std::int64_t>& own = numbers.emplace_back(sets.size());
      std::ranges::transform(sets, own.begin(), &InfosetLabels::number);
    }
    return numbers;
  };
  if (!problem.game) {
    naming_game(game, [&] { problem.need_tuples({}, supervisor); });
    return write_mps(
        {entry_form_of(problem), problem.tuples->tape, problem.solution_concept, problem.form->objective,
         problem.goal, numbers_of(collect_labels(game, *problem.form, poll))},
        out, poll, portable);
  }
  // The program is written out, but not solved.
  const double bytes = program_bytes(*problem.game) / 4;
  naming_game(game, [&] { supervisor.memory().admit("the linear program", bytes); });
  supervisor.workers().execute([&] { number_sets(*problem.game, game, poll, supervisor.admit("the game")); });
  const FlatGame flat = flatten(*problem.game, poll, supervisor.admit("the linear program"));
  write_mps({entry_form_of(flat, *problem.game), flat.tape, problem.solution_concept, problem.game->objective,
             problem.goal, numbers_of(collect_labels(game, flat.form, poll))},
            out, poll, portable);
}

}  // namespace

void convert(const GameSource& source, const std::filesystem::path& file, const Options& options,
             const Hooks& hooks, bool portable) {
  check_request(options, false);
  if (!options.team.empty()) throw InputError("convert takes no team");
  const std::string ending = lowercase(file.extension().string());
  if (ending != ".efg" && ending != ".mps")
    throw InputError(file.string() + ": the output's name must end in .efg or .mps");
  Supervisor supervisor(options, hooks);
  const Game& game = *source.open(supervisor);
  refuse_if_too_large(game, supervisor);
  if (ending == ".mps" && options.selection != Selection::kOff)
    throw InputError(
        fmt::format("objective {} is not linear, so it has no linear program", name_of(options.selection)));
  const Poll poll = supervisor.poll();
  stream_to_file(file, [&](std::ostream& out) {
    const Notice advise = [&](const std::string& message) {
      supervisor.notice(message + "; convert with --portable for a form that it reads");
    };
    if (ending == ".efg")
      return write_efg(game, out, poll, advise, {.ascii_labels = portable, .sums_of_one = true});
    write_program(game, options, portable, supervisor, out);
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
