#include "solvers/lottery/search/blend_search.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>

#include "base/system/flush_denormals.h"

namespace correq {
namespace {

constexpr int kEvaluationsOfARound = 100;
constexpr int kFirstExploringRounds = 100;
constexpr int kMostTighteningRounds = 120;

// A soft penalty lets the profiles move, and a stiff one lets the multipliers settle. While exploring, the
// stiffness follows the doubt that a round leaves; see AugmentedLagrangian::recentre.
constexpr double kFirstStiffness = 300;
constexpr double kLeastStiffness = 30;
constexpr double kAimedDoubt = 2e-2;
constexpr double kTighteningOfARound = 1.12;
constexpr double kMostTightening = 1e5;

// After this many rounds, so little doubt means that exploring has found all that it will.
constexpr int kLeastExploringRounds = 20;
constexpr double kSettledDoubt = 1e-5;

// Another epoch takes about twice as long as all before it.
constexpr double kGainWorthAnEpoch = 1e-4;
constexpr Work kWorkBeforeLastEpoch = 2e10;

// The probability with which a new lane or a new action starts, and below which a lane is idle.
constexpr double kSeedShare = 1e-3;
constexpr int kRenewedLanes = 8;

// A descent only ever approaches 0, and a probability below this is taken to be there.
constexpr float kStrayShare = 1e-10F;

std::vector<double> chances_for_all(const SearchGame& game) {
  std::vector<double> values;
  for (const double chance : game.form.chances) values.insert(values.end(), game.players() + 1, chance);
  return values;
}

}  // namespace

BlendSearch::BlendSearch(const SearchGame& game, std::optional<double> to_beat)
    : game_(game),
      function_(game),
      descent_(function_),
      reach_(game, chances_for_all(game)),
      pricing_(game),
      exploring_rounds_(kFirstExploringRounds),
      stiffness_(kFirstStiffness) {
  best_ = to_beat;
  for (BlendRow& row : descent_.amplitudes())
    std::ranges::generate(row, [&] { return static_cast<float>(0.01 + draws_.share()); });
  descent_.amplitudes()[0].fill(1);
  descent_.settle(work_);
  shares_ = function_.blend().shares;
}

std::uint64_t BlendSearch::bytes_for(const SearchGame& game) {
  // Two blends of six rows, pricing's five, and four doubles in each lane of a lottery that is checked.
  return (QuasiNewton::kRows + 12 + 5 + 8) * sizeof(BlendRow) * game.sequence_count() +
         8 * sizeof(double) * game.cell_count + 3 * sizeof(double) * game.values.size();
}

std::optional<Lottery> BlendSearch::advance() {
  const FlushDenormals flush;
  if (evaluations_++ == 0) {
    begin_round();
  } else if (!descent_.advance(work_) || evaluations_ > kEvaluationsOfARound) {
    return end_round();
  }
  return {};
}

void BlendSearch::begin_round() {
  const double stiffness = stiffness_ * tightening_;
  precondition(stiffness);
  descent_.restart(10 + 10 * stiffness, work_);
}

std::optional<Lottery> BlendSearch::end_round() {
  evaluations_ = 0;
  descent_.settle(work_);
  const double doubt = function_.recentre();
  shares_ = function_.blend().shares;
  if (round_ >= kLeastExploringRounds && doubt < kSettledDoubt) round_ = std::max(round_, exploring_rounds_);
  if (!std::isfinite(function_.mean_lagrangian())) {
    has_ended_ = true;
  } else if (++round_ < exploring_rounds_) {
    stiffness_ = std::max(kLeastStiffness, stiffness_ * (doubt > kAimedDoubt ? 1.03 : 0.99));
    renew_lanes();
  } else {
    return tighten();
  }
  return {};
}

// In double precision, so that each set's probabilities sum to 1.
std::vector<double> BlendSearch::strategies_of(int lane) const {
  std::vector<double> strategies(shares_.size(), 1);
  for (const Infoset& set : game_.sets) {
    double total = 0;
    for (Index sequence = set.first; sequence < set.first + set.actions; ++sequence) {
      strategies[sequence] = shares_[sequence][lane] < kStrayShare ? 0 : shares_[sequence][lane];
      total += strategies[sequence];
    }
    for (Index action = 0; action < set.actions; ++action) strategies[set.first + action] /= total;
  }
  return strategies;
}

// The gains fall by fits and starts, so each new low that may do is proposed.
std::optional<Lottery> BlendSearch::tighten() {
  std::vector<PlayedProfile> profiles;
  profiles.reserve(kBlendLanes);
  PlayedLottery lottery;
  for (int lane = 0; lane < kBlendLanes; ++lane) {
    if (shares_[0][lane] >= kStrayShare)
      lottery.shares.push_back({shares_[0][lane], &profiles.emplace_back(game_, strategies_of(lane), work_)});
  }
  double violation = 0;
  for (const PureDeviation& deviation : lottery.new_deviations(game_, {}, work_))
    violation = std::max(violation, lottery.gain(deviation));
  const bool may_do = violation < std::min(least_violation_, 3 * game_.tolerance);
  least_violation_ = std::min(least_violation_, violation);
  tightening_ = std::min(tightening_ * kTighteningOfARound, kMostTightening);
  // The judge adds up the gains at twins and at later sets, so some room is needed.
  if (violation < 0.3 * game_.tolerance || round_ >= exploring_rounds_ + kMostTighteningRounds) end_epoch();
  if (!may_do) return {};
  return lottery.to_lottery(game_);
}

void BlendSearch::end_epoch() {
  const double objective = function_.blend().objective;
  has_ended_ = work_ > kWorkBeforeLastEpoch || (best_ && objective < *best_ + kGainWorthAnEpoch);
  best_ = std::max(objective, best_.value_or(objective));
  round_ = 0;
  tightening_ = least_violation_ = 1;
  exploring_rounds_ *= 2;
}

// Descent alone leaves lanes without weight at poor local maxima. The best pure profiles that pricing finds
// take their places.
void BlendSearch::renew_lanes() {
  std::array<std::vector<double>, kBlendLanes> lanes;
  std::vector<const std::vector<double>*> parents(kBlendLanes);
  for (int lane = 0; lane < kBlendLanes; ++lane) parents[lane] = &(lanes[lane] = strategies_of(lane));
  pricing_.set_prices(function_.prices(), work_);
  std::vector<Pricing::Peak> peaks;
  while (std::ssize(peaks) < 4 * std::ptrdiff_t{kRenewedLanes})
    std::ranges::move(pricing_.climb(parents, draws_, work_), std::back_inserter(peaks));
  std::ranges::stable_sort(peaks, std::greater(), &Pricing::Peak::lagrangian);

  std::array<int, kBlendLanes> lightest{};
  std::iota(lightest.begin(), lightest.end(), 0);
  std::ranges::stable_sort(lightest, {}, [&](int lane) { return shares_[0][lane]; });
  for (int rank = 0; rank < kRenewedLanes; ++rank) {
    const int lane = lightest[rank];
    if (shares_[0][lane] > kSeedShare || peaks[rank].lagrangian <= function_.mean_lagrangian()) break;
    for (Index sequence = 1; sequence < shares_.size(); ++sequence)
      shares_[sequence][lane] = static_cast<float>(peaks[rank].strategies[sequence] + kSeedShare);
    shares_[0][lane] = kSeedShare;
  }
}

// For each sequence, the probability that chance and the others lead to its set. Some uniform play is mixed
// in, since deviations go where the lottery does not. Overwrites the amplitudes.
const BlendRows& BlendSearch::reaches() {
  BlendRows& amplitudes = descent_.amplitudes();
  for (const Infoset& set : game_.sets) {
    for (Index sequence = set.first; sequence < set.first + set.actions; ++sequence) {
      for (int lane = 0; lane < kBlendLanes; ++lane)
        amplitudes[sequence][lane] =
            std::sqrt(0.7F * shares_[sequence][lane] + 0.3F / static_cast<float>(set.actions));
    }
  }
  reach_.play(amplitudes);
  BlendRows& sums = reach_.values;
  for (auto set = game_.sets.rbegin(); set != game_.sets.rend(); ++set) {
    for (int lane = 0; lane < kBlendLanes; ++lane) sums[set->parent][lane] += sums[set->first][lane];
  }
  return sums;
}

// The probabilities at a set do not depend on the length of its amplitudes, so that length can make up for
// how seldom play comes there. The small terms keep what is never reached from moving without limit.
void BlendSearch::precondition(double stiffness) {
  const BlendRows& reach = reaches();
  BlendRows& amplitudes = descent_.amplitudes();
  const Blend& blend = function_.blend();
  std::vector<double> masses;
  for (const TriggerCells& trigger : game_.triggers) {
    double& mass = masses.emplace_back(1e-12);

    for (int lane = 0; lane < kBlendLanes; ++lane)
      mass += shares_[0][lane] * (blend.flows[trigger.told][lane] + 0.01) * reach[trigger.first_head][lane];
  }
  function_.set_stiffness(stiffness, masses);

  // An amplitude of 0 has no slope, so an action that has become better needs a push.
  const auto set_amplitude = [&](Index sequence, int lane, double length, double push) {
    const double share =
        std::max<double>(shares_[sequence][lane], blend.advantages[sequence][lane] > 0 ? push : 1e-14);
    amplitudes[sequence][lane] = static_cast<float>(std::sqrt(length * share));
  };
  for (const Infoset& set : game_.sets) {
    for (int lane = 0; lane < kBlendLanes; ++lane) {
      const double length = (shares_[0][lane] + 0.1 / kBlendLanes) * (blend.flows[set.parent][lane] + 0.03) *
                            (reach[set.first][lane] + 1e-12);
      for (Index action = 0; action < set.actions; ++action)
        set_amplitude(set.first + action, lane, length, kSeedShare / tightening_);
    }
  }
  for (int lane = 0; lane < kBlendLanes; ++lane)
    set_amplitude(0, lane, 1, kSeedShare / kBlendLanes / tightening_);
  work_ += Blend::work_of_a_pass(game_) + 10.0 * kBlendLanes * game_.sequence_count();
}

void BlendSearch::archive(Archive& archive) {
  archive.keep(work_, best_, function_, descent_.amplitudes()[0], draws_, shares_, round_, exploring_rounds_,
               stiffness_, tightening_, least_violation_, has_ended_);
}

}  // namespace correq
