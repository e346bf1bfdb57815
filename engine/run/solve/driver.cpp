#include "run/solve/driver.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "run/methods/team_answers.h"
#include "run/solve/reporter.h"

namespace correq {
namespace {

// A cautious guess, for the time to leave before a time limit.
constexpr double kDiskBytesPerSecond = 200e6;

// Names a tolerance that this very plan meets with room to spare, so that the advice is sure to work.
std::string stall_text(const Options& options, const News& news, const Solution& solution) {
  const double excess = std::isfinite(solution.excess) ? solution.excess : 0;
  std::string text = "stalled: " + news.stall.value_or("no method can do better") + "; " +
                     (news.advice.empty() ? "" : news.advice + ", or ");
  text += fmt::format("accept an approximate equilibrium with tolerance {:.2g}",
                      2 * std::max(solution.error(), excess));
  if (options.gain_tolerance)
    text += fmt::format(" and gain_tolerance {:.2g}", 2 * std::ranges::max(solution.evaluation.gains));
  return text;
}

class Driver {
 public:
  Driver(const Job& job, const Storage& storage, const Favourite& favourite)
      : job_(job),
        best_(job.best),
        limits_{job.options.max_iterations, job.options.time_limit},
        folder_(storage.folder),
        scheduler_(job, favourite),
        reporter_(job, scheduler_, folder_) {
    if (storage.checkpoint == nullptr) {
      scheduler_.begin();
      return;
    }
    storage.checkpoint->restore(job, scheduler_);
    storage.when_loaded();
    saved_ = storage.checkpoint->header();
    saved_lottery_ = storage.checkpoint->lottery();
    earlier_seconds_ = saved_->seconds;
  }

  Ending run() && {
    watch_ = {};
    if (scheduler_.iteration() > 0) reporter_.open(earlier_seconds_);
    job_.supervisor.report({Phase::kSolving, scheduler_.iteration(), seconds()});
    try {
      // Its advice named a tolerance that one of these very plans meets, and the next step may lose that
      // plan.
      if (saved_ && saved_->is_stalled) {
        if (Solution solution = judge_all(false); solution.passes()) return finish(std::move(solution), {});
      }
      for (;; step()) {
        std::optional<Solution> solution = judge_promising();
        if (const std::optional<Status> reason =
                should_stop(limits_, measure(scheduler_.iteration(), solution)))
          return finish(solution ? std::move(*solution) : judge_all(reason == Status::kTimeLimit), reason);
        if (folder_ != nullptr && since_save_.seconds() >= job_.options.checkpoint_every) save_midway();
      }
    } catch (const Stopped& stopped) {
      // Only a step that follows another is sure to have left its solver fit to be saved.
      if (!scheduler_.has_answer() || (folder_ != nullptr && !has_stepped_)) throw;
      return finish(judge_in_haste(), stopped.status);
    }
  }

 private:
  double seconds() const { return earlier_seconds_ + watch_.seconds(); }

  Measurements measure(std::int64_t iteration, const std::optional<Solution>& solution = {}) {
    Measurements measured = job_.supervisor.measure();
    if (solution) measured.plan = *solution;
    measured.iteration = iteration;
    measured.is_stalled = scheduler_.is_exhausted();
    measured.has_searched = scheduler_.has_searched();
    measured.is_infeasible = best_.refutation().has_value();
    if (!limits_.seconds) return measured;
    if (folder_ != nullptr && !save_seconds_ && job_.problem.game) {
      const Candidate any{.finder = scheduler_.accounts().front().method->name};
      save_seconds_ =
          static_cast<double>(stored_bytes(*job_.problem.game, header_of(job_, scheduler_, any))) /
          kDiskBytesPerSecond;
    }
    measured.seconds_to_finish = 1.5 * save_seconds_.value_or(0);
    for (const Scheduler::Account& account : scheduler_.accounts())
      measured.seconds_to_finish += account.solver ? account.solver->seconds_to_judge() : 0;
    return measured;
  }

  void step() {
    reporter_.open(earlier_seconds_);
    const std::int64_t earlier = scheduler_.iteration();
    scheduler_.step([&](std::int64_t iteration) {
      job_.supervisor.watch_memory();
      return !should_stop(limits_, measure(iteration));
    });
    has_stepped_ = has_unsaved_steps_ = true;
    if (folder_ != nullptr) job_.supervisor.protect_work();
    // A method has begun or been left out.
    if (scheduler_.iteration() == earlier && (earlier > 0 || best_.leader() == nullptr)) return;

    reporter_.report_step(seconds());
  }

