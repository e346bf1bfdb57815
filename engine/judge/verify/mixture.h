#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/index.h"
#include "base/poll.h"

namespace correq {

/// A lottery over profiles of strategies, in the numbers that users see. Lines are those of the file that
/// it was read from, and 0 without one.
struct Mixture {
  struct Choice {
    /// As `infoset_number` gives it.
    std::int64_t infoset = 0;
    /// Counted from 1.
    Index action = 0;
    Index line = 0;
  };
  /// A choice that is left to chance, independently of the profile's other ones.
  struct Draw {
    std::int64_t infoset = 0;
    /// One for each action.
    std::vector<double> probabilities{};
    /// The total of their `rounding_slack`.
    double slack = 0;
    Index line = 0;
  };
  struct Profile {
    double probability = 0;
    /// For each player, the choices that are certain.
    std::vector<std::vector<Choice>> strategies{};
    Index line = 0;
    /// For each player, the others. Empty if nobody has any.
    std::vector<std::vector<Draw>> draws{};

    std::span<const Draw> draws_of(std::size_t player) const {
      return player < draws.size() ? draws[player] : std::span<const Draw>();
    }
  };

  std::vector<Profile> profiles;
  /// How messages refer to it.
  std::string source = "mixture";
  /// The total of `rounding_slack` over the probabilities as they were written.
  double slack = 0;
  /// What a team's lottery claims to guarantee.
  std::optional<double> objective{};
};

/// How deeply the values of keys that the reader does not know may nest.
inline constexpr std::size_t kMaxMixtureNesting = 64;

/// Reads the JSON of docs/reference/verifying.md from what `decode_text` returns. Checks its shape alone;
/// `verify` checks the rest against a game. Throws InputError, or LimitError past kMaxMixtureNesting.
Mixture parse_mixture(std::string_view text, const std::string& source, int players = 2,
                      const Poll& poll = never_stop);

/// Says that the profiles' or some set's probabilities are rescaled, if they miss a sum of 1 by more than
/// doubles do. Their rounding alone can then cause a violation.
std::optional<std::string> rescaling_notice(const Mixture& mixture);

/// Writes that JSON one profile to a line, with probabilities that read back exactly. The caller checks the
/// stream for failure.
class MixtureWriter {
 public:
  explicit MixtureWriter(std::ostream& out, std::optional<double> objective = {});

  /// Choices and draws that each come by rising number are merged in that order.
  void add(const Mixture::Profile& profile);
  /// Until then the output is not valid JSON, so that a cut file cannot pass for a whole one.
  void finish();

 private:
  std::ostream& out_;
  bool is_first_ = true;
  std::string line_;
};

}  // namespace correq
