// Judges a proposed equilibrium from the definitions. It uses no tape and none of the solver's triggers, so
// that it can catch their mistakes.
#pragma once

#include <filesystem>
#include <optional>

#include "base/admit.h"
#include "base/poll.h"
#include "correq/concept.h"
#include "correq/game.h"
#include "games/forms/player_values.h"
#include "judge/verify/mixture.h"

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

struct Verdict {
  /// The largest gain of any one trigger, and at least 0.
  double violation = 0;
  PlayerValues payoffs{};
  /// Empty exactly when the violation is 0.
  std::optional<WorstTrigger> worst_trigger;
  /// For each player: the violation, and the most to be gained by deviating at any number of triggers.
  PlayerValues violations{};
  PlayerValues gains{};
  /// What each player has at stake, which the default tolerance follows.
  PlayerValues stakes{};
  /// The narrower stake's player may fail with the smaller gain. So this has each player's worst trigger.
  std::vector<std::optional<WorstTrigger>> worst_triggers;
  /// What was repaired in the file.
  std::optional<std::string> notice;
};

/// Throws InputError unless the mixture is a lottery over profiles of the game.
Verdict verify_mixture(const Game& game, const Mixture& mixture, Concept solution_concept,
                       const Poll& poll = never_stop, const Admit& admit = admit_all);

/// Judges a mixture or a plan, whichever the text is; see docs/reference/verifying.md. `text` is what
/// `decode_text` returns, and `source` starts every message. Throws InputError, also for the plan of a game
/// with a triangle or with other than two players.
Verdict verify_text(const Game& game, std::string_view text, const std::string& source,
                    Concept solution_concept, const Poll& poll = never_stop, const Admit& admit = admit_all);

/// The same for a file. Throws LimitError past kMaxVerifiedFileBytes.
Verdict verify_file(const Game& game, const std::filesystem::path& path, Concept solution_concept,
                    const Poll& poll = never_stop, const Admit& admit = admit_all);

}  // namespace correq