  Solution judge(const Candidate& candidate, const Standing& standing, std::optional<double> bound) const {
    Solution solution = job_.referee.judge(candidate, bound);
    // Without an estimate, nothing speaks for its excess being small.
    solution.excess = candidate.estimate.violation != kUnknownError
                          ? candidate.estimate.excess - 8 * standing.rounding
                          : HUGE_VAL;
    return solution;
  }

  // Empty unless one passes.
  std::optional<Solution> judge_promising() {
    const auto best_passes = [&] { return best_.leader() != nullptr && best_.leader()->passes(); };
    for (const Scheduler::Account& account : scheduler_.accounts()) {
      if (!account.had_last_turn || best_passes()) continue;
      const Standing& own = account.standing;
      // Whoever certified the least bound, it counts. A method without one looks for any equilibrium.
      std::optional<double> bound = own.bound ? best_.bound() : std::nullopt;
      Standing standing{own.iteration,    {}, bound, std::min(own.hoped_bound, bound), own.rounding,
                        own.checked_every};
      for (const Candidate& candidate : own.candidates) {
        if (best_passes() || !job_.referee.is_promising(candidate, standing)) continue;
        if (standing.hoped_bound < standing.bound) {
          best_.tighten(account.solver->certify(false));
          standing.hoped_bound = standing.bound = best_.bound();
        }
        Solution solution = job_.referee.judge(candidate, best_.bound());
        if (solution.lottery) {
          solution.excess = candidate.estimate.excess;
          best_.keep(std::move(solution));
        } else if (solution.passes()) {
          return solution;
        }
      }
    }
    return best_passes() ? std::optional(*best_.leader()) : std::nullopt;
  }

  // It leaves the holder as it is, so that a resumed run goes on as an unbroken one would.
  Solution judge_all(bool is_short_of_time) {
    if (!scheduler_.has_answer()) best_.offer(uniform_play());
    std::optional<double> bound = best_.bound();
    for (const Scheduler::Account& account : scheduler_.accounts()) {
      if (bound && account.standing.bound) bound = std::min(*bound, account.solver->certify(true));
    }
    std::vector<Solution> solutions = best_.kept();
    for (Solution& solution : solutions) solution.bound = bound;
    for (const Scheduler::Account& account : scheduler_.accounts()) {
      const Candidate* const leader = leading_candidate(account.standing, bound);
      for (const Candidate& candidate : account.standing.candidates) {
        // A lottery can have thousands of profiles.
        if (!is_short_of_time || !candidate.lottery || &candidate == leader)
          solutions.push_back(judge(candidate, account.standing, bound));
      }
    }
    return std::ranges::min(solutions, is_better);
  }

  // Without a folder, judging is given up too if it takes long.
  Solution judge_in_haste() {
    try {
      return judge_all(true);
    } catch (const Stopped&) {
      if (folder_ != nullptr || best_.leader() == nullptr) throw;
      return *best_.leader();
    }
  }

  Candidate uniform_play() const {
    const Problem& problem = job_.problem;
    Candidate uniform =
        problem.teams ? candidate_of(first_actions(*problem.teams), job_)
        : problem.traits.starts_with_tape
            ? Candidate{[](Index, Index, std::span<double> shares) { std::ranges::fill(shares, 0); }}
            : candidate_of(std::make_shared<const Lottery>(uniform_lottery(*problem.form)));
    const auto accounts = scheduler_.accounts();
    const auto begun =
        std::ranges::find_if(accounts, [](const auto& account) { return account.solver != nullptr; });
    uniform.finder = (begun != accounts.end() ? *begun : accounts.front()).method->name;
    return uniform;
  }

