#include "judge/verify/verify.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>

#include "base/words.h"
#include "compile/polytope/decomposition.h"
#include "compile/polytope/plain_evaluator.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "support/brute_force.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/random_game.h"

namespace correq {
namespace {

std::unique_ptr<Game> game_from(const std::string& name_or_text) {
  const auto ignore = [](const auto&) {};
  if (name_or_text.starts_with("EFG")) return parse_game(name_or_text, "entry.efg", ignore);
  return load_game(name_or_text, ignore);
}

// The entrant's set 9 is a forced move, and set 7 follows entry alone.
constexpr const char* kEntryGame = R"(EFG 2 R "" { "Entrant" "Firm" } ""
p "" 1 5 "door" { "out" "in" } 0
t "" 1 "" { 1 4 }
p "" 2 3 "threat" { "fight" "share" } 0
p "" 1 7 "war" { "flee" "stay" } 0
t "" 2 "" { -1 0 }
t "" 3 "" { 0 -2 }
p "" 1 9 "" { "wait" } 0
t "" 4 "" { 3 2 }
)";

// Half on (out, fight) and half on (in and flee, share).
constexpr const char* kEntryPlan = R"(infoset1,action1,infoset2,action2,probability
,,,,1
5,1,,,0.5
5,2,,,0.5
7,1,,,0.5
7,2,,,0
,,3,1,0.5
,,3,2,0.5
5,1,3,1,0.5
5,1,3,2,0
5,2,3,1,0
5,2,3,2,0.5
7,1,3,1,0
7,1,3,2,0.5
7,2,3,1,0
7,2,3,2,0
)";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != text.npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string one_profile(const std::string& strategies, const std::string& probability = "1") {
  return "{\"profiles\": [\n{\"probability\": " + probability + ",\n\"strategies\": [" + strategies + "]}]}";
}

Verdict verify_entry(const std::string& text, Concept notion = Concept::kEfce) {
  return verify_text(*game_from(kEntryGame), text, "f", notion);
}

void expect_refusal(const std::string& text, const std::string& start) {
  EXPECT_EQ(error_of([&] { verify_entry(text); }).substr(0, start.size()), start) << text;
}

Mixture::Profile random_profile(const SequenceForm& form, std::mt19937_64& random, WeightedProfile& pure) {
  Mixture::Profile profile{.probability = pure.probability, .strategies = {{}, {}}};
  for (int player = 0; player < 2; ++player) {
    PureStrategy& plays = pure.strategies[player];
    plays.assign(form.players[player].sequence_count(), false);
    plays[kEmptySequence] = true;
    std::int64_t number = 0;
    for (const Infoset& set : form.players[player].infosets) {
      const auto action = static_cast<Index>(random() % set.actions);
      plays[set.first + action] = plays[set.parent];
      ++number;
      if (plays[set.parent] || random() % 2 == 0) profile.strategies[player].push_back({number, action + 1});
    }
    std::shuffle(profile.strategies[player].begin(), profile.strategies[player].end(), random);
  }
  return profile;
}

TEST(VerifyMixture, EqualsBruteForceWithPrivateChance) {
  int checked = 0;
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 4 + int(seed % 2)});
    const SequenceForm form = expand(game, ForcedMoves::kRemove);
    if (count_pure_strategies(form.players[0]) + count_pure_strategies(form.players[1]) > 150) continue;
    std::mt19937_64 random(seed);
    std::vector<WeightedProfile> lottery{{0.4, {}}, {0.35, {}}, {0, {}}, {0.25, {}}};
    std::ostringstream json;
    MixtureWriter writer(json);
    std::array<double, 2> payoffs{};
    for (WeightedProfile& pure : lottery) {
      writer.add(random_profile(form, random, pure));
      for (const auto& [sequences, outcome] : form.leaves) {
        if (!pure.strategies[0][sequences[0]] || !pure.strategies[1][sequences[1]]) continue;
        const Outcome& end = form.outcomes[outcome];
        for (const int player : {0, 1})
          payoffs[player] += pure.probability * end.chance * end.payoffs[player];
      }
    }
    writer.finish();
    for (const Concept notion : kAllConcepts) {
      const Verdict verdict = verify_text(game, json.str(), "f", notion);
      EXPECT_NEAR(verdict.violation, brute_force_violation(form, notion, lottery), 1e-10);
      EXPECT_EQ(verdict.worst_trigger.has_value(), verdict.violation > 0);
      for (const int player : {0, 1}) EXPECT_NEAR(verdict.payoffs[player], payoffs[player], 1e-10);
    }
    ++checked;
  }
  EXPECT_GE(checked, 60);
}

