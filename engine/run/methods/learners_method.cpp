// Any equilibrium without a tape. For two players with a constant sum it has a bound that closes; for other
// objectives it finds the searches a first equilibrium.
#include <bit>

#include "base/system/stopwatch.h"
#include "run/methods/table_solver.h"
#include "solvers/lottery/opposed_bound.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/lottery/portfolio.h"

namespace correq {
namespace {

// Beside a tape they need the game in a second form, which past this many leaves is not worth its memory.
constexpr double kMostLeavesBesideATape = 200'000;
constexpr Work kExpandingALeaf = 1000;
constexpr Work kLeastWait = 0.1 * kSecondOfWork;

// With a constant sum, self-play needs no correlation, and an iteration is one pass over the leaves. A
// table's own programs then wait for as long as this many iterations of theirs would take, or half as long as
// the interior-point method would.
constexpr double kHeadStartOnATable = 300;

std::optional<Bid> bid_learners(const Request& request) {
  const Traits& traits = request.traits;
  // They know no allowance, but they come within any on their way to an exact equilibrium.
  if (traits.has_allowances && !traits.takes_any_equilibrium) return std::nullopt;
  if (!request.is_auto) return Bid();
  Bid bid{.is_reserve = request.is_left_to_the_program()};
  if (!traits.any_is_best) {
    bid.is_reserve = bid.is_reserve || traits.is_table();
    return traits.starts_with_tape ? std::nullopt : std::optional(bid);
  }
  if (!traits.starts_with_tape && !traits.is_table()) return bid;
  bid.share = traits.is_constant_sum ? 2 : 0.5;
  if (!traits.starts_with_tape) {
    const Work interior = interior_work(traits);
    if (traits.is_constant_sum)
      bid.head_start =
          std::min(interior / 2, std::max(kSecondOfWork, kHeadStartOnATable * table_work(traits)));
    if (!traits.is_constant_sum && interior < kSecondOfWork) bid.wait = interior;
    return bid;
  }
  bid.wait = kLeastWait + kExpandingALeaf * traits.leaves;
  return traits.leaves <= kMostLeavesBesideATape ? std::optional(bid) : std::nullopt;
}

class Learning final : public Solver {
 public:
  explicit Learning(const Job& job) : job_(job), form_(job.problem.need_form(job.supervisor)) {
    const Problem& problem = job.problem;
    Supervisor& supervisor = job.supervisor;
    if (problem.traits.any_is_best) bound_ = job.best.bound();
    if (problem.goal.weights && problem.traits.is_constant_sum)
      opposed_.emplace(form_, *problem.goal.weights);
    supervisor.workers().execute([&] {
      portfolio_ = std::make_unique<Portfolio>(form_, problem.solution_concept, job.referee.scales(),
                                               supervisor.patient_poll(), supervisor.admit("solving"));
    });
  }

  News step(const StepHooks& /*hooks*/) override {
    const Work earlier = portfolio_->work();
    Portfolio::Event event;
    job_.supervisor.workers().execute([&] { event = portfolio_->step(); });
    if (opposed_ && std::has_single_bit(static_cast<std::uint64_t>(portfolio_->iteration())))
      bound_ = certify(false);
    // Starting again forgets the work.
    News news{.work = std::max(portfolio_->work() - earlier, 0.0) + kWorkOfScheduling,
              .notice = event.notice};
    if (event.trend == ProgressWatch::Trend::kFalling) return news;
    news.stall = event.trend == ProgressWatch::Trend::kAtRounding ? "the error is down to the rounding of f64"
                                                                  : "the error has stopped falling";
    return news;
  }

  bool is_idle() const override { return !job_.problem.traits.any_is_best && job_.best.has_equilibrium(); }

  Standing standing() const override {
    Standing standing{iteration(), {candidate_at(portfolio_->best())}, bound_, bound_, 0, 1};
    if (portfolio_->latest() != portfolio_->best())
      standing.candidates.push_back(candidate_at(portfolio_->latest()));
    for (const Portfolio::Place place : {portfolio_->best(), portfolio_->latest()}) {
      if (const auto best_responses = opposed_ ? portfolio_->best_responses(place) : std::nullopt)
        standing.hoped_bound =
            std::min(standing.hoped_bound.value_or(HUGE_VAL), (*opposed_)(*best_responses));
    }
    return standing;
  }

  double certify(bool /*thorough*/) const override {
    double bound = bound_.value_or(HUGE_VAL);
    if (opposed_) bound = std::min(bound, bound_from(*opposed_, portfolio_->best()));
    if (opposed_ && portfolio_->latest() != portfolio_->best())
      bound = std::min(bound, bound_from(*opposed_, portfolio_->latest()));
    return bound;
  }

