#include "judge/verify/profile_row.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace correq {

void ProfileRow::append(Index profile, double value) {
  profiles_.push_back(profile);
  values_.push_back(value);
}

void ProfileRow::pad(Index profiles) {
  if (is_padded() || 8 * size() < profiles) return;
  std::vector<double> all(profiles);
  for (std::size_t at = 0; at < size(); ++at) all[profiles_[at]] = values_[at];
  values_ = std::move(all);
  profiles_ = std::vector<Index>();
}

template <class Visit>
void ProfileRow::for_each_common(const ProfileRow& other, const Visit& visit) const {
  if (other.is_padded()) {
    for (std::size_t at = 0; at < size(); ++at) visit(at, other.values_[profiles_[at]]);
    return;
  }
  const bool is_far_longer = other.size() > 16 * size();
  const auto end = other.profiles_.end();
  auto next = other.profiles_.begin();
  for (std::size_t at = 0; at < size(); ++at) {
    if (is_far_longer) next = std::lower_bound(next, end, profiles_[at]);
    while (next != end && *next < profiles_[at]) ++next;
    if (next == end) return;
    if (*next == profiles_[at]) visit(at, other.values_[next - other.profiles_.begin()]);
  }
}

void ProfileRow::multiply(const ProfileRow& other) {
  if (is_padded() && other.is_padded()) {
    for (std::size_t at = 0; at < size(); ++at) values_[at] *= other.values_[at];
    return;
  }
  if (is_padded()) {
    profiles_.resize(size());
    std::iota(profiles_.begin(), profiles_.end(), Index{0});
  }
  std::size_t kept = 0;
  for_each_common(other, [&](std::size_t at, double factor) {
    profiles_[kept] = profiles_[at];
    values_[kept] = values_[at] * factor;
    kept += values_[kept] != 0 ? 1 : 0;
  });
  profiles_.resize(kept);
  values_.resize(kept);
}

double ProfileRow::sum() const { return std::accumulate(values_.begin(), values_.end(), 0.0); }

double ProfileRow::dot(const ProfileRow& other) const {
  if (other.size() < size()) return other.dot(*this);
  // The other is no shorter, so it lists every profile too.
  if (is_padded()) return std::inner_product(values_.begin(), values_.end(), other.values_.begin(), 0.0);
  double total = 0;
  for_each_common(other, [&](std::size_t at, double factor) { total += values_[at] * factor; });
  return total;
}

void RowSum::add(const ProfileRow& row, double factor) {
  if (row.is_padded()) {
    has_padded_row_ = true;
    for (std::size_t at = 0; at < row.size(); ++at) sums_[at] += factor * row.values_[at];
    return;
  }
  for (std::size_t at = 0; at < row.size(); ++at) {
    const Index profile = row.profiles_[at];
    sums_[profile] += factor * row.values_[at];
    if (!is_listed_[profile]) listed_.push_back(profile);
    is_listed_[profile] = true;
  }
}

ProfileRow RowSum::take() {
  ProfileRow row;
  if (std::exchange(has_padded_row_, false)) {
    row.values_ = std::exchange(sums_, std::vector<double>(sums_.size()));
  } else {
    std::ranges::sort(listed_);
    for (const Index profile : listed_) row.append(profile, std::exchange(sums_[profile], 0));
    row.pad(static_cast<Index>(sums_.size()));
  }
  for (const Index profile : listed_) is_listed_[profile] = false;
  listed_.clear();
  return row;
}

}  // namespace correq
