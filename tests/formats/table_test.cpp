// Workbooks, and payoff tables in CSV.
#include <gmock/gmock.h>

#include "base/text_file.h"
#include "games/forms/expand.h"
#include "plays.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

std::string sample(const std::string& name) {
  return read_text_file(CORREQ_SOURCE_DIR "/tests/data/tables/" + name, kMaxGameFileBytes);
}

TEST(OtherFormats, GiveTheGameOfTheirOriginalWhateverTheirName) {
  for (const std::string name :
       {"entry.gbt", "launch.gbt", "launch_grid.csv", "launch_brackets.csv", "launch_rows.csv"}) {
    SCOPED_TRACE(name);
    const auto original = parse(sample(name == "entry.gbt" ? "entry.efg" : "launch.nfg"));
    const auto game =
        parse_game(sample(name), name + ".efg", [](const std::string& notice) { ADD_FAILURE() << notice; });
    EXPECT_EQ(plays(*game), plays(*original));
    const SequenceForm form = expand(*game, ForcedMoves::kKeep);
    const SequenceForm expected = expand(*original, ForcedMoves::kKeep);
    EXPECT_TRUE(form.players == expected.players && form.keys == expected.keys &&
                form.leaves == expected.leaves && form.outcomes == expected.outcomes);
    EXPECT_TRUE(is_game_file("copy (2) of " + name));
  }
  EXPECT_EQ(parse(sample("launch_rows.csv"))->player_name(1), "Rival");
}

// The game starts on line 3.
std::string workbook(const std::string& game) {
  return "<?xml version=\"1.0\"?><!-- <efgfile> -->\n<gambit:document><game><nfgfile>\n" + game +
         "\n</nfgfile></game></gambit:document>";
}

TEST(Workbook, UndoesEscapesOnlyIfTheGameIsEscaped) {
  const auto label = [](const std::string& text, const std::string& before = "",
                        const std::string& after = "") {
    return parse(workbook(before + nfg("{ { \"" + text + "\" } 1 } 1 2") + after))->start()->action_label(0);
  };
  EXPECT_EQ(label("R&D <now>"), "R&D <now>");
  EXPECT_EQ(label("&lt; is <"), "&lt; is <");
  EXPECT_EQ(label("&amp; or &"), "&amp; or &");
  EXPECT_EQ(label("R&amp;D &lt;caf&#233;&#x3E; &quot;x&quot;"), "R&D <café> \"x\"");
  EXPECT_EQ(label("&amp;", "<![CDATA[", "]]>"), "&amp;");
  EXPECT_EQ(parse(workbook("NFG 1 R &quot;&quot; { &quot;A&quot; &quot;B&quot; } { 1 1 }&#13;\n1 2"))
                ->player_name(1),
            "B");
}

TEST(Workbook, MessagesNameItsOwnLines) {
  EXPECT_THAT(refusal(workbook(nfg("{ 1 1 }\n1 x"))), StartsWith("g: line 5: expected a payoff"));
  EXPECT_THAT(refusal(workbook(nfg("{ 1 1 } \"&#10;&#10;\"\n1 x"))),
              StartsWith("g: line 5: expected a payoff"));
  EXPECT_THAT(refusal(workbook("<![CDATA[" + nfg("{ 1 1 }\n1 x]]>"))),
              StartsWith("g: line 5: expected a payoff"));
  EXPECT_THAT(notices(workbook(lottery({"0.33", "0.33", "0.33"}))),
              ElementsAre(StartsWith("g: line 4: prob")));
  EXPECT_THAT(refusal(workbook(R"(NFG 1 R "" { })")), StartsWith("g: line 3: the game has no player"));
  EXPECT_THAT(refusal(sample("entry.gbt").substr(0, 500)),
              StartsWith("g: line 12: the game that starts here has no </efgfile>"));
  EXPECT_THAT(refusal(workbook("") + "\n<efgfile>"),
              StartsWith("g: line 5: the workbook holds a second game"));
  EXPECT_THAT(refusal("<?xml?><svg/>"), StartsWith("g: line 1: this XML is not a Gambit workbook"));
}

