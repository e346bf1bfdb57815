#include "support/public_game.h"

#include "support/hash_of.h"

namespace correq {
namespace {

class PublicPlay {
 public:
  PublicPlay(std::uint64_t seed, const PublicGameShape& shape, const History& history)
      : shape_(shape), rules_(hash_of(seed, 0)) {
    for (const int action : history) play(action);
  }

  Node node() const {
    if (delays_ > 0) return Node::chance(1);
    if (steps_ == shape_.depth || (steps_ > 2 && hash_of(rules_, 1, moves_) % 12 == 0))
      return Node::end(payoff(0), payoff(1));
    const int actions = std::array{1, 2, 2, 2, 3, 3, 3, 4}[hash_of(rules_, 2) % 8];
    if (is_chance()) return Node::chance(actions);
    return Node::decision(mover(), hash_of(state, seen_[mover()], steps_), actions);
  }

  std::uint64_t state = 0;
  std::uint64_t state_shape = 0;

 private:
  bool is_chance() const { return hash_of(rules_, 3) % 5 == 0; }
  int mover() const { return static_cast<int>(hash_of(rules_, 4) % 2); }
  double payoff(int player) const { return static_cast<double>(hash_of(all_, player) % 21) - 10; }

  void play(int action) {
    if (delays_ > 0) {
      --delays_;
      return;
    }
    const std::uint64_t kind = hash_of(rules_, 5) % 6;
    all_ = hash_of(all_, action);
    ++steps_;
    if (is_chance()) return announce(action, kind < 4 ? 0 : action);
    seen_[mover()] = hash_of(seen_[mover()], action);
    moves_ = hash_of(moves_, action);
    if (kind > 1) {
      const int news = std::array{action, action, action % 2, action < last_hidden_ ? 1 : 0}[kind - 2];
      return announce(news, news);
    }
    last_hidden_ = action;
    if (shape_.is_uneven) delays_ = 2 * action;
    rules_ = hash_of(rules_, 6);
  }

  void announce(int news, int effect_on_rules) {
    state = hash_of(state, steps_, news);
    state_shape = rules_ = hash_of(rules_, 7, effect_on_rules);
  }

  PublicGameShape shape_;
  // Hashes of what decides the next step, of the whole play, of the players' moves, and of each one's own.
  std::uint64_t rules_;
  std::uint64_t all_ = 0;
  std::uint64_t moves_ = 0;
  std::array<std::uint64_t, 2> seen_{};
  int steps_ = 0;
  int last_hidden_ = 1;
  int delays_ = 0;
};

}  // namespace

HistoryGame public_game(std::uint64_t seed, const PublicGameShape& shape) {
  return HistoryGame([=](const History& history) { return PublicPlay(seed, shape, history).node(); })
      .with_public_states(
          [=](const History& history) { return PublicPlay(seed, shape, history).state; },
          [=](const History& history) { return PublicPlay(seed, shape, history).state_shape; });
}

}  // namespace correq
