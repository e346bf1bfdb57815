#pragma once

#include <gtest/gtest.h>

#include <array>

#include "games/forms/game_form.h"
#include "support/brute_force.h"
#include "support/profile_program.h"
#include "support/random_game.h"

namespace correq {

inline Goal welfare_of(int players) { return {PlayerValues::filled(players, 1)}; }

/// Calls `check(game, goal, form)` for that many seeded games with few enough profiles to list.
template <class Check>
void for_random_games(int players, int count, const Check& check) {
  for (std::uint64_t seed = 1; count > 0; ++seed) {
    const ChanceMoves chance = seed % 3 == 0 ? ChanceMoves::kPublic : ChanceMoves::kPrivate;
    const HistoryGame game = random_game(seed, {.chance = chance, .depth = 4, .players = players});
    Goal goal = welfare_of(players);
    (*goal.weights)[0] = seed % 2 == 0 ? 1 : -0.5;
    const GameForm form = expand_form(game, goal);
    if (count_profiles(form) > 600) continue;
    SCOPED_TRACE(testing::Message() << players << " players, seed " << seed);
    check(game, goal, form);
    --count;
  }
}

/// All players choose at once. `payoff(actions, player)`.
inline HistoryGame table_game(int players, int actions, const HistoryGame::Payoff& payoff) {
  return HistoryGame([=](const History& history) {
           const int player = static_cast<int>(history.size());
           return player == players ? Node::end(0, 0) : Node::decision(player, 0, actions);
         })
      .with_players(players, payoff);
}

/// Players 1 and 3 play Chicken, and each has a third move that pays them `forbidden`. The best welfare of
/// the two is 10.5. Player 2 never moves, and gets 1.
inline HistoryGame chicken_with_bystander(double forbidden) {
  return HistoryGame([](const History& history) {
           return history.size() == 2 ? Node::end(0, 0) : Node::decision(history.empty() ? 0 : 2, 0, 3);
         })
      .with_players(3, [=](const History& history, int player) -> double {
        if (player == 1) return 1;
        const int own = history[player / 2];
        const int other = history[1 - player / 2];
        if (own == 2) return forbidden;
        return other == 2 ? 9 : std::array{6, 2, 7, 0}[2 * own + other];
      });
}

}  // namespace correq
