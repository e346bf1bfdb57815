#pragma once

#include <vector>

#include "base/archive.h"

namespace correq {

/// An archive in memory. It saves until `rewind`, and then loads.
class KeptNumbers final : public Archive {
 public:
  bool is_loading() const override { return is_loading_; }

  void pass(std::span<double> values) override {
    for (double& value : values) {
      if (!is_loading_) numbers_.push_back(value);
      value = numbers_.at(next_++);
    }
  }

  void rewind() {
    is_loading_ = true;
    next_ = 0;
  }

 private:
  std::vector<double> numbers_;
  std::size_t next_ = 0;
  bool is_loading_ = false;
};

}  // namespace correq
