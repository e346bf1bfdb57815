// Kuhn poker (Kuhn, 1950), for any number of players as in Abou Risk and Szafron (2010).
#include <bit>

#include "games/catalog/builtin_game.h"
#include "games/catalog/gambling.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class KuhnPoker {
 public:
  struct State {
    Observations betting;
    std::uint64_t dealt = 0;
    std::array<std::uint8_t, kMaxPlayers> cards{};
    /// A bit for each player who has bet or called.
    unsigned staked = 0;
    /// The first moves deal a card each; then the players take turns.
    int move = 0;
    /// Each of these players gets a second turn, to answer the bet.
    int checks_before_bet = 0;
  };

  explicit KuhnPoker(const Parameters& parameters)
      : players_(parameters.integer("players")), ranks_(parameters.integer("ranks")), rake_(parameters) {
    if (ranks_ < players_)
      throw InputError(fmt::format("{} players need at least {} ranks", players_, players_));
  }

  int players() const { return players_; }

  Node node(const State& state) const {
    if (state.move < players_) return Node::chance(ranks_ - state.move);
    if (state.move == 2 * players_ + state.checks_before_bet) return Node::end();
    return {turn_of(state.move % players_), 2};
  }

  void play(State& state, int action) const {
    const int player = state.move % players_;
    if (state.move < players_) {
      state.cards[player] = static_cast<std::uint8_t>(nth_unused(state.dealt, action));
      state.dealt |= std::uint64_t{1} << state.cards[player];
    } else {
      if (action == 1 && state.staked == 0) state.checks_before_bet = player;
      state.staked |= action << player;
      state.betting.see(action, 2);
    }
    ++state.move;
  }

  Observations seen(const State& state, int player) const {
    Observations all = state.betting;
    all.see(state.cards[player], ranks_);
    return all;
  }

  static std::uint64_t public_state(const State& state) { return state.betting.key(); }

  void payoffs(const State& state, std::span<double> values) const {
    const auto stake = [&](int player) { return 1 + static_cast<int>(state.staked >> player & 1U); };
    // A lower stake than another's means that the player folded.
    int winner = 0;
    for (int player = 0; player < players_; ++player) {
      values[player] = -stake(player);
      if (std::pair(stake(player), state.cards[player]) > std::pair(stake(winner), state.cards[winner]))
        winner = player;
    }
    values[winner] = rake_.net(players_ + std::popcount(state.staked) - stake(winner));
  }

  std::string action_label(const State& state, int action) const {
    if (state.move < players_) return rank_name(nth_unused(state.dealt, action), ranks_);
    return (state.staked != 0 ? std::array{"fold", "call"} : std::array{"check", "bet"})[action];
  }

  std::string report(const State& state, int action, int observer) const {
    return state.move < players_ && state.move != observer ? "" : action_label(state, action);
  }

 private:
  int players_;
  int ranks_;
  Rake rake_;
};

}  // namespace

CatalogEntry kuhn_poker_entry() {
  using Type = ParameterSpec::Type;
  std::vector<ParameterSpec> parameters{
      {"players", Type::kInteger, "2", 2, kMaxPlayers, "players at the table"},
      {"ranks", Type::kInteger, "players+1", 2, 64, "cards in the deck"},
      Rake::spec()};
  for (ParameterSpec& spec : parameters) spec.unnamed_at_default = true;
  return {"kuhn_poker", "Poker with one card each and one round of betting", parameters,
          BuiltinGame<KuhnPoker>::make};
}

}  // namespace correq
