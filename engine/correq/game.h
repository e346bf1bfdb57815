// Public interface: stable across releases.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>

#include "correq/errors.h"

namespace correq {

enum class Turn : std::uint8_t { kPlayer1, kPlayer2, kChance, kEnd };

/// What is known at one node of the game tree.
struct Node {
  Turn turn = Turn::kEnd;
  /// At least 1, unless play has ended.
  int actions = 0;
  /// Equal at two nodes of one player exactly when that player cannot tell them apart.
  std::uint64_t infoset = 0;
  /// Read when play has ended.
  std::array<double, 2> payoffs{};

  static Node decision(int player, std::uint64_t infoset, int actions) {
    return {player == 0 ? Turn::kPlayer1 : Turn::kPlayer2, actions, infoset, {}};
  }
  static Node chance(int outcomes) { return {Turn::kChance, outcomes, 0, {}}; }
  static Node end(double payoff1, double payoff2) { return {Turn::kEnd, 0, 0, {payoff1, payoff2}}; }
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
};

/// A two-player game with perfect recall that expands on demand.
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
};

}  // namespace correq
