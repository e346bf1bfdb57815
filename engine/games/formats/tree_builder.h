#pragma once

#include <optional>
#include <span>

#include "base/index_map.h"
#include "base/pacing.h"
#include "games/formats/number_map.h"
#include "games/formats/tree_game.h"

namespace correq {

/// Builds a TreeGame from its nodes, given depth first and parents before children. Perfect recall is checked
/// at every set, forced ones included. Faults are InputError or LimitError; their messages leave it to the
/// caller to say where, and the builder is then of no further use.
class TreeBuilder {
 public:
  /// For a game that has only doubles.
  TreeBuilder(std::string name, std::vector<std::string> players, Recall recall = Recall::kPerfect);
  /// For a file, whose numbers are kept as written. The poll must outlive the builder.
  TreeBuilder(std::string name, std::vector<std::string> players, const Poll& poll,
              Recall recall = Recall::kPerfect);

  int players() const { return game_->players(); }
  void name_player(int player, std::string name) { game_->players_[player] = std::move(name); }
  void keep_columns(std::vector<NamedValues> columns) { game_->columns_ = std::move(columns); }

  /// Describes the set that `turn`, a player or chance, knows by `number`, and returns a handle for
  /// `add_node`. Chance has one probability for each action, and they must sum to 1. A set may be described
  /// again, with as many actions and the same probabilities; it keeps its first labels. `written` has a
  /// file's probabilities before any rescaling.
  Index describe_set(Turn turn, std::int64_t number, std::string_view label,
                     std::span<const std::string> actions, std::span<const double> probabilities = {},
                     std::span<const WrittenNumber> written = {});
  /// The handle of a set that has been described.
  Index known_set(Turn turn, std::int64_t number) const;
  bool has_action_labels(Index set, std::span<const std::string> actions) const;

  /// Takes a payoff for each player, and returns a handle for `add_node` and `add_leaf`.
  Index describe_outcome(std::span<const WrittenNumber> payoffs);
  /// Valid until the next outcome or leaf is added.
  std::span<const double> payoffs_of(Index outcome) const { return game_->payoffs_of(outcome); }

  /// A play pays the sum of all the outcomes on its way. kNone stands for none.
  void add_node(Index set, Index outcome = kNone);
  void add_leaf(Index outcome);
  void add_leaf(std::span<const double> payoffs);

  /// Children that have yet to be added, or 1 before the root. The tree is complete at 0.
  std::size_t missing_nodes() const { return missing_; }
  std::unique_ptr<TreeGame> finish() &&;

 private:
  /// An inner node on the way to the next one.
  struct Branch {
    Index node = 0;
    Index next_action = 0;
    /// Its player's move before it.
    Index previous_move = kNone;
    /// Whether it or a node above it has an outcome. Then `sums_` has their total.
    bool has_sum = false;
  };

  /// The place of the next node. Updates `path_` and `last_moves_` to lead there.
  Index take_position();
  bool is_below_outcome() const { return !path_.empty() && path_.back().has_sum; }
  /// Writes what a play has collected, up to and with this outcome, to the next node's row of `sums_`.
  std::span<const double> collect(Index outcome);
  void check_recall(Index set);
  Index intern(std::string_view label);
  /// Without codes, each payoff is spelled as its shortest decimal.
  Index intern(std::span<const double> payoffs, std::span<const SpellingCode> codes);
  SpellingCode encode(const WrittenNumber& number);
  SpellingCode encode_as_text(std::string_view spelling);
  void keep_spellings(std::span<const double> probabilities, std::span<const WrittenNumber> written);
  /// For the tables that end after their last entry that is not `usual`.
  void set_entry(std::vector<Index>& table, std::size_t index, Index value, Index usual);

  std::unique_ptr<TreeGame> game_ = std::make_unique<TreeGame>();
  Pacer pacer_;
  Recall recall_;
  std::vector<Branch> path_;
  /// By Turn, as an index of `action_labels_`.
  std::vector<Index> last_moves_;
  /// For each depth, one for each player.
  std::vector<double> sums_;
  std::size_t missing_ = 1;
  /// By Turn, then by number.
  std::vector<NumberMap> sets_;
  /// For each set that has a node, its player's previous move.
  std::vector<std::optional<Index>> previous_moves_;
  IndexMap labels_;
  IndexMap payoffs_;
  Index outcomes_ = 0;
};

/// `player 2's information set 7`
std::string name_set(Turn turn, std::int64_t number);

/// Throws InputError for no player, and LimitError for more than kMaxPlayers.
void check_player_count(std::size_t count);

/// Throws InputError unless the payoff is a number of size at most kMaxPayoff.
void check_payoff(double payoff);

}  // namespace correq
