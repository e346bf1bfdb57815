#include "run/solve/reporter.h"

#include "base/rational.h"
#include "base/system/atomic_file.h"

namespace correq {
namespace {

constexpr double kSecondsBetweenLooks = 0.05;
constexpr double kSecondsBeforeWords = 1;
// As often as the heartbeat, and sooner in a run that is younger than that.
constexpr double kSecondsBetweenWrites = 5;

// What a solution is known to be, in the form of an estimate.
Candidate as_judged(const Solution& solution) {
  Candidate candidate = solution.candidate;
  candidate.estimate = {solution.evaluation};
  candidate.knows_objective = true;
  // So that the metrics agree with the result.
  if (solution.bound && !candidate.exact.empty())
    candidate.estimate.objective = nearest_double(Rational(candidate.exact.back()));
  return candidate;
}

}  // namespace

std::optional<Candidate> least_error(const Scheduler& scheduler, const Best& best) {
  std::optional<Candidate> least;
  if (best.leader() != nullptr) least = as_judged(*best.leader());
  for (const Scheduler::Account& account : scheduler.accounts()) {
    const Candidate* const own = leading_candidate(account.standing, best.bound());
    // One whose objective is not known says less than an equilibrium that has been judged.
    if (own == nullptr || (!own->knows_objective && best.has_equilibrium())) continue;
    if (!least || estimated_error(*own, best.bound()) < estimated_error(*least, best.bound())) least = *own;
  }
  return least;
}

void Reporter::open(double seconds) {
  if (folder_ == nullptr || metrics_) return;
  const RunFiles& names = folder_->names();
  folder_->files().remove(names.result());
  if (!metrics_.emplace(names.metrics(), scheduler_.iteration(), folder_->files()).is_complete())
    job_.supervisor.notice(names.metrics().string() + " has lost rows; the run is not affected");
  if (scheduler_.iteration() == 0) return;
  outlook_ = names.read_outlook().value_or(Outlook());
  outlook_.rewind(scheduler_.iteration(), seconds);
}

void Reporter::report_step(double seconds) {
  Progress progress{Phase::kSolving, scheduler_.iteration(), seconds, {}, {}, job_.best.bound()};
  if (const std::optional<Candidate> leader = least_error(scheduler_, job_.best);
      leader && leader->estimate.violation != kUnknownError) {
    progress.violation = leader->estimate.violation;
    if (progress.bound && leader->knows_objective) progress.objective = leader->estimate.objective;
    look_ahead(*leader, progress);
  }
  if (metrics_) metrics_->add(progress);
  job_.supervisor.report(progress);
}

const Scheduler::Account* Reporter::finder_of(const Candidate& candidate) const {
  for (const Scheduler::Account& account : scheduler_.accounts()) {
    if (account.solver && candidate.finder == account.method->name) return &account;
  }
  return nullptr;
}

void Reporter::look_ahead(const Candidate& leader, Progress& progress) {
  const Scheduler::Account* const finder = finder_of(leader);
  const std::string manner = finder != nullptr ? finder->solver->manner() : "";
  const Outlook::Stage stage{manner.empty() ? method_named(leader.finder).title : manner, progress.iteration,
                             progress.seconds};
  if (outlook_.enter(stage)) progress.stage = stage.name;

  // Between its checks, a solver does not know the whole gains.
  const bool is_complete =
      finder == nullptr || finder->standing.candidates.empty() || finder->standing.checked_every;
  if (is_complete && progress.seconds >= outlook_.seconds + kSecondsBetweenLooks) {
    outlook_.observe(progress.seconds, job_.referee.expect(leader, progress.bound));
    if (progress.seconds >= kSecondsBeforeWords) words_ = outlook_.words();
    if (progress.seconds >= written_at_ + std::clamp(written_at_, kSecondsBeforeWords, kSecondsBetweenWrites))
      write_outlook();
  }
  progress.outlook = words_;
}

void Reporter::report_end(double seconds, const Solution& solution) { outlook_.observe(seconds, solution); }

void Reporter::sync() {
  if (metrics_) metrics_->sync();
  write_outlook();
}

void Reporter::write_outlook() {
  written_at_ = outlook_.seconds;
  if (folder_ != nullptr)
    write_file_atomically(folder_->names().outlook(), outlook_json(outlook_), folder_->files());
}

}  // namespace correq
