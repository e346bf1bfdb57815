#include "support/staged_game.h"

#include <array>

#include "support/hash_of.h"

namespace correq {
namespace {

// A stage has four steps: a type for each player, then a move of each. A step may have a single action.
class StagedPlay {
 public:
  StagedPlay(std::uint64_t seed, const StagedGameShape& shape, const History& history)
      : shape_(shape), all_(hash_of(seed, 0)), rules_(hash_of(seed, 1)) {
    for (const int action : history) play(action);
  }

  Node node() const {
    if (has_ended_) return Node::end(payoff(0), payoff(1));
    if (step_ < 2)
      return Node::chance(hash_of(rules_, 2) % 4 == 0 || hash_of(rules_, 3, step_) % 8 == 0 ? 1 : 2);
    const int player = mover(step_);
    const std::uint64_t size = hash_of(rules_, 4, step_, steps_[player]);
    return Node::decision(player, hash_of(seen_[player], steps_[player]),
                          size % 16 == 0 ? 1 : 2 + static_cast<int>(size / 16 % (shape_.max_actions - 1)));
  }

  std::uint64_t public_state() const { return told_; }

 private:
  int mover(int step) const { return static_cast<int>((hash_of(rules_, 5) % 2 + step) % 2); }
  double payoff(int player) const { return static_cast<double>(hash_of(all_, 6, player) % 21) - 10; }

  void play(int action) {
    all_ = hash_of(all_, action);
    steps_[step_] = action;
    if (step_ == 2 && hash_of(rules_, 7) % 4 == 0) seen_[mover(3)] = hash_of(seen_[mover(3)], action);
    if (++step_ == 4) end_stage();
  }

  void end_stage() {
    const auto [type1, type2, first, second] = steps_;
    const std::uint64_t everything = hash_of(0, type1, type2, first, second);
    const std::uint64_t types = hash_of(1, type1, type2);
    const std::uint64_t comparison = hash_of(types, first < second, first == second);
    const std::uint64_t kind = hash_of(rules_, 8) % 8;
    const std::uint64_t told = std::array{
        everything, everything, everything, comparison, comparison, types, hash_of(2, type1, first, second),
        types}[kind];
    for (int step = 2; step < 4; ++step) {
      const int player = mover(step);
      const bool learns_more = kind == 7 && step == 2;
      seen_[player] = hash_of(seen_[player], told, steps_[player], steps_[step], learns_more && second > 0);
    }
    told_ = hash_of(told_, told);
    // Sometimes a hidden move decides whether the game goes on.
    const std::uint64_t luck = hash_of(rules_, 9, hash_of(rules_, 10) % 4 == 0 ? everything : told);
    has_ended_ = ++stage_ == shape_.stages || static_cast<int>(luck % 8) >= shape_.continuing;
    rules_ = hash_of(rules_, shape_.repeats ? 0 : told);
    step_ = 0;
  }

  StagedGameShape shape_;
  // Hashes of the play so far, of what decides the next stage's shape, and of what each player knows.
  std::uint64_t all_;
  std::uint64_t rules_;
  std::array<std::uint64_t, 2> seen_{};
  std::uint64_t told_ = 0;
  std::array<int, 4> steps_{};
  int step_ = 0;
  int stage_ = 0;
  bool has_ended_ = false;
};

}  // namespace

HistoryGame staged_game(std::uint64_t seed, const StagedGameShape& shape) {
  HistoryGame game([=](const History& history) { return StagedPlay(seed, shape, history).node(); });
  if (!shape.names_public_states) return game;
  return game.with_public_states(
      [=](const History& history) { return StagedPlay(seed, shape, history).public_state(); });
}

}  // namespace correq
