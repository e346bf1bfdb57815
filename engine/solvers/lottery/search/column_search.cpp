#include "solvers/lottery/search/column_search.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace correq {
namespace {

// In units of the objective's stake: what is worth a column, a proposal, and more patience.
constexpr double kLeastPromise = 1e-8;
constexpr double kLeastImprovement = 1e-9;
constexpr double kProgress = 1e-6;

constexpr Work kColumnPatience = 3e9;
constexpr Work kMostColumnWork = 2e10;

// A low penalty keeps the prices steady, so it is raised only when so many pricings in a row have failed.
constexpr double kFirstPenalty = 10;
constexpr double kHighestPenalty = 1e11;
constexpr int kFailuresOfAPenalty = 8;

// The tape prices a round if climbing finds nothing, and otherwise one in so many.
constexpr int kRoundsOfAnExactOne = 4;

// How far the prices move towards the master's in a round (Wentges, 1997).
constexpr double kPriceStep = 0.2;

// Several climbs a round, unless one alone takes long.
std::size_t climbs_of_a_round(const SearchGame& game) {
  return std::clamp<std::size_t>(400'000 / game.form.leaf_sequences.size(), 1, 4);
}

// Enough for pricing to start from every profile several times, if there are few, and about a second's worth
// otherwise.
int most_failures(const SearchGame& game) {
  std::vector<double> strategies(game.sequence_count(), 1);
  for (auto set = game.sets.rbegin(); set != game.sets.rend(); ++set)
    strategies[set->parent] *=
        std::accumulate(&strategies[set->first], &strategies[set->first] + set->actions, 0.0);
  double profiles = 1;
  for (int player = 0; player < game.players(); ++player) profiles *= strategies[game.roots[player]];
  const double affordable =
      3e6 / static_cast<double>(game.players() * game.form.leaf_sequences.size() + game.sequence_count());
  return static_cast<int>(std::clamp(std::min(profiles / 2, affordable), 20.0, 2000.0));
}

}  // namespace

ColumnSearch::ColumnSearch(const SearchGame& game, const Admit& admit, const ExactPricing* exact)
    : game_(game),
      pool_(game, kFirstPenalty, admit),
      pricing_(game),
      exact_(exact),
      prices_(game),
      most_failures_(exact != nullptr ? kFailuresOfAPenalty + 1 : most_failures(game)) {
  pricing_.set_prices(prices_, work_);
  offered_.push_back(pricing_.climb({}, draws_, work_).front().strategies);
}

void ColumnSearch::offer(const Lottery& lottery) {
  for (const Lottery::Profile& profile : lottery.profiles) {
    std::vector<double>& strategies = offered_.emplace_back();
    for (const Strategy& own : profile.strategies)
      strategies.insert(strategies.end(), own.begin(), own.end());
  }
  failures_ = 0;
  work_at_progress_ = work_;
}

bool ColumnSearch::has_converged() const { return failures_ > most_failures_; }

bool ColumnSearch::has_ended() const {
  if (exact_ != nullptr) return has_converged();
  return has_converged() || work_ - work_at_progress_ > kColumnPatience || work_ > kMostColumnWork;
}

std::optional<Lottery> ColumnSearch::advance() {
  if (!offered_.empty()) {
    pool_.add({PlayedProfile(game_, std::move(offered_.back()), work_)}, work_);
    offered_.pop_back();
    is_solved_ = false;
    return {};
  }
  if (is_solved_) {
    price();
    return {};
  }
  if (!pool_.master().solve(work_)) return {};
  // Only a lottery that may be an equilibrium is worth all its deviations.
  if ((!has_slack() || !std::exchange(has_separated_, true)) && pool_.add_deviations(work_)) return {};
  has_separated_ = false;
  is_solved_ = true;
  const PlayedLottery lottery = pool_.lottery();
  const double objective = lottery.objective();
  if (has_slack() || (best_ && objective < *best_ + kLeastImprovement)) return {};
  if (!best_ || objective > *best_ + kProgress) work_at_progress_ = work_;
  best_ = objective;
  return lottery.to_lottery(game_);
}

bool ColumnSearch::has_slack() const { return pool_.master().total_slack() > 10 * game_.resolution; }

void ColumnSearch::price() {
  // After each failure the prices move further, and soon are the master's own.
  pool_.blend_into(prices_, std::min(1.0, kPriceStep * (1 + failures_)));
  pricing_.set_prices(prices_, work_);
  std::vector<const std::vector<double>*> parents;
  for (const auto& share : pool_.lottery().shares) parents.push_back(&share.profile->strategies);
  std::vector<PlayedProfile> found;
  for (std::size_t climb = 0; climb < climbs_of_a_round(game_); ++climb) {
    for (Pricing::Peak& peak : pricing_.climb(parents, draws_, work_)) {
      PlayedProfile profile(game_, std::move(peak.strategies), work_);
      if (pool_.promise(profile, work_) > kLeastPromise) found.push_back(std::move(profile));
    }
  }
  if (exact_ != nullptr && (found.empty() || ++inexact_rounds_ >= kRoundsOfAnExactOne)) {
    inexact_rounds_ = 0;
    ExactPricing::Peak peak = exact_->climb(prices_, work_);
    if (peak.bound < bound_) bound_ = peak.bound;
    PlayedProfile profile(game_, std::move(peak.strategies), work_);
    if (pool_.promise(profile, work_) > kLeastPromise) found.push_back(std::move(profile));
  }

  Master& master = pool_.master();
  const bool is_infeasible = has_slack();
  if (!found.empty()) pool_.retire_unused();
  if (pool_.add(std::move(found), work_)) {
    failures_ = 0;
    is_solved_ = false;
  } else if (++failures_ > kFailuresOfAPenalty && is_infeasible && master.penalty() < kHighestPenalty) {
    master.set_penalty(4 * master.penalty());
    failures_ = 0;
    is_solved_ = false;
  }
}

void ColumnSearch::archive(Archive& archive) {
  archive.keep(work_, best_, pool_, prices_, draws_, offered_, work_at_progress_, is_solved_, has_separated_,
               failures_);
  if (exact_ != nullptr) archive.keep(bound_, inexact_rounds_);
}

}  // namespace correq
