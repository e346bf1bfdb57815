#include "run/queries/find_region.h"

#include <fmt/format.h>

#include <any>

#include "run/config/option_table.h"
#include "run/methods/methods.h"
#include "run/methods/referee.h"
#include "run/solve/driver.h"
#include "solvers/lottery/portfolio.h"
#include "solvers/program/region.h"

namespace correq {
namespace {

// Dozens of solves to a millionth would take any method but the linear program too long.
constexpr double kLearningShare = 1e-4;

void check_axes(const Game& game, std::array<int, 2> players) {
  if (game.players() == 1)
    throw InputError(game.name() +
                     ": a region needs two players; solve with --objective 1 for the one's payoff");
  if (players[0] == players[1]) throw InputError("a region needs two different players");
  for (const int player : players) {
    if (player < 0 || player >= game.players())
      throw InputError(
          fmt::format("{}: there is no player {}: the game has {}", game.name(), player + 1, game.players()));
  }
}

// Dozens of solves repay the branching compiler's whole budget, unless every equilibrium pays the same.
void prefer_a_tape(Problem& problem, Supervisor& supervisor) {
  if (!problem.form || problem.is_table || problem.players() != 2 || is_constant_sum(*problem.form)) return;
  try {
    problem = with_tape(problem, supervisor);
  } catch (const LimitError&) {
    // The lottery method needs none.
  }
}

// Maximises in one direction after another.
class RegionSearch {
 public:
  RegionSearch(Problem& problem, const Options& options, std::array<int, 2> players, Supervisor& supervisor)
      : problem_(problem), options_(options), players_(players), supervisor_(supervisor) {}

  PayoffRegion trace(Method method) && {
    // With a form, method auto may still move on to a tape.
    if (problem_.game) options_.method = method;
    share_ = method == Method::kLp && !problem_.is_table ? kDefaultShare : kLearningShare;
    const Scales scales = problem_.form ? Scales(*problem_.form) : Scales(problem_.game->form.outcomes, {});
    Region region =
        trace_region([&](const Point& direction,
                         const std::optional<Resolution>& resolution) { return ask(direction, resolution); },
                     {scales.player(players_[0]).interval(), scales.player(players_[1]).interval()},
                     options_.tolerance, share_);
    return {std::move(region.inner),
            std::move(region.outer),
            status_,
            method,
            options_.tolerance.value_or(region.tolerance),
            players_};
  }

 private:
  Support ask(const Point& direction, const std::optional<Resolution>& resolution) {
    problem_.aim_at(on_axes(direction, 0));
    Accuracy accuracy{.share = share_ / 2};
    if (resolution) accuracy.gap = resolution->sum;
    if (resolution && options_.tolerance)
      accuracy.triggers = on_axes(resolution->players, *options_.tolerance / 2);
    const Referee referee(problem_, accuracy, supervisor_);
    const Ending ending = solve_job({.problem = problem_,
                                     .options = options_,
                                     .referee = referee,
                                     .supervisor = supervisor_,
                                     .wants_proof = false,
                                     .memo = &memo_});
    if (options_.max_iterations) *options_.max_iterations -= ending.header.state.iteration;
    if (ending.status != Status::kConverged) status_ = ending.status;
    keep_method_of(ending);
    const Solution& found = ending.solution;
    const bool is_equilibrium = ending.status == Status::kConverged || ending.status == Status::kUnproven;
    return {is_equilibrium ? std::optional(projected(found.evaluation.payoffs)) : std::nullopt,
            found.bound.value_or(HUGE_VAL), projected(found.stakes.players)};
  }

  // Once method auto has tried a tape, the other directions need not compile it again, or fail to.
  void keep_method_of(const Ending& ending) {
    if (!problem_.form) return;
    if (ending.status == Status::kUnproven) options_.method = Method::kLottery;
    if (ending.status != Status::kConverged || problem_.tuples || !ending.problem.tuples) return;
    problem_.tuples = ending.problem.tuples;
    options_.method = Method::kLp;
  }

  PlayerValues on_axes(const Point& point, double for_others) const {
    PlayerValues values = PlayerValues::filled(problem_.players(), for_others);
    for (int axis = 0; axis < 2; ++axis) values[players_[axis]] = point[axis];
    return values;
  }

  Point projected(const PlayerValues& values) const { return {values[players_[0]], values[players_[1]]}; }

  Problem& problem_;
  Options options_;
  std::array<int, 2> players_;
  Supervisor& supervisor_;
  double share_ = 0;
  std::any memo_;
  Status status_ = Status::kConverged;
};

}  // namespace

PayoffRegion find_region(const GameSource& source, const Options& options, const Hooks& hooks,
                         std::array<int, 2> players) {
  if (has_weights(options)) throw InputError("a region takes no objective");
  if (options.gain_tolerance) throw InputError("a region takes no gain_tolerance");
  check_request(options, true);
  Supervisor supervisor(options, hooks);
  PayoffRegion region;
  region.players = players;
  try {
    const Game& game = *source.open(supervisor);
    check_axes(game, players);
    supervisor.report({Phase::kCompiling});
    Problem problem = compile_problem(game, options, {}, supervisor);
    if (options.method == Method::kAuto) prefer_a_tape(problem, supervisor);
    const Method method = choose_method({problem, options, Referee(problem, {}, supervisor), supervisor});
    naming_game(game, [&] {
      region = RegionSearch(problem, options, players, supervisor).trace(method);
      if (problem.form) return;
      if (region.status != Status::kStalled || method == Method::kRegret || options.method == Method::kLp)
        return;
      if (Scales(problem.game->form.outcomes, {}).is_badly_scaled()) return;
      supervisor.notice("the linear program did not reach the tolerance; moving to regret minimisation");
      region = RegionSearch(problem, options, players, supervisor).trace(Method::kRegret);
    });
  } catch (const Stopped& stopped) {
    region.status = stopped.status;
  }
  return region;
}

}  // namespace correq
