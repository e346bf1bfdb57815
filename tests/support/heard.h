#pragma once

#include <string>
#include <vector>

#include "correq/solve.h"

namespace correq {

/// All that a solve has told its hooks. It must outlive them.
struct Heard {
  Hooks hooks() {
    Hooks hooks;
    hooks.progress = [this](const Progress& progress) {
      if (progress.phase == Phase::kSolving) steps.push_back(progress);
    };
    hooks.notice = [this](const std::string& message) { notices += message + "\n"; };
    return hooks;
  }

  std::vector<Progress> steps;
  std::string notices;
};

}  // namespace correq
