#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "base/index.h"
#include "base/rational.h"
#include "base/work.h"

namespace correq {

struct SparseItem {
  Index index = 0;
  Rational value;
};
using SparseVector = std::vector<SparseItem>;

/// Ends exact work that is over its budget, or was told to stop.
struct WorkEnded {};

/// Does rational arithmetic and counts what it costs, so that the work has a limit that is the same on every
/// machine.
class WorkMeter {
 public:
  WorkMeter(Work budget, std::function<bool()> go_on) : budget_(budget), go_on_(std::move(go_on)) {}

  void set_budget(Work budget) { budget_ = budget; }
  Work spent() const { return static_cast<Work>(spent_); }

  /// Throws WorkEnded.
  void add(std::uint64_t work) {
    spent_ += work;
    if (spent() > budget_) throw WorkEnded();
    if (spent_ < next_look_) return;
    next_look_ = spent_ + kWorkBetweenLooks;
    if (!go_on_()) throw WorkEnded();
  }

  /// For one operation that gave this result.
  void count(const Rational& result) {
    const std::uint64_t above = mpz_size(result.get_num_mpz_t());
    const std::uint64_t below = mpz_size(result.get_den_mpz_t());
    // The greatest common divisors cost the most.
    add(60 + 20 * (above + below) + (below > 1 ? below * (150 + 2 * below) : 0));
  }

  /// target -= first * second
  void subtract_product(Rational& target, const Rational& first, const Rational& second) {
    product_ = first * second;
    count(product_);
    target -= product_;
    count(target);
  }

  void divide(Rational& target, const Rational& divisor) {
    target /= divisor;
    count(target);
  }

 private:
  static constexpr std::uint64_t kWorkBetweenLooks = 5'000'000;

  Work budget_;
  std::function<bool()> go_on_;
  std::uint64_t spent_ = 0;
  std::uint64_t next_look_ = 0;
  Rational product_;
};

inline bool is_zero(const Rational& value) { return sgn(value) == 0; }

}  // namespace correq
