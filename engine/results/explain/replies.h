// The best deviation at one trigger, and what it runs into.
#pragma once

#include "results/explain/play.h"

namespace correq {

/// Probabilities below this are taken for what an approximate equilibrium has left over.
inline constexpr double kFaintPlay = 1e-6;

struct TracedReply {
  /// One of another player's sets, with how likely the deviation is to meet each action there.
  struct Meeting {
    int player = 0;
    Index set = 0;
    std::vector<double> masses{};
    bool is_earlier = false;
  };

  /// Of all its plays; 0 if the trigger is never reached.
  double mass = 0;
  /// What it gains beyond the best reply that does not begin by obeying.
  double further_gain = 0;
  /// Its likeliest moves, each after those that lead to it.
  std::vector<Index> moves{};
  /// The likeliest of those that come after it; if there are none, of those before.
  std::vector<Meeting> meetings{};
  /// The leaves that it reaches.
  LeafStream leaves{};
};

/// `heard` is the trigger's stream. The reply begins by obeying only if `may_stay`, and that gains more than
/// `margin`.
TracedReply trace_reply(const Play& play, const Trigger& trigger, const LeafStream& heard, bool may_stay,
                        double margin);

/// Adds to each sequence's figure those of the sequences below it.
void add_up_sequences(const Treeplex& tree, std::span<float> figures);

}  // namespace correq