Mixture::Profile cell(double probability, Index row, Index column) {
  return {probability, {{Mixture::Choice{1, row}}, {Mixture::Choice{1, column}}}};
}

TEST(VerifyMixture, OnePlayersSlackNeverOffsetsTheOthersGain) {
  const Mixture diagonal{{cell(0.5, 1, 1), cell(0.5, 2, 2)}};
  const Verdict verdict = verify_mixture(*game_from(CORREQ_SOURCE_DIR "/tests/data/cases/gap_no_offset.nfg"),
                                         diagonal, Concept::kNfcce);
  EXPECT_EQ(verdict.violation, 1.5);
  EXPECT_EQ(verdict.payoffs, (std::array{10.0, 0.0}));

  EXPECT_EQ(verdict.worst_trigger.value_or(WorstTrigger{}).player, 1);
}

TEST(VerifyMixture, ALargeCommonOffsetCostsNoAccuracy) {
  const double offset = 1e15;
  const HistoryGame game = matrix_game({{{offset, 0}, {offset, 0}}, {{offset + 1, 0}, {offset, 0}}});
  const Mixture mixture{{cell(0.3, 1, 1), cell(0.7, 1, 2)}};
  EXPECT_NEAR(verify_mixture(game, mixture, Concept::kEfce).violation, 0.3, 1e-12);
}

TEST(VerifyMixture, NamesTheWorstTriggerWithTheFilesLabels) {
  const auto worst = [](const std::string& strategies, Concept notion) {
    return verify_entry(one_profile(strategies), notion).worst_trigger.value_or(WorstTrigger{});
  };
  const WorstTrigger enters = worst(R"({"5": 1}, {"3": 2})", Concept::kEfce);
  EXPECT_EQ(
      enters.words,
      "Player 1 ('Entrant') gains 2 by ignoring the mediator once told action 1 ('out') at set 5 ('door') "
      "and playing action 2 ('in') at set 5 ('door').");
  EXPECT_EQ(enters.infoset, 5);
  EXPECT_EQ(enters.told.value_or(NamedMove{}).action_label, "out");
  ASSERT_EQ(enters.reply.size(), 1);
  EXPECT_EQ(enters.reply[0].action, 2);
  EXPECT_EQ(worst(R"({"5": 2, "7": 2}, {"3": 1})", Concept::kEfcce).words,
            "Player 2 ('Firm') gains 4 by ignoring the mediator on reaching set 3 ('threat') and playing "
            "action 2 ('share') at set 3 ('threat').");
  EXPECT_EQ(
      worst(R"({"5": 1}, {"3": 2})", Concept::kNfcce).words,
      "Player 1 ('Entrant') gains 2 by ignoring the mediator from the start and playing action 2 ('in') "
      "at set 5 ('door').");
}

TEST(VerifyMixture, AcceptsForcedMovesOtherKeysAndRoundedProbabilities) {
  const std::string third =
      R"({"strategies": [{"9": 1, "5": 2.0, "7": 1}, {"3": 2}], "note": [{"profiles": 1}],
                                "probability": 0.333333})";
  const Verdict verdict = verify_entry(R"({"by": null, "profiles": [)" + join({third, third, third}) + "]}");
  EXPECT_EQ(verdict.violation, 0);
  EXPECT_FALSE(verdict.worst_trigger);
  EXPECT_NEAR(verdict.payoffs[0], 3, 1e-14);
}

TEST(VerifyMixture, ForcedSetsOfAGameWithoutNumbersComeLast) {
  const HistoryGame game([](const History& history) {
    if (history.size() == 2) return Node::end(history[1], 0);
    return Node::decision(0, 70 + history.size(), history.empty() ? 1 : 2);
  });
  const auto verify = [&](const std::string& strategies) {
    return verify_text(game, one_profile(strategies), "f", Concept::kEfce);
  };
  EXPECT_EQ(verify(R"({"1": 1, "2": 1}, {})").violation, 1);
  EXPECT_EQ(error_of([&] { verify(R"({"1": 1, "3": 1}, {})"); }),
            "f: line 3: player 1 has no information set 3 in game");
}

