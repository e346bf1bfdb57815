// Goofspiel (Ross, 1971), with hidden bids and discarded ties, as in Farina and Sandholm (2020).
#include "games/catalog/builtin_game.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

// Every move copies the state, so two players get one with no room for more.
template <int kSeats>
class Goofspiel {
  static constexpr int kDealer = -1;

 public:
  struct State {
    std::array<Observations, kSeats> seen;
    /// The cards gone from each hand, and from the prizes.
    std::array<std::uint16_t, kSeats> used{};
    std::uint16_t prizes_used = 0;
    std::array<std::uint8_t, kSeats> bids{};
    std::array<std::uint8_t, kSeats> scores{};
    int mover = kDealer;
    int round = 0;
    int prize = 0;
  };

  explicit Goofspiel(const Parameters& parameters)
      : ranks_(parameters.integer("ranks")), players_(parameters.integer("players")) {}

  int players() const { return kSeats == 2 ? 2 : players_; }

  Node node(const State& state) const {
    if (state.round == ranks_) return Node::end();
    return {state.mover == kDealer ? Turn::kChance : turn_of(state.mover), ranks_ - state.round};
  }

  [[gnu::always_inline]] void play(State& state, int action) const {
    const int rank = card(state, action);
    const int choices = ranks_ - state.round;
    if (state.mover == kDealer) {
      state.prizes_used |= 1U << (rank - 1);
      state.prize = rank;
      for (int player = 0; player < players(); ++player) state.seen[player].see(action, choices);
    } else {
      state.used[state.mover] |= 1U << (rank - 1);
      state.bids[state.mover] = rank;
      state.seen[state.mover].see(action, choices);
    }
    if (++state.mover < players()) return;
    const int won = winner(state);
    if (won != tie()) state.scores[won] += state.prize;
    for (int player = 0; player < players(); ++player) state.seen[player].see(won, players() + 1);
    state.mover = kDealer;
    ++state.round;
  }

  static Observations seen(const State& state, int player) { return state.seen[player]; }

  // Who won and then the next prize, in turn.
  std::uint64_t public_state(const State& state) const {
    return state.mover == kDealer ? 2 * winner(state) : 2 * state.prize + 1;
  }

  // A prize changes only payoffs.
  std::uint64_t public_shape(const State& state) const { return state.mover == kDealer ? winner(state) : 0; }

  void payoffs(const State& state, std::span<double> values) const {
    for (int player = 0; player < players(); ++player) values[player] = state.scores[player];
  }

  static std::string action_label(const State& state, int action) {
    return fmt::format("{} {}", state.mover == kDealer ? "prize" : "bid", card(state, action));
  }

  std::string report(State state, int action, int observer) const {
    if (state.mover == kDealer) return action_label(state, action);
    if (state.mover + 1 < players()) return {};
    play(state, action);
    const int won = winner(state);
    const int bid = state.bids[observer];
    if (won == observer) return fmt::format("bid {} won", bid);
    if (players() == 2) return fmt::format("bid {} {}", bid, won == tie() ? "tied" : "lost");
    return won == tie() ? fmt::format("bid {} no winner", bid)
                        : fmt::format("bid {} lost to {}", bid, won + 1);
  }

 private:
  int tie() const { return players(); }

  [[gnu::always_inline]] int winner(const State& state) const {
    int won = 0;
    int highest = state.bids[0];
    for (int player = 1; player < players(); ++player) {
      if (state.bids[player] >= highest) won = state.bids[player] == highest ? tie() : player;
      highest = std::max<int>(highest, state.bids[player]);
    }
    return won;
  }

  static int card(const State& state, int action) {
    return 1 + nth_unused(state.mover == kDealer ? state.prizes_used : state.used[state.mover], action);
  }

  int ranks_;
  int players_;
};

std::unique_ptr<Game> make_goofspiel(const Parameters& parameters, const std::string& name) {
  return parameters.integer("players") == 2 ? BuiltinGame<Goofspiel<2>>::make(parameters, name)
                                            : BuiltinGame<Goofspiel<kMaxPlayers>>::make(parameters, name);
}

}  // namespace

CatalogEntry goofspiel_entry() {
  using Type = ParameterSpec::Type;
  return {"goofspiel",
          "Secret bids for public prizes; players learn only who won, and a tie discards the prize",
          {{"ranks", Type::kInteger, "3", 1, 13, "cards in each hand, and prizes"},
           {"players", Type::kInteger, "2", 2, kMaxPlayers, "bidders", /*unnamed_at_default=*/true}},
          make_goofspiel};
}

}  // namespace correq
