// Which method follows which.
#include <fmt/format.h>

#include "base/names.h"
#include "base/numbers.h"
#include "run/methods/methods.h"
#include "run/solve/driver.h"

namespace correq {
namespace {

// Names a tolerance that this very plan meets with room to spare, so that the advice is sure to work.
std::string stall_text(const Job& job, const News& news, const Solution& solution) {
  const double excess = std::isfinite(solution.excess) ? solution.excess : 0;
  std::string text =
      "stalled: " + news.stall.value_or("") + "; " + (news.advice.empty() ? "" : news.advice + ", or ");
  text += fmt::format("accept an approximate equilibrium with tolerance {:.2g}",
                      2 * std::max(solution.error(), excess));
  if (job.options.gain_tolerance)
    text += fmt::format(" and gain_tolerance {:.2g}", 2 * std::ranges::max(solution.evaluation.gains));
  return text;
}

// A plan that is an equilibrium stands: where only the bound is loose, the game is so badly conditioned that
// regret minimisation would end far above the optimum. Nor can it settle what exact arithmetic left in doubt.
bool has_failed_in_doubles(const Ending& ending) {
  return ending.status == Status::kStalled && ending.header.method == Method::kLp &&
         !ending.solution.is_equilibrium() && !ending.is_doubtful && ending.header.exact.empty();
}

Ending learn_instead(const Job& job, const Ending& failed, RunFolder* folder) {
  job.supervisor.notice("the linear program did not reach the tolerance; moving to regret minimisation");
  Job next = job;
  next.known_bound = failed.solution.bound;
  return drive(next, job.problem.form ? Method::kLottery : Method::kRegret, {folder});
}

// Only a tape can prove an optimum that the lottery method has left open. Its linear program keeps the open
// answer unless it finds a better one. Regret minimisation may never reach the default tolerance, so it needs
// one from the user.
Ending try_a_tape(const Job& job, Ending open, RunFolder* folder) {
  try {
    Problem problem = job.problem.is_table ? job.problem : with_tuples(job.problem, job.supervisor);
    const Method method =
        problem.is_table || is_worth_solving(*problem.tuples) ? Method::kLp : Method::kRegret;
    if (method == Method::kRegret) {
      if (problem.players() != 2) return open;
      if (!job.referee.accuracy().gap) {
        job.supervisor.notice(
            "the game fits the branching compiler, so method regret may yet prove the optimum");
        return open;
      }
      problem = with_tape(std::move(problem), job.supervisor);
    }
    job.supervisor.notice(
        fmt::format("the lottery method has left the answer open; moving to method {}", name_of(method)));
    Options options = job.options;
    if (options.max_iterations) *options.max_iterations -= open.header.state.iteration;
    const Referee referee(problem, job.referee.accuracy(), job.supervisor);
    Ending ending = drive({problem, options, referee, job.supervisor, job.wants_proof, open.solution.bound,
                           nullptr, open.solution.lottery},
                          method, {folder});
    ending.header.seconds += open.header.seconds;
    return ending;
  } catch (const Stopped& stopped) {
    open.status = stopped.status;
  } catch (const LimitError&) {
    // The earlier answer stands.
  }
  return open;
}

}  // namespace

Ending solve_job(const Job& job, const Storage& storage) {
  const CheckpointHeader* const stored = storage.checkpoint.header();
  Ending ending = drive(job, stored != nullptr ? stored->method : choose_method(job), storage);
  if (job.options.method == Method::kAuto || (job.problem.form && job.options.method == Method::kRegret)) {
    if (has_failed_in_doubles(ending)) {
      ending = learn_instead(job, ending, storage.folder);
    } else if (ending.header.method == Method::kLottery &&
               (ending.status == Status::kUnproven || ending.status == Status::kStalled)) {
      ending = try_a_tape(job, std::move(ending), storage.folder);
    }
  }
  if (ending.status == Status::kStalled) {
    job.supervisor.notice(fmt::format("iteration {}: {}", with_commas(ending.header.state.iteration),
                                      stall_text(job, ending.news, ending.solution)));
  }
  return ending;
}

}  // namespace correq
