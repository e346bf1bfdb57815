// A team against the others by regret minimisation, each side on a tape of its own members. It suits deep
// games.
#include "base/parallel_for.h"
#include "base/system/stopwatch.h"
#include "run/methods/regret_solving.h"
#include "run/methods/team_answers.h"
#include "solvers/teams/tape_duel.h"

namespace correq {
namespace {

// Floats rarely close a gap below this share of the range.
constexpr double kFinestGapOfFloats = 2e-6;

// A lottery leaves out the actions whose mass is below this share of the gap, as a share of the range.
constexpr double kNegligibleMass = 1e-3;

// What a check and a proof cost, in iterations.
constexpr double kIterationsOfACheck = 2;
constexpr double kIterationsOfAProof = 20;

std::optional<Bid> bid_team_tapes(const Request& request) {
  const Traits& traits = request.traits;
  const bool waits = request.is_auto && traits.is_tape_hard && traits.has_few_sequences();
  return Bid{.wait = waits ? 3 * kWorkOfBranching : 0, .budget = budget_on_a_hard_tape(request)};
}

TapeDuel::Tapes tapes_of(const Job& job) {
  job.problem.need_side_tapes(job.supervisor);
  return {job.problem.side_tapes[0].get(), job.problem.side_tapes[1].get()};
}

bool needs_doubles(const Job& job) {
  if (job.options.precision != Precision::kAuto) return job.options.precision == Precision::kF64;
  return job.referee.accuracy().gap.value_or(0) < kFinestGapOfFloats * job.problem.teams->range.width() ||
         job.referee.scales().objective().is_badly_scaled();
}

class Duelling final : public Solver {
 public:
  explicit Duelling(const Job& job) : job_(job), game_(*job.problem.teams), doubles_(needs_doubles(job)) {
    const TapeDuel::Tapes tapes = tapes_of(job);
    Supervisor& supervisor = job.supervisor;
    supervisor.memory().admit("solving", static_cast<double>(TapeDuel::bytes_needed(tapes, doubles_)));
    supervisor.workers().execute([&] {
      duel_ = TapeDuel::make(game_, tapes, doubles_, supervisor.workers().threads(), supervisor.poll());
    });
  }

  News step(const StepHooks& /*hooks*/) override {
    const Stopwatch watch;
    proved_.reset();
    double iterations = 1;
    job_.supervisor.workers().execute([&] {
      duel_->iterate(++course_.iteration);
      quickest_step_ = std::min(quickest_step_, watch.seconds());
      if (course_.iteration - course_.last_check >= iterations_between_checks()) check();
    });
    News news;
    if (has_just_checked()) {
      iterations += kIterationsOfACheck;
      // So that the other method and the checkpoints have something to go by.
      if (gap() < course_.proved_gap / 4) {
        course_.proved_gap = gap();
        news.found.push_back(candidate_of(prove(), job_));
        iterations += kIterationsOfAProof;
      }
    }
    news.work = iterations * duel_->work_of_an_iteration();
    const double rounding = game_.range.width() * (doubles_ ? 1e-12 : 1e-7);
    const auto trend = course_.watch.observe(Patience(), course_.iteration, gap(), rounding);
    if (trend == ProgressWatch::Trend::kFalling) return news;
    news.stall = doubles_ ? "the gap has stopped falling" : "f32 cannot reach the tolerance";
    if (!doubles_) news.advice = "solve with precision f64";
    return news;
  }

  Standing standing() const override {
    if (course_.last_check == 0) return {course_.iteration};
    Candidate candidate{.lottery = [this] { return lottery_of(prove()); }, .is_fresh = has_just_checked()};
    const PlayerValues zeros = PlayerValues::filled(job_.problem.players());
    candidate.estimate = {{0, zeros, course_.secured[0], zeros, zeros}};
    if (const Solution* const leader = job_.best.leader()) {
      candidate.estimate.payoffs = leader->evaluation.payoffs;
      candidate.estimate.objective = std::max(course_.secured[0], leader->evaluation.objective);
    }
    Standing standing{course_.iteration, {std::move(candidate)}, game_.range.high, course_.secured[1]};
    if (has_just_checked()) standing.checked_every = iterations_between_checks();
    return standing;
  }