  // The plain evaluator is far slower than an iteration. Once that matters, a few of the profiles are timed.
  double seconds_to_judge() const override {
    constexpr double kSlowestTerm = 2e-8;
    constexpr double kSecondsThatMatter = 0.2;
    constexpr std::size_t kTimedProfiles = 16;
    const auto profiles = static_cast<double>(portfolio_->profiles(portfolio_->best()));
    const double most = kSlowestTerm * profiles * static_cast<double>(form_.leaf_sequences.size());
    if (most < kSecondsThatMatter) return most;
    if (profiles > 4 * timed_profiles_) {
      Lottery few = portfolio_->lottery(portfolio_->best());
      few.profiles.resize(std::min(few.profiles.size(), kTimedProfiles));
      const Stopwatch watch;
      job_.supervisor.workers().execute([&] { judge_lottery(form_, job_.problem.solution_concept, few); });
      seconds_of_a_profile_ = watch.seconds() / static_cast<double>(few.profiles.size());
      timed_profiles_ = few.profiles.size() < kTimedProfiles ? profiles : HUGE_VAL;
    }
    return (opposed_ ? 3 : 1) * profiles * seconds_of_a_profile_;
  }

  void archive(Archive& archive) override {
    archive.pass(earlier_iterations_);
    job_.supervisor.workers().execute([&] { portfolio_->archive(archive); });
  }

 private:
  static constexpr Work kWorkOfScheduling = 3000;

  std::int64_t iteration() const { return earlier_iterations_ + portfolio_->iteration(); }

  void take_off_allowances(Evaluation& estimate) const {
    const Goal& goal = job_.problem.goal;
    for (int player = 0; player < estimate.violations.players(); ++player) {
      const double beyond =
          goal.is_committed(player) ? 0 : std::max(0.0, estimate.violations[player] - goal.epsilon);
      estimate.violations[player] = beyond;
      if (beyond == 0) estimate.gains[player] = 0;
    }
    estimate.violation = std::ranges::max(estimate.violations);
  }

  Candidate candidate_at(Portfolio::Place place) const {
    Candidate candidate{
        .lottery = [this, place] { return std::make_shared<const Lottery>(portfolio_->lottery(place)); },
        .estimate = {portfolio_->estimate(place)},
        .is_fresh = passes_milestone(iteration()) ||
                    (place == portfolio_->latest() && portfolio_->is_quickly_confirmed(place))};
    Evaluation& estimate = candidate.estimate;
    candidate.is_fresh = candidate.is_fresh && estimate.violation != kUnknownError;
    if (job_.problem.goal.has_allowances() && estimate.violation != kUnknownError)
      take_off_allowances(estimate);
    // The learners do not know values by leaf.
    candidate.knows_objective = job_.problem.goal.leaf_values.empty();
    if (const std::optional<PlayerValues>& weights = job_.problem.goal.weights)
      estimate.objective =
          std::inner_product(weights->begin(), weights->end(), estimate.payoffs.begin(), 0.0);
    return candidate;
  }

  double bound_from(const OpposedBound& opposed, Portfolio::Place place) const {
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
    return opposed(best_responses);
  }

  const Job& job_;
  const GameForm& form_;
  std::unique_ptr<Portfolio> portfolio_;
  /// Those of learners that were not today's, in a run that an earlier correq has resumed.
  std::int64_t earlier_iterations_ = 0;
  std::optional<OpposedBound> opposed_;
  std::optional<double> bound_;
  mutable double timed_profiles_ = 0;
  mutable double seconds_of_a_profile_ = 0;
};

// Both kinds of self-play, the tiles, and the scratch for packing and judging. Unless the sum is constant,
// the lanes and the dynamics may join, each with its replies.
double learners_bytes(const Job& job) {
  const GameForm& form = job.problem.need_form(job.supervisor);
  double sequences = 0;
  double cells = 0;
  for (const PlayerTree& tree : form.players) {
    sequences += tree.sequence_count();
    cells +=
        static_cast<double>(for_each_trigger(job.problem.solution_concept, tree, [](const TriggerCells&) {}));
  }
  const double joining = job.problem.traits.is_constant_sum ? 0 : 1500 * sequences + 56 * cells;
  const double bytes_of_a_term = 8.0 * (form.player_count() + 1);
  return 220 * sequences + bytes_of_a_term * static_cast<double>(form.leaf_sequences.size()) + joining;
}

}  // namespace

MethodEntry learners_method() {
  return {.name = "learners",
          .title = "the lottery's learners",
          .family = Method::kLottery,
          .bid = bid_learners,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<Learning>(job);
          },
          .bytes = learners_bytes,
          .takes_allowances = true};
}

}  // namespace correq
