// Public interface: stable across releases.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "correq/errors.h"

namespace correq {

inline constexpr int kMaxPlayers = 16;

/// Further players follow kPlayer3; `turn_of` names them.
enum class Turn : std::uint8_t { kPlayer1, kPlayer2, kChance, kEnd, kPlayer3 };

/// Players count from 0.
constexpr Turn turn_of(int player) { return static_cast<Turn>(player < 2 ? player : player + 2); }

/// For any turn but kChance and kEnd.
constexpr int player_of(Turn turn) { return static_cast<int>(turn) - (turn < Turn::kChance ? 0 : 2); }

/// What is known at one node of the game tree.
struct Node {
  Turn turn = Turn::kEnd;
  /// At least 1, unless play has ended.
  int actions = 0;
  /// Equal at two nodes of one player exactly when that player cannot tell them apart.
  std::uint64_t infoset = 0;
  /// Read when play has ended. With more than two players, `Cursor::payoffs` is read instead.
  std::array<double, 2> payoffs{};

  static Node decision(int player, std::uint64_t infoset, int actions) {
    return {turn_of(player), actions, infoset, {}};
  }
  static Node chance(int outcomes) { return {Turn::kChance, outcomes, 0, {}}; }
  static Node end(double payoff1, double payoff2) { return {Turn::kEnd, 0, 0, {payoff1, payoff2}}; }
  static Node end() { return {}; }
};

/// A movable position in the game tree. Players and actions count from 0.
class CORREQ_PUBLIC Cursor {
 public:
  virtual ~Cursor() = default;

  virtual Node node() const = 0;
  virtual void play(int action) = 0;
  /// Takes back the last `play`.
  virtual void undo() = 0;

  /// At a chance node. Uniform unless overridden.
  virtual double probability(int /*action*/) const { return 1.0 / node().actions; }
  virtual std::string infoset_label() const { return {}; }
  virtual std::string action_label(int action) const { return std::to_string(action + 1); }

  /// When play has ended: fills in one for each player. A game of more than two players must override it.
  virtual void payoffs(std::span<double> values) const {
    if (values.size() > 2) throw InputError("a game of more than two players must override Cursor::payoffs");
    const Node end = node();
    for (std::size_t player = 0; player < values.size(); ++player) values[player] = end.payoffs[player];
  }

  /// Read before play has ended, if the game names its public states: a number for what all players have
  /// seen. On the way to the nodes of one information set it must go through the same values, repeats aside.
  virtual std::uint64_t public_state() const { return 0; }
  /// Public states that follow the same one may have equal shapes, if the plays through them enter them at
  /// the same points, and differ in nothing but payoffs, probabilities and labels.
  virtual std::uint64_t public_shape() const { return public_state(); }
};

/// A game with perfect recall that expands on demand.
class CORREQ_PUBLIC Game {
 public:
  virtual ~Game() = default;

  /// A cursor at the root, valid while the game lives. Several threads call this at once, and each moves
  /// its own cursor.
  virtual std::unique_ptr<Cursor> start() const = 0;

  /// How messages refer to the game.
  virtual std::string name() const { return "game"; }
  virtual std::string player_name(int player) const { return "Player " + std::to_string(player + 1); }
  /// Whether `Node::infoset`, read as a signed number, is the number by which users know the set.
  /// Otherwise each player's sets are numbered from 1 in depth-first order, forced moves last.
  virtual bool numbers_its_infosets() const { return false; }
  /// From 1 to kMaxPlayers.
  virtual int players() const { return 2; }
  /// Whether its cursors override `public_state`. It is then compiled one public subgame at a time.
  virtual bool names_public_states() const { return false; }
};

}  // namespace correq
