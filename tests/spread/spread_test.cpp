#include <gmock/gmock.h>

#include <numeric>

#include "run/spread/balance.h"
#include "spread/thread_ranks.h"
#include "support/errors.h"
#include "support/public_game.h"

namespace correq {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr const char* kGoofspiel = "goofspiel(ranks=4)";

// Returns the bytes that the ranks have sent.
std::uint64_t expect_as_one_process(int ranks, const Options& options, const HistoryGame* game = nullptr) {
  const Result alone = game != nullptr ? solve(*game, options) : solve(options);
  const auto copy = [&](std::string_view) { return std::make_unique<HistoryGame>(*game); };
  const Result spread = game != nullptr ? ThreadRanks(ranks, copy).solve(options, {}, copy(""))
                                        : ThreadRanks(ranks).solve(options);
  EXPECT_EQ(essence_of(spread), essence_of(alone));
  EXPECT_EQ(spread.ranks, ranks);
  return spread.bytes_sent;
}

TEST(Spread, GivesTheResultOfOneProcessUnderEveryRule) {
  const std::array games{kGoofspiel, "sheriff(items=5,max_bribe=2,rounds=3)",
                         "battleship(width=3,shots=2,ship_sizes=[2])"};
  for (int variant = 0; variant < 12; ++variant) {
    SCOPED_TRACE(variant);
    Options options = iterations_of(games[variant % 3], 20);
    options.solution_concept = static_cast<Concept>(variant / 4);
    options.threads = 1 + variant % 2;
    if (variant % 4 == 1) options.preset = Preset::kCfrPlus;
    if (variant % 4 >= 2) options.objective = {2, 1};
    if (variant % 4 == 3) options.rule = "anchored";
    if (variant % 5 == 0) options.precision = Precision::kF64;
    const int ranks = 1 + (variant + variant / 4) % 4;
    EXPECT_EQ(expect_as_one_process(ranks, options) > 20'000, ranks > 1);
  }
}

// It moves to the anchored rule and to doubles, and judges spreads and bounds on the way.
TEST(Spread, ConvergesLikeOneProcessWithDefaultOptions) {
  Options options;
  options.game = "sheriff(items=5,max_bribe=2,rounds=3)";
  options.welfare = true;
  options.threads = 1;
  options.max_iterations = 130;
  expect_as_one_process(3, options);
  options.game = kGoofspiel;
  options.welfare = false;
  options.max_iterations.reset();
  expect_as_one_process(2, options);
}

TEST(Spread, ClipsFarPayoffsLikeOneProcess) {
  Options options = iterations_of("sheriff(items=5,max_bribe=2,rounds=3,sheriff_penalty=1e9)", 140);
  options.objective = {1, 0};
  expect_as_one_process(2, options);
}

TEST(Spread, GivesTheResultOfOneProcessOnLopsidedGames) {
  int crossing = 0;
  for (int seed = 0; seed < 10; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = public_game(seed, {.depth = 10});
    Options options = iterations_of("", 6);
    if (seed % 2 == 1) options.objective = {1, 1};
    crossing += expect_as_one_process(2 + seed % 4, options, &game) > 10'000 ? 1 : 0;
  }
  EXPECT_GE(crossing, 4);
}

TEST(Spread, LeavesASmallGameToTheFirstRank) {
  Options options;
  options.game = "goofspiel(ranks=3)";
  std::string notice;
  const Result result =
      ThreadRanks(3).solve(options, {.notice = [&](const std::string& text) { notice = text; }});
  EXPECT_EQ(essence_of(result), essence_of(solve(options)));
  EXPECT_TRUE(result.exact);
  EXPECT_THAT(notice, HasSubstr("rank 0 solves it alone"));
}

TEST(Spread, NamesThePlainCommandForWhatCannotBeSpread) {
  ThreadRanks ranks(2);
  const auto refusal = [&](const std::string& game, Method method = Method::kAuto) {
    Options options;
    options.game = game;
    options.method = method;
    return error_of<InputError>([&] { ranks.solve(options); });
  };
  const auto says = [](const char* reason) { return AllOf(HasSubstr(reason), HasSubstr("`correq solve`")); };
  EXPECT_THAT(refusal("kuhn_poker"), says("stays private"));
  EXPECT_THAT(refusal("liars_dice"), says("stays private"));
  EXPECT_THAT(refusal("sheriff(max_bribe=0,rounds=1)"), says("no public subgames"));
  EXPECT_THAT(refusal("goofspiel(players=3)"), says("other than two players"));
  EXPECT_THAT(refusal(kGoofspiel, Method::kLottery), says("method lottery"));
  EXPECT_THAT(refusal(CORREQ_SOURCE_DIR "/tests/data/hard/random60x60.nfg"),
              says("names no public subgames"));
  EXPECT_EQ(ranks.solve(iterations_of(kGoofspiel, 1)).iterations, 1);
}

// After a hidden move come public ones. Player 2 is said to see the first of them, but does not.
TEST(Spread, RefusesASetThatLiesOnTwoRanks) {
  const auto code = [](const History& history, std::ptrdiff_t from) {
    return std::accumulate(history.begin() + std::min(from, std::ssize(history)), history.end(),
                           history.size(), [](std::uint64_t key, int action) { return 4 * key + action; });
  };
  const HistoryGame game = HistoryGame([=](const History& history) {
                             if (history.size() == 11) return Node::end(history[3], history[4]);
                             const int player = static_cast<int>(history.size() % 2);
                             return Node::decision(player, code(history, player), history.empty() ? 2 : 3);
                           }).with_public_states([=](const History& history) { return code(history, 0); });
  const auto copy = [&](std::string_view) { return std::make_unique<HistoryGame>(game); };
  EXPECT_THAT(error_of<InputError>([&] { ThreadRanks(2, copy).solve(iterations_of("", 1), {}, copy("")); }),
              HasSubstr("lies in two public subgames"));
}

TEST(Spread, ReportsTheFailureOfOneRankAndGoesOn) {
  std::atomic<int> makings = 0;
  ThreadRanks ranks(3, [&](std::string_view name) {
    if (++makings == 2) throw std::runtime_error("out of order");
    return make_builtin_game(name);
  });
  EXPECT_THAT(error_of<std::runtime_error>([&] { ranks.solve(iterations_of(kGoofspiel, 2)); }),
              testing::ContainsRegex("^rank [12] on .*: out of order"));
  EXPECT_EQ(ranks.solve(iterations_of(kGoofspiel, 2)).digest, solve(iterations_of(kGoofspiel, 2)).digest);
}

TEST(Spread, CallsOffCompilingOnAllRanks) {
  const HistoryGame game = public_game(3, {.depth = 14});
  ThreadRanks ranks(2, [&](std::string_view) { return std::make_unique<HistoryGame>(game); });
  ranks.signalled_rank = 1;
  const Result result =
      ranks.solve(iterations_of("", 1000), {.stop = [&] { return ranks.team()->is_asked_to_stop(); }},
                  std::make_shared<HistoryGame>(game));
  EXPECT_EQ(result.status, Status::kInterrupted);
  EXPECT_EQ(result.digest, "");
}

TEST(Balance, KeepsPartsOfOneKindTogether) {
  std::vector<Load> loads;
  for (std::uint64_t part = 0; part < 12; ++part) loads.push_back({1, part % 3});
  const std::vector<int> owners =
      balance(3, [&](std::size_t part) { return part == 0 ? loads : std::vector<Load>(); });
  for (std::size_t part = 0; part < loads.size(); ++part)
    EXPECT_EQ(owners[1 + part], static_cast<int>(loads[part].kind));
}

TEST(Balance, SplitsOnlyAsFarAsAnEvenLoadNeeds) {
  for (const int ranks : {1, 2, 3, 7, 64}) {
    std::vector<double> costs{1};
    const std::vector<int> owners = balance(ranks, [&](std::size_t part) {
      std::vector<Load> children;
      for (const double share : {0.5, 0.3, 0.2})
        children.push_back({costs.emplace_back(share * costs[part])});
      return children;
    });
    std::vector<double> loads(ranks);
    for (std::size_t part = 0; part < owners.size(); ++part) {
      if (owners[part] != kInTrunk) loads[owners[part]] += costs[part];
    }
    EXPECT_NEAR(std::accumulate(loads.begin(), loads.end(), 0.0), 1, 1e-9);
    EXPECT_LE(std::ranges::max(loads) * ranks, 1.02);
    EXPECT_LE(costs.size(), 60U * ranks);
  }
}

}  // namespace
}  // namespace correq
