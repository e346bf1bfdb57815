#include <gmock/gmock.h>

#include <random>
#include <sstream>

#include "games/formats/efg_writer.h"
#include "games/forms/exact_leaves.h"
#include "plays.h"
#include "support/history_game.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// `chance: payoff payoff` for each leaf.
std::vector<std::string> exact_plays(const Game& game) {
  std::vector<std::string> lines;
  for (const auto& [chance, payoffs] : exact_leaves(game)) {
    lines.push_back(fmt::format("{}: {} {}", chance.get_str(), payoffs[0].get_str(), payoffs[1].get_str()));
  }
  return lines;
}

std::unique_ptr<TreeGame> converted(const Game& game, const Notice& notice = ignore_notice,
                                    const EfgSettings& settings = {}) {
  std::ostringstream text;
  write_efg(game, text, never_stop, notice, settings);
  return parse(text.str());
}

void expect_exact(const Game& game, const std::vector<std::string>& expected) {
  EXPECT_EQ(exact_plays(game), expected);
  const auto copy = converted(game);
  EXPECT_EQ(exact_plays(*copy), expected);
  EXPECT_EQ(plays(*copy), plays(game));
  const Node root = game.start()->node();
  for (int action = 0; root.turn == Turn::kChance && action < root.actions; ++action) {
    EXPECT_EQ(copy->start()->probability(action), game.start()->probability(action));
  }
}

TEST(ExactLeaves, PayoffsAreAsWrittenInEveryFormat) {
  const std::string huge = mpz_class((mpz_class(1) << 200) + 1).get_str();
  const std::vector<std::pair<std::string, std::string>> numbers{
      {"0.1", "1/10"},
      {"-2/6", "-1/3"},
      {"+.5e+1", "5"},
      {"1_000", "1000"},
      {"010/08", "5/4"},
      {"1/51", "1/51"},
      {"0e999999999999", "0"},
      {"1e23", "100000000000000000000000"},
      {huge, huge},
      {"9007199254740993", "9007199254740993"},
      {"0.3333333333333333", "3333333333333333/10000000000000000"},
      {"0.10000000000000001", "10000000000000001/100000000000000000"},
      {"+.10000000000000002", "5000000000000001/50000000000000000"},
      {"0.10000000000000000001", "10000000000000000001/100000000000000000000"},
      {"4e-324", std::string("1/25").append(322, '0')}};
  for (const auto& [written, exact] : numbers) {
    SCOPED_TRACE(written);
    for (const std::string& text :
         {efg(fmt::format("t \"\" 1 {{ {} 7 }}", written)), nfg(fmt::format("{{ 1 1 }} {} 7", written)),
          fmt::format(",l\nu,({}, 7)", written)}) {
      expect_exact(*parse(text), {fmt::format("1: {} 7", exact)});
    }
  }
}

TEST(ExactLeaves, NumbersWithOneDoubleStayApart) {
  expect_exact(*parse(nfg("{ 3 1 } 1/3 0 0.3333333333333333 0 1/3 0")),
               {"1: 1/3 0", "1: 3333333333333333/10000000000000000 0", "1: 1/3 0"});
}

TEST(ExactLeaves, InnerOutcomesAreSummedExactly) {
  const auto game = parse(efg(R"(p "" 1 1 "" { "a" "b" } 0
    p "" 2 1 "" { "x" "y" } 1 { 0.1 1e20 } t "" 2 { 0.2 1/3 } t "" 0
    t "" 2)"));
  expect_exact(*game, {"1: 3/10 300000000000000000001/3", "1: 1/10 100000000000000000000", "1: 1/5 1/3"});
  EXPECT_EQ(plays(*game)[0], "a/x: 0.30000000000000004 1e+20");
}

TEST(ExactLeaves, ProbabilitiesAreRescaledExactly) {
  expect_exact(*parse(lottery({"0.33", "0.33", "0.33"})), {"1/3: 0 0", "1/3: 0 0", "1/3: 0 0"});
  expect_exact(*parse(lottery({"1/51", "50/51"})), {"1/51: 0 0", "50/51: 0 0"});
  int with_notice = 0;
  for (int first = 1000; first < 1100; ++first) {
    const auto game =
        parse(lottery({fmt::format("0.{}", first), "0.2500", fmt::format("0.{}", 7501 - first)}));
    std::vector<std::string> expected;
    for (const int share : {first, 2500, 7501 - first})
      expected.push_back(Rational(Rational(share) / 10001).get_str() + ": 0 0");
    expect_exact(*game, expected);
    converted(*game, [&](const std::string& notice) {
      EXPECT_THAT(notice, HasSubstr("exact sum is not 1, as at 1 chance node"));
      ++with_notice;
    });
    const auto for_gambit =
        converted(*game, [](const std::string& notice) { ADD_FAILURE() << notice; }, {.sums_of_one = true});
    EXPECT_EQ(for_gambit->start()->probability(2), game->start()->probability(2));
  }
  EXPECT_GT(with_notice, 0);
}

TEST(ExactLeaves, OtherGamesMeanTheirFractionsAlsoOnceConverted) {
  const HistoryGame thirds(
      [](const History& history) {
        return history.empty() ? Node::chance(2) : Node::end(1.0 / 3, history[0] * 0.1);
      },
      [](const History&, int action) { return action + 1.0; });
  expect_exact(thirds, {"1/3: 1/3 0", "2/3: 1/3 1/10"});
  for (int seed = 1; seed < 60; ++seed) {
    const HistoryGame game(
        [=](const History& history) {
          return history.empty() ? Node::chance(5) : Node::end(std::sin(seed + history[0]), std::exp(seed));
        },
        [=](const History&, int action) { return std::exp(std::sin(action) * seed / 4); });
    expect_exact(game, exact_plays(game));
  }
}

TEST(ExactLeaves, DoublesPrintedInFullTakeNoRoom) {
  std::mt19937_64 random(1);
  std::string brief = "{ 100 1 }";
  std::string full = brief;
  for (int i = 0; i < 200; ++i) {
    brief += fmt::format(" {}", i);
    full += fmt::format(" {}", std::generate_canonical<double, 53>(random));
  }
  EXPECT_EQ(parse(nfg(full))->memory_bytes(), parse(nfg(brief))->memory_bytes());
}

TEST(EfgWriter, ReportsOrEscapesLabelsThatAreNotAscii) {
  const auto game = parse(",é,{U+00E9},🎲,{e}\nu,1;1,1;1,1;1,1;1");
  std::vector<std::string> heard;
  const Notice listen = [&](const std::string& notice) { heard.push_back(notice); };
  EXPECT_THAT(plays(*converted(*game, listen, {.ascii_labels = true})),
              ElementsAre("u/{U+00E9}: 1 1", "u/{U+007B}U+00E9}: 1 1", "u/{U+1F3B2}: 1 1", "u/{e}: 1 1"));
  EXPECT_EQ(plays(*converted(*game, listen)), plays(*game));
  EXPECT_THAT(heard, ElementsAre("g: Gambit 16 refuses labels that are not ASCII, such as 'é'"));
}

}  // namespace
}  // namespace correq
