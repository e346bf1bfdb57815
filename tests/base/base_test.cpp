#include <gmock/gmock.h>

#include "base/csv.h"
#include "base/hash.h"
#include "base/index_map.h"
#include "base/numbers.h"
#include "base/portable_math.h"
#include "base/printable.h"
#include "base/text_file.h"
#include "base/words.h"
#include "support/errors.h"

namespace correq {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

TEST(Numbers, ReadAsPeopleTypeThem) {
  EXPECT_EQ(parse_integer("010"), 10);
  EXPECT_EQ(parse_integer("1e6"), 1000000);
  EXPECT_EQ(parse_integer("1_000_000"), 1000000);
  EXPECT_EQ(parse_integer("9007199254740993"), 9007199254740993);
  EXPECT_EQ(parse_number("+2.5e-1"), 0.25);
  for (const char* bad : {"", "nan", ".inf", "inf", "1e999", "0x10", "1,5", "_1", "1_", "+-1", "1 2"}) {
    EXPECT_FALSE(parse_number(bad)) << bad;
  }
  EXPECT_FALSE(parse_integer("1.5"));
  EXPECT_FALSE(parse_integer("1e19"));
}

TEST(Numbers, PrintForPeople) {
  EXPECT_EQ(with_commas(999), "999");
  EXPECT_EQ(with_commas(36102736), "36,102,736");
  EXPECT_EQ(format_bytes(1.5 * (1 << 30)), "1.5 GiB");
  EXPECT_EQ(format_bytes(12), "12 B");
}

TEST(Words, SuggestOnlyCloseChoices) {
  EXPECT_EQ(unknown_choice("key", "thread", {"out", "threads"}),
            "unknown key 'thread'; did you mean 'threads'? Valid choices: out, threads");
  EXPECT_EQ(unknown_choice("key", "colour\n", {"out"}), "unknown key 'colour\\x0a'. Valid choices: out");
}

TEST(Text, EveryEncodingGivesTheSameText) {
  for (const std::string& bytes :
       {"a\xC3\xA9\n"s, "\xEF\xBB\xBF"s + "a\xC3\xA9\r\n", "a\xE9\r"s, "\xFF\xFE"s + "a\0\xE9\0\n\0"s,
        "\0a\0\xE9\0\n"s, "a\0\0\0\xE9\0\0\0\n\0\0\0"s}) {
    EXPECT_EQ(decode_text(bytes, "f"), "aé\n");
  }
  EXPECT_EQ(decode_text("5 \x80 \x9F", "f"), "5 € Ÿ");
  EXPECT_EQ(decode_text("\xFE\xFF\xD8\x3C\xDF\xB2", "f"), "🎲");
}

TEST(Text, RefusesBinaryMissingAndOversizedFiles) {
  EXPECT_THAT(error_of([] { decode_text("text\nand\0more"s, "f"); }), HasSubstr("f: line 2"));
  EXPECT_THAT(error_of([] { read_text_file("absent.yaml", 10); }), HasSubstr("absent.yaml: cannot read"));
  EXPECT_THAT(error_of([] { read_text_file(CORREQ_SOURCE_DIR, 1000); }), HasSubstr("directory"));
  EXPECT_THROW(read_text_file(CORREQ_SOURCE_DIR "/CMakeLists.txt", 10), LimitError);
}

TEST(CsvText, GuardsEveryPlaceWhereASpreadsheetMayStartACell) {
  EXPECT_EQ(csv_text(""), R"("")");
  EXPECT_EQ(csv_text("a-b, c=d é"), R"("a-b, c=d é")");
  EXPECT_EQ(csv_text("-1"), R"("'-1")");
  EXPECT_EQ(csv_text("  +A1"), R"("  '+A1")");
  EXPECT_EQ(csv_text("\t=A1"), "\"\t'=A1\"");
  EXPECT_EQ(csv_text("\r=A1"), R"("\x0d=A1")");
  EXPECT_EQ(csv_text("a;\"=A1\n@b"), "\"a;\"\"'=A1\n'@b\"");
  EXPECT_EQ(csv_text("\uFF1DA1"), "\"'\uFF1DA1\"");
}

TEST(Printable, EscapesControlsAndStrayBytesAlone) {
  EXPECT_EQ(printable("é市🂡 \\"), "é市🂡 \\");
  EXPECT_EQ(printable(std::string_view("\0\x7f\t", 3)), R"(\x00\x7f\x09)");
  EXPECT_EQ(printable(std::string{'\xe2', '\x80', '\xae'}), "\\u202e");
  EXPECT_EQ(printable("\x9b\xc0\xaf\xed\xa0\x80\xe5\xb8"), R"(\x9b\xc0\xaf\xed\xa0\x80\xe5\xb8)");
}

TEST(IndexMap, KeepsTheFirstIndexOfEachKeyAsItGrows) {
  IndexMap map;
  for (Index i = 0; i < 1000; ++i) ASSERT_TRUE(map.insert(pack(i, 0), i).second);
  for (Index i = 0; i < 1000; ++i) ASSERT_EQ(map.insert(pack(i, 0), 7), std::pair(i, false));
  EXPECT_EQ(map.find(5), kNone);
}

TEST(Hash, PiecesGiveTheHashOfTheWhole) {
  Hasher hasher;
  hasher.add("split", 5);
  hasher.add("sum", 3);
  EXPECT_EQ(hasher.value(), hash_bytes("splitsum", 8));
}

TEST(PortableMath, AgreesWithTheSystemsToAFewUnitsInTheLastPlace) {
  for (int step = -7000; step <= 7000; ++step) {
    const double power = step * (step % 2 == 0 ? 0.1003 : 1e-4);
    const double value = std::exp(power);
    ASSERT_NEAR(portable_exp(power), value, 9e-16 * value) << power;
    ASSERT_NEAR(portable_log(value), std::log(value), 9e-16 * std::abs(power)) << power;
  }
  EXPECT_EQ(portable_exp(-1e9), 0);
  EXPECT_EQ(portable_exp(1e9), HUGE_VAL);
}

}  // namespace
}  // namespace correq
