#include "run/queries/find_region.h"

#include <fmt/format.h>

#include "base/system/output_stream.h"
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

struct VertexFound {};

// Maximises in one direction after another.
class RegionSearch {
 public:
  RegionSearch(Problem& problem, const Options& options, std::array<int, 2> players, Supervisor& supervisor)
      : problem_(problem), options_(options), players_(players), supervisor_(supervisor) {}

  /// Makes `trace` throw VertexFound once it has put the answer of that direction there.
  void stop_at(std::size_t direction, Equilibrium& found) { wanted_ = {direction, &found}; }

  /// The first direction that gave this vertex.
  std::size_t direction_of(const Point& vertex) const {
    const auto distance = [&](const std::optional<Point>& answer) {
      return answer ? std::hypot((*answer)[0] - vertex[0], (*answer)[1] - vertex[1]) : HUGE_VAL;
    };
    return std::ranges::min_element(answers_, {}, distance) - answers_.begin();
  }

  PayoffRegion trace() {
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
    if (!proof_.empty())
      return {{}, {}, Status::kInfeasible, first.family, Result::kUnknown, players_, proof_};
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
    if (ending.refutation) proof_ = refutation_words(problem_.goal, *ending.refutation);
    if (is_equilibrium && wanted_.second != nullptr && wanted_.first == answers_.size()) {
      hold(problem_, found.candidate.plan, found.lottery, *wanted_.second);
      throw VertexFound();
    }
    return {answers_.emplace_back(is_equilibrium ? std::optional(projected(found.evaluation.payoffs))
                                                 : std::nullopt),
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
  std::string proof_;
  /// For each direction so far.
  std::vector<std::optional<Point>> answers_;
  std::pair<std::size_t, Equilibrium*> wanted_{};
};

// `use` gets a search that has not begun. It throws Stopped if the game cannot be compiled in time.
void with_search(const GameSource& source, const Options& options, const Hooks& hooks,
                 std::array<int, 2> players,
                 const std::function<void(RegionSearch&, const std::shared_ptr<const Game>&)>& use) {
  if (has_weights(options) || !options.objective_column.empty() || options.selection != Selection::kOff)
    throw InputError("a region takes no objective");
  if (options.gain_tolerance) throw InputError("a region takes no gain_tolerance");
  if (!options.team.empty()) throw InputError("region takes no team: a team has one value");
  check_request(options, true);
  Supervisor supervisor(options, hooks);
  const std::shared_ptr<const Game>& game = source.open(supervisor);
  check_axes(*game, players);
  supervisor.report({Phase::kCompiling});
  Problem problem = survey(*game, options, {}, supervisor, Solves::kMany);
  RegionSearch search(problem, options, players, supervisor);
  naming_game(*game, [&] { use(search, game); });
}

}  // namespace

PayoffRegion find_region(const GameSource& source, const Options& options, const Hooks& hooks,
                         std::array<int, 2> players) {
  PayoffRegion region;
  region.players = players;
  try {
    with_search(source, options, hooks, players,
                [&](RegionSearch& search, const auto&) { region = search.trace(); });
  } catch (const Stopped& stopped) {
    region.status = stopped.status;
  }
  return region;
}

std::pair<PayoffRegion, Equilibrium> find_vertex(const GameSource& source, const Options& options,
                                                 const Hooks& hooks, std::array<int, 2> players,
                                                 std::size_t vertex) {
  PayoffRegion region;
  std::size_t direction = 0;
  with_search(source, options, hooks, players, [&](RegionSearch& search, const auto&) {
    region = search.trace();
    if (region.status == Status::kInterrupted) throw Stopped(region.status);
    if (vertex < 1 || vertex > region.vertices.size())
      throw InputError(fmt::format("there is no vertex {}: the region has {}{}", vertex,
                                   region.vertices.size(),
                                   region.proof.empty() ? "" : ", since " + region.proof));
    direction = search.direction_of(region.vertices[vertex - 1]);
  });
  Options again = options;
  again.time_limit.reset();
  Equilibrium found;
  try {
    with_search(source, again, {hooks.progress, nullptr, hooks.stop}, players,
                [&](RegionSearch& search, const auto& game) {
                  found.game = game;
                  search.stop_at(direction, found);
                  throw Stopped(search.trace().status);
                });
  } catch (const VertexFound&) {
    return {std::move(region), std::move(found)};
  }
  throw std::logic_error("a search has neither ended nor found its vertex");
}

PayoffRegion export_vertex(const GameSource& source, const Options& options, const Hooks& hooks,
                           std::array<int, 2> players, std::size_t vertex, ExportFormat format,
                           const std::filesystem::path& file) {
  PayoffRegion region;
  // The file is opened first, so that an unwritable one is found before the work.
  stream_to_file(file, [&](std::ostream& out) {
    Equilibrium found;
    std::tie(region, found) = find_vertex(source, options, hooks, players, vertex);
    export_equilibrium(out, found, format, {}, {.stop = hooks.stop});
  });
  return region;
}

}  // namespace correq
