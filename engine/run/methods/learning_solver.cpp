#include "run/methods/learning_solver.h"

#include <bit>

#include "solvers/lottery/plain_judge.h"

namespace correq {

LearningSolver::LearningSolver(const Job& job, LotteryCheckpoint* checkpoint)
    : job_(job), form_(*job.problem.form) {
  const Problem& problem = job.problem;
  Supervisor& supervisor = job.supervisor;
  if (problem.has_objective())
    bound_ = job.known_bound.value_or(job.referee.scales().objective().interval().high);
  if (problem.goal.weights && is_constant_sum(form_)) opposed_.emplace(form_, *problem.goal.weights);
  supervisor.workers().execute([&] {
    portfolio_.emplace(form_, problem.solution_concept, job.referee.scales(), supervisor.patient_poll(),
                       supervisor.admit("solving"));
  });
  if (checkpoint == nullptr) return;
  const CheckpointHeader& header = checkpoint->header();
  if (bound_) bound_ = header.state.bound;
  if (header.learners == kRevision) {
    supervisor.workers().execute(
        [&] { checkpoint->load_state([&](Archive& stored) { archive(stored); }, supervisor.poll()); });
    return;
  }
  supervisor.notice("this correq learns differently; keeping the run's lottery, and learning anew");
  earlier_iterations_ = header.state.iteration;
  inherited_ = candidate_of(checkpoint->lottery(), problem.players());
  inherited_->estimate = {job.referee.judge(*inherited_, bound_).evaluation};
}

bool LearningSolver::suffices(const Job& job) {
  const Problem& problem = job.problem;
  if (!problem.has_objective() || (problem.goal.weights && is_constant_sum(*problem.form))) return true;
  // Such as the welfare of a zero-sum game, which varies by rounding alone.
  const Scales& scales = job.referee.scales();
  const ByUnit zeros{PlayerValues::filled(problem.players())};
  return scales.objective().interval().width() <= 1e-12 * scales.stakes(zeros, zeros).objective;
}

News LearningSolver::step(const std::function<bool(std::int64_t)>& /*go_on*/) {
  Portfolio::Event event;
  job_.supervisor.workers().execute([&] { event = portfolio_->step(); });
  if (opposed_ && std::has_single_bit(static_cast<std::uint64_t>(portfolio_->iteration())))
    bound_ = certify(false);
  if (event.trend == ProgressWatch::Trend::kFalling) return {event.notice};
  News news{{},
            event.trend == ProgressWatch::Trend::kAtRounding ? "the error is down to the rounding of f64"
                                                             : "the error has stopped falling"};
  if (job_.problem.tuples) news.advice = "solve with method lp";
  return news;
}

Candidate LearningSolver::candidate_at(Portfolio::Place place) const {
  Candidate candidate{
      .estimate = {portfolio_->estimate(place)},
      .is_fresh = passes_milestone(portfolio_->iteration() + earlier_iterations_) ||
                  (place == portfolio_->latest() && portfolio_->is_quickly_confirmed(place)),
      .lottery = [this, place] { return std::make_shared<const Lottery>(portfolio_->lottery(place)); }};
  Evaluation& estimate = candidate.estimate;
  candidate.is_fresh = candidate.is_fresh && estimate.violation != kUnknownError;
  if (const std::optional<PlayerValues>& weights = job_.problem.goal.weights) {
    estimate.objective = std::inner_product(weights->begin(), weights->end(), estimate.payoffs.begin(), 0.0);
  } else {
    // The learners do not know values by leaf.
    estimate.objective = bound_.value_or(0);
  }
  return candidate;
}

Standing LearningSolver::standing() const {
  Standing standing{earlier_iterations_ + portfolio_->iteration(),
                    {candidate_at(portfolio_->best())},
                    bound_,
                    bound_,
                    0,
                    1};
  if (portfolio_->latest() != portfolio_->best())
    standing.candidates.push_back(candidate_at(portfolio_->latest()));
  if (inherited_) standing.candidates.push_back(*inherited_);
  for (const Portfolio::Place place : {portfolio_->best(), portfolio_->latest()}) {
    if (const auto best_responses = opposed_ ? portfolio_->best_responses(place) : std::nullopt)
      standing.hoped_bound = std::min(*standing.hoped_bound, (*opposed_)(*best_responses));
  }
  return standing;
}

double LearningSolver::bound_from(Portfolio::Place place) const {
  const Scales& scales = job_.referee.scales();
  const ByUnit baselines = scales.baselines(portfolio_->estimate(place));
  Judgement judged;
  job_.supervisor.workers().execute([&] {
    judged = judge_lottery(form_, Concept::kNfcce, portfolio_->lottery(place), baselines,
                           job_.supervisor.patient_poll());
  });
  // A sum errs by at most its number of terms, times the rounding of their sizes. Those above the baseline
  // add up to no more than the highest payoff does, and those below it to that less the sum.
  constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  const double rounding = kEpsilon * (form_.leaf_count() + 2.0 * kMaxDepth);
  PlayerValues best_responses;
  for (int player = 0; player < 2; ++player) {
    const double baseline = baselines.players[player];
    const double sizes = 2 * (scales.player(player).interval().high - baseline) +
                         std::abs(judged.payoffs[player] - baseline) + judged.gains[player];
    best_responses[player] =
        judged.payoffs[player] + judged.gains[player] + (rounding * sizes + kEpsilon * std::abs(baseline));
  }
  return (*opposed_)(best_responses);
}

double LearningSolver::certify(bool /*thorough*/) const {
  if (!opposed_) return bound_.value_or(0);
  const double bound = std::min(*bound_, bound_from(portfolio_->best()));
  return portfolio_->latest() == portfolio_->best() ? bound
                                                    : std::min(bound, bound_from(portfolio_->latest()));
}

// A cautious guess, since the plain evaluator is far slower than an iteration.
double LearningSolver::seconds_to_judge() const {
  constexpr double kSecondsPerTerm = 2e-8;
  const std::size_t profiles =
      portfolio_->profiles(portfolio_->best()) + portfolio_->profiles(portfolio_->latest());
  return kSecondsPerTerm * static_cast<double>(profiles * form_.leaf_sequences.size());
}

CheckpointHeader LearningSolver::header(Field /*plan*/) const {
  const SolverState state{.doubles = true,
                          .iteration = earlier_iterations_ + portfolio_->iteration(),
                          .bound = bound_.value_or(0)};
  return {.method = Method::kLottery, .state = state, .holds_lottery = true, .learners = kRevision};
}

void LearningSolver::archive(Archive& archive) {
  archive.pass(earlier_iterations_);
  portfolio_->archive(archive);
}

}  // namespace correq