TEST(PayoffTable, IsTheSameHoweverItIsSavedOrTyped) {
  for (const char* text :
       {",l,r\nu,\"1,2\",\"3,4.5\"\nd,\"-5,6\",\"7,8\"", ",l,r\nu,(1, 2),(3,9/2)\nd,[\u22125, 6],( 7 , 8 )\n",
        "A\\B;l;r;\nu;1,2;3,4.5;\n;;;\nd;-5,6;7,8;\n", "\tl\tr\nu\t1,2\t3,4.5\nd\t-5,6\t7,8",
        ",l,r\nu,1;2,\"3;4,5\"\nd,-5;6,7;8", ",,,\n,,l,r\n,u,\"1,2\",\"3,4.5\"\n,d,\"-5,6\",\"7,8\"",
        "A,B,A payoff,B payoff\nu,l,1,2\nd,r,7,8\nd,l,-5,6\nu,r,3,4.5",
        "A;B;A's utility;B's utility\nu;l;1,0;2,0\nu;r;3;4,5\nd;l;-5;6\nd;r;7;8",
        "u2,u1,s2,s1\n2,1,l,u\n4.5,3,r,u\n6,-5,l,d\n8,7,r,d",
        ",row_action,RowPayoff,col_action,payoff of col\n0,u,1,l,2\n1,u,3,r,4.5\n2,d,-5,l,6\n3,d,7,r,8",
        "Firm,Other firm,Other firm payoff,Firm payoff\nu,l,2,1\nu,r,4.5,3\nd,l,6,-5\nd,r,8,7"}) {
    SCOPED_TRACE(text);
    ASSERT_EQ(refusal(text), "no error");
    EXPECT_THAT(plays(*parse(text)), ElementsAre("u/l: 1 2", "u/r: 3 4.5", "d/l: -5 6", "d/r: 7 8"));
    EXPECT_THAT(notices(text), testing::Each(HasSubstr("read the columns so that")));
  }
}

TEST(PayoffTable, IsTheSameAsBooksAndProgramsLayItOut) {
  for (const char* text :
       {",,Bob,\n,,l,r\nAnn,u,\"1,2\",\"3,4.5\"\n,d,\"-5,6\",\"7,8\"",
        ",,Bob,Bob\n,,l,r\nAnn,u,(1,2),(3,4.5)\nAnn,d,(-5,6),(7,8)", ",l,,r,\nu,1,2,3,4.5\nd,-5,6,7,8",
        ";l;l;r;r\nu;1;2;3;4,5\nd;-5;6;7;8", ",l,,r,\n,Ann,Bob,Ann,Bob\nu,1,2,3,4.5\nd,-5,6,7,8",
        ("\"\",\"Var1\",\"Var2\",\"u1\",\"u2\"\n\"1\",\"u\",\"l\",1,2\n\"2\",\"d\",\"l\",-5,6\n"
         "\"3\",\"u\",\"r\",3,4.5\n\"4\",\"d\",\"r\",7,8"),
        (",profile,payoffs\n0,\"('u', 'l')\",\"(1, 2)\"\n1,\"('u', 'r')\",\"(3, np.float64(4.5))\"\n"
         "2,\"('d', 'l')\",\"(-5, 6)\"\n3,\"('d', 'r')\",\"(7, 8)\""),
        ",,Bob,,\n,,l,r,Notes\nAnn,u,(1,2),(3,4.5),checked\n,d,(-5,6),(7,8),",
        ",l,,r,,Notes\nu,1,2,3,4.5,checked\nd,-5,6,7,8,",
        "A,B,x,y,Notes\nu,l,1,2,checked\nd,r,7,8,\nd,l,-5,6,\nu,r,3,4.5,",
        "A,B,payoffs\nu,l,[1. 2.]\nu,r,[3.  4.5]\nd,l,[-5.  6.]\nd,r,[7. 8.]"}) {
    SCOPED_TRACE(text);
    ASSERT_EQ(refusal(text), "no error");
    EXPECT_THAT(plays(*parse(text)), ElementsAre("u/l: 1 2", "u/r: 3 4.5", "d/l: -5 6", "d/r: 7 8"));
  }
  const auto named = parse(",,Bob\n,,l\nAnn,u,(1,2)");
  EXPECT_EQ(named->player_name(0) + named->player_name(1), "AnnBob");
  EXPECT_THAT(plays(*parse(",Var1,Var2,u1,u2\n1,1,1,5,6\n2,2,1,7,8")), ElementsAre("1/1: 5 6", "2/1: 7 8"));
}

