#include "solvers/lottery/portfolio.h"

#include <fmt/format.h>

#include <bit>

#include "solvers/lottery/plain_judge.h"

namespace correq {
namespace {

constexpr std::array kLearnerNames{"predictive self-play", "discounted self-play", "the lottery in lanes",
                                   "trigger-regret dynamics"};

// A leading learner gets this many times the work of another.
constexpr double kLeaderShare = 4;

// Self-play is slow if a doubling of the iterations leaves this much of the error, or if it takes this long.
constexpr double kSlowShare = 0.6;
constexpr std::int64_t kEarliestWidening = 128;
constexpr std::int64_t kLatestWidening = 4096;

// The error, in standard units, that rounding alone can cause.
constexpr double kRoundingError = 1e-14;

std::size_t doublings_of(double work) { return std::bit_width(static_cast<std::uint64_t>(work)); }

// An average never quite forgets its first iterations, whose forbidden actions would swamp the true payoffs.
void drop_traces(const GameForm& form, Lottery& lottery) {
  constexpr double kTrace = 1e-9;
  for (Lottery::Profile& profile : lottery.profiles) {
    for (int player = 0; player < form.player_count(); ++player) {
      Strategy& strategy = profile.strategies[player];
      std::ranges::replace_if(
          strategy, [](double probability) { return probability < kTrace; }, 0);
      strategy = strategy_of(form.players[player], strategy);
    }
  }
}

}  // namespace

Portfolio::Portfolio(const GameForm& form, Concept solution_concept, const Scales& scales, Poll poll,
                     Admit admit)
    : form_(form),
      concept_(solution_concept),
      scales_(scales),
      poll_(std::move(poll)),
      admit_(std::move(admit)) {
  bool clips = false;
  for (int player = 0; player < form.player_count(); ++player)
    clips = clips || scales.player(player).clipped().low > scales.player(player).interval().low;
  start(clips);
  kept_ = uniform_lottery(form);
}

void Portfolio::start(bool clips) {
  entries_ = {};
  for (Entry& entry : entries_) entry.figures.resize(form_.players.size());
  clips_ = clips;
  game_.emplace(form_, concept_, scales_, clips, poll_, admit_);
  for (const Place place : {kPredictive, kDiscounted})
    entries_[place].learner = make_learner(*game_, place, admit_);
  latest_ = kKept;
  since_ = iteration_;
  watch_ = {};
}

std::unique_ptr<Learner> make_learner(const LotteryGame& game, Portfolio::Place place, const Admit& admit) {
  if (place == Portfolio::kInLanes) return make_lanes(game, admit);
  if (place == Portfolio::kDynamics) return make_dynamics(game, admit);
  return make_self_play(game, place == Portfolio::kPredictive, admit);
}

Portfolio::Event Portfolio::step() {
  Event event;
  const Place place = choose();
  try {
    iterate(place);
  } catch (const LimitError& error) {
    if (place != kDynamics) throw;
    // Its lottery fills the memory, so there is no room for a copy.
    entries_[place].learner.reset();
    entries_[place].error = kUnknownError;
    event.notice = fmt::format("{} no longer fit in memory; going on without them: {}", kLearnerNames[place],
                               error.what());
    iterate(choose());
  }
  const std::int64_t count = ++iteration_ - since_;
  event.trend = watch_.observe({}, count, entries_[best()].error, kRoundingError);
  if (!std::has_single_bit(static_cast<std::uint64_t>(count))) return event;
  keep_if_best(best());
  if (is_misled_by_clipping(event)) {
    kept_ = lottery(best());
    start(false);
    return {"the lowest payoffs matter after all; starting again with them as they are"};
  }
  widen(event);
  return event;
}

// The leaders are the learner with the least error, and the one that did best with the work that all have
// had.
Portfolio::Place Portfolio::choose() const {
  std::size_t common = 63;
  for (const Entry& entry : entries_) {
    if (entry.learner) common = std::min(common, doublings_of(entry.work));
  }
  const auto least_by = [&](const auto& measure) {
    return &*std::ranges::min_element(
        entries_, {}, [&](const Entry& entry) { return entry.learner ? measure(entry) : HUGE_VAL; });
  };
  const Entry* const ahead = least_by([](const Entry& entry) { return entry.least; });
  const Entry* const quickest = least_by([&](const Entry& entry) { return entry.least_by_work[common]; });
  const Entry* const next = least_by([&](const Entry& entry) {
    return (entry.work + entry.learner->work()) / (&entry == ahead || &entry == quickest ? kLeaderShare : 1);
  });
  return static_cast<Place>(next - entries_.data());
}

void Portfolio::iterate(Place place) {
  Entry& entry = entries_[place];
  if (entry.learner->is_about_to_restart()) keep_if_best(place);
  std::ranges::copy(entry.learner->iterate(poll_), entry.figures.begin());
  entry.error = std::ranges::max(entry.figures, {}, &PlayerFigures::whole_gain).whole_gain;
  const std::size_t before = doublings_of(entry.work);
  // A game without a move still takes some.
  entry.work += std::max(entry.learner->work(), 1.0);
  for (std::size_t doublings = before + 1; doublings <= doublings_of(entry.work); ++doublings)
    entry.least_by_work.at(doublings) = entry.least;
  entry.least = std::min(entry.least, entry.error);
  latest_ = place;
}

void Portfolio::keep_if_best(Place place) {
  if (place != best() || place == kKept) return;
  kept_ = lottery(place);
  entries_[kKept].figures = entries_[place].figures;
  entries_[kKept].error = entries_[place].error;
}

void Portfolio::widen(Event& event) {
  const std::int64_t count = iteration_ - since_;
  const bool is_slow = count >= kLatestWidening ||
                       (count >= kEarliestWidening && watch_.least > kSlowShare * watch_.earlier[1]);
  // With a constant sum, self-play has a proof of its own.
  if (!is_slow || entries_[kInLanes].learner || entries_[kInLanes].is_retired || is_constant_sum(form_))
    return;
  for (const Place place : {kDynamics, kInLanes}) {
    try {
      entries_[place].learner = make_learner(*game_, place, admit_);
    } catch (const LimitError& error) {
      entries_[place].is_retired = true;
      event.notice += fmt::format("{}self-play is slow, but there is no room for {}: {}",
                                  event.notice.empty() ? "" : "; ", kLearnerNames[place], error.what());
    }
  }
}

bool Portfolio::is_misled_by_clipping(const Event& event) {
  constexpr std::int64_t kEarliestDoubt = 256;
  if (!clips_) return false;
  if (event.trend != ProgressWatch::Trend::kFalling) return true;
  if (iteration_ < kEarliestDoubt) return false;
  const double gain =
      std::ranges::max(judge_lottery(form_, concept_, lottery(best()), {game_->centres}, poll_).gains);
  const double before = std::exchange(true_gain_, gain);
  return gain > before / 2 && gain > 10 * std::ranges::max(estimate(best()).gains);
}

double Portfolio::work() const {
  double work = 0;
  for (const Entry& entry : entries_) work += entry.work;
  return work;
}

Portfolio::Place Portfolio::best() const {
  const auto least = std::ranges::min_element(entries_, {}, &Entry::error);
  return least->error == kUnknownError ? kKept : static_cast<Place>(least - entries_.begin());
}

Evaluation Portfolio::estimate(Place place) const {
  Evaluation evaluation = game_->evaluation_from(entries_[place].figures);
  if (entries_[place].error == kUnknownError) evaluation.violation = kUnknownError;
  return evaluation;
}

std::optional<PlayerValues> Portfolio::best_responses(Place place) const {
  const Entry& entry = entries_[place];
  if (!entry.learner || entry.learner->best_responses().empty()) return std::nullopt;
  PlayerValues values = game_->centres;
  for (int player = 0; player < values.players(); ++player)
    values[player] += game_->units[player] * entry.learner->best_responses()[player];
  return values;
}

Lottery Portfolio::lottery(Place place) const {
  if (place == kKept) return kept_;
  Lottery lottery = entries_[place].learner->lottery();
  if (clips_) drop_traces(form_, lottery);
  return lottery;
}

void Portfolio::archive(Archive& archive) {
  bool clips = clips_;
  archive.pass(clips);
  if (clips != clips_) start(clips);
  archive.pass(iteration_);
  archive.pass(since_);
  archive.pass(latest_);
  archive.pass(watch_.least);
  archive.pass(watch_.earlier);
  archive.pass(true_gain_);
  archive_lottery(archive, form_, kept_);
  for (std::size_t place = 0; place < kPlaces; ++place) {
    Entry& entry = entries_[place];
    bool has_learner = entry.learner != nullptr;
    archive.pass(has_learner);
    archive.pass(entry.is_retired);
    for (double* value : {&entry.work, &entry.error, &entry.least}) archive.pass(*value);
    archive.pass(entry.least_by_work);
    for (PlayerFigures& own : entry.figures) {
      for (double* value : {&own.payoff, &own.violation, &own.whole_gain}) archive.pass(*value);
    }
    if (has_learner && !entry.learner)
      entry.learner = make_learner(*game_, static_cast<Place>(place), admit_);
    if (has_learner) entry.learner->archive(archive);
  }
}

}  // namespace correq
