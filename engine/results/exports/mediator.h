// What is recommended where: the marginals of the lottery that a mixture lists and a sample draws from.
#pragma once

#include <iosfwd>
#include <optional>

#include "compile/shards/shard.h"
#include "correq/game.h"
#include "games/forms/lottery.h"
#include "solvers/teams/side_lottery.h"

namespace correq {

struct MediatorAction {
  std::string label;
  /// How likely it is to be recommended, given that the player's earlier recommendations lead to the set.
  /// Empty if they never do.
  std::optional<double> probability;
  /// How likely it is to be recommended together with all the player's moves that lead to it.
  double overall = 0;
  /// How likely it is to be played, given that obedient play comes to the set. Empty if that never does.
  std::optional<double> in_play{};
};

/// What a set's advice is for. Play comes to it when all obey, or only when one other player deviates, or
/// not even then.
enum class AdviceRole : std::uint8_t { kPlay, kThreat, kArbitrary };

const char* role_name(AdviceRole role);

struct MediatorSet {
  /// As `infoset_number` gives it.
  std::int64_t number = 0;
  std::string label;
  /// How likely play is to get here when all players obey, chance included.
  double reached = 0;
  std::vector<MediatorAction> actions;
  AdviceRole role = AdviceRole::kPlay;
};

struct Mediator {
  std::vector<std::string> player_names;
  /// For each player, by rising number, without forced moves.
  std::vector<std::vector<MediatorSet>> sets;

  int players() const { return static_cast<int>(sets.size()); }
};

/// Takes memory for each set and action, and none for the plan's entries. Of the goal, only the committed
/// players count.
Mediator make_mediator(const Game& game, const CompiledGame& compiled, const Plan& plan,
                       const Poll& poll = never_stop, const Goal& goal = {});
Mediator make_lottery_mediator(const Game& game, const GameForm& form, const Lottery& lottery,
                               const Poll& poll = never_stop, const Goal& goal = {});
/// A threat is then what the other side can lead to.
Mediator make_team_mediator(const Game& game, const GameForm& form, const TeamGame& teams,
                            const TeamAnswer& answer, const Poll& poll = never_stop);

/// The CSV of docs/reference/results.md. The caller checks the stream for failure.
void write_mediator_csv(std::ostream& out, const Mediator& mediator, const Poll& poll = never_stop);

}  // namespace correq
