#include "games/forms/remember.h"

#include <gmock/gmock.h>

#include <map>
#include <sstream>

#include "formats/plays.h"
#include "games/formats/efg_writer.h"
#include "games/formats/load_game.h"
#include "games/forms/walk.h"
#include "games/forms/written_numbers.h"
#include "support/corpus.h"
#include "support/errors.h"
#include "support/history_game.h"
#include "support/same_form.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

Remembered remember_text(const std::string& text) {
  return remember(parse_game(text, "g", ignore_notice, never_stop, Recall::kAny));
}

std::map<std::int64_t, std::string> labels_by_number(const Game& game) {
  std::map<std::int64_t, std::string> labels;
  walk_tree(game, [&](const Cursor& cursor, const Node& node, std::size_t) {
    if (is_decision(node)) labels[static_cast<std::int64_t>(node.infoset)] = cursor.infoset_label();
  });
  return labels;
}

// The reader checks perfect recall, at forced moves too.
void expect_readable_copy(const Game& game) {
  std::ostringstream out;
  write_efg(game, out);
  ASSERT_EQ(refusal(out.str()), "no error");
  EXPECT_TRUE(have_same_form(game, *parse(out.str())));
}

TEST(Remember, LaterPiecesGetNewNumbersAndEveryPieceSaysWhatCameBefore) {
  const std::string driver = R"(EFG 2 R "" { "Driver" }
    p "" 1 7 "junction" { "exit" "go on" } 0 t "" 1 { 0 }
    p "" 1 7 0 t "" 2 { 1/3 }
    p "" 1 9 "motel" { "" "" } 0 t "" 1 t "" 1)";
  EXPECT_THAT(refusal(driver), HasSubstr("--remember"));
  const Remembered refined = remember_text(driver);
  EXPECT_EQ(refined.split_sets, 1);
  EXPECT_EQ(refined.pieces, 2);
  EXPECT_THAT(labels_by_number(*refined.game),
              ElementsAre(Pair(7, "junction [first choice]"), Pair(9, "motel"),
                          Pair(10, "junction [after go on at set 7]")));
  const auto cursor = refined.game->start();
  cursor->play(1);
  cursor->play(0);
  EXPECT_EQ(as_written(*cursor)->written_payoffs(), std::vector<std::string>{"1/3"});
  expect_readable_copy(*refined.game);
}

TEST(Remember, ForcedMovesTellNothingApart) {
  const Remembered refined = remember_text(R"(EFG 2 R "" { "A" } c "" 1 { "" 1/2 "" 1/2 } 0
    p "" 1 1 { "wait" } 0 p "" 1 2 "guess" { "" "" } 0 t "" 1 { 1 } t "" 0
    p "" 1 2 0 t "" 0 t "" 1)");
  EXPECT_EQ(refined.split_sets, 0);
  EXPECT_THAT(labels_by_number(*refined.game), ElementsAre(Pair(2, "guess")));
  expect_readable_copy(*refined.game);
}

TEST(Remember, LeavesPerfectRecallAlone) {
  const std::shared_ptr<const Game> game = load_game("liars_dice(sides=2)", ignore_notice);
  EXPECT_EQ(remember(game).game, game);
}

TEST(Remember, SplitsByOwnMovesAndByNothingElse) {
  // Three players take three turns each. They see nothing at all, or exactly their own moves.
  const auto blind = [](bool recalls) {
    const HistoryGame game([=](const History& moves) {
      if (moves.size() == 9) return Node::end();
      std::uint64_t own = 1;
      for (std::size_t at = moves.size() % 3; recalls && at < moves.size(); at += 3)
        own = 2 * own + moves[at];
      return Node::decision(static_cast<int>(moves.size() % 3), own, 2);
    });
    return std::make_shared<HistoryGame>(
        game.with_players(3, [](const History& moves, int player) { return moves[3 * player]; }));
  };
  EXPECT_THAT(error_of([&] { expand_form(*blind(false)); }), HasSubstr("--remember"));
  const Remembered refined = remember(blind(false));
  EXPECT_EQ(refined.pieces, 21);
  EXPECT_TRUE(have_same_form(*refined.game, *blind(true)));
}

TEST(Remember, MendsEveryPublicFileOfImperfectRecall) {
  if (public_corpus().empty()) GTEST_SKIP() << "CORREQ_PUBLIC_GAMES is not set";
  for (const auto& corpus : {public_corpus(), public_players_corpus()}) {
    for (const CorpusEntry& entry : corpus) {
      SCOPED_TRACE(entry.name);
      if (entry.refused)
        expect_readable_copy(*remember(load_game(entry.path, ignore_notice, never_stop, Recall::kAny)).game);
    }
  }
}

}  // namespace
}  // namespace correq
