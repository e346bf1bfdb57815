#pragma once

#include <algorithm>
#include <array>
#include <initializer_list>
#include <span>

#include "correq/game.h"

namespace correq {

/// A number for each player, without allocation. By default two zeros, which is what a tape needs.
class PlayerValues {
 public:
  constexpr PlayerValues() = default;
  constexpr PlayerValues(std::initializer_list<double> values) : PlayerValues(std::span(values)) {}
  constexpr PlayerValues(const std::array<double, 2>& values) : values_{values[0], values[1]} {}
  constexpr explicit PlayerValues(std::span<const double> values) : size_(values.size()) {
    std::ranges::copy(values, values_.begin());
  }

  static PlayerValues filled(int players, double value = 0) {
    PlayerValues values;
    values.size_ = players;
    std::ranges::fill(values, value);
    return values;
  }

  std::size_t size() const { return size_; }
  int players() const { return static_cast<int>(size_); }
  double& operator[](std::size_t player) { return values_[player]; }
  double operator[](std::size_t player) const { return values_[player]; }
  double* begin() { return values_.data(); }
  double* end() { return values_.data() + size_; }
  const double* begin() const { return values_.data(); }
  const double* end() const { return values_.data() + size_; }

  bool operator==(const PlayerValues&) const = default;

  using value_type = double;
  using const_iterator = const double*;

 private:
  /// Zero past the size.
  std::array<double, kMaxPlayers> values_{};
  std::size_t size_ = 2;
};

}  // namespace correq