TEST(VerifyMixture, BadFilesGetLineAndCause) {
  const std::string good = R"({"5": 1}, {"3": 1})";
  expect_refusal(" \n", "f: the file is empty");
  expect_refusal("{}", R"(f: line 1: the key "profiles" is missing)");
  expect_refusal("[]", R"(f: line 1: expected an object with the key "profiles", not a list)");
  expect_refusal(R"({"profiles": []})", "f: the mixture has no profiles");
  expect_refusal(R"({"profiles": [], "profiles": []})", R"(f: line 1: the key "profiles" appears twice)");
  expect_refusal(one_profile(good, "-0.5"), "f: line 2: profile 1 has the probability -0.5,");
  expect_refusal(one_profile(good, "0.99"), "f: line 2: the profiles' probabilities sum to 0.99, not 1");
  expect_refusal(one_profile(good, "\"one\""),
                 "f: line 2: expected a probability, such as 0.25 or \"1/6\", not the text 'one'");
  expect_refusal(one_profile(good, "1e999"), "f: line 2: not valid JSON at ',': a number is too large");
  expect_refusal(one_profile(good, "“1”"), "f: line 2: not valid JSON at '“1”,': invalid literal");
  expect_refusal(replaced(one_profile(good), "probability", "p"),
                 "f: line 2: the profile lacks the key \"prob");
  expect_refusal(one_profile(R"({"5": 1})"), R"(f: line 3: "strategies" must list one strategy for each)");
  expect_refusal(one_profile(good + ", {}"), R"(f: line 3: "strategies" must list one strategy for each)");
  expect_refusal(one_profile(R"({"door": 1}, {})"), "f: line 3: expected the number of an information set");
  expect_refusal(one_profile(R"({"4": 1}, {})"), "f: line 3: player 1 has no information set 4 in entry.efg");
  expect_refusal(
      one_profile(R"({"5": 0}, {})"),
      "f: line 3: expected an action's position, counted from 1, or a list of probabilities, not 0");
  expect_refusal(one_profile(R"({"5": 1.5}, {})"), "f: line 3: expected an action's position");
  expect_refusal(one_profile(R"({"5": 3}, {})"), "f: line 3: player 1's set 5 has no action 3: it has 2");
  expect_refusal(one_profile(R"({"9": 2}, {})"), "f: line 3: player 1's set 9 has no action 2: it has 1");
  expect_refusal(one_profile("{\"5\": 1,\n\"05\": 1}, {}"),
                 "f: line 4: profile 1 lists player 1's set 5 twice");
  expect_refusal(one_profile(R"({"5": 2}, {})"), "f: line 2: profile 1 has no action for player 1's set 7,");
  expect_refusal("// mine\n" + one_profile(good), "f: line 1: not valid JSON at '// mine'");
  expect_refusal(one_profile(good) + "\n{}", "f: line 4: not valid JSON");
  expect_refusal("{\"a\": " + std::string(100000, '['),
                 "f: line 1: the JSON nests deeper than the limit of 64");
  for (std::size_t size = 1; size < one_profile(good).size(); ++size) {
    const std::string message = error_of([&] { verify_entry(one_profile(good).substr(0, size)); });
    EXPECT_TRUE(message.ends_with("may have been cut short")) << message;
  }
}

TEST(VerifyMixture, ListsMayHoldFractionsOrBeRounded) {
  const Verdict verdict =
      verify_entry(one_profile(R"({"5": ["1/4", 0.75], "9": [1], "7": 1}, {"3": [0, 1]})"));
  EXPECT_EQ(verdict.payoffs, (std::array{2.5, 2.5}));
  EXPECT_EQ(verdict.violation, 0.5);
  EXPECT_FALSE(verdict.notice);
  // Set 7 is not reached.
  EXPECT_EQ(verify_entry(one_profile(R"({"5": [1, 0]}, {"3": 1})")).violation, 0);
  const Verdict rounded = verify_entry(one_profile(R"({"5": [0.333, 0.666], "7": 1}, {"3": 2})"));
  EXPECT_NEAR(rounded.payoffs[0], 7.0 / 3, 1e-14);
  EXPECT_TRUE(rounded.notice.value_or("").starts_with("f: line 3: the probabilities sum to 0.999; rescaled"));
}

