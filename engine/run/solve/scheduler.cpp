#include "run/solve/scheduler.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/numbers.h"
#include "base/parallel_for.h"

namespace correq {
namespace {

// Returns what it throws.
template <class Action>
std::exception_ptr failure_of(const Action& action) {
  try {
    action();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

void take_standing(Scheduler::Account& account) {
  account.standing = account.solver->standing();
  for (Candidate& candidate : account.standing.candidates) candidate.finder = account.method->name;
}

}  // namespace

double estimated_error(const Candidate& candidate, std::optional<double> bound) {
  return solution_error(candidate.estimate, candidate.knows_objective ? bound : std::nullopt);
}

const Candidate* leading_candidate(const Standing& standing, std::optional<double> bound) {
  const auto leader = std::ranges::min_element(
      standing.candidates, {}, [&](const Candidate& candidate) { return estimated_error(candidate, bound); });
  return leader == standing.candidates.end() ? nullptr : &*leader;
}

Scheduler::Scheduler(const Job& job, const Favourite& favourite) : job_(job) {
  for (Entrant& entrant : route(job.problem.traits, job.options)) {
    if (Bid& bid = entrant.bid; favourite.name == entrant.method->name && !bid.is_reserve) {
      bid.wait = 0;
      bid.head_start += 2 * favourite.work;
    }
    accounts_.push_back({std::move(entrant)});
  }
}

bool Scheduler::is_waiting(const Account& account) const {
  return !is_final_ && account.bid.obstacle.empty() && !account.has_ended && !account.is_refused &&
         !(account.solver && account.solver->is_idle());
}

Work Scheduler::due_at(const Account& account) const {
  const Bid& bid = account.bid;
  if (!account.solver) return first_due(bid, job_.best.has_equilibrium());
  return (account.spent + account.solver->next_work() - bid.head_start) / bid.share;
}

Scheduler::Account* Scheduler::next_of(bool MethodEntry::*kind) {
  Account* next = nullptr;
  const auto rank = [&](const Account& account) {
    return std::pair(account.bid.is_reserve, due_at(account));
  };
  for (Account& account : accounts_) {
    if (is_waiting(account) && (kind == nullptr || account.method->*kind) &&
        (next == nullptr || rank(account) < rank(*next)))
      next = &account;
  }
  return next;
}

bool Scheduler::is_exhausted() const {
  return std::ranges::none_of(accounts_, [&](const Account& account) { return is_waiting(account); });
}

bool Scheduler::has_searched() const {
  return std::ranges::any_of(accounts_, [](const Account& account) {
    return account.method->is_heuristic && !account.bid.is_reserve && (account.solver || account.is_refused);
  });
}

bool Scheduler::has_answer() const {
  return job_.best.leader() != nullptr || std::ranges::any_of(accounts_, [](const Account& account) {
           return !account.standing.candidates.empty();
         });
}

void Scheduler::begin() {
  if (const Account& first = accounts_.front(); is_exhausted())
    throw LimitError(
        fmt::format("only {} takes this goal, and it needs {}", first.method->title, first.bid.obstacle));
  for (Account* first = next_of(); first != nullptr && !start(*first);) first = next_of();
}

bool Scheduler::start(Account& account) {
  if (account.solver) return true;
  // It may go on from the best lottery so far, even if that is no equilibrium.
  for (const Account& other : accounts_) {
    const Candidate* const leader = leading_candidate(other.standing, job_.best.bound());
    if (leader != nullptr && leader->lottery && !job_.best.has_equilibrium()) job_.best.offer(*leader);
  }
  try {
    if (job_.start_warm) account.solver = job_.start_warm(job_, *account.method);
    if (!account.solver) account.solver = account.method->start(job_, nullptr);
  } catch (const LimitError& error) {
    refuse(account, error);
    return false;
  } catch (const Stopped&) {
    if (iteration_ > 0)
      notice(fmt::format("{} was still compiling, and will begin again; that may need a longer time limit",
                         account.method->title));
    throw;
  }
  take_standing(account);
  return true;
}

void Scheduler::refuse(Account& account, const LimitError& error) {
  const auto* const over_budget = dynamic_cast<const OverBudget*>(&error);
  (over_budget != nullptr ? account.has_ended : account.is_refused) = true;
  account.solver.reset();
  account.standing = {};
  if (!first_refusal_) first_refusal_ = std::current_exception();
  if (is_exhausted() && !has_answer()) std::rethrow_exception(first_refusal_);
  notice(fmt::format("{} is left out: {}", account.method->title,
                     over_budget != nullptr ? "it needs " + over_budget->need : error.what()));
}

void Scheduler::step(const std::function<bool(std::int64_t)>& go_on) {
  Account* leader = next_of();
  if (leader == nullptr) return;
  Account* companion = leader->method->leaves_room ? next_of(&MethodEntry::accompanies) : nullptr;
  if (Account* const host = leader->method->accompanies ? next_of(&MethodEntry::leaves_room) : nullptr)
    companion = std::exchange(leader, host);
  if (!start(*leader) || (companion != nullptr && !start(*companion))) return;
  // Having begun, it knows what its first step costs.
  if (companion == nullptr && leader != next_of()) return;

  const auto has_turns = [&](const Account& other) {
    return is_waiting(other) && other.bid.is_reserve == leader->bid.is_reserve;
  };
  Supervisor& supervisor = job_.supervisor;
  const StepHooks hooks{[&](std::int64_t iterations) { return go_on(iteration_ + iterations); },
                        [&supervisor] {
                          supervisor.watch_memory();
                          supervisor.patient_poll()();
                        },
                        std::ranges::count_if(accounts_, has_turns) == 1};
  for (Account& account : accounts_) account.had_last_turn = &account == leader || &account == companion;
  companion != nullptr ? take_turn_together(*leader, *companion, hooks) : take_turn(*leader, hooks);
}

void Scheduler::take_turn(Account& account, const StepHooks& hooks) {
  News news{.iterations = 0};
  const std::exception_ptr failure = failure_of([&] { news = account.solver->step(hooks); });
  iteration_ += news.iterations;
  settle(account, std::move(news), failure);
}

// Neither reads what the other finds until the turn is over, so it does not matter whether they run at once.
void Scheduler::take_turn_together(Account& leader, Account& companion, const StepHooks& hooks) {
  std::array<News, 2> news;
  std::array<std::exception_ptr, 2> failures;
  const auto accompany = [&](News& told) {
    Work work = 0;
    do {
      work += (told = companion.solver->step(hooks)).work;
    } while (work < leader.news.work && !told.stall && told.notice.empty() && told.found.empty());
    told.work = work;
  };
  job_.supervisor.workers().execute([&] {
    parallel_for(0, 2, [&](int side) {
      failures.at(side) =
          failure_of([&] { side == 0 ? void(news[0] = leader.solver->step(hooks)) : accompany(news[1]); });
    });
  });
  ++iteration_;
  settle(companion, std::move(news[1]), failures[1]);
  settle(leader, std::move(news[0]), failures[0]);
}

void Scheduler::settle(Account& account, News news, const std::exception_ptr& failure) {
  const bool holds_candidates = !account.standing.candidates.empty();
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const LimitError& error) {
    // Its candidates may be hours of work, which the last checkpoint still has.
    if (holds_candidates) throw;
    return refuse(account, error);
  } catch (const Stopped&) {
    if (holds_candidates) account = {static_cast<const Entrant&>(account)};
    throw;
  }
  take_standing(account);
  job_.best.tighten(account.standing.bound);
  for (Candidate& candidate : std::exchange(news.found, {})) {
    candidate.finder = account.method->name;
    job_.best.offer(candidate);
  }
  if (!news.notice.empty()) notice(news.notice);
  account.spent += news.work;
  if (!news.stall && account.spent >= account.bid.budget) {
    news.stall = fmt::format("{} has had its share of the work", account.method->title);
    notice(*news.stall + "; given a tolerance, it goes on until that is met");
  }
  account.has_ended = news.stall.has_value();
  is_final_ = is_final_ || news.is_final;
  account.news = std::move(news);
}

void Scheduler::notice(const std::string& message) const {
  job_.supervisor.notice(iteration_ > 0 ? fmt::format("iteration {}: {}", with_commas(iteration_), message)
                                        : message);
}

bool Scheduler::restore(std::string_view name, const CheckpointHeader& header,
                        const std::function<void(Solver&)>& load) {
  const auto account =
      std::ranges::find(accounts_, name, [](const Account& one) { return one.method->name; });
  if (account == accounts_.end()) return false;
  account->solver = account->method->start(job_, &header);
  load(*account->solver);
  account->had_last_turn = true;
  take_standing(*account);
  return true;
}

void Scheduler::archive(Archive& archive) {
  std::vector<std::string> names;
  names.reserve(accounts_.size());
  for (const Account& account : accounts_) names.emplace_back(account.method->name);
  archive.keep(is_final_, names);
  for (const std::string& name : names) {
    Account unknown{};
    const auto found =
        std::ranges::find(accounts_, name, [](const Account& one) { return one.method->name; });
    Account& account = found != accounts_.end() ? *found : unknown;
    archive.keep(account.spent, account.news.work, account.has_ended, account.had_last_turn);
  }
}

void Scheduler::revive(bool has_new_tolerances) {
  is_final_ = false;
  for (Account& account : accounts_) {
    account.has_ended = false;
    if (has_new_tolerances && account.solver) account.solver->take_new_tolerances();
  }
}

}  // namespace correq