TEST(PayoffTable, OneNumberInEachCellIsARoundRobin) {
  EXPECT_THAT(plays(*parse(",a,b\na,0,2\nb,-2,0")),
              ElementsAre("a/a: 0 0", "a/b: 2 -2", "b/a: -2 2", "b/b: 0 0"));
  EXPECT_THAT(notices("Team,a,b\na,,2\nb,-2,0"), ElementsAre(HasSubstr("zero-sum")));
  EXPECT_THAT(plays(*parse(",b,a\na,0.75,-\nb,,0.25")),
              ElementsAre("a/b: 0.75 0.25", "a/a: 0.5 0.5", "b/b: 0.5 0.5", "b/a: 0.25 0.75"));
  EXPECT_THAT(refusal(",a,b\na,3,0\nb,5,1"), HasSubstr("only in a round robin"));
}

TEST(PayoffTable, ComposedAndDecomposedLabelsAreOne) {
  EXPECT_THAT(plays(*parse("A,B,A payoff,B payoff\ncaf\u00e9,l,1,2\ncafe\u0301,r,3,4")),
              ElementsAre("caf\u00e9/l: 1 2", "caf\u00e9/r: 3 4"));
  EXPECT_THAT(refusal(",caf\u00e9,cafe\u0301\nu,(1,2),(3,4)"), HasSubstr("two strategies named"));
}

TEST(PayoffTable, NeverPicksOneOfTwoReadingsInSilence) {
  EXPECT_THAT(refusal(";a;b\na;0,5;0,58\nb;0,42;0,5"), HasSubstr("0 and 58, or one number with a decimal"));
  EXPECT_THAT(refusal(",a,b\na,\"0,50\",\"0,58\"\nb,\"0,42\",\"1,00\""), HasSubstr("decimal"));
  EXPECT_THAT(notices(",l,r\nu,\"1,250\",\"2,500\""), ElementsAre(HasSubstr("mark for thousands")));
  EXPECT_THAT(notices(";l;r\nu;3,25;1,5"), ElementsAre(HasSubstr("the two payoffs 3 and 25")));
  EXPECT_THAT(notices(";l;r\nu;(3,25);(1,250)"), IsEmpty());
  EXPECT_THAT(notices("s1\ts2\tu1\tu2\nu\tl\t1.250\t2.500"), ElementsAre(HasSubstr("thousands")));
  EXPECT_THAT(notices("s1,s2,u1,u2\nu,l,1.250,900"), ElementsAre(HasSubstr("thousands")));
  EXPECT_THAT(notices("s1,s2,u1,u2\nu,l,1.250,2.500"), IsEmpty());
  EXPECT_THAT(notices("Row,Column,Row cost,Column cost\nu,l,1,2"), testing::Contains(HasSubstr("maximise")));
  EXPECT_THAT(notices(",l,,r,\nu,1,2,3,4\nTotal,1,2,3,4"),
              testing::Contains(StartsWith("g: line 3: took 'Total' for a strategy")));
  EXPECT_THAT(notices("Losses,l\nu,(1,2)"), testing::Contains(HasSubstr("maximise")));
}

