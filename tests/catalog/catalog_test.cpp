#include <gmock/gmock.h>

#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/game_form.h"
#include "games/forms/labels.h"
#include "games/forms/size_estimate.h"
#include "support/errors.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string catalog_error(const char* description) {
  return error_of([&] { make_builtin_game(description); });
}

// Plays the actions with these labels.
std::unique_ptr<Cursor> play_labels(const Game& game, const std::vector<std::string>& labels) {
  std::unique_ptr<Cursor> cursor = game.start();
  for (const std::string& label : labels) {
    int action = 0;
    while (action < cursor->node().actions && cursor->action_label(action) != label) ++action;
    if (action == cursor->node().actions) throw std::logic_error("no action " + label);
    cursor->play(action);
  }
  return cursor;
}

std::vector<double> payoffs_after(const char* description, const std::vector<std::string>& labels) {
  const auto game = make_builtin_game(description);
  const auto cursor = play_labels(*game, labels);
  EXPECT_EQ(cursor->node().turn, Turn::kEnd);
  std::vector<double> payoffs(game->players());
  cursor->payoffs(payoffs);
  return payoffs;
}

TEST(Catalog, EveryGameHasPerfectRecallAndANameThatMakesItAgain) {
  for (const CatalogEntry& entry : catalog()) {
    const auto game = make_builtin_game(entry.name);
    const auto again = make_builtin_game(game->name());
    EXPECT_EQ(expand(*game, ForcedMoves::kKeep).leaves, expand(*again, ForcedMoves::kKeep).leaves);
    EXPECT_EQ(game->name(), again->name());
  }
}

TEST(Catalog, MistakesGetTheValidChoices) {
  EXPECT_THAT(catalog_error("gofspiel"), HasSubstr("did you mean 'goofspiel'? Valid choices: battleship"));
  EXPECT_THAT(catalog_error("sheriff(round=2)"), HasSubstr("did you mean 'rounds'? Valid choices: items"));
  EXPECT_THAT(catalog_error("goofspiel(ranks=2.5)"), HasSubstr("whole number from 1 to 13, not '2.5'"));
  EXPECT_THAT(catalog_error("goofspiel(ranks=[2,3])"), HasSubstr("whole number"));
  EXPECT_THAT(catalog_error("goofspiel(ranks=2,ranks=3)"), HasSubstr("twice"));
  EXPECT_THAT(catalog_error("goofspiel(5)"), HasSubstr("name=value"));
  EXPECT_THAT(catalog_error("goofspiel(ranks=2"), HasSubstr("')'"));
  EXPECT_THAT(catalog_error("battleship(ship_sizes=[3])"), HasSubstr("do not fit"));
  EXPECT_THAT(catalog_error("battleship(ship_sizes=[1,2])"), HasSubstr("ship_values lists 1"));
  EXPECT_EQ(make_builtin_game(" Goofspiel( Ranks = 04 ) ")->name(), "goofspiel(ranks=4)");
}

TEST(Catalog, LaterParametersStayOutOfTheNameAtTheirDefaults) {
  EXPECT_EQ(make_builtin_game("goofspiel(players=2)")->name(), "goofspiel(ranks=3)");
  EXPECT_EQ(make_builtin_game("goofspiel(players=3)")->name(), "goofspiel(ranks=3,players=3)");
  EXPECT_EQ(make_builtin_game("kuhn_poker(ranks=3,rake=0)")->name(), "kuhn_poker");
  EXPECT_EQ(make_builtin_game("kuhn_poker(players=3,ranks=4)")->name(), "kuhn_poker(players=3)");
  EXPECT_EQ(make_builtin_game("kuhn_poker(players=3,ranks=3)")->name(), "kuhn_poker(players=3,ranks=3)");
  EXPECT_EQ(make_builtin_game("leduc_poker(players=3)")->name(), "leduc_poker(players=3,ranks=4,rake=0)");
  EXPECT_THAT(catalog_error("kuhn_poker(players=4,ranks=3)"), HasSubstr("4 players need at least 4 ranks"));
  EXPECT_THAT(catalog_error("leduc_poker(players=4,ranks=2)"), HasSubstr("at least 3 ranks"));
}

// Checks the leaves, and each player's sets that have a choice.
void expect_size(const char* description, Index leaves, const std::vector<Index>& sets) {
  const GameForm form = expand_form(*make_builtin_game(description));
  std::vector<Index> counted(form.players.size());
  std::ranges::transform(form.players, counted.begin(), &PlayerTree::infoset_count);
  EXPECT_EQ(form.leaf_count(), leaves) << description;
  EXPECT_EQ(counted, sets) << description;
}

TEST(Catalog, SizesAreThoseOfOpenSpiel) {
  expect_size("kuhn_poker(players=3)", 312, {16, 16, 16});
  expect_size("kuhn_poker(players=4)", 3960, {40, 40, 40, 40});
  expect_size("leduc_poker", 5520, {468, 468});
  expect_size("liars_dice(sides=4)", 4080, {256, 256});
}

