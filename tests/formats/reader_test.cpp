#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "base/text_file.h"
#include "games/formats/load_game.h"
#include "games/formats/number_map.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "plays.h"
#include "support/corpus.h"
#include "support/errors.h"

namespace correq {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

void check_corpus(const std::vector<CorpusEntry>& corpus) {
  for (const CorpusEntry& entry : corpus) {
    SCOPED_TRACE(entry.name);
    if (entry.refused) {
      EXPECT_THAT(error_of([&] { load_game(entry.path, ignore_notice); }),
                  AllOf(StartsWith(entry.path + ": line "), HasSubstr(entry.refusal)));
      continue;
    }
    const SequenceForm form = expand(*load_game(entry.path, ignore_notice), ForcedMoves::kKeep);
    EXPECT_EQ(form.players[0].infoset_count() + form.players[1].infoset_count(), entry.infosets);
    EXPECT_EQ(form.players[0].sequence_count() + form.players[1].sequence_count(), entry.sequences);
    const Interval first = payoff_interval(form.outcomes, 0);
    const Interval second = payoff_interval(form.outcomes, 1);
    EXPECT_NEAR(std::max(first.high, second.high) - std::min(first.low, second.low), entry.payoff_range,
                1e-8 * (1 + entry.payoff_range));
  }
}

TEST(Corpus, CasesAreReadOrRefused) {
  ASSERT_FALSE(case_corpus().empty());
  check_corpus(case_corpus());
}

TEST(Corpus, PublicFilesAreReadOrRefused) {
  if (public_corpus().empty()) GTEST_SKIP() << "CORREQ_PUBLIC_GAMES is not set";
  check_corpus(public_corpus());
}

TEST(LoadGame, TellsPathsFromBuiltInGames) {
  for (const char* path : {"a.efg", "A (1).NFG", "/dev/stdin", "game.txt", "/games (old)/game.txt"})
    EXPECT_TRUE(is_game_file(path));
  for (const char* name : {"sheriff", "sheriff(item_value=0.5)"}) EXPECT_FALSE(is_game_file(name));
  EXPECT_EQ(load_game("goofspiel", ignore_notice)->name(), "goofspiel(ranks=3)");
  EXPECT_THAT(error_of([] { load_game("absent.efg", ignore_notice); }),
              StartsWith("absent.efg: cannot read"));
}

TEST(NumberMap, AgreesWithAnOrderedMap) {
  std::mt19937_64 random(1);
  const Poll poll = never_stop;
  Pacer pacer(poll);
  NumberMap numbers;
  std::map<std::int64_t, Index> expected;
  for (Index value = 0; value < 5000; ++value) {
    const auto number = static_cast<std::int64_t>(random() % 4000) - 100;
    const auto [known, is_new] = expected.emplace(number, value);
    ASSERT_EQ(numbers.find(number), is_new ? kNone : known->second);
    ASSERT_EQ(numbers.insert(number, value, pacer), std::pair(known->second, is_new));
  }
}

TEST(EfgReader, APlayPaysEveryOutcomeOnItsWay) {
  const auto game = parse(efg(R"(p "" 1 7 "" { "a" "b" } 1 "" { 1/2, -1 }
    c "" 1 { "x" .25 "y" 3/4 } 2 { 1e+1 +2 } t "" 2 t "" 0
    t"" 3 "" {5.,-3/8,})"));
  EXPECT_THAT(plays(*game), ElementsAre("a/x: 20.5 3", "a/y: 10.5 1", "b: 5.5 -1.375"));
}

TEST(EfgReader, KeepsNumbersAndLabelsInAnyEncoding) {
  const std::string latin1 =
      efg("p \"\" 2 -4 \"caf\xE9\" { \"\\\"q\\\"\" \"\\alpha\\\\\" \"\" \"\" } 0\r\n"
          "t \"\" 0\xA0t \"\" 0 t \"\" 0 t \"\" 0");
  std::string utf16 = "\xFF\xFE";
  for (const char byte : latin1) utf16.append({byte, '\0'});
  for (const std::string& bytes : {latin1, utf16}) {
    const auto game = parse(decode_text(bytes, "g"));
    const GameLabels labels = collect_labels(*game, expand(*game, ForcedMoves::kRemove));
    EXPECT_EQ(labels[1].at(0).number, -4);
    EXPECT_EQ(labels[1].at(0).label, "café");
    EXPECT_THAT(labels[1].at(0).actions, ElementsAre("\"q\"", "\\alpha\\", "", ""));
  }
}

TEST(EfgReader, RescalesWhatRoundingExplains) {
  EXPECT_THAT(notices(lottery({"0.33", "0.33", "0.33"})),
              ElementsAre("g: line 2: probabilities sum to 0.99; rescaled them to 1"));
  for (const char* third : {"0.33", "0.3333333333", "3.333e-1", "0.3333333432674408"}) {
    EXPECT_DOUBLE_EQ(parse(lottery({third, third, third}))->start()->probability(2), 1.0 / 3);
  }
  EXPECT_DOUBLE_EQ(parse(lottery({"0.666", "0.333"}))->start()->probability(1), 1.0 / 3);
  const std::string die = lottery(std::vector<std::string>(6, "0.1666666666666667"));
  EXPECT_EQ(parse(die)->start()->probability(0), 1.0 / 6);
  EXPECT_THAT(notices(die), IsEmpty());
  EXPECT_THAT(notices(lottery({"0.1", "0.2", "0.7"})), IsEmpty());
  EXPECT_EQ(refusal(lottery({"0.5", "0.4"})), "g: line 2: probabilities sum to 0.9, not 1");
  EXPECT_THAT(refusal(lottery({"0.25", "0.74"})), HasSubstr("sum to 0.99,"));
  EXPECT_THAT(refusal(lottery({"1/3", "33/50"})), HasSubstr("sum to 0.9933"));
  EXPECT_THAT(refusal(lottery({"0", "0"})), HasSubstr("sum to 0,"));
  EXPECT_THAT(refusal(lottery({"1.5", "-0.5"})), HasSubstr("-0.5 is negative"));
}

TEST(EfgReader, SaysOnceWhatItIgnored) {
  EXPECT_THAT(notices(efg(R"(p "" 1 1 "" { "a" "b" "c" } 0
    p "" 2 1 "" { "x" } 0 t "" 0
    p "" 2 1 "" { "y" } 0 t "" 0
    p "" 2 1 "" { "z" } 0 t "" 0
    </game>)")),
              ElementsAre(AllOf(StartsWith("g: line 4: player 2's information set 1 had other action labels"),
                                HasSubstr("at 2 nodes")),
                          "g: line 6: ignored the text after the last node: '</game>'"));
}

TEST(EfgReader, NamesTheLineAndTheCause) {
  const std::string fork = "p \"\" 1 1 \"\" { \"a\" \"b\" } 0\n";
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "line 1: the tree ends early: it lacks at least 1 node"},
      {fork + "t \"\" 0\n\n", "line 3: the tree ends early"},
      {fork + "t \"\" 1 \"\" { 1", "line 3: the file ends early: expected a payoff"},
      {"t \"\" 0\n}\nt \"\" 0", "line 4: a node follows the end of the tree"},
      {"\nx", "line 3: expected a node, which starts with p, c or t, found 'x'"},
      {"t \"oops\n0", "line 2: this quotation mark is never closed"},
      {"t 0", "line 2: expected the node's label in quotation marks, found '0'"},
      {"p \"\" 3 1", "line 2: expected the player, 1 or 2, found '3'"},
      {"p \"\" 1 1 0", "line 2: player 1's information set 1 is new, so it needs a list of actions"},
      {"p \"\" 2 5 \"\" { } 0", "line 2: player 2's information set 5 has no action"},
      {"t \"\" 4", "line 2: outcome 4 is new"},
      {"t \"\" 0 \"\" { 1 2 }", "line 2: outcome 0 stands for none"},
      {"t \"\" 1 \"\" { 1 }", "line 2: an outcome needs 2 payoffs"},
      {"t \"\" 1 \"\" { 1,5 2,5 }", "line 2: expected '}' after the outcome's 2 payoffs, found '2'"},
      {"t \"\" 1 \"\" { 1e151 0 }", "line 2: the payoff 1e+151 must be a number of size at most"},
      {fork + "t \"\" 1 \"\" { 1 2 }\nt \"\" 1 \"\" { 1 3 }", "line 4: outcome 1 pays (1, 2), then (1, 3)"},
      {"c \"\" 1 { \"\" 1 \"\" 0 } 0\nc \"\" 1 { \"\" 0 \"\" 1 } 0",
       "line 3: chance's information set 1 had other probabilities before"},
      {fork + "p \"\" 1 1 0\nt \"\" 0 t \"\" 0 t \"\" 0",
       "line 3: imperfect recall: player 1, information set 1 is"},
      {fork + "p \"\" 1 2 \"wait\" { \"\" } 0 t \"\" 0\np \"\" 1 2 0 t \"\" 0",
       "line 4: imperfect recall: player 1, information set 2 'wait' is"}};
  for (const auto& [body, message] : faults) EXPECT_THAT(refusal(efg(body)), StartsWith("g: " + message));
  for (const char* number :
       {"1/0", "1/-2", "1.5/2", "/2", "1/", "inf", "nan", "0x10", "-", ".", "1e-", "1-2", "1e999"}) {
    EXPECT_THAT(refusal(efg(fmt::format("t \"\" 1 {{ {} 0 }}", number))), HasSubstr("expected a payoff"));
  }
  EXPECT_THAT(refusal("<html>"), HasSubstr("expected EFG or NFG"));
  EXPECT_THAT(refusal("EFG 1 R"), HasSubstr("expected version 2, found '1'"));
}

TEST(EfgReader, DepthHasAStatedLimit) {
  const auto chain = [](Index depth) {
    std::string body;
    for (Index i = 0; i < depth; ++i) body += fmt::format("p \"\" 1 {} {{ \"\" \"\" }} 0 t \"\" 0\n", i);
    return efg(body + "t \"\" 0");
  };
  const auto deepest = parse(chain(kMaxDepth));
  EXPECT_EQ(expand(*deepest, ForcedMoves::kRemove).leaves.size(), kMaxDepth + 1);
  for (const Index depth : {kMaxDepth + 1, Index{100'000}}) {
    EXPECT_EQ(error_of<LimitError>([&] { parse(chain(depth)); }),
              "g: line 2002: a play is longer than the limit of 2,000 moves");
  }
}

TEST(EfgReader, ASmallFileCannotClaimAHugeTree) {
  std::string body = "c \"\" 1 { \"\" 1";
  for (int i = 0; i < 1000; ++i) body += " \"\" 0";
  body += " } 0";
  for (int i = 0; i < 1000; ++i) body += " c \"\" 1 0";
  EXPECT_THAT(refusal(efg(body)), HasSubstr("too short to hold its tree"));
}

TEST(NfgReader, TheFirstPlayersStrategyChangesFastest) {
  EXPECT_THAT(plays(*parse(nfg("{ 3 2 } 1 2 3 4 5 6 7 8 9 10 11 12"))),
              ElementsAre("1/1: 1 2", "1/2: 7 8", "2/1: 3 4", "2/2: 9 10", "3/1: 5 6", "3/2: 11 12"));
  EXPECT_THAT(plays(*parse(nfg(R"({ { "u" "d" } { "l" "r" } } "note" { { "" 1, 2 } { "x" 3 4 } } 2 0 1 2)"))),
              ElementsAre("u/l: 3 4", "u/r: 1 2", "d/l: 0 0", "d/r: 3 4"));
}

TEST(NfgReader, NamesTheLineAndTheCause) {
  EXPECT_EQ(refusal(nfg("{ 1 1 }\n1 2 3\n")), "g: line 3: 2 payoffs expected, 3 found");
  EXPECT_EQ(refusal(nfg("{ 1 2 } { } 0")), "g: line 2: 2 outcome numbers expected, 1 found");
  EXPECT_EQ(refusal(nfg("{ 1 { } }")), "g: line 2: player 2 has no strategy");
  EXPECT_THAT(refusal(nfg("{ 1 1 } 1,5 2")),
              HasSubstr("expected a payoff, such as -2.5, 1e6 or 3/8, found ',5 2'"));
  EXPECT_THAT(refusal(nfg("{ 1 1 } { { \"\" 1 2 } } 2")), HasSubstr("from 0 to 1, found '2'"));
  EXPECT_THAT(refusal(nfg("{ 2000000000 2000000000 } 1")), HasSubstr("8,000,000,000,000,000,000 payoffs"));
  EXPECT_THAT(refusal(nfg("{ 4294967296 4294967296 }")), HasSubstr("2^31 strategies or more"));
}

}  // namespace
}  // namespace correq
