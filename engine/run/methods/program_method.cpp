// The linear program of a tape: that of two players if the problem starts with one, and else a branching tape
// of any number.
#include "run/methods/program_method.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "base/system/stopwatch.h"
#include "games/forms/expand.h"
#include "solvers/program/exact/program_attempts.h"
#include "solvers/program/tuples/peeling.h"

namespace correq {
namespace {

// Beyond this many coefficients it would take from minutes to hours, so method auto leaves it out.
constexpr double kLargestProgram = 1'000'000;

// What a branching tape of such a program takes, before its equal sums are merged.
constexpr BranchingBudget kBudgetOfLargestProgram{.size = 4'000'000, .work = 30'000'000};
constexpr Work kWorkOfThatBudget = 0.5 * kSecondOfWork;

// Our copies, Clp's, its factors and those of a proof.
constexpr double kBytesOfACoefficient = 200;

// What an exact answer is worth waiting for, with an objective and without.
constexpr Work kHeadStartForTheBest = 0.7 * kSecondOfWork;
constexpr Work kHeadStartForAny = 0.3 * kSecondOfWork;

// The simplex method loses some ground at each pause. Among others its steps double; alone it pauses only so
// that checkpoints and metrics get written.
constexpr Work kLongStep = 60 * kSecondOfWork;

// About the least that programs of a size have taken; most take up to ten times that.
Work least_work(double size) { return std::max(0.1 * kSecondOfWork, 0.05 * size * size); }

std::string too_large(double size) {
  return fmt::format("at least {} coefficients, and method auto takes {}; method lp takes any",
                     with_commas(static_cast<std::uint64_t>(size)),
                     with_commas(static_cast<std::uint64_t>(kLargestProgram)));
}

std::optional<Bid> bid_program(const Request& request) {
  const Traits& traits = request.traits;
  if (traits.may_need_exact_program()) return Bid{.wait = kHeadStartForAny};
  if (traits.is_table_without_tape()) return std::nullopt;
  if (!request.is_auto) return Bid();
  if (traits.has_cheap_program())
    return Bid{.head_start = traits.has_objective ? kHeadStartForTheBest : kHeadStartForAny, .share = 2};
  const double size = std::max(traits.program_size, traits.terms);
  if (size > kLargestProgram) return Bid{.obstacle = too_large(size)};
  return Bid{.wait = traits.program_size > 0 ? least_work(size) : 2 * kWorkOfThatBudget};
}

bool is_auto(const Job& job) { return job.problem.traits.wanted == Method::kAuto; }

const TupleTape& tuples_of(const Job& job) {
  const TupleTape& tape =
      job.problem.need_tuples(is_auto(job) ? kBudgetOfLargestProgram : BranchingBudget(), job.supervisor);
  if (const auto size = static_cast<double>(tape.size()); is_auto(job) && size > kLargestProgram)
    throw OverBudget("the linear program needs " + too_large(size), too_large(size));
  return tape;
}

double job_bytes(const Job& job) {
  if (job.problem.traits.starts_with_tape) return program_bytes(*job.problem.game);
  const TupleTape& tape = tuples_of(job);
  return kBytesOfACoefficient * static_cast<double>(tape.size() + tape.tape.operands.size());
}

// A tape's program, with the ways from the game to it and back.
class Workspace {
 public:
  Workspace(const Job& job, const Clipping& clipping) : problem_(job.problem) {
    Supervisor& supervisor = job.supervisor;
    if (problem_.traits.starts_with_tape) {
      supervisor.workers().execute([&] {
        number_sets(*problem_.game, *problem_.source, supervisor.poll(), supervisor.admit("compiling"));
      });
      flat_ = std::make_unique<FlatGame>(
          flatten(*problem_.game, supervisor.poll(), supervisor.admit("the linear program")));
    }
    solver =
        std::make_unique<LpSolver>(flat_ ? entry_form_of(*flat_, *problem_.game) : form_in_order(), tape(),
                                   problem_.solution_concept, supervisor.poll(), clipping, problem_.goal);
  }

