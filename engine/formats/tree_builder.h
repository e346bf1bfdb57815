#pragma once

#include <optional>
#include <span>

#include "base/index_map.h"
#include "formats/number_map.h"
#include "formats/tree_game.h"

namespace correq {

/// Builds a TreeGame from its nodes, given depth first and parents before children. It checks perfect recall
/// at every set, forced ones included. Faults are InputError or LimitError; their messages leave it to the
/// caller to say where, and the builder is then of no further use.
class TreeBuilder {
 public:
  TreeBuilder(std::string name, std::array<std::string, 2> players);

  /// Describes the set that `turn`, a player or chance, knows by `number`, and returns a handle for
  /// `add_node`. Chance has one probability for each action, and they must sum to 1. A set may be described
  /// again, with as many actions and the same probabilities; it keeps its first labels.
  Index describe_set(Turn turn, std::int64_t number, std::string_view label,
                     std::span<const std::string> actions, std::span<const double> probabilities = {});
  /// The handle of a set that has been described.
  Index known_set(Turn turn, std::int64_t number) const;
  bool has_action_labels(Index set, std::span<const std::string> actions) const;

  /// A play pays the sum of all the payoffs on its way.
  void add_node(Index set, const std::optional<Payoffs>& payoffs = std::nullopt);
  void add_leaf(const std::optional<Payoffs>& payoffs);

  /// Children that have yet to be added, or 1 before the root. The tree is complete at 0.
  std::size_t missing_nodes() const { return missing_; }
  std::unique_ptr<TreeGame> finish() &&;

 private:
  /// A place in the tree, and what led there.
  struct Position {
    Index node = 0;
    /// Each player's last move, as an index of `action_labels_`.
    std::array<Index, 2> last_moves{kNone, kNone};
    std::optional<Payoffs> collected;
  };

  struct Branch {
    Position position;
    Index next_action = 0;
  };

  Position take_position(const std::optional<Payoffs>& payoffs);
  void check_recall(Index set, const Position& position);
  Index intern(std::string_view label);

  std::unique_ptr<TreeGame> game_ = std::make_unique<TreeGame>();
  std::vector<Branch> path_;
  std::size_t missing_ = 1;
  /// By Turn, then by number.
  std::array<NumberMap, 3> sets_;
  /// For each set that has a node, its player's previous move.
  std::vector<std::optional<Index>> previous_moves_;
  IndexMap labels_;
  IndexMap payoffs_;
};

/// `player 2's information set 7`
std::string name_set(Turn turn, std::int64_t number);

/// Throws InputError unless the payoff is a number of size at most kMaxPayoff.
void check_payoff(double payoff);

}  // namespace correq