TEST(PayoffTable, KeepsFurtherColumnsOfNumbersInTheOrderOfTheLeaves) {
  const auto game = parse("A,B,A payoff,B payoff,Tax,note\nu,l,0,0,1,2\nd,r,0,0,4," +
                          std::string(20'000, 'x') + "\nd,l,0,0,3,\nu,r,0,0,2,y");
  ASSERT_EQ(game->columns().size(), 1);
  EXPECT_EQ(game->columns()[0].name, "Tax");
  EXPECT_THAT(game->columns()[0].values, ElementsAre(1, 2, 3, 4));
}

TEST(Refusals, NameTheRealCause) {
  EXPECT_THAT(
      refusal("p1,p2,p1_mean,p1_std,p2_mean,p2_std\nu,l,1,2,3,4\nu,r,5,6,7,8\nd,l,9,1,2,3\nd,r,4,5,6,7"),
      HasSubstr("the columns are unclear"));
  EXPECT_THAT(error_of([] { decode_text("PK\x03\x04 and more", "book.xlsx"); }),
              HasSubstr("save the table as CSV"));
  const std::string digits(20'000, '3');
  for (const std::string& text : {nfg("{ 1 1 } 1 0." + digits), "s1,s2,u1,u2\nu,l,1,2\nu,r,1,0." + digits})
    EXPECT_THAT(refusal(text), HasSubstr("longer than the limit of 10,000"));

  const std::string own = "p \"\" 1 1 \"\" { \"a\" \"b\" } 0\n";
  const std::string leaf = "t \"\" 0\n";
  const std::string deal = "c \"\" 1 \"\" { \"h\" 1/2 \"t\" 1/2 } 0\n";
  EXPECT_THAT(refusal(efg(deal + own + leaf + own + leaf + leaf)),
              testing::AllOf(HasSubstr("a line may be missing or spare up to line 5"),
                             testing::Not(HasSubstr("remember"))));
  EXPECT_THAT(refusal(efg(own + leaf + own + leaf + leaf)), HasSubstr("--remember"));
}

TEST(PayoffTable, LabelsMayBeAnyText) {
  EXPECT_THAT(plays(*parse("Prices,,,\n,1,2,3\n1,(1,2),(3,4),(5,6)")),
              ElementsAre("1/1: 1 2", "1/2: 3 4", "1/3: 5 6"));
  EXPECT_THAT(plays(*parse("Blotto,,\n,(2,0),(1,1)\n(2,0),(1,2),(3,4)")),
              ElementsAre("(2,0)/(2,0): 1 2", "(2,0)/(1,1): 3 4"));
  EXPECT_THAT(plays(*parse(",take profit,\"\"\"a\"\"\npayoff\",z\nx,1;2,3;4,5;6")),
              ElementsAre("x/take profit: 1 2", "x/\"a\"\npayoff: 3 4", "x/z: 5 6"));
  EXPECT_THAT(plays(*parse("price1;price2;profit1;profit2\n0,5;1,5;2,5;3,5")),
              ElementsAre("0,5/1,5: 2.5 3.5"));
}

TEST(PayoffTable, SaysWhatItIgnoredOrAssumed) {
  EXPECT_THAT(notices(",l,Notes\nu,(1,2),checked"), ElementsAre("g: line 1: ignored the column 'Notes'"));
  EXPECT_THAT(notices(",l,Notes\nu,(1,2),(3,4)"), IsEmpty());
  EXPECT_THAT(notices("B payoff,A payoff,B,A\n2,1,l,u"), ElementsAre(HasSubstr("player 1 chooses 'B'")));
  EXPECT_THAT(notices("My \"game\n\n,l\nu,\"1,2\""),
              ElementsAre("g: line 1: ignored the text above the header, which is on line 3"));
  EXPECT_THAT(notices("A,B,note,A payoff,B payoff\nu,l,x,1,2"),
              ElementsAre("g: line 1: ignored the column 'note'"));
  EXPECT_THAT(notices("Ich,Du,x,y\nu,l,1,2"), ElementsAre(HasSubstr("player 2 chooses 'Du' and gets 'y'")));
  EXPECT_THAT(notices("s1;s2;u1;u2\nu;l;1.250;2"),
              ElementsAre(HasSubstr("the point in '1.250' for a decimal")));
}

TEST(PayoffTable, NamesTheLineAndTheCause) {
  const std::string grid = ",l,r\nu,(1,2),(3,4)\n";
  const std::string rows = "A,B,A payoff,B payoff\nu,l,1,2\n";
  const std::vector<std::pair<std::string, std::string>> faults{
      {grid + "d,(1,2)",
       "line 3: expected both players' payoffs, such as \"3, 1\", in the column 'r', found nothing"},
      {grid + "d,1,2,3,4", "line 3: the row has 5 cells and the header has 3; a cell with a comma needs"},
      {grid + "d,(1,2),\"1,000\"", "line 3: expected both players' payoffs"},
      {grid + "d,(1,2),(1,2,3)", "line 3: the cell '(1,2,3)' has 3 payoffs, but a grid is for 2 players"},
      {grid + "d,(1,2),(1e151,0)", "line 3: the payoff 1e+151 must be"},
      {grid + "u,(1,2),(3,4)", "line 3: player 1 has two strategies named 'u'"},
      {grid + ",(1,2),(3,4)", "line 3: a strategy of player 1 has no label"},
      {grid + "d,\"1,2", "line 3: a quoted cell is not closed"},
      {",l,r\nu,1,2\nd,3,4", "line 2: expected both players' payoffs"},
      {",l,r\nu,1,2,3,4\nd,5,6,7,8", "line 2: the row has 5 cells"},
      {",l,,r,\nu,n/a,2,3,4", "line 2: expected a payoff, such as -2.5, 1e6 or 3/8, in the column 'l'"},
      {",l,r\nu,?,(3,4)\nd,(1,2),(3,4)", "line 2: expected both players' payoffs"},
      {",l,r\nu,1-2,3-4\nd,(1,2),(3,4)", "line 2: expected payoffs under the header on line 1"},
      {",l,r\n,(1,2),(3,4)\nd,(1,2),(3,4)", "line 2: expected payoffs under the header on line 1"},
      {"u,(1,2),(3,4)\nd,(1,2),(3,4)", "line 1: expected player 1's strategies in the first column"},
      {"l,r\n(1,2),(3,4)", "line 1: expected player 1's strategies in the first column"},
      {rows + "u,l,1,2", "line 3: the profile ('u', 'l') is also on line 2"},
      {rows + "d,r,1,2", "line 3: the table ends without the profile ('u', 'r')"},
      {rows + "d,,1,2", "line 3: expected a strategy in the column 'B', found nothing"},
      {rows + "d,l,nan,2", "line 3: expected a payoff, such as -2.5, 1e6 or 3/8, in the column 'A payoff'"},
      {rows + "d,l,\"1,250\",2", "line 3: the comma in '1,250' may be a decimal mark or separate thousands"},
      {rows + "d,l,\"1,5\",1.250", "line 3: the table has both '1,5' and '1.250'"},
      {"u,l,1,2\nu,r,3,4", "line 1: expected a header that names the columns"},
      {"A,B,A payoff\nu,l,1", "line 1: cannot tell which columns"},
      {"A,B,B score,A score\nu,l,1,2", "line 1: by its place, the column 'B score' belongs to 'A'"},
      {"s1,s2,s3,u1,u2,u3\na,b,c,1,2,3\na,x,y,1,2,3",
       "line 3: the table ends without the profile ('a', 'b', 'y'); its 1 by 2 by 2 strategies need 4 rows"},
      {"A,B,C,A payoff,B payoff,Cee payoff\na,b,c,1,2,3\na,b,d,1,2,3",
       "line 3: the profile ('a', 'b') is also on line 2; the column 'C' was ignored"}};
  for (const auto& [text, message] : faults) EXPECT_THAT(refusal(text), StartsWith("g: " + message)) << text;
  EXPECT_THAT(error_of([] { parse_game("a,b\n", "g.CSV", ignore_notice); }),
              StartsWith("g.CSV: line 1: found no payoff table"));
}

}  // namespace
}  // namespace correq