  // From the form's numbers for the sets to the game's keys.
  ShadowPrices keyed(ShadowPrices prices) const {
    for (TriggerPrice& trigger : prices.triggers) {
      const std::vector<std::uint64_t>& keys =
          flat_ ? flat_->form.keys[trigger.player] : problem_.form->players[trigger.player].keys;
      trigger.set = trigger.set == kNone ? 0 : keys[trigger.set];
    }
    return prices;
  }

  // With the leaves in depth-first order.
  EntryForm form_in_order() const {
    if (flat_) return {expand(*problem_.source, ForcedMoves::kRemove), flat_->tape};
    return entry_form_of(problem_);
  }

  Candidate candidate_from(std::span<const double> weights, Supervisor& supervisor) const {
    if (flat_) return {.plan = flat_->plan_of(weights)};
    return candidate_of(std::make_shared<const Lottery>(peel_lottery(
        *problem_.form, tape(), weights, supervisor.patient_poll(), supervisor.admit("the linear program"))));
  }

  std::unique_ptr<LpSolver> solver;

 private:
  const Tape& tape() const { return flat_ ? flat_->tape : problem_.tuples->tape; }

  const Problem& problem_;
  std::unique_ptr<FlatGame> flat_;
};

class ProgramSolver final : public Solver {
 public:
  explicit ProgramSolver(const Job& job) : job_(job), size_(job.problem.traits.program_size) {}

  News step(const StepHooks& hooks) override {
    if (size_ == 0) {
      size_ = static_cast<double>(tuples_of(job_).size());
      return {.work = kWorkOfThatBudget};
    }
    const std::int64_t earlier = attempts_.iterations();
    News news{.work = -attempts_.work()};
    bool is_stopped = false;
    const GoOnAt go_on = [&](std::int64_t iterations) {
      return !(is_stopped = is_stopped || !hooks.go_on(iterations - earlier));
    };
    const Work allowance = hooks.is_alone ? std::max(kLongStep, attempts_.work() / 4) : next_work();
    step_ends_ = attempts_.work() + allowance;
    try {
      attempts_.advance(task(), go_on, allowance);
      if (!is_stopped) step_ends_ = 0;
    } catch (const Stopped&) {
      // It has pivots to report, and its caller will see the reason too.
      if (attempts_.iterations() == earlier) throw;
    }
    news.iterations = attempts_.iterations() - earlier;
    news.work += attempts_.work();
    if (!attempts_.has_ended()) return news;
    news.stall = attempts_.why_ended();
    // Where only the bound is loose, the game is so badly conditioned that another method would end far above
    // the optimum. Nor can one settle what exact arithmetic has left in doubt.
    news.is_final = attempts_.is_exact() ||
                    (job_.referee.has_objective() && (attempts_.is_doubtful() || has_equilibrium_));
    return news;
  }

  Work next_work() const override {
    // A step that a limit has cut short is made up first.
    if (step_ends_ > attempts_.work()) return step_ends_ - attempts_.work();
    const Traits& traits = job_.problem.traits;
    const Work first = traits.has_cheap_program()
                           ? (traits.has_objective ? kHeadStartForTheBest : kHeadStartForAny)
                           : least_work(size_);
    return std::max(first, attempts_.work());
  }

  // Finding the bound and judging the plan each cost less than building the program did.
  double seconds_to_judge() const override { return seconds_to_build_; }

  void archive(Archive& archive) override { archive.keep(size_, step_ends_, has_equilibrium_, attempts_); }

  void begin_from(Archive& archive) override {
    ProgramSolver other(job_);
    other.archive(archive);
    attempts_.begin_from(std::move(other.attempts_));
  }

  void take_new_tolerances() override {
    if (needs_proof()) attempts_.prove_again();
  }

 private:
  bool needs_proof() const {
    return job_.referee.scales().is_badly_scaled() && !job_.referee.accuracy().triggers;
  }

  ProgramTask task() {
    const Problem& problem = job_.problem;
    const Scales& scales = job_.referee.scales();
    const bool has_tape = problem.traits.starts_with_tape;
    return {{*problem.source, problem.solution_concept, problem.goal,
             [this] { return workspace_->form_in_order(); }},
            has_tape ? problem.game->objective : problem.form->objective,
            has_tape ? clip_far_payoffs(problem.game->form.outcomes, problem.game->objective, scales)
                     : clip_far_payoffs(*problem.form, scales),
            needs_proof(),
            job_.wants_proof,
            [this](const Clipping& clipping) -> LpSolver& { return open(clipping); },
            [this](ProgramAnswer answer) { return offer(std::move(answer)); }};
  }

