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
// An action that risks a clipped payoff must go altogether, even if it is what makes the gap.
constexpr double kRiskyMass = 10;

// The limit is widened once the clipped game's gap has fallen by this factor, and the true one not by half.
constexpr double kFallInVain = 64;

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
  explicit Duelling(const Job& job)
      : job_(job),
        game_(*job.problem.teams),
        doubles_(needs_doubles(job)),
        course_{.limit = game_.first_limit} {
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
      ++course_.iteration;
      duel_->iterate(age());
      quickest_step_ = std::min(quickest_step_, watch.seconds());
      if (age() - course_.last_check >= iterations_between_checks()) check();
    });
    News news;
    if (has_just_checked()) iterations += kIterationsOfACheck;
    bool is_in_vain = false;
    if (is_proof_due()) {
      course_.last_proof = age();
      course_.proved_gap = gap();
      news.found.push_back(candidate_of(prove(), job_));
      iterations += is_clipped() ? 4 * kIterationsOfAProof : kIterationsOfAProof;
      is_in_vain = is_clipped() && clips_in_vain();
    }
    news.work = iterations * duel_->work_of_an_iteration();
    const double rounding = game_.unit(course_.limit) * (doubles_ ? 1e-12 : 1e-7);
    const auto trend = course_.watch.observe(Patience(), age(), gap(), rounding);
    if (trend == ProgressWatch::Trend::kFalling && !is_in_vain) return news;
    if (is_clipped()) {
      begin({.iteration = course_.iteration,
             .begun_at = course_.iteration,
             .limit = TeamGame::widened(course_.limit)});
      return news;
    }
    news.stall = doubles_ ? "the gap has stopped falling" : "f32 cannot reach the tolerance";
    if (!doubles_) news.advice = "solve with precision f64";
    return news;
  }

  Standing standing() const override {
    // A clipped game's estimates say nothing of the true one.
    if (course_.last_check == 0 || is_clipped()) return {course_.iteration};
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
    archive.keep(stored.iteration, stored.begun_at, stored.limit, stored.last_check, stored.last_proof,
                 stored.secured, stored.is_averaged, stored.proved_gap, stored.true_mark, stored.clipped_mark,
                 stored.watch.least, stored.watch.earlier);
    if (stored.limit != course_.limit) begin({.limit = stored.limit});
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
    /// The iteration after which it began to learn within this limit. The next two count from there.
    std::int64_t begun_at = 0;
    double limit = HUGE_VAL;
    std::int64_t last_check = 0;
    std::int64_t last_proof = 0;
    /// As of the check, for each side: the better of its two plans, and the estimate of that.
    std::array<bool, 2> is_averaged{};
    std::array<double, 2> secured{};
    double proved_gap = HUGE_VAL;
    /// Both gaps, as of the proof at which the true one last halved.
    double true_mark = HUGE_VAL;
    double clipped_mark = HUGE_VAL;
    ProgressWatch watch{};
  };

  void begin(const Course& course) {
    job_.supervisor.workers().execute([&] { duel_->begin(course.limit); });
    course_ = course;
    proved_.reset();
  }

  std::int64_t age() const { return course_.iteration - course_.begun_at; }
  bool is_clipped() const { return game_.clips(course_.limit); }

  // So that the other method and the checkpoints have something to go by.
  bool is_proof_due() const {
    if (!has_just_checked()) return false;
    if (!is_clipped()) return gap() < course_.proved_gap / 4;
    return gap() < course_.proved_gap / 2 || age() >= 2 * course_.last_proof;
  }

  bool clips_in_vain() {
    const double true_gap = own_answer().bound() - own_answer().guarantee();
    if (true_gap >= course_.true_mark / 2) return gap() <= course_.clipped_mark / kFallInVain;
    course_.true_mark = true_gap;
    course_.clipped_mark = gap();
    return false;
  }

  std::int64_t iterations_between_checks() const { return std::clamp<std::int64_t>(age() / 20, 5, 50); }
  bool has_just_checked() const { return age() > 0 && course_.last_check == age(); }
  double gap() const {
    return course_.last_check == 0 ? kUnknownError : std::abs(course_.secured[1] - course_.secured[0]);
  }

  void check() {
    course_.last_check = age();
    for (int side = 0; side < 2; ++side) {
      const double current = duel_->estimate(side, false);
      const double average = duel_->estimate(side, true);
      course_.is_averaged[side] = side == 0 ? average >= current : average <= current;
      course_.secured[side] = course_.is_averaged[side] ? average : current;
    }
  }

  SideLottery lottery_of_side(int side) const {
    const double share = gap() / game_.unit(course_.limit);
    const bool is_averaged = course_.is_averaged[side];
    SideLottery best = duel_->certify(side, is_averaged, kNegligibleMass * share);
    if (!is_clipped()) return best;
    for (const auto& [averaged, mass] :
         {std::pair(is_averaged, kRiskyMass), std::pair(!is_averaged, kNegligibleMass),
          std::pair(!is_averaged, kRiskyMass)}) {
      SideLottery other = duel_->certify(side, averaged, mass * share);
      if (side == 0 ? other.secures > best.secures : other.secures < best.secures) best = std::move(other);
    }
    return best;
  }

  const TeamAnswer& own_answer() const {
    if (proved_) return *proved_;
    TeamAnswer answer;
    job_.supervisor.workers().execute([&] {
      parallel_for(0, 2, [&](int side) {
        answer.sides[side] = std::make_shared<const SideLottery>(lottery_of_side(side));
      });
    });
    return proved_.emplace(std::move(answer));
  }

  // With the best of any method on each side.
  TeamAnswer prove() const {
    const auto& [team, others] = own_answer().sides;
    return best_team_answer(job_).improved(0, team).improved(1, others);
  }

  const Job& job_;
  const TeamGame& game_;
  bool doubles_;
  Course course_;
  std::unique_ptr<TapeDuel> duel_;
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
