#pragma once

#include <memory>
#include <string_view>

#include "games/forms/payoff_scale.h"
#include "judge/verify/mixture.h"
#include "judge/verify/numbered_game.h"

namespace correq {

/// A proposal as one player sees it, while all others obey. Quickest when calls with one `told` come
/// together.
class Outlook {
 public:
  virtual ~Outlook() = default;

  virtual PayoffScale scale() const = 0;
  /// Of the payoffs around `baseline`, when the player obeys too.
  virtual Dispersion dispersion(double baseline) = 0;
  /// Sets what `worth` takes off every payoff. It must come before that.
  virtual void count_from(double baseline) = 0;

  /// Whether the player is ever recommended all of `told`.
  virtual bool is_told(Index told) = 0;
  /// What the leaves that end with `sequence` pay to a player who is told `told` and plays `sequence`.
  virtual double worth(Index sequence, Index told) = 0;
  /// Whether any of those leaves has positive probability then.
  virtual bool is_reached(Index sequence, Index told) = 0;
};

/// What a mediator would do, once it is known to be something that a mediator can do.
class Proposal {
 public:
  virtual ~Proposal() = default;

  /// How likely each leaf is if all obey, in depth-first order.
  virtual std::vector<double> reaches(const NumberedGame& game) = 0;

  /// One at a time. The proposal, the game and the poll must outlive it.
  virtual std::unique_ptr<Outlook> outlook(const NumberedGame& game, int player, const Poll& poll) = 0;
};

/// One that is known by the probabilities of pairs of sequences, on a NumberedGame of Kind::kPair.
class PairProposal : public Proposal {
 public:
  std::unique_ptr<Outlook> outlook(const NumberedGame& game, int player, const Poll& poll) override;

  std::vector<double> reaches(const NumberedGame& game) override;

  /// The probability that `player` is recommended all of `own`, and the opponent all of `other`. The pair
  /// must be relevant. Quickest when calls with one `own` come together.
  virtual double probability(int player, Index own, Index other) = 0;
};

/// How far a plan may miss each of the polytope's constraints.
inline constexpr double kPlanTolerance = 1e-6;
inline constexpr std::uint64_t kMaxPlanEntries = 100'000'000;

/// These throw InputError unless the mixture is a lottery over profiles of the game. The first is for two
/// players and no draws, and takes no more memory than the mixture, however many profiles it has.
std::unique_ptr<Proposal> propose_pure_pairs(NumberedGame& game, const Mixture& mixture, const Poll& poll);
std::unique_ptr<Proposal> propose_mixture(NumberedGame& game, const Mixture& mixture, const Poll& poll,
                                          const Admit& admit);

/// Reads a plan's CSV. Throws InputError unless the game is triangle-free and the plan is complete and meets
/// the von Stengel-Forges constraints, and LimitError past kMaxPlanEntries.
std::unique_ptr<Proposal> propose_plan(NumberedGame& game, std::string_view text, const std::string& source,
                                       const Poll& poll);

}  // namespace correq
