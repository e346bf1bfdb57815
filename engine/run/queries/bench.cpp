#include "run/queries/bench.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/hash.h"
#include "base/system/stream_rate.h"
#include "run/config/option_table.h"
#include "run/problem/survey.h"
#include "run/solve/run.h"
#include "run/solve/scheduler.h"

namespace correq {
namespace {

// A block ends with one of the solver's checks. The first of a round only warms the caches.
constexpr int kBlocks = 5;
constexpr std::int64_t kShortestBlock = 5;

// The numbers of threads take turns, so that a slow spell of the machine falls on all of them.
constexpr int kMostRounds = 5;
constexpr double kSecondsOfRounds = 25;

std::vector<int> usual_thread_counts() {
  std::vector<int> counts;
  for (int count = 1; count < default_thread_count(); count *= 2) counts.push_back(count);
  counts.push_back(default_thread_count());
  return counts;
}

Options with_fixed_method(Options options, int players) {
  if (options.method == Method::kLp)
    throw InputError("bench times iterations of method regret or lottery; those of method lp are pivots");
  if (!options.team.empty() && options.method == Method::kLottery)
    throw InputError("for a team, bench times iterations of method regret");
  if (options.method == Method::kAuto)
    options.method = players == 2 || !options.team.empty() ? Method::kRegret : Method::kLottery;
  if (options.method == Method::kRegret && options.precision == Precision::kAuto)
    options.precision = Precision::kF32;
  // A rule that is named lasts.
  if (options.method == Method::kRegret && find_rule(options.rule) == nullptr && options.team.empty())
    options.rule =
        (has_weights(options) || !options.objective_column.empty() ? predictive_rule() : forgetting_rule())
            .name;
  check_request(options, false);
  return options;
}

double quantile(const std::vector<double>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - static_cast<double>(below));
}

std::uint64_t count_entries(const Problem& problem) {
  if (problem.teams)
    return problem.side_tapes[0]->tape.entry_count() + problem.side_tapes[1]->tape.entry_count();
  if (!problem.game) return problem.tuples ? problem.tuples->tape.entry_count() : 0;
  const std::vector<ShardClass>& classes = problem.game->classes;
  return classes.size() == 1 ? classes[0].tape.entry_count() : measure(*problem.game).entries;
}

class Bencher {
 public:
  Bencher(Problem& problem, const Options& options, const Hooks& hooks)
      : problem_(problem),
        options_(options),
        hooks_(hooks),
        method_(*first_of(route(problem.traits, options)).method) {}

  Bench run(const std::vector<int>& threads) && {
    for (const int count : threads) bench_.rows.push_back({count});
    std::vector<std::vector<double>> times(threads.size());
    const Stopwatch watch;
    for (int round = 0; round < kMostRounds; ++round) {
      if (round > 0 && watch.seconds() * (round + 1) > kSecondsOfRounds * round) break;
      for (std::size_t row = 0; row < threads.size(); ++row) time_round(bench_.rows[row], times[row]);
    }
    for (std::size_t row = 0; row < threads.size(); ++row) {
      std::ranges::sort(times[row]);
      bench_.rows[row].seconds_per_iteration = quantile(times[row], 0.5);
      bench_.rows[row].quartiles = {quantile(times[row], 0.25), quantile(times[row], 0.75)};
    }
    return std::move(bench_);
  }

 private:
  void time_round(BenchRow& row, std::vector<double>& times) {
    options_.threads = row.threads;
    Supervisor supervisor(options_, {{}, times.empty() ? hooks_.notice : nullptr, hooks_.stop});
    const Poll poll = supervisor.poll();
    const bool is_first = times.empty();
    if (is_first && supervisor.memory().has_room_for(kBytesToStream))
      row.stream_rate = stream_rate(supervisor.workers(), poll);
    const Referee referee(problem_, accuracy_of(options_, problem_.players()), supervisor);
    Best best(referee);
    Shelf shelf;
    const Job job{problem_, options_, referee, supervisor, best, shelf};
    const std::unique_ptr<Solver> solver = method_.start(job, nullptr);
    const StepHooks hooks{[](std::int64_t) { return true; }, poll, true};
    for (int block = 0; block < kBlocks; ++block) {
      const Stopwatch watch;
      std::int64_t count = 0;
      for (; count < kShortestBlock || !solver->standing().checked_every; ++count) {
        poll();
        solver->step(hooks);
      }
      if (block > 0) times.push_back(watch.seconds() / static_cast<double>(count));
    }
    if (!is_first) return;
    const Standing standing = solver->standing();
    row.digest = to_hex(referee.judge(standing.candidates.front(), best.bound()).digest);
    bench_.iterations = standing.iteration;
    bench_.bytes_per_iteration = solver->bytes_of_a_step();
    if (options_.method == Method::kRegret) bench_.tape_entries = count_entries(problem_);
    bench_.subject = subject_of(*solver);
  }

  std::string subject_of(const Solver& solver) const {
    const std::string game = std::filesystem::path(problem_.source->name()).filename();
    const std::string manner = solver.manner();
    return fmt::format(
        "{}, {}{}, {}", game,
        options_.team.empty() ? get_option(options_, "concept") : "team " + get_option(options_, "team"),
        has_weights(options_) ? ", objective " + get_option(options_, "objective") : "",
        manner.empty() ? method_.title : manner);
  }

  Problem& problem_;
  Options options_;
  const Hooks& hooks_;
  const MethodEntry& method_;
  Bench bench_{.machine = describe_machine(), .build = this_build()};
};

}  // namespace

std::vector<int> parse_thread_counts(std::string_view text) {
  std::vector<int> counts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::string_view item = text.substr(start, text.find(',', start) - start);
    Options options;
    set_option(options, "threads", item);
    counts.push_back(options.threads.value_or(default_thread_count()));
    start += item.size() + 1;
  }
  return counts;
}

Bench run_bench(const GameSource& source, Options options, std::vector<int> threads,
                const std::optional<Bench>& earlier, const Hooks& hooks) {
  if (threads.empty()) threads = usual_thread_counts();
  options.threads = std::ranges::max(threads);
  const Game* game = nullptr;
  std::optional<Problem> problem;
  {
    // Its threads end before the timing begins.
    Supervisor supervisor(options, hooks);
    game = source.open(supervisor).get();
    options = with_fixed_method(options, game->players());
    supervisor.report({Phase::kCompiling});
    problem = survey(*game, options, {}, supervisor);
    supervisor.report({Phase::kSolving});
  }
  Bench bench;
  naming_game(*game, [&] { bench = Bencher(*problem, options, hooks).run(threads); });
  if (earlier && earlier->subject != bench.subject && hooks.notice)
    hooks.notice("the earlier figures are for something else: " + earlier->subject);
  return bench;
}

}  // namespace correq
