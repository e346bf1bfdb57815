// Liar's dice with one die each, as in OpenSpiel: the highest face is wild.
#include <bit>

#include "games/catalog/builtin_game.h"
#include "games/catalog/gambling.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class LiarsDice {
 public:
  struct State {
    std::array<int, 2> dice{};
    /// Moves 0 and 1 roll the dice; then the players alternate.
    int move = 0;
    /// A bit for each bid so far. Bid b claims 1 + b / sides dice of the face 1 + b % sides.
    unsigned bids = 0;
    bool challenged = false;
  };

  explicit LiarsDice(const Parameters& parameters) : sides_(parameters.integer("sides")), rake_(parameters) {}

  static int players() { return 2; }

  Node node(const State& state) const {
    if (state.move < 2) return Node::chance(sides_);
    if (state.challenged) return Node::end();
    return {turn_of(state.move % 2), 2 * sides_ - lowest_bid(state) + (state.bids == 0 ? 0 : 1)};
  }

  void play(State& state, int action) const {
    if (state.move < 2) {
      state.dice[state.move] = action;
    } else if (const int bid = lowest_bid(state) + action; bid < 2 * sides_) {
      state.bids |= 1U << bid;
    } else {
      state.challenged = true;
    }
    ++state.move;
  }

  Observations seen(const State& state, int player) const {
    Observations all;
    all.see(static_cast<int>(state.bids), 1 << 2 * sides_);
    all.see(state.dice[player], sides_);
    return all;
  }

  static std::uint64_t public_state(const State& state) { return state.bids; }

  void payoffs(const State& state, std::span<double> values) const {
    const int bid = lowest_bid(state) - 1;
    const auto matches = std::ranges::count_if(
        state.dice, [&](int face) { return face == bid % sides_ || face == sides_ - 1; });
    const int bidder = state.move % 2;
    const int winner = matches > bid / sides_ ? bidder : 1 - bidder;
    values[winner] = rake_.net(1);
    values[1 - winner] = -1;
  }

  std::string action_label(const State& state, int action) const {
    if (state.move < 2) return fmt::format("roll {}", action + 1);
    const int bid = lowest_bid(state) + action;
    return bid < 2 * sides_ ? fmt::format("bid {}x{}", 1 + bid / sides_, 1 + bid % sides_) : "liar";
  }

  std::string report(const State& state, int action, int observer) const {
    return state.move == 1 - observer ? "" : action_label(state, action);
  }

 private:
  static int lowest_bid(const State& state) { return static_cast<int>(std::bit_width(state.bids)); }

  int sides_;
  Rake rake_;
};

}  // namespace

CatalogEntry liars_dice_entry() {
  return {"liars_dice",
          "Rising claims about two hidden dice, until a player calls the other a liar",
          {{"sides", ParameterSpec::Type::kInteger, "6", 2, 15, "faces of each die; the highest is wild"},
           Rake::spec()},
          BuiltinGame<LiarsDice>::make};
}

}  // namespace correq
