#pragma once

#include <string>

#include "base/system/stopwatch.h"
#include "correq/solve.h"

namespace correq {

/// Progress as the rows of a log: at iterations 1, 2, 5, 10, 20 and so on, and at least twice a minute.
class ProgressTable {
 public:
  /// The lines to add, each with its line end. Usually none.
  std::string lines_for(const Progress& progress);

 private:
  bool has_heading_ = false;
  Stopwatch since_row_;
};

}  // namespace correq
