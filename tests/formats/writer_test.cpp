#include <gmock/gmock.h>

#include <cmath>
#include <random>
#include <sstream>

#include "base/fractions.h"
#include "games/formats/efg_writer.h"
#include "games/formats/load_game.h"
#include "games/formats/probabilities.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "support/corpus.h"
#include "support/errors.h"
#include "support/random_game.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string efg_text(const Game& game) {
  std::ostringstream out;
  write_efg(game, out, never_stop, ignore_notice, {.sums_of_one = true});
  return out.str();
}

void check_round_trip(const Game& game) {
  const auto copy =
      parse_game(efg_text(game), "copy", [](const std::string& notice) { ADD_FAILURE() << notice; });
  for (const ForcedMoves forced : {ForcedMoves::kKeep, ForcedMoves::kRemove}) {
    const SequenceForm before = expand(game, forced);
    const SequenceForm after = expand(*copy, forced);
    EXPECT_TRUE(before.players == after.players);
    EXPECT_TRUE(before.leaves == after.leaves);
    EXPECT_TRUE(before.outcomes == after.outcomes);
    for (int player = 0; player < 2 && forced == ForcedMoves::kRemove; ++player) {
      for (Index set = 0; set < before.players[player].infoset_count(); ++set) {
        ASSERT_EQ(infoset_number(game, before, player, set), infoset_number(*copy, after, player, set));
      }
    }
  }
}

// Adds decimals digit by digit, as Gambit's exact arithmetic would.
bool decimals_sum_to_one(const std::vector<std::string>& spellings) {
  std::array<int, 64> digits{};
  for (std::string spelling : spellings) {
    std::erase(spelling, '.');
    for (std::size_t i = 0; i < spelling.size(); ++i) digits.at(i) += spelling[i] - '0';
  }
  for (std::size_t i = digits.size() - 1; i > 0; --i) {
    if (digits[i] % 10 != 0) return false;
    digits[i - 1] += digits[i] / 10;
  }
  return digits[0] == 1;
}

TEST(EfgWriter, BuiltInAndRandomGamesComeBackExactly) {
  for (const char* name : {"goofspiel", "sheriff(item_value=0.1)", "battleship", "kuhn_poker", "signaling"}) {
    SCOPED_TRACE(name);
    check_round_trip(*load_game(name, ignore_notice));
  }
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    check_round_trip(random_game(seed, {.chance = ChanceMoves::kPrivate}));
  }
}

TEST(EfgWriter, ProbabilitiesNormalisedInFloatingPointComeBackExactly) {
  for (int outcomes = 1; outcomes < 60; ++outcomes) {
    SCOPED_TRACE(outcomes);
    check_round_trip(HistoryGame(
        [=](const History& history) { return history.empty() ? Node::chance(outcomes) : Node::end(1, 2); },
        [=](const History&, int action) { return std::exp(std::sin(action) * outcomes); }));
  }
}

TEST(EfgWriter, FilesComeBackExactly) {
  for (const auto& corpus : {case_corpus(), public_corpus()}) {
    for (const CorpusEntry& entry : corpus) {
      SCOPED_TRACE(entry.name);
      if (!entry.refused) check_round_trip(*load_game(entry.path, ignore_notice));
    }
  }
}

TEST(EfgWriter, NegativeZerosComeBackExactly) {
  check_round_trip(*parse_game(R"(EFG 2 R "" { "" "" } c "" 1 { "" 1 "" -0.0 "" 0 "" 0 } 0
    t "" 0 t "" 0 t "" 0 t "" 1 { -0.0 0 })",
                               "g", ignore_notice));
}

TEST(EfgWriter, WritesWhatGambitAccepts) {
  const auto game = parse_game(R"(EFG 2 R "" { "" "B" }
    c "" 9 { "a" 0.33 "b" 0.33 "c" 0.33 } 0
    p "" 1 5 " two
      lines " { "\"q\"" "\alpha" } 0 t "" 1 { 1e19 -1e-7 } t "" 1
    p "" 1 6 "two lines" { "end\\" } 0 t "" 0
    p "" 1 6 0 t "" 1)",
                               "g", ignore_notice);
  EXPECT_EQ(efg_text(*game), R"x(EFG 2 R "g" { "Player 1" "B" }
""
c "" 1 "" { "a" 1/3 "b" 1/3 "c" 1/3 } 0
p "" 1 5 "two lines" { "\"q\"" "\alpha" } 0
t "" 1 "" { 1e19, -1e-07 }
t "" 1
p "" 1 6 "two lines (6)" { "end\_" } 0
t "" 2 "" { 0, 0 }
p "" 1 6 0
t "" 1
)x");
}

TEST(EfgWriter, ReportsAFailedStreamAndAnEndlessGame) {
  std::ostringstream broken;
  broken.setstate(std::ios::badbit);
  EXPECT_THROW(write_efg(random_game(1), broken), std::runtime_error);
  const HistoryGame endless([](const History& history) { return Node::decision(0, history.size(), 1); });
  EXPECT_THAT(error_of<LimitError>([&] { efg_text(endless); }), HasSubstr("limit of 2,000 moves"));
}

TEST(Probabilities, AreSpelledExactlyWithASumOfOne) {
  EXPECT_THAT(spell_probabilities(std::array{0.1, 0.0, 0.9}), ElementsAre("1/10", "0", "9/10"));
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> probabilities(2 + trial % 7);
    double total = 0;
    for (double& weight : probabilities) total += weight = static_cast<double>(random() >> 16U);
    for (double& weight : probabilities) weight /= total;
    const std::vector<std::string> spellings = spell_probabilities(probabilities);
    for (std::size_t i = 0; i < spellings.size(); ++i)
      EXPECT_EQ(parse_rational(spellings[i]), probabilities[i]);
    if (spellings[0].find('/') == std::string::npos) {
      EXPECT_TRUE(decimals_sum_to_one(spellings)) << trial;
    }
  }
}

}  // namespace
}  // namespace correq