  // The reason that ended the work still stands, unless the solution now turns out to pass.
  Ending finish(Solution solution, std::optional<Status> reason) {
    Measurements measured{.plan = solution,
                          .is_stalled = reason == Status::kStalled,
                          .has_searched = scheduler_.has_searched(),
                          .is_infeasible = best_.refutation().has_value()};
    Ending ending{should_stop({}, measured).value_or(reason.value_or(Status::kConverged)),
                  std::move(solution), scheduler_.iteration(), seconds()};
    Candidate& answer = ending.solution.candidate;
    ending.winner.name = answer.finder;
    ending.is_in_doubles = true;
    reporter_.report_end(ending.seconds, ending.solution);
    save(answer, ending.solution.lottery, ending.seconds);
    const News* news = nullptr;
    for (const Scheduler::Account& account : scheduler_.accounts()) {
      const bool is_finder = answer.finder == account.method->name;
      if (account.news.stall && (news == nullptr || is_finder)) news = &account.news;
      if (is_finder) ending.winner.work = account.spent;
      if (is_finder && account.solver) ending.is_in_doubles = account.solver->works_in_doubles();
      if (is_finder && answer.field != Field::kHeld) {
        answer.plan = [solver = account.solver, plan = answer.plan](Index shard_class, Index instance,
                                                                    std::span<double> values) {
          plan(shard_class, instance, values);
        };
      }
    }
    if (ending.status == Status::kStalled || ending.status == Status::kUnproven)
      explain_open_end(ending, news != nullptr ? *news : News());
    if ((ending.refutation = best_.refutation()))
      job_.supervisor.notice("infeasible: " + refutation_words(job_.problem.goal, *ending.refutation));
    auto [prices, owner] = best_prices(job_, scheduler_);
    if (is_tight(prices, ending.solution.bound, ending.solution.tolerances.gap) && !ending.refutation) {
      ending.prices = std::move(prices);
      if (owner && ending.prices->are_in_fields)
        ending.trigger_prices = [owner = owner] { return owner->trigger_prices(); };
    }
    return ending;
  }

  void explain_open_end(const Ending& ending, const News& news) const {
    for (const Scheduler::Account& account : scheduler_.accounts()) {
      if (!account.bid.obstacle.empty())
        job_.supervisor.notice(
            fmt::format("{} is left out: it needs {}", account.method->title, account.bid.obstacle));
    }
    if (job_.problem.teams && !news.advice.empty())
      job_.supervisor.notice(fmt::format("{}; {}", news.stall.value_or("stalled"), news.advice));
    if (ending.status != Status::kStalled) return;
    job_.supervisor.notice(fmt::format("iteration {}: {}", with_commas(ending.iterations),
                                       stall_text(job_.options, news, ending.solution)));
  }

  void save_midway() {
    const std::optional<Candidate> answer =
        best_.has_equilibrium() ? best_.leader()->candidate : least_error(scheduler_, best_);
    if (answer) save(*answer, answer->lottery ? answer->lottery() : nullptr, seconds());
  }

  void save(const Candidate& answer, const std::shared_ptr<const Lottery>& lottery, double spent) {
    if (folder_ == nullptr) return;
    CheckpointHeader next = header_of(job_, scheduler_, answer);
    next.seconds = spent;
    next.is_stalled = scheduler_.is_exhausted();
    // Saving the same again would only push out the previous checkpoint.
    if (saved_ && !has_unsaved_steps_ && saved_->state.doubles == next.state.doubles &&
        (lottery ? saved_lottery_ && *lottery == *saved_lottery_
                 : !saved_lottery_ && saved_->plan == next.plan))
      return;
    const Stopwatch watch;
    job_.supervisor.report({Phase::kSaving, scheduler_.iteration(), seconds()});
    reporter_.open(earlier_seconds_);
    reporter_.sync();
    job_.supervisor.workers().execute([&] {
      folder_->save_checkpoint([&](AtomicFile& file) {
        write_run(file, folder_->names().checkpoint(), next, job_, scheduler_, lottery);
      });
    });
    saved_ = next;
    saved_lottery_ = lottery;
    has_unsaved_steps_ = false;
    save_seconds_ = watch.seconds();
    since_save_ = {};
  }

  const Job& job_;
  Best& best_;
  Limits limits_;
  RunFolder* folder_;
  Scheduler scheduler_;
  Reporter reporter_;

  std::optional<CheckpointHeader> saved_;
  std::shared_ptr<const Lottery> saved_lottery_;
  bool has_stepped_ = false;
  bool has_unsaved_steps_ = false;
  double earlier_seconds_ = 0;
  Stopwatch watch_;
  Stopwatch since_save_;
  std::optional<double> save_seconds_;
};

}  // namespace

Ending drive(const Job& job, const Storage& storage, const Favourite& favourite) {
  return Driver(job, storage, favourite).run();
}

}  // namespace correq
