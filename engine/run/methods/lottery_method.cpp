#include "base/system/stopwatch.h"
#include "run/methods/learning_solver.h"
#include "run/methods/methods.h"
#include "solvers/lottery/search/bracket.h"

namespace correq {
namespace {

// The learners work alone for this many iterations. If they have no equilibrium by then, they take turns of
// this much work with the bracket.
constexpr std::int64_t kLearnersHeadStart = 4096;
constexpr double kLearnersTurn = 1e8;

// The best equilibrium without a tape. The learners find some equilibrium, so that a limit leaves a true one;
// the bracket then looks for better ones and for a bound. A checkpoint has the learners, the best lottery and
// the bound.
class SearchingSolver final : public Solver {
 public:
  SearchingSolver(const Job& job, LotteryCheckpoint* checkpoint)
      : job_(job), learning_(job, checkpoint), bound_(*learning_.standing().bound) {
    if (checkpoint == nullptr) return;
    iteration_ = checkpoint->header().state.iteration;
    consider(candidate_of(checkpoint->lottery(), job.problem.players()));
  }

  News step(const std::function<bool(std::int64_t)>& go_on) override {
    News news;
    const bool has_equilibrium = best_ && best_->is_equilibrium();
    const bool is_learners_turn =
        iteration_ < kLearnersHeadStart || learning_.work() < turn_ends_ || is_exhausted();
    if (!has_equilibrium && !learners_stall_ && is_learners_turn) {
      news.notice = learn(go_on);
    } else {
      search(go_on);
    }
    ++iteration_;
    if (!is_exhausted()) return news;
    if (best_ && best_->is_equilibrium()) return {.stall = "the search has ended", .has_searched = true};
    return learners_stall_.value_or(news);
  }

  Standing standing() const override {
    Standing standing{iteration_, {}, bound_, bound_, 0, std::numeric_limits<std::int64_t>::max()};
    if (!best_ || !best_->is_equilibrium()) standing.candidates = learning_.standing().candidates;
    for (Candidate& candidate : standing.candidates) candidate.is_fresh = false;
    if (!best_) return standing;
    Candidate& best = standing.candidates.emplace_back(candidate_of(best_->lottery, job_.problem.players()));
    best.estimate = {best_->evaluation};
    best.is_fresh = best_->is_equilibrium();
    return standing;
  }

  double certify(bool /*thorough*/) const override { return bound_; }
  double seconds_to_judge() const override { return seconds_to_judge_ + learning_.seconds_to_judge(); }

  CheckpointHeader header(Field plan) const override {
    CheckpointHeader header = learning_.header(plan);
    header.state.iteration = iteration_;
    header.state.bound = bound_;
    return header;
  }

  void archive(Archive& archive) override { learning_.archive(archive); }

 private:
  bool is_exhausted() const { return bracket_ && bracket_->is_exhausted(); }

  std::string learn(const std::function<bool(std::int64_t)>& go_on) {
    const News news = learning_.step(go_on);
    if (news.stall) learners_stall_ = news;
    Standing standing = learning_.standing();
    standing.bound = standing.hoped_bound = std::nullopt;
    for (const Candidate& candidate : standing.candidates) {
      if (job_.referee.is_promising(candidate, standing)) consider(candidate);
    }
    return news.notice;
  }

  void search(const std::function<bool(std::int64_t)>& go_on) {
    const Problem& problem = job_.problem;
    Supervisor& supervisor = job_.supervisor;
    supervisor.workers().execute([&] {
      if (!bracket_) {
        bracket_.emplace(*problem.source, *problem.form, problem.solution_concept, supervisor.patient_poll(),
                         supervisor.admit("the search"), job_.referee.accuracy());
        bracket_->offer(*(best_ ? best_->lottery : learning_.standing().candidates.front().lottery()));
      }
      bracket_->step([&] { return go_on(iteration_); });
    });
    turn_ends_ = learning_.work() + kLearnersTurn;
    const bool is_tighter = bracket_->bound() < bound_;
    bound_ = std::min(bound_, bracket_->bound());
    // A lottery that was passed over may be the better one, once the bound is below the leader.
    const bool is_discredited = is_tighter && best_ && best_->evaluation.objective > bound_;
    if (const std::shared_ptr<const Lottery> found = bracket_->best();
        std::exchange(considered_, found) != found || (found && is_discredited))
      consider(candidate_of(found, problem.players()));
  }

  void consider(const Candidate& candidate) {
    const Stopwatch watch;
    Solution solution = job_.referee.judge(candidate, bound_);
    seconds_to_judge_ = watch.seconds();
    // Scoring above the bound is a fault too.
    const auto rank = [&](const Solution& one) {
      return one.is_equilibrium() ? std::pair(0, gap_of(one.evaluation, bound_))
                                  : std::pair(1, one.evaluation.violation);
    };
    if (!best_ || rank(solution) < rank(*best_)) best_ = std::move(solution);
  }

  const Job& job_;
  LearningSolver learning_;
  std::optional<News> learners_stall_;
  double turn_ends_ = 0;
  std::optional<Bracket> bracket_;
  std::shared_ptr<const Lottery> considered_;
  std::optional<Solution> best_;
  double bound_;
  std::int64_t iteration_ = 0;
  double seconds_to_judge_ = 0;
};

// Both kinds of self-play, the tiles, and the scratch for packing and judging. The other learners take more.
double lottery_bytes(const Job& job) {
  const GameForm& form = *job.problem.form;
  double sequences = 0;
  for (const PlayerTree& tree : form.players) sequences += tree.sequence_count();
  return 220 * sequences + 24 * static_cast<double>(form.leaf_sequences.size());
}

}  // namespace

MethodEntry lottery_method() {
  return {Method::kLottery,
          [](const Job& job, const Checkpoint& checkpoint) -> std::unique_ptr<Solver> {
            if (LearningSolver::suffices(job))
              return std::make_unique<LearningSolver>(job, checkpoint.lottery);
            return std::make_unique<SearchingSolver>(job, checkpoint.lottery);
          },
          lottery_bytes};
}

}  // namespace correq