TEST(VerifyMixture, BadListsGetLineAndCause) {
  const auto with = [](const std::string& list) { return one_profile(R"({"5": 1}, {"3": )" + list + "}"); };
  const std::string start = "f: line 3: the list for player 2's set 3 ";
  expect_refusal(with("[]"), start + "needs one probability for each action: 2, not 0");
  expect_refusal(with("[0.5, 0.25, 0.25]"), start + "needs one probability for each action: 2, not 3");
  expect_refusal(with("[-0.5, 1.5]"), start + "has the probability -0.5,");
  expect_refusal(with("[0.5, 0.4]"), start + "sums to 0.9, not 1");
  expect_refusal(with("[0, 0]"), start + "sums to 0, not 1");
  expect_refusal(with("[[1], 0]"),
                 "f: line 3: expected an action's probability, such as 0.25 or \"1/6\", not a list");
  expect_refusal(with("[null, 1]"), "f: line 3: expected an action's probability");
  expect_refusal(with("[{}, 1]"), "f: line 3: expected an action's probability");
  expect_refusal(with("[1/2, 1/2]"), "f: line 3: JSON needs quotation marks around a fraction");
  expect_refusal(with(R"([1, 0], "3": 1)"), "f: line 3: profile 1 lists player 2's set 3 twice");
  expect_refusal(with(R"(1, "4": [1])"), "f: line 3: player 2 has no information set 4");
  expect_refusal(one_profile(R"({"5": [0.9, 0.1]}, {"3": 1})"),
                 "f: line 2: profile 1 has no action for player 1's set 7,");
}

TEST(VerifyMixture, LeavesUnreachedSetsOutOfTheReply) {
  // Entering pays, and the firm never fights, so set 7 does not matter.
  for (const char* firm : {"2", "[0, 1]"}) {
    const Verdict verdict = verify_entry(one_profile(fmt::format(R"({{"5": 1}}, {{"3": {}}})", firm)));
    EXPECT_EQ(verdict.worst_trigger.value_or(WorstTrigger{}).reply.size(), 1);
  }
  const Verdict verdict = verify_entry(one_profile(R"({"5": 1}, {"3": [0.1, 0.9]})"));
  EXPECT_TRUE(
      verdict.worst_trigger.value_or(WorstTrigger{}).words.ends_with("action 2 ('stay') at set 7 ('war')."));
}

std::string plan_csv(const SequenceForm& form, const Tape& tape, const std::vector<double>& plan,
                     std::mt19937_64& random) {
  const auto cells = [&](int player, Index sequence) -> std::string {
    const Index set = form.players[player].infoset_of[sequence];
    if (set == kNone) return ",";
    return fmt::format("{},{}", set + 1, sequence - form.players[player].infosets[set].first + 1);
  };
  std::vector<std::string> rows(plan.size());
  for (std::size_t entry = 0; entry < plan.size(); ++entry) {
    const auto [first, second] = tape.pairs[entry];
    rows[entry] = fmt::format("{},{},{}", cells(0, first), cells(1, second), plan[entry]);
  }
  std::shuffle(rows.begin(), rows.end(), random);
  return "infoset1,action1,infoset2,action2,probability\n" + join(rows, "\n");
}

void expect_agreement_with_tape(const Game& game, std::uint64_t seed) {
  const SequenceForm form = expand(game, ForcedMoves::kRemove);
  const Tape tape = decompose(form.players, form.leaves).value_or(Tape{});
  std::mt19937_64 random(seed);
  const std::vector<double> plan = run_forward(tape, random_values(tape.entry_count(), random, -0.3));
  const std::string csv = plan_csv(form, tape, plan, random);
  for (const Concept notion : kAllConcepts) {
    const Evaluation expected = PlainEvaluator(form, tape, notion).evaluate(plan);
    const Verdict verdict = verify_text(game, csv, "f", notion);
    EXPECT_NEAR(verdict.violation, expected.violation, 1e-10);
    for (const int player : {0, 1}) EXPECT_NEAR(verdict.payoffs[player], expected.payoffs[player], 1e-10);
  }
}

TEST(VerifyPlan, AgreesWithThePlainEvaluator) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    expect_agreement_with_tape(random_game(seed, {.depth = 4 + int(seed % 2)}), seed);
  }
}

TEST(VerifyPlan, SlowAgreesOnGoofspiel) { expect_agreement_with_tape(*game_from("goofspiel(ranks=4)"), 1); }

