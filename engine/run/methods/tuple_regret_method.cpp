// Regret minimisation on the branching tape of other than two players. Its plans are peeled into lotteries.
#include "base/hash.h"
#include "compile/tape/live_part.h"
#include "run/methods/regret_solving.h"
#include "solvers/program/tuples/peeling.h"

namespace correq {
namespace {

// A lottery leaves out the actions whose mass is below this share of its error, as a share of the payoffs.
constexpr double kNegligibleShare = 1e-4;

// The most profiles of a lottery, and the most numbers in them all.
constexpr std::size_t kMostProfiles = 20'000;
constexpr std::size_t kMostNumbers = 30'000'000;

// Beside the searches, whose shares add up to ten or twenty. At the default tolerance it gives the bound, but
// they usually give the equilibrium.
constexpr double kShareWithATolerance = 40;
constexpr double kShareByDefault = 8;

std::optional<Bid> bid_tuple_regret(const Request& request) {
  const Traits& traits = request.traits;
  if (traits.players == 2) return std::nullopt;
  if (!request.is_auto) return Bid();
  const bool needs_tape = traits.needs_tape();
  if (traits.is_table() || (traits.any_is_best && !needs_tape)) return std::nullopt;
  return Bid{.wait = needs_tape ? 0 : (traits.is_tape_hard ? kWorkOfBranching / 2 : kWorkOfBranching / 10),
             .share = traits.has_cheap_program()
                          ? 1
                          : (request.has_tolerance ? kShareWithATolerance : kShareByDefault),
             .budget = budget_on_a_hard_tape(request),
             .is_reserve = request.is_left_to_the_program()};
}

void compile_for(const Job& job) {
  try {
    job.problem.need_tape(job.supervisor);
  } catch (const OverBudget& refusal) {
    if (!job.problem.traits.needs_tape()) throw;
    throw OverBudget(goal_needs_tape(job.problem, refusal), refusal.need, refusal.size);
  }
}

std::size_t most_profiles(const GameForm& form) {
  return std::clamp<std::size_t>(kMostNumbers / form.sequence_count(), 100, kMostProfiles);
}

// All that the order of the slots follows from.
std::uint64_t hash_of_layout(const Tape& tape, const Routine& routine) {
  std::vector<Index> words;
  for (const Operation& operation : tape.operations)
    words.insert(words.end(), {operation.infoset, operation.input});
  for (const Routine::Decision& decision : routine.decisions)
    words.insert(words.end(), {decision.player, decision.infoset});
  return hash_items(words, hash_items(routine.share_entries));
}

void archive_state(Archive& archive, SolverState& state) {
  std::string rule = state.rule->name;
  archive.keep(rule, state.doubles, state.keeps_average, state.units, state.iteration, state.rule_since,
               state.average_since, state.average_weight, state.multiplier_sum, state.weighted_gain,
               state.last_check, state.bound, state.estimated_bound, state.estimate_is_averaged,
               state.watch.least, state.watch.earlier, state.balance);
  for (TrackedPlan* const plan : {&state.current, &state.average, &state.kept})
    archive.keep(plan->violation, plan->payoffs, plan->objective, plan->violations, plan->gains,
                 plan->excess);
  state.rule = find_rule(rule);
}

class TupleRegret final : public RegretSolving {
 public:
  using RegretSolving::RegretSolving;

  Standing standing() const override {
    Standing standing = RegretSolving::standing();
    const auto error_of = [&](const Candidate& plan) {
      return solution_error(plan.estimate, std::min(standing.hoped_bound, standing.bound));
    };
    // Peeling a plan that is far behind would cost much, and gain nothing.
    const double least_error = error_of(std::ranges::min(standing.candidates, {}, error_of));
    std::erase_if(standing.candidates,
                  [&](const Candidate& plan) { return error_of(plan) / 10 > least_error; });
    for (Candidate& candidate : standing.candidates) {
      candidate.lottery = [this, plan = std::exchange(candidate.plan, {}), error = error_of(candidate)] {
        return peel(plan, error);
      };
      candidate.field = Field::kHeld;
    }
    return standing;
  }

  // Its bound alone may be what another method's answer waits for.
  News step(const StepHooks& hooks) override {
    News news = RegretSolving::step(hooks);
    const Solution* const leader = job_.best.leader();
    if (!solver_->has_just_checked() || !job_.best.has_equilibrium() || !leader->bound) return news;
    const double enough = leader->evaluation.objective + leader->tolerances.gap;
    if (state().estimated_bound<enough&& * leader->bound> enough) job_.best.tighten(certify(false));
    return news;
  }

