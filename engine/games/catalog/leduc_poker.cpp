// Leduc hold'em (Southey and others, 2005), for any number of players as in OpenSpiel.
#include <bit>

#include "games/catalog/builtin_game.h"
#include "games/catalog/gambling.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class LeducPoker {
  static constexpr int kSeats = 10;
  static constexpr std::array kSuits{"hearts", "spades", "diamonds", "clubs"};

 public:
  struct State {
    Observations betting;
    /// A bit for each card that has left the deck. Card c has the rank c / suits and the suit c % suits.
    std::uint64_t dealt = 0;
    /// One for each player, and then the board.
    std::array<std::uint8_t, kSeats + 1> cards{};
    std::uint8_t card_count = 0;
    /// What each player has put in beyond the ante, and the most of that.
    std::array<std::uint8_t, kSeats> stakes{};
    std::uint8_t level = 0;
    std::uint16_t folded = 0;
    /// In this round: the raises, the players who have yet to act, and the next of them.
    std::uint8_t raises = 0;
    std::uint8_t waiting = 0;
    std::uint8_t player = 0;
  };

  static std::vector<ParameterSpec> parameters() {
    using Type = ParameterSpec::Type;
    return {
        {"players", Type::kInteger, "2", 2, kSeats, "players at the table"},
        {"ranks", Type::kInteger, "players+1", 2, 32, "ranks in the deck"},
        Rake::spec(),
        {"bets", Type::kInteger, "2", 1, 10, "bets and raises in a round", true},
        {"suits", Type::kInteger, "2", 1, kSuits.size(), "cards of each rank", true},
        {"hide_suits", Type::kInteger, "0", 0, 1, "1 deals ranks alone, so that nobody sees a suit", true}};
  }

  explicit LeducPoker(const Parameters& parameters)
      : players_(parameters.integer("players")),
        ranks_(parameters.integer("ranks")),
        bets_(parameters.integer("bets")),
        suits_(parameters.integer("suits")),
        hides_suits_(parameters.integer("hide_suits") != 0),
        rake_(parameters) {
    if (deck() > 64) throw InputError(fmt::format("ranks times suits may be 64, not {}", deck()));
    if (deck() <= players_) {
      throw InputError(
          fmt::format("{} players and the board need at least {} ranks", players_, players_ / suits_ + 1));
    }
  }

  int players() const { return players_; }

  Node node(const State& state) const {
    if (state.waiting > 0)
      return {turn_of(state.player), 1 + (faces_bet(state) ? 1 : 0) + (state.raises < bets_ ? 1 : 0)};
    if (has_board(state) || remaining(state) == 1) return Node::end();
    return Node::chance(deck() - std::popcount(not_offered(state)));
  }

  double probability(const State& state, int action) const {
    const int card = nth_unused(not_offered(state), action);
    return static_cast<double>(hides_suits_ ? suits_ - card % suits_ : 1) / (deck() - state.card_count);
  }

  void play(State& state, int action) const {
    if (state.waiting == 0) return deal(state, nth_unused(not_offered(state), action));
    const Move move = move_of(state, action);
    state.betting.see(move, 3);
    --state.waiting;
    if (move == kFold) {
      state.folded |= 1U << state.player;
      if (remaining(state) == 1) state.waiting = 0;
    } else {
      if (move == kRaise) {
        state.level += has_board(state) ? 4 : 2;
        ++state.raises;
        state.waiting = remaining(state) - 1;
      }
      state.stakes[state.player] = state.level;
    }
    if (state.waiting > 0) state.player = next_from(state, state.player + 1);
  }

  Observations seen(const State& state, int player) const {
    Observations all = state.betting;
    all.see(state.cards[player], deck());
    all.see(state.cards[players_], deck());
    return all;
  }

  std::uint64_t public_state(const State& state) const {
    Observations all = state.betting;
    all.see(has_board(state) ? 1 + state.cards[players_] : 0, deck() + 1);
    return all.key();
  }

  void payoffs(const State& state, std::span<double> values) const {
    std::array<int, kSeats> hands{};
    int pot = 0;
    int best = 0;
    int winners = 0;
    for (int player = 0; player < players_; ++player) {
      pot += 1 + state.stakes[player];
      const int rank = state.cards[player] / suits_;
      // Without a board one player is left, whose hand does not matter.
      hands[player] = has_folded(state, player) ? -1 : rank == state.cards[players_] / suits_ ? ranks_ : rank;
      best = std::max(best, hands[player]);
    }
    for (int player = 0; player < players_; ++player) winners += hands[player] == best ? 1 : 0;
    const double share = static_cast<double>(pot) / winners;
    for (int player = 0; player < players_; ++player)
      values[player] = rake_.net((hands[player] == best ? share : 0) - (1 + state.stakes[player]));
  }

  std::string action_label(const State& state, int action) const {
    if (state.waiting > 0) {
      return (faces_bet(state) ? std::array{"fold", "call", "raise"}
                               : std::array{"", "check", "bet"})[move_of(state, action)];
    }
    const int card = nth_unused(not_offered(state), action);
    return (state.card_count == players_ ? "board " : "") + rank_name(card / suits_, ranks_) +
           (hides_suits_ ? "" : std::string(" of ") + kSuits.at(card % suits_));
  }

  std::string report(const State& state, int action, int observer) const {
    return state.card_count < players_ && state.card_count != observer ? "" : action_label(state, action);
  }

 private:
  enum Move { kFold, kCall, kRaise };

  static bool faces_bet(const State& state) { return state.raises > 0; }
  static bool has_folded(const State& state, int player) { return (state.folded >> player & 1U) != 0; }
  static Move move_of(const State& state, int action) {
    return static_cast<Move>(faces_bet(state) ? action : action + 1);
  }
  int deck() const { return ranks_ * suits_; }

  // With hidden suits, a rank's cards leave the deck in their order, so only the next one is on offer.
  std::uint64_t not_offered(const State& state) const {
    std::uint64_t cards = state.dealt;
    for (int card = 0; hides_suits_ && card < deck(); ++card) {
      if (card % suits_ > 0 && (state.dealt >> (card - 1) & 1U) == 0) cards |= std::uint64_t{1} << card;
    }
    return cards;
  }

  bool has_board(const State& state) const { return state.card_count > players_; }
  int remaining(const State& state) const { return players_ - std::popcount(state.folded); }

  int next_from(const State& state, int player) const {
    for (;; ++player) {
      if (player == players_) player = 0;
      if (!has_folded(state, player)) return player;
    }
  }

  void deal(State& state, int card) const {
    state.cards[state.card_count++] = hides_suits_ ? card - card % suits_ : card;
    state.dealt |= std::uint64_t{1} << card;
    if (state.card_count < players_) return;
    state.raises = 0;
    state.waiting = remaining(state);
    state.player = next_from(state, 0);
  }

  int players_;
  int ranks_;
  int bets_;
  int suits_;
  bool hides_suits_;
  Rake rake_;
};

}  // namespace

CatalogEntry leduc_poker_entry() {
  return {"leduc_poker", "Poker with one card each, a public card and two rounds of betting",
          LeducPoker::parameters(), BuiltinGame<LeducPoker>::make};
}

}  // namespace correq
