#include "run/queries/find_region.h"

#include <fmt/format.h>

#include "run/config/option_table.h"
#include "run/problem/survey.h"
#include "run/solve/driver.h"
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

// Maximises in one direction after another.
class RegionSearch {
 public:
  RegionSearch(Problem& problem, const Options& options, std::array<int, 2> players, Supervisor& supervisor)
      : problem_(problem), options_(options), players_(players), supervisor_(supervisor) {}

  PayoffRegion trace() && {
    const std::shared_ptr<const Scales> scales = problem_.scales;
    problem_.aim_at(on_axes({1, 0}, 0));
    const Traits& traits = problem_.traits;
    const MethodEntry& first = *first_of(route(traits, options_)).method;
    const bool is_exact = first.family == Method::kLp &&
                          (traits.wanted == Method::kLp || traits.has_small_program() || traits.is_table());
    share_ = is_exact ? kDefaultShare : kLearningShare;
    Region region =
        trace_region([&](const Point& direction,
                         const std::optional<Resolution>& resolution) { return ask(direction, resolution); },
                     {scales->player(players_[0]).interval(), scales->player(players_[1]).interval()},
                     options_.tolerance, share_);
    return {std::move(region.inner),
            std::move(region.outer),
            status_,
            favourite_.name.empty() ? first.family : method_named(favourite_.name).family,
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
    Best best(referee);
    const Ending ending =
        drive({problem_, options_, referee, supervisor_, best, shelf_, false}, {}, favourite_);
    if (options_.max_iterations) *options_.max_iterations -= ending.iterations;
    if (ending.status != Status::kConverged) status_ = ending.status;
    if (ending.status == Status::kConverged) favourite_ = ending.winner;
    const Solution& found = ending.solution;
    const bool is_equilibrium = ending.status == Status::kConverged || ending.status == Status::kUnproven;
    return {is_equilibrium ? std::optional(projected(found.evaluation.payoffs)) : std::nullopt,
            found.bound.value_or(HUGE_VAL), projected(found.stakes.players)};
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
  Shelf shelf_;
  Favourite favourite_;
  Status status_ = Status::kConverged;
};

}  // namespace

PayoffRegion find_region(const GameSource& source, const Options& options, const Hooks& hooks,
                         std::array<int, 2> players) {
  if (has_weights(options) || !options.objective_column.empty() || options.selection != Selection::kOff)
    throw InputError("a region takes no objective");
  if (options.gain_tolerance) throw InputError("a region takes no gain_tolerance");
  check_request(options, true);
  Supervisor supervisor(options, hooks);
  PayoffRegion region;
  region.players = players;
  try {
    const Game& game = *source.open(supervisor);
    check_axes(game, players);
    supervisor.report({Phase::kCompiling});
    Problem problem = survey(game, options, {}, supervisor, Solves::kMany);
    naming_game(game, [&] { region = RegionSearch(problem, options, players, supervisor).trace(); });
  } catch (const Stopped& stopped) {
    region.status = stopped.status;
  }
  return region;
}

}  // namespace correq
