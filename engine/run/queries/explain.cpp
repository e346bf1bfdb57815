#include "run/queries/explain.h"

#include "run/problem/supervisor.h"
#include "run/sweep/sweep.h"

namespace correq {

Explanation explain(const Equilibrium& found, std::size_t top, const Options& resources, const Hooks& hooks) {
  if (found.teams)
    throw InputError(
        "explain shows a mediator's triggers, and a team has none; export its mediator or its mixture "
        "instead");
  Supervisor supervisor(resources, hooks);
  const Poll poll = supervisor.poll();
  const Game& game = *found.game;
  Explanation explanation;
  supervisor.workers().execute([&] {
    const std::unique_ptr<Play> play =
        found.plan ? play_of(game, found.numbered(poll, supervisor.admit("the game")), found.plan, poll)
                   : play_of(game, *found.form, *found.lottery, found.solution_concept, poll);
    explanation = explain_play(game, *play, found.solution_concept, found.goal,
                               found.prices ? std::optional(found.prices()) : std::nullopt, top, poll);
  });
  explanation.has_objective = found.has_objective;
  explanation.conditions = found.conditions;
  return explanation;
}

Explanation explain_run(const std::filesystem::path& folder, std::size_t top, const Options& resources,
                        const Hooks& hooks) {
  if (is_sweep_folder(folder))
    throw InputError(folder.string() + ": this is a sweep; give one of its numbered folders");
  return explain(load_equilibrium(folder, resources, hooks, true), top, resources, hooks);
}

}  // namespace correq
