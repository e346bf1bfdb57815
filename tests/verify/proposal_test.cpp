#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/words.h"
#include "compile/polytope/connections.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "judge/verify/plain_connections.h"
#include "judge/verify/verify.h"
#include "support/errors.h"
#include "support/random_game.h"

namespace correq {
namespace {

using testing::HasSubstr;

std::string table_sample(const std::string& name) { return CORREQ_SOURCE_DIR "/tests/data/tables/" + name; }

// Over (wait, wait), (wait, drive) and (drive, wait), which pay player 1 6, 2 and 7.
std::string bridge_mixture(const std::array<std::string, 3>& probabilities) {
  std::vector<std::string> profiles(3);
  for (int i = 0; i < 3; ++i) {
    profiles[i] = fmt::format(R"({{"probability": {}, "strategies": [{{"1": {}}}, {{"1": {}}}]}})",
                              probabilities[i], 1 + i / 2, 1 + i % 2);
  }
  return R"({"profiles": [)" + join(profiles) + "]}";
}

double bridge_payoff(const std::array<std::string, 3>& probabilities) {
  const auto game = load_game(table_sample("bridge.nfg"), ignore_notice);
  return verify_text(*game, bridge_mixture(probabilities), "f", Concept::kEfce).payoffs[0];
}

TEST(MixtureProbabilities, MayBeFractionsOrRounded) {
  const auto violation = [](const std::string& game, const std::string& mixture) {
    return verify_file(*load_game(table_sample(game), ignore_notice), table_sample(mixture), Concept::kEfce)
        .violation;
  };
  EXPECT_NEAR(violation("cycle.nfg", "cycle_fractions.json"), 0, 1e-15);
  EXPECT_NEAR(violation("cycle.nfg", "cycle_fractions_wrong.json"), 0.5, 1e-15);
  EXPECT_NEAR(violation("bridge.nfg", "bridge_rounded.json"), 0, 1e-15);
  for (const char* third :
       {"0.33", "0.3333", "3.334e-1", R"("0.333")", R"("0,333")", R"(" 1 / 3 ")", R"("33.3%")"}) {
    EXPECT_NEAR(bridge_payoff({third, third, third}), 5, 1e-14) << third;
  }
  EXPECT_NEAR(bridge_payoff({"0.5", R"("1/4")", R"("25%")"}), 5.25, 1e-14);
}

TEST(MixtureProbabilities, AreRefusedIfRoundingCannotExplainTheirSum) {
  const auto refusal = [](const std::string& each) {
    return error_of([&] { bridge_payoff({each, each, each}); });
  };
  for (const char* each : {"0.3", "0.32", "0.3332", "0.3300", R"("33/100")"}) {
    EXPECT_THAT(refusal(each), HasSubstr("f: line 1: the profiles' probabilities sum to 0.9")) << each;
  }
  for (const char* each : {R"("1/0")", R"("")", R"("nan")"})
    EXPECT_THAT(refusal(each), HasSubstr("expected a probability"));
  EXPECT_THAT(refusal(R"("-1/3")"), HasSubstr("not between 0 and 1"));
  EXPECT_THAT(refusal("1/3"), HasSubstr("quotation marks around a fraction"));
}

TEST(MixtureProbabilities, RescalingHasANotice) {
  EXPECT_FALSE(rescaling_notice(parse_mixture(bridge_mixture({"0.1", "0.2", "0.7"}), "f")));
  EXPECT_THAT(rescaling_notice(parse_mixture(bridge_mixture({"0.33", "0.33", "0.33"}), "f")).value_or(""),
              HasSubstr("f: the probabilities sum to 0.99; rescaled"));
}

TEST(PlainConnections, AgreeWithTheSolversSearch) {
  const Poll poll = never_stop;
  int with_triangle = 0;
  for (int seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    const SequenceForm form = expand(
        random_game(seed, {.chance = static_cast<ChanceMoves>(seed % 3), .depth = 5}), ForcedMoves::kRemove);
    PlainConnections plain(form, poll);
    const auto compare = [&](Index set, std::span<const Index> others) {
      std::vector<Index> expected(others.begin(), others.end());
      std::ranges::sort(expected);
      EXPECT_EQ(plain.connected_to(set), expected);
    };
    const auto triangle = plain.find_triangle();
    ASSERT_EQ(triangle.has_value(), visit_connections(form.players, form.leaves, compare).has_value());
    if (!triangle) continue;
    ++with_triangle;
    for (int player = 0; player < 2; ++player) {
      const auto [one, other] = (*triangle)[player];
      EXPECT_NE(one, other);
      EXPECT_EQ(form.players[player].infosets[one].parent, form.players[player].infosets[other].parent);
    }
    const auto& [firsts, seconds] = *triangle;
    EXPECT_THAT(plain.connected_to(firsts[0]), testing::IsSupersetOf(seconds));
    EXPECT_THAT(plain.connected_to(firsts[1]), testing::Contains(seconds[0]));
  }
  EXPECT_GT(with_triangle, 10);
}

}  // namespace
}  // namespace correq
