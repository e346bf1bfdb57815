#include "solvers/lottery/search/pool.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <utility>

namespace correq {
namespace {

constexpr double kLeastWeight = 1e-20;
constexpr double kOrdinarySize = 100;
constexpr int kMostIdleRounds = 15;
constexpr std::size_t kSmallMaster = 5000;

// 1, unless the profile pays, or lets someone gain, far more than is at stake. What a deviation loses does
// not count: such a profile may well have all the weight.
double size_of(const PlayedProfile& profile) {
  double size = std::max(std::abs(profile.objective), std::ranges::max(profile.values));
  for (const double earning : profile.earnings) size = std::max(size, std::abs(earning));
  return std::max(1.0, size / kOrdinarySize);
}

// Removes the lines that have been unused for too long, and returns where they were.
template <class Line, class IsUsed>
std::vector<Index> retire(std::vector<Line>& lines, std::vector<int>& idle, const IsUsed& is_used) {
  idle.resize(lines.size());
  std::vector<Index> places;
  std::vector<Line> kept;
  for (Index place = 0; place < lines.size(); ++place) {
    const int rounds = is_used(place) ? 0 : idle[place] + 1;
    if (rounds > kMostIdleRounds) {
      places.push_back(place);
    } else {
      idle[kept.size()] = rounds;
      kept.push_back(std::move(lines[place]));
    }
  }
  lines = std::move(kept);
  idle.resize(lines.size());
  return places;
}

}  // namespace

Pool::Pool(const SearchGame& game, double penalty, const Admit& admit)
    : game_(game), admit_(admit), master_(penalty, game.resolution) {}

bool Pool::add(std::vector<PlayedProfile> profiles, Work& work) {
  // Clp holds the coefficients by rows and by columns, and their factors.
  const std::uint64_t bytes =
      (columns_.size() + 2 * profiles.size()) * 4 * sizeof(double) * game_.sequence_count() +
      64 * master_.coefficient_count();
  if (bytes > admitted_bytes_)
    admit_(bytes + kAdmitStep - std::exchange(admitted_bytes_, bytes + kAdmitStep));

  std::unordered_set<std::uint64_t> known;
  for (const PlayedProfile& column : columns_) known.insert(column.digest);
  const std::size_t earlier = columns_.size();
  std::vector<double> gains(rows_.size());
  for (PlayedProfile& profile : profiles) {
    if (!known.insert(profile.digest).second) continue;
    std::ranges::transform(rows_, gains.begin(), [&](const PureDeviation& row) { return row.gain(profile); });
    master_.add_column(gains, profile.objective, size_of(profile));
    columns_.push_back(std::move(profile));
    work += 20 * static_cast<double>(rows_.size());
  }
  return columns_.size() > earlier;
}

PlayedLottery Pool::lottery() const {
  PlayedLottery lottery;
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    if (master_.weight(column) > kLeastWeight)
      lottery.shares.push_back({master_.weight(column), &columns_[column]});
  }
  return lottery;
}

bool Pool::add_deviations(Work& work) {
  const std::size_t earlier = rows_.size();
  std::vector<double> gains(columns_.size());
  for (PureDeviation& deviation : lottery().new_deviations(game_, rows_, work)) {
    std::ranges::transform(columns_, gains.begin(),
                           [&](const PlayedProfile& column) { return deviation.gain(column); });
    master_.add_row(gains);
    work += static_cast<double>(columns_.size() * (20 + deviation.reply.size()));
    rows_.push_back(std::move(deviation));
  }
  return rows_.size() > earlier;
}

double Pool::promise(const PlayedProfile& profile, Work& work) const {
  double total = profile.objective - master_.value();
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (const double multiplier = master_.multiplier(row); multiplier > 0)
      total -= multiplier * rows_[row].gain(profile);
  }
  work += 10 * static_cast<double>(rows_.size());
  return total;
}

void Pool::blend_into(SearchPrices& prices, double share) const {
  for (double& price : prices.cells) price *= 1 - share;
  for (double& price : prices.heads) price *= 1 - share;
  for (std::size_t row = 0; row < rows_.size(); ++row)
    rows_[row].add_to(prices, share * master_.multiplier(row));
}

void Pool::retire_unused() {
  // A small master is cheap, and forgetting could make it go round in circles.
  if (master_.coefficient_count() < kSmallMaster) return;
  const std::vector<Index> columns =
      retire(columns_, idle_columns_, [&](Index column) { return master_.is_basic(column); });
  master_.remove(columns, retire(rows_, idle_rows_, [&](Index row) { return master_.is_tight(row); }));
}

void Pool::archive(Archive& archive) {
  archive.keep(master_, idle_columns_, idle_rows_);
  archive.keep_list(columns_, [&](PlayedProfile& column) {
    archive.keep(column.strategies);
    Work unpaid = 0;
    if (archive.is_loading()) column = {game_, std::move(column.strategies), unpaid};
  });
  archive.keep_list(rows_, [&](PureDeviation& row) {
    std::size_t trigger = archive.is_loading() ? 0 : row.trigger - game_.triggers.data();
    archive.keep(trigger, row.reply);
    archive.pass_bits(row.digest);
    row.trigger = &game_.triggers.at(trigger);
  });
}

}  // namespace correq
