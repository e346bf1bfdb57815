#pragma once

#include "run/solve/saved_run.h"
#include "run/store/run_folder.h"

namespace correq {

struct Ending {
  Status status = Status::kStalled;
  /// Its plan keeps alive whatever it reads.
  Solution solution;
  std::int64_t iterations = 0;
  /// Spent solving, over all calls.
  double seconds = 0;
  bool is_in_doubles = true;
  /// The method that found the solution.
  Favourite winner{};
  std::optional<Refutation> refutation{};
  /// If there are any that go with the bound; and for those that are in fields, what lists the triggers'.
  std::optional<ShadowPrices> prices{};
  std::function<std::vector<TriggerPrice>()> trigger_prices{};
};

/// Where a solve is saved, and what it goes on from. Without a folder nothing is saved.
struct Storage {
  RunFolder* folder = nullptr;
  SavedRun* checkpoint = nullptr;
  /// Called once the checkpoint has been read whole.
  std::function<void()> when_loaded = [] {};
};

/// Takes a job to its end. This is the one place that applies limits and stop requests to the methods, and
/// that judges, saves and reports their work. Throws Stopped if it has to end without an answer.
Ending drive(const Job& job, const Storage& storage = {}, const Favourite& favourite = {});

}  // namespace correq