TEST(Catalog, VariantsOfLeducAndDiceHaveTheirKnownLeaves) {
  for (const auto& [description, leaves] : std::vector<std::pair<const char*, Index>>{
           {"leduc_poker(players=3,bets=1,ranks=3,suits=3,hide_suits=1)", 6477},
           {"leduc_poker(players=3,bets=2,ranks=2,suits=3,hide_suits=1)", 8762},
           {"leduc_poker(players=3,bets=1,ranks=5,suits=1)", 10020},
           {"liars_dice(players=3,sides=3,wild=0,by_face=1)", 13797}}) {
    const auto game = make_builtin_game(description);
    EXPECT_EQ(expand_form(*game).leaf_count(), leaves) << description;
    EXPECT_EQ(expand_form(*make_builtin_game(game->name())).leaf_count(), leaves) << game->name();
  }
}

TEST(Catalog, SlowLeducWithThreePlayersHasOpenSpielsSize) {
  expect_size("leduc_poker(players=3)", 1043952, {8600, 8600, 8600});
}

TEST(Catalog, HugeGamesAreSizedWithoutExpanding) {
  const double factorial = 362880;
  EXPECT_NEAR(estimate_leaves(*make_builtin_game("goofspiel(ranks=9)")) / factorial / factorial, factorial,
              1);
  EXPECT_THROW(estimate_leaves(*make_builtin_game("goofspiel(ranks=13)")), LimitError);
  // Every rising series of the 22 bids, after each of 121 rolls. Random plays are short, and miss most of
  // them.
  const double leaves = 121 * (std::ldexp(1, 22) - 1);
  EXPECT_NEAR(estimate_leaves_by_strata(*make_builtin_game("liars_dice(sides=11)")), leaves, leaves / 100);
}

TEST(Goofspiel, HigherBidScoresAndATieDiscards) {
  const auto game = make_builtin_game("goofspiel(ranks=3)");
  std::vector<std::string> moves{"prize 2", "bid 3", "bid 1",   "prize 3",
                                 "bid 2",   "bid 2", "prize 1", "bid 1"};
  EXPECT_EQ(play_labels(*game, moves)->infoset_label(), "prize 2, bid 1 lost, prize 3, bid 2 tied, prize 1");
  moves.emplace_back("bid 3");
  EXPECT_THAT(play_labels(*game, moves)->node().payoffs, ElementsAre(2, 1));
}

TEST(Goofspiel, OnlyATieForTheHighestBidDiscards) {
  const char* const name = "goofspiel(ranks=2,players=3)";
  std::vector<std::string> moves{"prize 2", "bid 1", "bid 1", "bid 2", "prize 1"};
  EXPECT_EQ(play_labels(*make_builtin_game(name), moves)->infoset_label(),
            "prize 2, bid 1 lost to 3, prize 1");
  moves.insert(moves.end(), {"bid 2", "bid 2", "bid 1"});
  EXPECT_THAT(payoffs_after(name, moves), ElementsAre(0, 0, 2));
}

TEST(KuhnPoker, TheBestCardOfThoseWhoStayWinsLessTheRake) {
  EXPECT_THAT(payoffs_after("kuhn_poker(players=3,rake=0.25)",
                            {"jack", "10", "king", "check", "bet", "fold", "call"}),
              ElementsAre(2.25, -2, -1));
}

TEST(LeducPoker, APairWinsAndEqualRanksShare) {
  std::vector<std::string> moves{"jack of hearts", "king of spades",       "bet",  "raise",
                                 "call",           "board jack of spades", "check"};
  EXPECT_EQ(play_labels(*make_builtin_game("leduc_poker"), moves)->infoset_label(),
            "king of spades, bet, raise, call, board jack of spades, check");
  moves.insert(moves.end(), {"bet", "call"});
  EXPECT_THAT(payoffs_after("leduc_poker(rake=0.5)", moves), ElementsAre(4.5, -9));
  EXPECT_THAT(payoffs_after("leduc_poker(players=3)",
                            {"king of hearts", "jack of hearts", "jack of spades", "check", "bet", "call",
                             "fold", "board king of spades", "check", "check"}),
              ElementsAre(-1, 0.5, 0.5));
}

TEST(LiarsDice, TheHighestFaceIsWild) {
  EXPECT_THAT(payoffs_after("liars_dice", {"roll 6", "roll 2", "bid 2x2", "liar"}), ElementsAre(1, -1));
  EXPECT_THAT(payoffs_after("liars_dice(rake=0.5)", {"roll 6", "roll 2", "bid 1x4", "bid 2x6", "liar"}),
              ElementsAre(0.5, -1));
}

TEST(LiarsDice, MayHaveNoWildFaceAndMorePlayers) {
  EXPECT_THAT(payoffs_after("liars_dice(wild=0)", {"roll 6", "roll 2", "bid 2x2", "liar"}),
              ElementsAre(-1, 1));
  EXPECT_THAT(payoffs_after("liars_dice(players=3,sides=3,wild=0)",
                            {"roll 1", "roll 2", "roll 2", "bid 1x1", "bid 2x2", "liar"}),
              ElementsAre(0, 1, -1));
}

