#include <gmock/gmock.h>

#include "compile/shards/flat_game.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "judge/verify/verify.h"
#include "planned_game.h"
#include "results/exports/mediator_text.h"
#include "results/exports/peeling.h"
#include "results/exports/plan_export.h"
#include "results/exports/sampler.h"

namespace correq {
namespace {

// The entrant's sets are numbered against the order of play.
constexpr std::string_view kEntryGame = R"(EFG 2 R "" { "Entrant" "" }
p "" 1 7 "door" { "out" "in" } 0
t "" 1 "" { 0 2 }
p "" 2 3 "市場" { "fight" "share" } 0
p "" 1 5 "" { "go" "go" } 0
t "" 2 "" { -1 -1 }
t "" 3 "" { -2 0 }
t "" 4 "" { 1 1 }
)";

// `weight` gives the share of each pair of sequences.
void set_weights(PlannedGame& planned, const std::function<double(SequencePair)>& weight) {
  const FlatGame flat = flatten(planned.compiled);
  std::vector<double> weights(flat.tape.entry_count());
  std::ranges::transform(flat.tape.pairs, weights.begin(), weight);
  planned.plan = flat.plan_of(weights);
}

std::string mediator_csv(const PlannedGame& planned) {
  std::ostringstream out;
  write_mediator_csv(out, make_mediator(planned.game, planned.compiled, planned.plan));
  return out.str();
}

TEST(MediatorCsv, HasTheFilesNumbersAndNoProbabilityWhereRecommendationsNeverLead) {
  const auto game = parse_game(kEntryGame, "entry.efg", ignore_notice);
  PlannedGame planned(*game);
  set_weights(planned, [](SequencePair pair) { return pair[0] == 2 && pair[1] == 0 ? 0 : 1; });
  EXPECT_EQ(
      mediator_csv(planned),
      R"(player,player_name,infoset,infoset_label,action,action_label,probability,overall,reached,in_play
1,"Entrant",5,"",1,"go",,0,0,
1,"Entrant",5,"",2,"go",,0,0,
1,"Entrant",7,"door",1,"out",1,1,1,1
1,"Entrant",7,"door",2,"in",0,0,1,0
2,"Player 2",3,"市場",1,"fight",0.5,0.5,0,
2,"Player 2",3,"市場",2,"share",0.5,0.5,0,
)");
}

TEST(MediatorText, AlignsTheTablesAndListsTheProfiles) {
  const auto game = parse_game(kEntryGame, "entry.efg", ignore_notice);
  PlannedGame planned(*game);
  set_weights(planned, [](SequencePair pair) {
    const bool is_recommended = pair == SequencePair{1, 0} || pair == SequencePair{1, 2} ||
                                pair == SequencePair{2, 1} || pair[0] == 4;
    return pair == SequencePair{2, 0} ? 3 : is_recommended ? 1 : pair == SequencePair{1, 1} ? 4e-6 : 0;
  });
  EXPECT_EQ(planned.written(write_mediator_text, never_stop, Goal()), R"(Player 1 (Entrant)
  set     reached  action  in play  probability  overall
  5        0.7500  1 go     0.0000       0.0000   0.0000
                   2 go     1.0000       1.0000   0.7500
  7 door   1.0000  1 out    0.2500       0.2500   0.2500
                   2 in     0.7500       0.7500   0.7500
Player 2
  set     reached  action   in play  probability  overall
  3 市場   0.7500  1 fight   1.0000       0.7500   0.7500
                   2 share   0.0000       0.2500   0.2500

The mediator draws one profile, and tells each player only the move at hand:
  0.7500  Player 1: action 2 at set 5, 'in' at 'door'
          Player 2: 'fight'
  0.2500  Player 1: 'out' at 'door'
          Player 2: 'share'
  Left out: 1 more, with probability 1e-06 in all.
)");
}

TEST(MediatorText, ListsNoProfilesWhenTheyAreManyOrTheGameIsLarge) {
  const auto matrix = parse_game(R"(NFG 1 R "" { "" "" } { 4 4 } { } 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0)",
                                 "4x4.nfg", ignore_notice);
  const PlannedGame small(*matrix);
  EXPECT_TRUE(is_small_enough_to_print(small.compiled));
  EXPECT_THAT(small.written(write_mediator_text, never_stop, Goal()), testing::EndsWith("in 16 profiles.\n"));
  const auto goofspiel = make_builtin_game("goofspiel(ranks=3)");
  const PlannedGame large(*goofspiel);
  EXPECT_FALSE(is_small_enough_to_print(large.compiled));
  EXPECT_THAT(large.written(write_mediator_text, never_stop, Goal()),
              testing::Not(testing::HasSubstr("profile")));
}

TEST(Exports, WorkForAGameWithoutChoices) {
  const auto game = parse_game(R"(EFG 2 R "" { "A" "B" } p "" 1 1 "" { "only" } 0 t "" 1 "" { 3 4 })",
                               "none.efg", ignore_notice);
  const PlannedGame planned(*game);
  for (const std::string& text :
       {planned.written(write_plan, never_stop), planned.written(write_sample, 3, 0, never_stop),
        planned.written(write_mixture, never_stop, MixtureLimits())}) {
    EXPECT_THAT(verify_text(*game, text, "export", Concept::kEfce).payoffs, testing::ElementsAre(3, 4));
  }
  EXPECT_EQ(planned.written(write_mediator_text, never_stop, Goal()),
            "Player 1 (A) has no choice to make.\nPlayer 2 (B) has no choice to make.\n");
}

TEST(Exports, KeepHostileLabelsText) {
  const std::string text =
      "EFG 2 R \"\" { \"@SUM(A1)\" \"B\" }\n"
      "p \"\" 1 1 \"=1+1\" { \"a,\\\"b\\\"\n{}\" \"\x1b[2J\xc2\x9b" +
      std::string(500, 'x') +
      "\" } 0\n"
      "t \"\" 1 \"\" { 0 0 } t \"\" 1\n";
  const auto game = parse_game(text, "hostile.efg", ignore_notice);
  const PlannedGame planned(*game);
  EXPECT_THAT(mediator_csv(planned),
              testing::EndsWith("in_play\n1,\"'@SUM(A1)\",1,\"'=1+1\",1,\"a,\"\"b\"\"\n{}\",0.5,0.5,1,0.5\n"
                                "1,\"'@SUM(A1)\",1,\"'=1+1\",2,\"\\x1b[2J\\u009b" +
                                std::string(500, 'x') + "\",0.5,0.5,1,0.5\n"));
  const std::string table = planned.written(write_mediator_text, never_stop, Goal());
  EXPECT_THAT(table, testing::HasSubstr(R"(Player 1: 'a,"b"\x0a{}')"));
  std::istringstream lines(table);
  for (std::string line; std::getline(lines, line);) {
    EXPECT_LT(line.size(), 100);
    EXPECT_TRUE(std::ranges::all_of(line, [](char letter) { return letter >= ' ' && letter <= '~'; }))
        << line;
  }
}

}  // namespace
}  // namespace correq