  double certify(bool /*thorough*/) const override { return prove().bound(); }
  double seconds_to_judge() const override {
    return quickest_step_ == HUGE_VAL ? 0 : 2 * kIterationsOfAProof * quickest_step_;
  }
  std::string manner() const override { return doubles_ ? "two tapes, f64" : "two tapes, f32"; }
  bool works_in_doubles() const override { return doubles_; }

  void archive(Archive& archive) override {
    Course stored = course_;
    archive.keep(stored.iteration, stored.last_check, stored.secured, stored.is_averaged, stored.proved_gap,
                 stored.watch.least, stored.watch.earlier);
    bool fits = false;
    job_.supervisor.workers().execute([&] { fits = duel_->archive(archive); });
    if (fits) course_ = stored;
    if (!fits)
      job_.supervisor.notice("the stored state of regret minimisation is of other tapes; it begins anew");
  }

  void take_new_tolerances() override { course_.watch = {}; }

 private:
  struct Course {
    std::int64_t iteration = 0;
    std::int64_t last_check = 0;
    /// As of that check, for each side: the better of its two plans, and the estimate of that.
    std::array<bool, 2> is_averaged{};
    std::array<double, 2> secured{};
    double proved_gap = HUGE_VAL;
    ProgressWatch watch{};
  };

  std::int64_t iterations_between_checks() const {
    return std::clamp<std::int64_t>(course_.iteration / 20, 5, 50);
  }
  bool has_just_checked() const { return course_.iteration > 0 && course_.last_check == course_.iteration; }
  double gap() const {
    return course_.last_check == 0 ? kUnknownError : std::abs(course_.secured[1] - course_.secured[0]);
  }

  void check() {
    course_.last_check = course_.iteration;
    for (int side = 0; side < 2; ++side) {
      const double current = duel_->estimate(side, false);
      const double average = duel_->estimate(side, true);
      course_.is_averaged[side] = side == 0 ? average >= current : average <= current;
      course_.secured[side] = course_.is_averaged[side] ? average : current;
    }
  }

  // With the best of any method on each side.
  TeamAnswer prove() const {
    if (!proved_) {
      const double least_mass = game_.range.width() > 0 ? kNegligibleMass * gap() / game_.range.width() : 0;
      std::array<std::shared_ptr<const SideLottery>, 2> sides;
      job_.supervisor.workers().execute([&] {
        parallel_for(0, 2, [&](int side) {
          sides[side] = std::make_shared<const SideLottery>(
              duel_->certify(side, course_.is_averaged[side], least_mass));
        });
      });
      proved_ = {sides};
    }
    return best_team_answer(job_).improved(0, proved_->sides[0]).improved(1, proved_->sides[1]);
  }

  const Job& job_;
  const TeamGame& game_;
  bool doubles_;
  std::unique_ptr<TapeDuel> duel_;
  Course course_;
  /// Of the present iteration.
  mutable std::optional<TeamAnswer> proved_;
  double quickest_step_ = HUGE_VAL;
};

}  // namespace

MethodEntry team_tapes_method() {
  return {.name = "team_tapes",
          .title = "regret minimisation on two tapes",
          .family = Method::kRegret,
          .bid = bid_team_tapes,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<Duelling>(job);
          },
          .bytes =
              [](const Job& job) {
                const TapeDuel::Tapes tapes = tapes_of(job);
                auto bytes = static_cast<double>(TapeDuel::bytes_needed(tapes, needs_doubles(job)));
                for (const SideTape* const side : tapes)
                  bytes +=
                      20.0 * side->tape.entry_count() + 4 * static_cast<double>(side->tape.operands.size());
                return bytes;
              },
          .is_heuristic = true,
          .branches = true,
          .is_for_teams = true};
}

}  // namespace correq
