#include "run/queries/export_equilibrium.h"

#include <algorithm>
#include <ostream>

#include "base/words.h"
#include "results/exports/lottery_profiles.h"
#include "results/exports/mediator_text.h"
#include "results/exports/sampler.h"
#include "results/exports/team_lotteries.h"
#include "run/problem/supervisor.h"
#include "run/problem/table_requests.h"

namespace correq {
namespace {

void write_lottery_mixture(std::ostream& out, const Equilibrium& found, Supervisor& supervisor) {
  MixtureWriter writer(out);
  // For two players it may compile the game.
  supervisor.workers().execute([&] {
    for_each_lottery_profile(
        *found.game, *found.form, *found.lottery, found.solution_concept,
        [&](const Mixture::Profile& profile) { writer.add(profile); }, supervisor.poll(),
        supervisor.admit("compiling"));
  });
  writer.finish();
}

void refuse_for_a_team(const Equilibrium& found) {
  if (found.teams)
    throw InputError("a team's run has the formats mixture, opponents and mediator, and samples");
}

}  // namespace

ExportFormat find_export_format(const std::string& name) {
  const std::vector<std::string> names{"plan", "mixture", "mediator", "joint", "ratings", "opponents"};
  const auto found = std::ranges::find(names, lowercase(name));
  if (found == names.end()) throw InputError(unknown_choice("format", name, names));
  return static_cast<ExportFormat>(found - names.begin());
}

void export_equilibrium(std::ostream& out, const Equilibrium& found, ExportFormat format,
                        const Options& resources, const Hooks& hooks) {
  Supervisor supervisor(resources, hooks);
  const Poll poll = supervisor.poll();
  const Game& game = *found.game;
  if (format == ExportFormat::kMediator) return write_mediator_csv(out, mediator_of(found, poll), poll);
  if (found.teams && (format == ExportFormat::kMixture || format == ExportFormat::kOpponents)) {
    return write_side_mixture(out, game, *found.form, *found.teams, *found.lottery->teams,
                              format == ExportFormat::kMixture ? 0 : 1, poll,
                              supervisor.admit("the mixture"));
  }
  refuse_for_a_team(found);
  if (format == ExportFormat::kOpponents) throw InputError("format opponents is for a run with a team");
  if (format == ExportFormat::kJoint) return write_joint_csv(out, joint_of(found, poll), poll);
  if (format == ExportFormat::kRatings) {
    const Joint joint = joint_of(found, poll);
    return write_ratings_csv(out, joint, ratings_of(found, joint, poll));
  }
  if (found.plan && format == ExportFormat::kPlan)
    return write_plan(out, game, found.numbered(poll), found.plan, poll);
  if (found.plan) return write_mixture(out, game, found.numbered(poll), found.plan, poll);
  if (format == ExportFormat::kMixture) return write_lottery_mixture(out, found, supervisor);
  supervisor.workers().execute([&] { write_lottery_plan(out, game, *found.form, *found.lottery, poll); });
}

void sample_equilibrium(std::ostream& out, const Equilibrium& found, std::uint64_t count, std::uint64_t seed,
                        const Poll& poll) {
  if (found.teams)
    return write_team_sample(out, *found.game, *found.form, *found.teams, *found.lottery->teams, count, seed,
                             poll);
  if (found.plan) return write_sample(out, *found.game, found.numbered(poll), found.plan, count, seed, poll);
  write_lottery_sample(out, *found.game, *found.form, *found.lottery, count, seed, poll);
}

Mediator mediator_of(const Equilibrium& found, const Poll& poll) {
  if (found.teams)
    return make_team_mediator(*found.game, *found.form, *found.teams, *found.lottery->teams, poll);
  return found.plan ? make_mediator(*found.game, found.numbered(poll), found.plan, poll, found.goal)
                    : make_lottery_mediator(*found.game, *found.form, *found.lottery, poll, found.goal);
}

Joint joint_of(const Equilibrium& found, const Poll& poll) {
  refuse_for_a_team(found);
  const Game& game = *found.game;
  const TableShape shape = need_table(game, "a joint distribution, or a rating,", poll);
  return {shape, table_labels(game),
          found.plan ? cells_of_plan(game, shape, found.numbered(poll), found.plan, poll)
                     : cells_of(*found.form, *found.lottery, poll)};
}

ByStrategy ratings_of(const Equilibrium& found, const Joint& joint, const Poll& poll) {
  if (found.form) return ratings_of(*found.form, joint.cells);
  return ratings_of(expand_form(*found.game, {}, poll), joint.cells);
}

void for_each_entry_of(const Equilibrium& found, const std::function<void(const PlanEntry&)>& visit,
                       const Poll& poll) {
  refuse_for_a_team(found);
  if (found.plan) return for_each_plan_entry(*found.game, found.numbered(poll), found.plan, visit, poll);
  for_each_lottery_entry(*found.game, *found.form, *found.lottery, visit, poll);
}

void print_if_small(std::ostream& out, const Equilibrium& found) {
  if (found.teams) return;
  const bool has_sets = found.lottery || (found.plan && found.compiled->has_set_numbers);
  const std::optional<TableShape> shape = has_sets ? table_shape_of(*found.game) : std::nullopt;
  if (shape && fits_a_grid(*shape)) {
    write_joint_text(out << '\n', mediator_of(found), joint_of(found));
  } else if (found.plan && found.compiled->has_set_numbers && is_small_enough_to_print(*found.compiled)) {
    write_mediator_text(out << '\n', *found.game, *found.compiled, found.plan, never_stop, found.goal);
  } else if (found.lottery && is_small_enough_to_print(*found.form)) {
    write_lottery_text(out << '\n', *found.game, *found.form, *found.lottery, found.solution_concept,
                       never_stop, found.goal);
  }
}

}  // namespace correq