  // The triggers' are listed at once, since a stored run is read without its tape.
  std::optional<ShadowPrices> prices() const override {
    std::optional<ShadowPrices> found = RegretSolving::prices();
    if (found) found = {found->bound, std::move(found->rows), trigger_prices(), false};
    return found;
  }

  double seconds_to_judge() const override {
    // A cautious guess at peeling and judging one profile, for each sequence at a leaf.
    constexpr double kSecondsOfATerm = 4e-9;
    const GameForm& form = *job_.problem.form;
    const auto profiles = std::min<std::size_t>(most_profiles(form), game_->classes[0].routine.shares() / 50);
    return RegretSolving::seconds_to_judge() +
           kSecondsOfATerm * static_cast<double>(profiles * form.leaf_sequences.size());
  }

  void archive(Archive& archive) override { keep(archive, false); }
  void begin_from(Archive& archive) override { keep(archive, true); }

 private:
  std::shared_ptr<const Lottery> peel(const Plan& plan, double error) const {
    const Problem& problem = job_.problem;
    const Tape& tape = problem.tuples->tape;
    const Admit admit = job_.supervisor.admit("the lottery");
    admit(tape.entry_count() * (3 * sizeof(double) + sizeof(Index)));
    const std::vector<Index>& entries = game_->classes[0].routine.share_entries;
    std::vector<double> shares(entries.size());
    plan(0, 0, shares);
    std::vector<double> weights(tape.entry_count());
    for (std::size_t share = 0; share < shares.size(); ++share) weights[entries[share]] = shares[share];
    double widest = job_.referee.scales().objective().interval().width();
    for (int player = 0; player < problem.players(); ++player)
      widest = std::max(widest, job_.referee.scales().player(player).interval().width());
    const double least_mass = widest > 0 ? kNegligibleShare * std::min(error / widest, 1.0) : 0;
    const LivePart part = with_at_most(live_part(tape, weights, least_mass), most_profiles(*problem.form));
    return std::make_shared<const Lottery>(
        peel_lottery(*problem.form, part.tape, part.plan, job_.supervisor.patient_poll(), admit));
  }

  void keep(Archive& archive, bool is_another_runs) {
    const std::uint64_t layout = hash_of_layout(job_.problem.tuples->tape, game_->classes[0].routine);
    std::uint64_t stored_layout = layout;
    archive.pass_bits(stored_layout);
    SolverState stored = state();
    archive_state(archive, stored);
    const FieldSet fields = stored.rule != nullptr ? fields_of(*game_, stored) : FieldSet();
    std::string names = fields.to_string();
    archive.keep(names);
    if (stored_layout != layout || names != fields.to_string()) {
      job_.supervisor.notice(
          "the stored state of regret minimisation is of another tape or goal; it begins anew");
      return;
    }
    if (is_another_runs) {
      const bool is_named = job_.options.preset != Preset::kAuto || find_rule(job_.options.rule) != nullptr;
      if (stored.rule->matches_multipliers() || (is_named && stored.rule != state().rule)) return;
      stored = RegretSolver::warm_state(*game_, stored);
    }
    if (archive.is_loading()) begin(&stored);
    for (std::size_t index = 0; index < kFieldCount; ++index) {
      if (!fields[index]) continue;
      const auto field = static_cast<Field>(index);
      std::vector<double> values(slot_count(*game_, 0, domain_of(field)));
      if (!archive.is_loading()) solver_->executor().read(field, 0, 0, values);
      archive.pass(values);
      if (archive.is_loading() && fields_of(*game_, state())[index])
        solver_->executor().write(field, 0, 0, values);
    }
    if (!is_another_runs) RegretSolving::archive(archive);
  }
};

}  // namespace

MethodEntry tuple_regret_method() {
  return {.name = "tuple_regret",
          .title = "regret minimisation",
          .family = Method::kRegret,
          .bid = bid_tuple_regret,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            compile_for(job);
            return std::make_unique<TupleRegret>(job, nullptr);
          },
          .bytes = peak_regret_bytes,
          .starts_warm = true,
          .branches = true,
          .takes_allowances = true,
          .takes_rows = true};
}

}  // namespace correq