TEST(VerifyPlan, ReadsTheTableHoweverItWasSaved) {
  const std::string plan = kEntryPlan;
  const std::string semicolons = replaced(plan, ",", ";");
  const std::string quoted = '"' + replaced(replaced(plan, ",", R"(",")"), "\n", "\"\n\"") + '"';
  for (const std::string& text :
       {plan, semicolons, quoted, replaced(plan, ",", "\t"), replaced(plan, ",", " , "),
        "sep=;\n" + replaced(semicolons, ".", ","), replaced(plan, "0.5", "50%"),
        "My \"plan\n\n" + replaced(plan, "probability", "Probability") + ",,,,\n\n",
        replaced(replaced(plan, "\n", ",\"a,\n\"\"b\"\"\"\n"), "probability,\"a,\n", "probability,\"a"),
        plan + "9,1,,,0.5\n9,1,3,2,0.5"}) {
    const Verdict verdict = verify_entry(text);
    EXPECT_EQ(verdict.violation, 0) << text;
    EXPECT_EQ(verdict.payoffs, (std::array{2.0, 3.0})) << text;
  }
}

TEST(VerifyPlan, BadFilesGetLineAndCause) {
  const auto with = [](const std::string& from, const std::string& to) {
    return replaced(kEntryPlan, from, to);
  };
  expect_refusal("hello", "f: line 1: expected the header infoset1,action1,infoset2,action2,probability");
  expect_refusal("\n" + with("action2", "move"), "f: line 2: the header has no column named action2");
  expect_refusal(with("action2", "action1"), "f: line 1: the header has two columns named action1");
  expect_refusal(with("7,2,,,0\n", ""),
                 "f: line 15: the plan ends without 1 of its 15 rows, among them the pair (7,2,,)");
  expect_refusal(with("7,2,,,0", "7,1,,,0"), "f: line 6: the pair (7,1,,) is also on line 5");
  expect_refusal(with("7,2,,,0", "7,2,,,-0.1"),
                 "f: line 6: expected a probability between 0 and 1, not '-0.1'");
  expect_refusal(with("7,2,,,0", "7,2,,,nan"), "f: line 6: expected a probability");
  expect_refusal(with("7,2,,,0", "7,,,,0"), "f: line 6: expected a whole number as action1, not ''");
  expect_refusal(with("7,2,,,0", "7,3,,,0"), "f: line 6: player 1's set 7 has no action 3");
  expect_refusal(with("7,2,,,0", "8,2,,,0"), "f: line 6: player 1 has no information set 8");
  expect_refusal(with("7,2,,,0", "7,2,,,0,5"), "f: line 6: the row has 6 cells and the header has 5");
  expect_refusal(with("7,2,,,0", "7,2,,,\"0"), "f: line 6: a quoted cell is not closed");
  expect_refusal(with("7,2,3,2,0\n", "7,2,"),
                 "f: line 16: the row has 3 cells and the header has 5; the file may");
  expect_refusal(replaced(with("0.5", "0.25"), ",,,,1", ",,,,0.5"),
                 "f: line 2: not a correlation plan: the row of");
  expect_refusal(
      with("7,2,,,0", "7,2,,,0.00001"),
      "f: line 5: not a correlation plan: the pairs (7,1,,) to (7,2,,) sum to 0.50001, but the pair "
      "(5,2,,) on line 4 has 0.5");
  // Player 1's sums still hold here; only player 2's fail.
  expect_refusal(replaced(with("7,1,3,2,0.5", "7,1,3,2,0"), "7,2,3,2,0", "7,2,3,2,0.5"),
                 "f: line 13: not a correlation plan: the pairs (7,1,3,1) to (7,1,3,2) sum to 0,");
}

TEST(VerifyPlan, RefusesIrrelevantPairsAndGamesWithATriangle) {
  const auto refusal = [](SecondPlayerSees sees) {
    const std::string plan = "infoset1,action1,infoset2,action2,probability\n1,1,2,1,0.25";
    return error_of([&] { verify_text(figure1_game(sees), plan, "f", Concept::kEfce); });
  };
  EXPECT_TRUE(refusal(SecondPlayerSees::kCoin).starts_with("f: line 2: no play passes through both"));
  const std::string triangle = refusal(SecondPlayerSees::kAction);
  EXPECT_NE(triangle.find("player 1's sets 1 and 2 form a triangle with player 2's sets 1 and 2"),
            triangle.npos)
      << triangle;
}

}  // namespace
}  // namespace correq
