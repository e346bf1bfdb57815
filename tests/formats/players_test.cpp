// Files of other than two players.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <sstream>

#include "formats/plays.h"
#include "games/formats/efg_writer.h"
#include "games/formats/load_game.h"
#include "games/forms/written_numbers.h"
#include "support/corpus.h"
#include "support/errors.h"
#include "support/random_game.h"
#include "support/same_form.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

// Every payoff of every leaf, in depth-first order.
std::vector<double> all_payoffs(const Game& game) {
  const GameForm form = expand_form(game);
  std::vector<double> values;
  for (const Index outcome : form.leaf_outcomes) {
    for (int player = 0; player < form.player_count(); ++player)
      values.push_back(form.payoff(outcome, player));
  }
  return values;
}

bool survives_writing(const Game& game) {
  std::ostringstream out;
  write_efg(game, out);
  return have_same_form(game, *parse(out.str()));
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

TEST(Players, EveryFormatOrdersATableOfThreeAlike) {
  const std::string table = R"(NFG 1 R "" { "A" "B" "C" } { 2 1 2 } 1 2 3  4 5 6  7 8 9  10 11 12)";
  EXPECT_THAT(all_payoffs(*parse(table)), ElementsAre(1, 2, 3, 7, 8, 9, 4, 5, 6, 10, 11, 12));
  for (
      const std::string& text : std::vector<std::string>{
          R"(NFG 1 R "" { "A" "B" "C" } { 2 1 2 } { { "" 10 11 12 } { "" 1 2 3 } { "" 4 5 6 } { "" 7 8 9 } } 2 3 4 1)",
          "<?xml version=\"1.0\"?><game><nfgfile>" + table + "</nfgfile></game>",
          "A,B,C,C payoff,A payoff,B payoff\nu,x,l,3,1,2\nd,x,r,12,10,11\nd,x,l,6,4,5\nu,x,r,9,7,8"}) {
    EXPECT_TRUE(have_same_form(*parse(text), *parse(table))) << text;
    EXPECT_EQ(parse(text)->player_name(2), "C");
  }
}

TEST(Players, OneIsEnough) {
  for (const char* text :
       {R"(NFG 1 R "" { "A" } { 2 } 1.5 3)", "A,A payoff\nu,1.5\nd,3", "Choice;Profit\nu;1,5\nd;3",
        R"(EFG 2 R "" { "A" } p "" 1 1 "" { "u" "d" } 1 "" { 1 } t "" 2 "" { .5 } t "" 3 "" { 2 })"}) {
    ASSERT_EQ(refusal(text), "no error") << text;
    EXPECT_EQ(parse(text)->players(), 1);
    EXPECT_THAT(all_payoffs(*parse(text)), ElementsAre(1.5, 3));
  }
  EXPECT_THAT(notices("A,A payoff\nu,1\nd,3\nTotal,4"),
              ElementsAre(StartsWith("g: line 4: took 'Total' for a strategy")));
}

TEST(Players, NumberedColumnsCountPastNine) {
  std::string header;
  std::string row;
  for (int player = kMaxPlayers; player > 0; --player) {
    header += fmt::format("s{0},u{0},", player);
    row += fmt::format("x,{},", player);
  }
  const std::vector<double> payoffs = all_payoffs(*parse(header + "\n" + row));
  EXPECT_EQ(payoffs.size(), kMaxPlayers);
  EXPECT_TRUE(std::ranges::is_sorted(payoffs));
  EXPECT_EQ(refusal(header + "s17,u17\n" + row + "x,17"),
            "g: line 1: the game has 17 players, but the limit is 16");
}

TEST(Players, FaultsNameTheirLineAndCause) {
  const std::string three = "EFG 2 R \"\" { \"\" \"\" \"\" }\n";
  EXPECT_THAT(refusal(three + "p \"\" 4 1"), StartsWith("g: line 2: expected the player, 1 to 3, found '4'"));
  EXPECT_THAT(refusal(three + "t \"\" 1 { 1 2 }"), StartsWith("g: line 2: an outcome needs 3 payoffs"));
  EXPECT_THAT(refusal(three + "p \"\" 3 1 { \"\" \"\" } 0\np \"\" 3 1 0\nt \"\" 0 t \"\" 0 t \"\" 0"),
              StartsWith("g: line 3: imperfect recall: player 3,"));
  const auto table = [](int players, const std::string& size) {
    return fmt::format("NFG 1 R \"\" {{ {}}} {{ {}}} 1", repeated("\"\" ", players), repeated(size, players));
  };
  EXPECT_THAT(refusal(table(17, "1 ")), HasSubstr("17 players, but the limit is 16"));
  EXPECT_THAT(refusal(table(16, "16 ")), HasSubstr("2^64 payoffs"));
  EXPECT_THAT(refusal(table(3, "2 ")), HasSubstr("24 payoffs expected, 1 found"));
}

TEST(Players, NumbersStayAsWritten) {
  const auto game = parse(R"(EFG 2 R "" { "" "" "" } t "" 1 { 0.1 2 1/3 })");
  EXPECT_EQ(as_written(*game->start())->written_payoffs(), (std::vector<std::string>{"0.1", "2", "1/3"}));
}

TEST(Players, WrittenGamesComeBack) {
  for (int seed = 0; seed < 20; ++seed)
    EXPECT_TRUE(survives_writing(random_game(seed, {.players = 1 + seed % 5}))) << seed;
  EXPECT_TRUE(survives_writing(*load_game("goofspiel(players=3)", ignore_notice)));
  for (const CorpusEntry& entry : hard_corpus()) {
    const auto game = load_game(entry.path, ignore_notice);
    EXPECT_EQ(game->players(), entry.players) << entry.name;
    EXPECT_TRUE(survives_writing(*game)) << entry.name;
  }
}

TEST(Players, PublicFilesAreReadOrRefused) {
  if (public_players_corpus().empty()) GTEST_SKIP() << "CORREQ_PUBLIC_GAMES is not set";
  for (const CorpusEntry& entry : public_players_corpus()) {
    SCOPED_TRACE(entry.name);
    if (entry.refused) {
      EXPECT_THAT(error_of([&] { load_game(entry.path, ignore_notice); }), HasSubstr(entry.refusal));
      continue;
    }
    const auto game = load_game(entry.path, ignore_notice);
    EXPECT_EQ(game->players(), entry.players);
    const auto [low, high] = std::ranges::minmax(all_payoffs(*game));
    EXPECT_NEAR(high - low, entry.payoff_range, 1e-8 * (1 + entry.payoff_range));
    EXPECT_TRUE(survives_writing(*game));
  }
}

}  // namespace
}  // namespace correq
