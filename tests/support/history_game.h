#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "correq/game.h"

namespace correq {

using History = std::vector<int>;

/// A game given by a function from the actions so far to the node that they reach. Chance is uniform
/// unless `weight` gives each outcome's share.
class HistoryGame : public Game {
 public:
  using Rule = std::function<Node(const History&)>;
  using Weight = std::function<double(const History&, int action)>;

  using Payoff = std::function<double(const History&, int player)>;

  explicit HistoryGame(
      Rule rule, Weight weight = [](const History&, int) { return 1.0; })
      : rule_(std::move(rule)), weight_(std::move(weight)) {}

  /// Makes it a game of any number of players, whose payoffs no longer come from the nodes.
  HistoryGame with_players(int players, Payoff payoff) const {
    HistoryGame game = *this;
    game.players_ = players;
    game.payoff_ = std::move(payoff);
    return game;
  }

  /// Makes it name its public states, and their shapes if there is a rule for those.
  using Name = std::function<std::uint64_t(const History&)>;
  HistoryGame with_public_states(Name state, Name shape = {}) const {
    HistoryGame game = *this;
    game.shape_ = shape ? std::move(shape) : state;
    game.state_ = std::move(state);
    return game;
  }

  bool names_public_states() const override { return static_cast<bool>(state_); }
  int players() const override { return players_; }
  std::unique_ptr<Cursor> start() const override { return std::make_unique<HistoryCursor>(*this); }

 private:
  class HistoryCursor : public Cursor {
   public:
    explicit HistoryCursor(const HistoryGame& game) : game_(game) {}
    Node node() const override { return game_.rule_(history_); }
    void play(int action) override { history_.push_back(action); }
    void payoffs(std::span<double> values) const override {
      if (!game_.payoff_) return Cursor::payoffs(values);
      for (int player = 0; player < game_.players_; ++player)
        values[player] = game_.payoff_(history_, player);
    }
    void undo() override { history_.pop_back(); }
    std::uint64_t public_state() const override { return game_.state_(history_); }
    std::uint64_t public_shape() const override { return game_.shape_(history_); }
    double probability(int action) const override {
      double total = 0;
      for (int other = node().actions - 1; other >= 0; --other) total += game_.weight_(history_, other);
      return game_.weight_(history_, action) / total;
    }

   private:
    const HistoryGame& game_;
    History history_;
  };

  Rule rule_;
  Weight weight_;
  int players_ = 2;
  Payoff payoff_;
  Name state_;
  Name shape_;
};

}  // namespace correq
