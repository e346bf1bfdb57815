#include "games/forms/conditions.h"

#include <gmock/gmock.h>

#include "support/errors.h"

namespace correq {
namespace {

using testing::ElementsAre;

TEST(Conditions, AreReadAsPeopleWriteThem) {
  for (const char* text : {"u1-u2<=3", " u1 - u2 <= 3 ", "3 >= U1 - u2", "u2 + 3 ≥ u1", "u1 − u2 ≤ 3",
                           "(2u1 - 2*u2)/2 <= 0.1 + 0.2 + 27e-1", "-(u2 - u1)\u00A0<= +3"}) {
    const Condition condition = parse_condition(text);
    EXPECT_THAT(condition.weights, ElementsAre(-1, 1)) << text;
    EXPECT_EQ(condition.least, -3) << text;
    EXPECT_FALSE(condition.is_equation) << text;
  }
  const Condition mixed = parse_condition("2 [1, -0.5] - [1, 1] + u3 = 1/3");
  EXPECT_THAT(mixed.leaf_values, ElementsAre(1, -2));
  EXPECT_THAT(mixed.weights, ElementsAre(0, 0, 1));
  EXPECT_EQ(mixed.least, 1.0 / 3);
  EXPECT_TRUE(mixed.is_equation);
  EXPECT_THAT(split_conditions("u1>=0; ;u2>=1\r\n"), ElementsAre("u1>=0", "u2>=1"));
}

TEST(Conditions, AFaultIsPointedAt) {
  EXPECT_EQ(error_of([] { parse_condition("u1 ≥ x"); }),
            "column 6: expected a number, or a payoff such as u1\n  u1 ≥ x\n       ^");
  for (const auto& [text, message] : std::vector<std::pair<std::string, const char*>>{
           {"u1 > 2", "column 4: a strict comparison"},
           {"u1 => 2", "column 4: expected >= or <="},
           {"u1", "column 3: expected >=, <= or =="},
           {"u1 >=", "column 6: expected a number"},
           {"u0 >= 1", "column 1: expected a payoff from u1"},
           {"u1*u2 >= 1", "column 4: a condition must be linear"},
           {"1/u1 >= 1", "column 3: a condition must be linear"},
           {"u1/0 >= 1", "column 4: this divides by 0"},
           {"u1 >= 1,5", "column 8: decimals take a point"},
           {"1 <= u1 <= 2", "column 9: a condition has one comparison"},
           {"2 >= 1", "column 1: it compares two numbers"},
           {"(u1 >= 1", "column 5: expected ')'"},
           {"u1 >= 1 2", "column 9: expected +, -"},
           {"[1,2] + [3] >= 0", "column 9: this list has another length"},
           {"u1 >= 1e999", "column 7: expected a number"},
           {"u1 >= 1e100 * 1e100", "column 1: its numbers must be at most"},
           {std::string(100, '(') + "u1", "column 17: parentheses may be 16 deep"}}) {
    EXPECT_THAT(error_of([&, own = text] { parse_condition(own); }), testing::StartsWith(message)) << text;
  }
}

}  // namespace
}  // namespace correq