  // The next job goes on from the same basis.
  LpSolver& open(const Clipping& clipping) {
    using Kept = std::shared_ptr<Workspace>;
    std::any& place = job_.shelf["program"];
    if (const Kept* kept = std::any_cast<Kept>(&place);
        kept != nullptr && (*kept)->solver->clipping().is_active() == clipping.is_active())
      return *(workspace_ = *kept)->solver;
    place.reset();
    workspace_.reset();
    const bool could_learn = job_.problem.players() == 2 && !is_auto(job_);
    job_.supervisor.memory().admit(
        could_learn ? "the linear program, unlike method regret," : "the linear program", job_bytes(job_));
    const Stopwatch watch;
    place = workspace_ = std::make_shared<Workspace>(job_, clipping);
    seconds_to_build_ = watch.seconds();
    return *workspace_->solver;
  }

  bool offer(ProgramAnswer answer) {
    Candidate candidate = workspace_->candidate_from(answer.weights, job_.supervisor);
    candidate.exact = std::move(answer.exact);
    // A tolerance of the user's settles any doubt, but a later call may have none.
    candidate.is_doubtful = answer.is_doubtful || (candidate.exact.empty() &&
                                                   job_.referee.scales().is_badly_scaled() && !needs_proof());
    candidate.finder = "program";
    job_.best.tighten(answer.bound);
    if (answer.refutation) job_.best.refute(*std::move(answer.refutation));
    Solution solution = job_.best.offer(candidate);
    if (job_.wants_proof && answer.bound) {
      const LpSolver& solver = *workspace_->solver;
      if (answer.prices) {
        job_.best.offer_prices(workspace_->keyed(*std::move(answer.prices)), solution.tolerances.gap);
      } else {
        job_.best.offer_prices(workspace_->keyed(
            solution.is_equilibrium() && !solver.is_paused() ? solver.least_prices() : solver.prices()));
      }
    }
    solution.is_doubtful = false;
    has_equilibrium_ = has_equilibrium_ || (solution.is_equilibrium() && !workspace_->solver->is_paused());
    return solution.passes();
  }

  const Job& job_;
  /// 0 until its tape is compiled.
  double size_;
  std::shared_ptr<Workspace> workspace_;
  ProgramAttempts attempts_;
  Work step_ends_ = 0;
  bool has_equilibrium_ = false;
  double seconds_to_build_ = 0;
};

}  // namespace

EntryForm entry_form_of(const FlatGame& flat, const CompiledGame& game) {
  EntryForm form(flat.form, flat.tape);
  for (const std::vector<double>& measure : game.measures) {
    std::vector<double>& by_leaf = form.measures.emplace_back();
    for (const Index outcome : form.leaf_outcomes) by_leaf.push_back(measure[outcome]);
  }
  return form;
}

EntryForm entry_form_of(const Problem& problem) {
  EntryForm form(*problem.form, problem.tuples->tape.entry_count(),
                 [tuples = problem.tuples](std::span<const Index> tuple) { return tuples->entry_of(tuple); });
  for (const std::span<const double> values : problem.goal.measures())
    form.measures.push_back(fitted_values(values));
  return form;
}

double program_bytes(const CompiledGame& game) {
  double bytes = kBytesOfACoefficient * static_cast<double>(program_size(game));
  for (const ShardClass& shard_class : game.classes)
    bytes += 80.0 * shard_class.instances * shard_class.tape.entry_count();
  return bytes;
}

MethodEntry program_method() {
  return {.name = "program",
          .title = "the linear program",
          .family = Method::kLp,
          .bid = bid_program,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<ProgramSolver>(job);
          },
          .bytes = job_bytes,
          .starts_warm = true,
          .branches = true,
          .takes_allowances = true,
          .takes_rows = true};
}

}  // namespace correq
