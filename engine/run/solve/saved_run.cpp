#include "run/solve/saved_run.h"

#include <fmt/format.h>

#include "base/hash.h"
#include "games/forms/labels.h"
#include "run/methods/team_answers.h"
#include "run/problem/restoring.h"

namespace correq {
namespace {

constexpr const char* kBestSection = "best";
constexpr const char* kPricesSection = "prices";
constexpr const char* kScheduleSection = "schedule";

// Where a kept answer's numbers are.
enum class Place : std::uint8_t { kHeldField, kSameAsAnswer, kHere };

// What judging it again takes, beside its numbers.
void archive_claims(Archive& archive, Candidate& candidate) {
  TrackedPlan& estimate = candidate.estimate;
  archive.keep(candidate.finder, candidate.exact, candidate.is_doubtful, estimate.payoffs, estimate.objective,
               estimate.excess);
}

// Saving changes nothing.
void save_lottery(Archive& archive, const GameForm& form, const Lottery& lottery) {
  if (!lottery.teams) return archive_lottery(archive, form, const_cast<Lottery&>(lottery));
  for (const auto& side : lottery.teams->sides) archive.keep(const_cast<SideLottery&>(*side));
}

std::shared_ptr<const Lottery> load_lottery(Archive& archive, Problem& problem, Supervisor& supervisor) {
  if (problem.goal.has_team()) {
    std::array sides{std::make_shared<SideLottery>(), std::make_shared<SideLottery>()};
    archive.keep(*sides[0], *sides[1]);
    return lottery_of({{sides[0], sides[1]}});
  }
  const auto lottery = std::make_shared<Lottery>();
  archive_lottery(archive, problem.need_form(supervisor), *lottery);
  return lottery;
}

void save_best(Archive& archive, const Job& job, const std::shared_ptr<const Lottery>& answer) {
  std::optional<double> bound = job.best.bound();
  std::size_t count = job.best.kept().size();
  archive.keep(bound, count);
  for (const Solution& kept : job.best.kept()) {
    Place place =
        !kept.lottery ? Place::kHeldField : (kept.lottery == answer ? Place::kSameAsAnswer : Place::kHere);
    archive.keep(place);
    if (place == Place::kHere) save_lottery(archive, *job.problem.form, *kept.lottery);
    Candidate claims = kept.candidate;
    claims.estimate.excess = kept.excess;
    archive_claims(archive, claims);
  }
}

// The folder has a game of the caller's own as an .efg file, in which each set's key is its number.
ShadowPrices for_the_stored_game(ShadowPrices prices, const Job& job) {
  const Problem& problem = job.problem;
  if (!job.options.game.empty() || prices.triggers.empty() || problem.solution_concept == Concept::kNfcce)
    return prices;
  for (int player = 0; player < problem.players(); ++player) {
    const std::vector<std::uint64_t>& keys =
        problem.form ? problem.form->players[player].keys : problem.game->form.keys[player];
    IndexMap sets(keys.size());
    for (Index set = 0; set < keys.size(); ++set) sets.insert(keys[set], set);
    for (TriggerPrice& trigger : prices.triggers) {
      if (trigger.player != player) continue;
      const Index set = sets.find(trigger.set);
      trigger.set = problem.form ? set_number(*problem.source, problem.form->players[player], set)
                                 : infoset_number(*problem.source, problem.game->form, player, set);
    }
  }
  return prices;
}

std::uint64_t accuracy_hash(const Options& options) {
  return hash_items(std::array{options.tolerance.value_or(-1), options.gain_tolerance.value_or(-1)});
}

// That of the method whose state is the tape's fields, if it has begun.
const Solver* owner_of_fields(const Scheduler& scheduler) {
  for (const Scheduler::Account& account : scheduler.accounts()) {
    if (account.solver && account.method->owns_fields) return account.solver.get();
  }
  return nullptr;
}

}  // namespace

CheckpointHeader header_of(const Job& job, const Scheduler& scheduler, const Candidate& answer) {
  const Problem& problem = job.problem;
  CheckpointHeader header{.fingerprint = problem.standalone_fingerprint.value_or(
                              problem.game ? problem.fingerprint : problem.form_fingerprint),
                          .method = method_named(answer.finder).family,
                          .plan = answer.field,
                          .lacks_tape = !problem.game,
                          .run_iteration = scheduler.iteration(),
                          .accuracy = accuracy_hash(job.options),
                          .is_standalone = problem.standalone_fingerprint.has_value()};
  if (const Solver* const owner = owner_of_fields(scheduler)) owner->describe_fields(header);
  if (job.best.leader() != nullptr && !job.best.leader()->lottery) header.fields.push_back(Field::kHeld);
  return header;
}

std::pair<ShadowPrices, std::shared_ptr<const Solver>> best_prices(const Job& job,
                                                                   const Scheduler& scheduler) {
  for (const Scheduler::Account& account : scheduler.accounts()) {
    std::optional<ShadowPrices> own = account.solver ? account.solver->prices() : std::nullopt;
    if (own && own->bound < job.best.prices().bound) return {*std::move(own), account.solver};
  }
  return {job.best.prices(), nullptr};
}

void write_run(AtomicFile& file, const std::filesystem::path& checkpoint, CheckpointHeader header,
               const Job& job, Scheduler& scheduler, const std::shared_ptr<const Lottery>& answer) {
  Problem& problem = job.problem;
  std::vector<Archiver> sections;
  const auto add = [&](const char* name, int revision, Archiver state) {
    header.sections.push_back({name, revision});
    sections.push_back(std::move(state));
  };
  add(kTraitsSection, 1, [&](Archive& archive) { problem.traits.archive(archive); });
  if (answer)
    add(kAnswerSection, 1, [&](Archive& archive) { save_lottery(archive, *problem.form, *answer); });
  add(kBestSection, 1, [&](Archive& archive) { save_best(archive, job, answer); });
  if (job.referee.has_objective() || job.best.refutation()) {
    add(kPricesSection, 1, [&](Archive& archive) {
      ShadowPrices shown = for_the_stored_game(best_prices(job, scheduler).first, job);
      ShadowPrices best = for_the_stored_game(job.best.prices(), job);
      std::optional<Refutation> refutation = job.best.refutation();
      archive.keep(shown, best, refutation);
    });
  }
  add(kScheduleSection, 1, [&](Archive& archive) { scheduler.archive(archive); });
  for (const Scheduler::Account& account : scheduler.accounts()) {
    if (!account.solver) continue;
    add(account.method->name, account.method->revision,
        [&](Archive& archive) { account.solver->archive(archive); });
  }
  if (header.lacks_tape) {
    BlockWriter out(file);
    return write_header(header, out, sections);
  }
  if (problem.spread) header.parts = problem.spread->save_parts(checkpoint, header);
  const auto read = [&](Field field) {
    return field == Field::kHeld ? job.best.leader()->candidate.plan
                                 : owner_of_fields(scheduler)->read(field);
  };
  write_checkpoint(file, *problem.game, header, read, sections);
}

SavedRun::SavedRun(const std::filesystem::path& path, Problem& problem, Supervisor& supervisor)
    : problem_(problem),
      supervisor_(supervisor),
      in_(path),
      header_(read_header_of(problem.game ? problem.fingerprint : problem.form_fingerprint, in_)) {
  const Section* const answer = header_.find(kAnswerSection);
  if (answer == nullptr) return;
  load(*answer, [&](Archive& archive) { lottery_ = load_lottery(archive, problem, supervisor); });
  if (lottery_->profiles.empty() && !lottery_->teams) in_.damaged("it holds no lottery");
  after_answer_ = in_.mark();
}

void SavedRun::load(const Section& section, const Archiver& state) {
  in_.go_to(section.start);
  load_section(in_, state, supervisor_.poll());
}

Plan SavedRun::load_plan(Field field) const {
  CheckpointHeader plan_alone = header_;
  plan_alone.fields = {field};
  supervisor_.memory().admit("the plan", static_cast<double>(stored_bytes(*problem_.game, plan_alone)));
  Plan plan;
  supervisor_.workers().execute([&] {
    plan = CheckpointReader(in_.path(), *problem_.game, problem_.fingerprint)
               .load_plan(field, supervisor_.poll());
  });
  return plan;
}

std::optional<ShadowPrices> SavedRun::load_prices() {
  const SolverState& state = header_.state;
  ShadowPrices prices{std::min(state.bound, state.estimated_bound), {}, {}, true};
  if (const Section* const stored = header_.find(kPricesSection))
    load(*stored, [&](Archive& archive) { archive.keep(prices); });
  if (!problem_.goal.has_objective()) return std::nullopt;
  if (!prices.are_in_fields) return prices;
  const Field field = bound_pass(state, state.estimate_is_averaged).multipliers;
  if (std::ranges::count(header_.fields, field) == 0) return std::nullopt;
  prices.triggers = trigger_prices(*problem_.game, state, load_plan(field));
  return prices;
}

void SavedRun::load_best(const Job& job, Archive& archive) const {
  std::optional<double> bound;
  std::size_t count = 0;
  archive.keep(bound, count);
  job.best.tighten(bound);
  for (; count > 0; --count) {
    Place place = Place::kHere;
    archive.keep(place);
    Candidate kept =
        place == Place::kHeldField
            ? Candidate{.plan = load_plan(Field::kHeld)}
            : candidate_of(place == Place::kHere ? load_lottery(archive, problem_, supervisor_) : lottery_,
                           problem_.players());
    archive_claims(archive, kept);
    job.best.offer(kept);
  }
}

bool SavedRun::restore_method(const Section& section, Scheduler& scheduler) {
  const MethodEntry* const method = find_method(section.name);
  if (method == nullptr || section.revision < method->oldest_revision || section.revision > method->revision)
    return false;
  return scheduler.restore(section.name, header_, [&](Solver& solver) {
    if (method->owns_fields) {
      CheckpointReader fields(in_.path(), *problem_.game, problem_.fingerprint);
      solver.load_fields(fields);
      if (!problem_.goal.has_rows()) return;
    }
    load(section, [&](Archive& archive) {
      section.revision == method->revision ? solver.archive(archive)
                                           : solver.load_revision(section.revision, archive);
    });
  });
}

void SavedRun::restore(const Job& job, Scheduler& scheduler) {
  scheduler.continue_from(header_.iteration());
  const Section* const best = header_.find(kBestSection);
  const Section* const schedule = header_.find(kScheduleSection);
  if (best == nullptr || schedule == nullptr) return restore_earlier_version(job, scheduler);
  load(*best, [&](Archive& archive) { load_best(job, archive); });
  if (const Section* const prices = header_.find(kPricesSection)) {
    load(*prices, [&](Archive& archive) {
      ShadowPrices shown;
      archive.keep(shown);
      job.best.archive_prices(archive);
    });
  }
  // The methods' sections come last.
  for (const Section* section = schedule + 1; section != header_.sections.data() + header_.sections.size();
       ++section) {
    if (restore_method(*section, scheduler)) continue;
    supervisor_.notice(fmt::format("this correq cannot go on with the state of {}; keeping the run's answer",
                                   section->name));
    if (!lottery_) continue;
    Candidate answer = candidate_of(lottery_, problem_.players());
    answer.finder = section->name;
    job.best.offer(answer);
  }
  load(*schedule, [&](Archive& archive) { scheduler.archive(archive); });
  const bool has_new_tolerances = header_.accuracy != 0 && header_.accuracy != accuracy_hash(job.options);
  if (header_.is_stalled || has_new_tolerances) scheduler.revive(has_new_tolerances);
}

// Versions 1 to 4 do not name their method. What is inferred here must never follow the router.
void SavedRun::restore_earlier_version(const Job& job, Scheduler& scheduler) {
  job.best.tighten(header_.state.bound);
  if (header_.method == Method::kRegret) {
    restore_method({"regret", 1}, scheduler);
    return;
  }
  const bool has_state = header_.learners > 0;
  const char* const name =
      header_.method == Method::kLottery ? "learners" : (has_state ? "whole_table" : "program");
  Candidate answer = lottery_ ? candidate_of(lottery_) : Candidate{.plan = load_plan()};
  answer.finder = name;
  answer.exact = header_.exact;
  answer.is_doubtful = !has_state && header_.exact.empty() && job.referee.scales().is_badly_scaled();
  job.best.offer(answer);
  if (has_state) restore_method({name, header_.learners, after_answer_}, scheduler);
}

}  // namespace correq
