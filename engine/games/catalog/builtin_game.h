#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "games/catalog/parameters.h"
#include "games/catalog/registry.h"
#include "games/forms/form_walk.h"
#include "games/forms/walk.h"

namespace correq {

/// All that one player has seen, as a number that serves as `Node::infoset`.
class Observations {
 public:
  /// Records which of `choices` things was seen. Keys are distinct as long as `choices` depends only on
  /// how many things were seen before.
  void see(int value, int choices) {
    overflowed_ |= __builtin_mul_overflow(key_, std::max(choices, 2), &key_);
    overflowed_ |= __builtin_add_overflow(key_, value, &key_);
  }

  std::uint64_t key() const { return key_; }
  bool overflowed() const { return overflowed_; }

 private:
  std::uint64_t key_ = 1;
  bool overflowed_ = false;
};

/// The rules of a game whose parameters choose the number of players, or whose state keeps no `seen`.
template <class Play>
concept SeatsItsPlayers = requires(const Play& play) {
  play.players();
};

template <class Play>
concept NamesPublicStates = requires(const Play& play, const typename Play::State& state) {
  play.public_state(state);
};

/// A game that is played on a small copyable state. `Play` has a `State`, a constructor from Parameters, and
///
///     Node node(const State&) const;                // `infoset` is filled in here
///     void play(State&, int action) const;
///     std::string action_label(const State&, int action) const;
///     std::string report(const State&, int action, int observer) const;  // what the observer learns
///
/// A game of two players adds their names as `kPlayers`, and `std::array<Observations, 2> seen` to its state.
/// Any game may instead end at `Node::end()` and add
///
///     int players() const;
///     Observations seen(const State&, int player) const;
///     void payoffs(const State&, std::span<double> values) const;
///
/// Chance is uniform unless the game adds
///
///     double probability(const State&, int action) const;
///
/// To be compiled by public subgame, a game adds the first of these, and may add the second; see Cursor.
///
///     std::uint64_t public_state(const State&) const;
///     std::uint64_t public_shape(const State&) const;
template <class Play>
class BuiltinGame final : public CatalogGame {
 public:
  BuiltinGame(const Parameters& parameters, std::string name) : play_(parameters), name_(std::move(name)) {}

  static std::unique_ptr<Game> make(const Parameters& parameters, const std::string& name) {
    return std::make_unique<BuiltinGame>(parameters, name);
  }

  std::unique_ptr<Cursor> start() const override { return std::make_unique<BuiltinCursor>(*this); }
  std::string name() const override { return name_; }

  std::string player_name(int player) const override {
    if constexpr (SeatsItsPlayers<Play>)
      return Game::player_name(player);
    else
      return Play::kPlayers.at(player);
  }

  int players() const override {
    if constexpr (SeatsItsPlayers<Play>)
      return play_.players();
    else
      return 2;
  }

  bool names_public_states() const override { return NamesPublicStates<Play>; }

 private:
  using State = typename Play::State;

  [[gnu::always_inline]] Node node_at(const State& state) const {
    Node node = play_.node(state);
    if constexpr (SeatsItsPlayers<Play>) {
      if (node.turn == Turn::kEnd && players() == 2) play_.payoffs(state, node.payoffs);
    }
    if (!is_decision(node)) return node;
    const Observations seen = seen_by(state, player_of(node.turn));
    if (seen.overflowed()) refuse_as_too_large();
    node.infoset = seen.key();
    return node;
  }

  double probability_at(const State& state, int action) const {
    if constexpr (requires { play_.probability(state, action); }) return play_.probability(state, action);
    return 1.0 / play_.node(state).actions;
  }

  Observations seen_by(const State& state, int player) const {
    if constexpr (SeatsItsPlayers<Play>)
      return play_.seen(state, player);
    else
      return state.seen[player];
  }

  [[noreturn, gnu::noinline]] void refuse_as_too_large() const {
    throw LimitError(
        fmt::format("{}: the game is far too large for any machine's memory: its "
                    "information sets cannot be numbered in 64 bits",
                    name_));
  }

  // What a FormWalk needs of a cursor. It keeps no record for labels, and so copies no state for a forced
  // move.
  class QuickCursor {
   public:
    explicit QuickCursor(const BuiltinGame& game) : game_(game), states_(8) {}

    void start_at(const State& state) { *(top_ = states_.data()) = state; }

    [[gnu::always_inline]] Node node() const { return game_.node_at(*top_); }
    double probability(int action) const { return game_.probability_at(*top_, action); }
    static std::string infoset_label() { return {}; }

    [[gnu::always_inline]] void play(int action) {
      if (top_ == &states_.back()) grow();
      top_[1] = top_[0];
      game_.play_.play(*++top_, action);
    }
    [[gnu::always_inline]] void pass() { game_.play_.play(*top_, 0); }
    void undo() { --top_; }

   private:
    [[gnu::noinline]] void grow() {
      states_.emplace_back();
      top_ = &states_.back() - 1;
    }

    const BuiltinGame& game_;
    std::vector<State> states_;
    State* top_ = nullptr;
  };

  class BuiltinCursor final : public InliningCursor {
   public:
    explicit BuiltinCursor(const BuiltinGame& game) : game_(game), path_(1), quick_(game) {}

    Node node() const override { return game_.node_at(state()); }

    void play(int action) override {
      if (++depth_ == path_.size()) path_.emplace_back();
      path_[depth_].state = path_[depth_ - 1].state;
      path_[depth_].last_action = action;
      game_.play_.play(path_[depth_].state, action);
    }

    void undo() override { --depth_; }

    std::string infoset_label() const override {
      const Node here = node();
      if (!is_decision(here)) return {};
      const int observer = player_of(here.turn);
      std::string label;
      for (std::size_t i = 0; i < depth_; ++i) {
        const std::string news = game_.play_.report(path_[i].state, path_[i + 1].last_action, observer);
        if (!news.empty()) label.append(label.empty() ? "" : ", ").append(news);
      }
      return label.empty() ? "start" : label;
    }

    std::string action_label(int action) const override { return game_.play_.action_label(state(), action); }

    double probability(int action) const override { return game_.probability_at(state(), action); }

    void payoffs(std::span<double> values) const override {
      if constexpr (SeatsItsPlayers<Play>)
        game_.play_.payoffs(state(), values);
      else
        Cursor::payoffs(values);
    }

    std::uint64_t public_state() const override {
      if constexpr (NamesPublicStates<Play>) return game_.play_.public_state(state());
      return 0;
    }

    std::uint64_t public_shape() const override {
      if constexpr (requires { game_.play_.public_shape(state()); }) return game_.play_.public_shape(state());
      return public_state();
    }

    void lead(FormWalk& walk, const Position& position) override {
      Unguided guide;
      quick_.start_at(state());
      walk.visit(quick_, position, guide);
    }

   private:
    struct Step {
      State state{};
      int last_action = 0;
    };

    const State& state() const { return path_[depth_].state; }

    const BuiltinGame& game_;
    std::vector<Step> path_;
    std::size_t depth_ = 0;
    QuickCursor quick_;
  };

  Play play_;
  std::string name_;
};

/// The position of the `n`th clear bit, counted from 0.
inline int nth_unused(std::uint64_t used, int n) {
  std::uint64_t free = ~used;
  for (; n > 0; --n) free &= free - 1;
  return __builtin_ctzll(free);
}

}  // namespace correq
