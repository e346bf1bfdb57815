// Arithmetic that gives the same bits on every machine. The system's exp and log do not: they choose their
// code by the processor.
#pragma once

#include <cmath>

namespace correq {

/// Both err by less than 4 units in the last place. The logarithm is for positive, finite numbers.
double portable_log(double value);
double portable_exp(double value);

/// Its error does not grow with the number of terms.
class CompensatedSum {
 public:
  void add(double term) {
    const double next = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
  }
  double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace correq