TEST(Sheriff, OnlyTheLastRoundCounts) {
  const auto game = make_builtin_game("sheriff(item_penalty=2,sheriff_penalty=3)");
  const auto payoffs = [&](const char* load, const char* answer) {
    return play_labels(*game, {load, "bribe 2", "inspect", "bribe 1", answer})->node().payoffs;
  };
  EXPECT_THAT(payoffs("load 4", "pass"), ElementsAre(19, 1));
  EXPECT_THAT(payoffs("load 4", "inspect"), ElementsAre(-8, 8));
  EXPECT_THAT(payoffs("load 0", "inspect"), ElementsAre(3, -3));
}

TEST(Battleship, LossesCostMoreThanSinkingEarns) {
  const auto game = make_builtin_game("battleship(shots=3,ship_sizes=[1,2],ship_values=[1,5])");
  std::vector<std::string> moves{"place A1", "place B2", "place A2-B2", "place A1-B1",
                                 "fire A1",  "fire A1",  "fire B1",     "fire B1"};
  EXPECT_EQ(play_labels(*game, moves)->infoset_label(),
            "place A1, place A2-B2, fire A1 hit, attacked A1, fire B1 sunk, attacked B1");
  moves.emplace_back("fire B2");
  EXPECT_THAT(play_labels(*game, moves)->node().payoffs, ElementsAre(6 - 2, 1 - 12));
}

// Player 1's expected payoff when each set, known by its label, takes its second action with a given chance.
double first_payoff(const Game& game, const std::array<std::map<std::string, double>, 2>& second_action) {
  const SequenceForm form = expand(game, ForcedMoves::kRemove);
  const GameLabels labels = collect_labels(game, form);
  std::array<std::vector<double>, 2> reach{{{1}, {1}}};
  for (int player = 0; player < 2; ++player) {
    for (Index set = 0; set < form.players[player].infoset_count(); ++set) {
      const double before = reach[player][form.players[player].infosets[set].parent];
      const double share = second_action[player].at(labels[player][set].label);
      reach[player].insert(reach[player].end(), {before * (1 - share), before * share});
    }
  }
  double payoff = 0;
  for (const auto& [sequences, index] : form.leaves) {
    const Outcome& outcome = form.outcomes[index];
    payoff += reach[0][sequences[0]] * reach[1][sequences[1]] * outcome.chance * outcome.payoffs[0];
  }
  return payoff;
}

TEST(KuhnPoker, KuhnsStrategiesGuaranteeMinusOneEighteenth) {
  const auto game = make_builtin_game("kuhn_poker");
  const std::array<std::map<std::string, double>, 2> optimal{{{{"jack", 0},
                                                               {"queen", 0},
                                                               {"king", 0},
                                                               {"jack, check, bet", 0},
                                                               {"queen, check, bet", 1.0 / 3},
                                                               {"king, check, bet", 1}},
                                                              {{"jack, check", 1.0 / 3},
                                                               {"queen, check", 0},
                                                               {"king, check", 1},
                                                               {"jack, bet", 0},
                                                               {"queen, bet", 1.0 / 3},
                                                               {"king, bet", 1}}}};
  for (int deviator = 0; deviator < 2; ++deviator) {
    std::vector<double> payoffs;
    for (unsigned pure = 0; pure < 64; ++pure) {
      auto profile = optimal;
      unsigned bit = 0;
      for (auto& [label, share] : profile[deviator]) share = pure >> bit++ & 1U;
      payoffs.push_back(first_payoff(*game, profile));
    }
    EXPECT_NEAR(deviator == 0 ? std::ranges::max(payoffs) : std::ranges::min(payoffs), -1.0 / 18, 1e-12);
  }
}

TEST(Signaling, TheReceiverSeesTheSignalAlone) {
  const auto game = make_builtin_game("signaling");
  const auto node = [&](const std::vector<std::string>& moves) { return play_labels(*game, moves)->node(); };
  EXPECT_EQ(node({"good", "signal X"}).infoset, node({"bad", "signal X"}).infoset);
  EXPECT_NE(node({"good", "signal X"}).infoset, node({"good", "signal Y"}).infoset);
  EXPECT_NE(node({"good"}).infoset, node({"bad"}).infoset);
  EXPECT_THAT(node({"good", "signal Y", "accept"}).payoffs, ElementsAre(4, 10));
  EXPECT_THAT(node({"bad", "signal X", "accept"}).payoffs, ElementsAre(6, 0));
  EXPECT_THAT(node({"bad", "signal Y", "reject"}).payoffs, ElementsAre(0, 6));
  EXPECT_THAT(catalog_error("signaling(types=3)"), HasSubstr("signaling: takes no parameters"));
}

}  // namespace
}  // namespace correq
