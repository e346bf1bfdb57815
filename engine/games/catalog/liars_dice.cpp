// Liar's dice with one die each. With the defaults it is OpenSpiel's.
#include <bit>

#include "games/catalog/builtin_game.h"
#include "games/catalog/gambling.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class LiarsDice {
  static constexpr int kSeats = 10;
  static constexpr int kMostBids = 30;

 public:
  struct State {
    std::array<std::uint8_t, kSeats> dice{};
    /// The first moves roll the dice; then the players take turns.
    int move = 0;
    /// A bit for each bid so far, in rising order.
    unsigned bids = 0;
    bool challenged = false;
  };

  static std::vector<ParameterSpec> parameters() {
    using Type = ParameterSpec::Type;
    return {{"sides", Type::kInteger, "6", 2, 15, "faces of each die"},
            Rake::spec(),
            {"players", Type::kInteger, "2", 2, kSeats, "players, each with one die", true},
            {"wild", Type::kInteger, "1", 0, 1, "1 lets the highest face count as any", true},
            {"by_face", Type::kInteger, "0", 0, 1,
             "1 has claims rise by the face first, and then by the count", true}};
  }

  explicit LiarsDice(const Parameters& parameters)
      : players_(parameters.integer("players")),
        sides_(parameters.integer("sides")),
        has_wild_(parameters.integer("wild") != 0),
        rises_by_face_(parameters.integer("by_face") != 0),
        rake_(parameters) {
    if (bid_count() > kMostBids)
      throw InputError(fmt::format("players times sides may be {}, not {}", kMostBids, bid_count()));
  }

  int players() const { return players_; }

  Node node(const State& state) const {
    if (state.move < players_) return Node::chance(sides_);
    if (state.challenged) return Node::end();
    return {turn_of(state.move % players_), bid_count() - lowest_bid(state) + (state.bids == 0 ? 0 : 1)};
  }

  void play(State& state, int action) const {
    if (state.move < players_) {
      state.dice[state.move] = action;
    } else if (const int bid = lowest_bid(state) + action; bid < bid_count()) {
      state.bids |= 1U << bid;
    } else {
      state.challenged = true;
    }
    ++state.move;
  }

  Observations seen(const State& state, int player) const {
    Observations all;
    all.see(static_cast<int>(state.bids), 1 << bid_count());
    all.see(state.dice[player], sides_);
    return all;
  }

  static std::uint64_t public_state(const State& state) { return state.bids; }

  void payoffs(const State& state, std::span<double> values) const {
    const Claim claim = claim_of(lowest_bid(state) - 1);
    const auto matches = std::count_if(state.dice.begin(), state.dice.begin() + players_, [&](int face) {
      return face == claim.face || (has_wild_ && face == sides_ - 1);
    });
    const int bidder = (state.move - 2) % players_;
    const int challenger = (state.move - 1) % players_;
    std::ranges::fill(values, 0);
    values[matches >= claim.count ? bidder : challenger] = rake_.net(1);
    values[matches >= claim.count ? challenger : bidder] = -1;
  }

  std::string action_label(const State& state, int action) const {
    if (state.move < players_) return fmt::format("roll {}", action + 1);
    const int bid = lowest_bid(state) + action;
    return bid < bid_count() ? fmt::format("bid {}x{}", claim_of(bid).count, claim_of(bid).face + 1) : "liar";
  }

  std::string report(const State& state, int action, int observer) const {
    return state.move < players_ && state.move != observer ? "" : action_label(state, action);
  }

 private:
  /// At least so many dice show the face, which counts from 0.
  struct Claim {
    int count;
    int face;
  };

  int bid_count() const { return players_ * sides_; }
  Claim claim_of(int bid) const {
    return rises_by_face_ ? Claim{1 + bid % players_, bid / players_} : Claim{1 + bid / sides_, bid % sides_};
  }
  static int lowest_bid(const State& state) { return static_cast<int>(std::bit_width(state.bids)); }

  int players_;
  int sides_;
  bool has_wild_;
  bool rises_by_face_;
  Rake rake_;
};

}  // namespace

CatalogEntry liars_dice_entry() {
  return {"liars_dice", "Rising claims about hidden dice, until a player calls the last a liar",
          LiarsDice::parameters(), BuiltinGame<LiarsDice>::make};
}

}  // namespace correq
