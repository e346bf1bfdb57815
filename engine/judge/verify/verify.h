// Judges a proposed equilibrium from the definitions. It uses no tape and none of the solver's triggers, so
// that it can catch their mistakes.
#pragma once

#include <filesystem>
#include <optional>

#include "base/admit.h"
#include "base/poll.h"
#include "correq/game.h"
#include "games/forms/player_values.h"
#include "judge/verify/mixture.h"
#include "judge/verify/standard.h"

namespace correq {

inline constexpr std::size_t kMaxVerifiedFileBytes = std::size_t{2} << 30U;

/// An action at an information set, as users know them.
struct NamedMove {
  std::int64_t infoset = 0;
  std::string infoset_label;
  /// Counted from 1.
  Index action = 0;
  std::string action_label;
};

struct WorstTrigger {
  /// Counted from 0.
  int player = 0;
  /// The set at which the player stops obeying; empty for NFCCE, where that is before the game.
  std::optional<std::int64_t> infoset;
  /// The recommendation heard there; EFCE alone has one.
  std::optional<NamedMove> told;
  /// The best reply, at the sets that it reaches with positive probability.
  std::vector<NamedMove> reply;
  /// One sentence: who gains how much by doing what, where.
  std::string words;
};

struct TeamVerdict {
  /// The sum of the members' payoffs against the opponent's best reply, and what the file says of that.
  double guarantee = 0;
  std::optional<double> claimed{};
  /// What the sum has at stake.
  double stake = 0;
};

struct Verdict {
  /// The largest gain of any one trigger, and at least 0 unless epsilon is negative.
  double violation = 0;
  PlayerValues payoffs{};
  /// Empty if none gains more than 0, or than a negative epsilon.
  std::optional<WorstTrigger> worst_trigger;
  /// For each player: the violation beyond epsilon, and the most to be gained by deviating at any number of
  /// triggers, as it is and with epsilon taken off each.
  PlayerValues violations{};
  PlayerValues gains{};
  PlayerValues gains_beyond{};
  /// What each player has at stake, which the default tolerance follows.
  PlayerValues stakes{};
  /// The narrower stake's player may fail with the smaller gain. So this has each player's worst trigger.
  std::vector<std::optional<WorstTrigger>> worst_triggers;
  /// The expectation of each of the standard's measures.
  std::vector<double> measured;
  /// What was repaired in the file.
  std::optional<std::string> notice;
  /// With a team. The payoffs are then those against the best reply, which `worst_trigger` has.
  std::optional<TeamVerdict> team;
};

/// Throws InputError unless the mixture is a lottery over profiles of the game.
Verdict verify_mixture(const Game& game, const Mixture& mixture, const Standard& standard,
                       const Poll& poll = never_stop, const Admit& admit = admit_all);

/// For a table: a probability for each cell, in the order of an array in C. Throws InputError unless they are
/// a distribution.
Verdict verify_joint(const Game& game, std::span<const double> cells, const Standard& standard,
                     const Poll& poll = never_stop, const Admit& admit = admit_all);

/// Judges a mixture, a plan or a table's joint distribution, whichever the text is; see
/// docs/reference/verifying.md. `text` is what `decode_text` returns, and `source` starts every message.
/// Throws InputError, also for the plan of a game with a triangle or with other than two players.
Verdict verify_text(const Game& game, std::string_view text, const std::string& source,
                    const Standard& standard, const Poll& poll = never_stop, const Admit& admit = admit_all);

/// The same for a file. Throws LimitError past kMaxVerifiedFileBytes.
Verdict verify_file(const Game& game, const std::filesystem::path& path, const Standard& standard,
                    const Poll& poll = never_stop, const Admit& admit = admit_all);

}  // namespace correq
