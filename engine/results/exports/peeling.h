// A plan as an explicit lottery over pairs of pure strategies.
#pragma once

#include "compile/shards/flat_game.h"
#include "correq/game.h"
#include "judge/verify/mixture.h"

namespace correq {

/// Counts, not times, so that every machine accepts the same plans.
struct MixtureLimits {
  /// Of the whole game's tape. It bounds the memory.
  std::uint64_t entries = 4'000'000;
  /// Actions listed in all profiles together. It bounds the time and the output.
  std::uint64_t choices = 20'000'000;
};

/// Less likely profiles are taken for rounding errors: they are left out, and the others rescaled.
inline constexpr double kLeastProfileProbability = 1e-13;

/// Visits distinct profiles, no more than the tape has entries, whose lottery has the given plan. Past a
/// limit it throws LimitError before the first visit.
void for_each_profile(const Game& game, const CompiledGame& compiled, const Plan& plan,
                      const std::function<void(Mixture::Profile)>& visit, const Poll& poll = never_stop,
                      const MixtureLimits& limits = {});

/// The same for a plan that `weights_on` gives for the whole game's tape, as `run_forward` takes it.
void peel_profiles(const Game& game, const CompiledGame& compiled,
                   const std::function<std::vector<double>(const FlatGame&)>& weights_on,
                   const std::function<void(Mixture::Profile)>& visit, const Poll& poll,
                   const MixtureLimits& limits);

/// The same profiles, all in memory.
Mixture make_mixture(const Game& game, const CompiledGame& compiled, const Plan& plan,
                     const Poll& poll = never_stop, const MixtureLimits& limits = {});

/// Streams them as JSON; past a limit it writes nothing. The caller checks the stream for failure.
void write_mixture(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                   const Poll& poll = never_stop, const MixtureLimits& limits = {});

}  // namespace correq
