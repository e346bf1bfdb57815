#include "cli/command.h"

namespace correq {
namespace {

using BenchCommand = Command;

TEST_F(BenchCommand, TimesTheIterationsThatASolveMakes) {
  // The limit leaves out the streaming rate, which takes a second.
  const Words bench{"bench", "sheriff", "--threads", "1,3", "--memory-limit", "400MB"};
  const Exit first = run(with(bench, {"--json"}));
  const nlohmann::json json = first.json();
  const nlohmann::json solved =
      run({"solve", "sheriff", "--precision", "f32", "--tolerance", "0", "--average", "no",
           "--max-iterations", json.at("iterations").dump(), "--json"})
          .json();
  EXPECT_EQ(json.at("build"), solved.at("build"));
  ASSERT_EQ(json.at("rows").size(), 2);
  EXPECT_EQ(json["rows"][1].at("threads"), 3);
  for (const nlohmann::json& row : json["rows"]) {
    EXPECT_EQ(row.at("digest"), solved.at("digest"));
    EXPECT_GE(row.at("seconds_per_iteration"), row.at("quartiles").at(0));
    EXPECT_TRUE(row.at("streamed_gb").is_null());
  }
  for (const auto& part : json["build"].items())
    EXPECT_NE(run({"--version"}).out.find(part.value().get<std::string>()), std::string::npos);

  scratch_.write("first.json", first.out);
  const Exit same = run(with(bench, {"--compare", "first.json"}));
  EXPECT_TRUE(same.out.ends_with("yes\n") && same.err.empty()) << same.out << same.err;
  const Exit other = run(with(bench, {"--compare", "first.json", "--precision", "f64"}));
  EXPECT_TRUE(other.out.ends_with("no\n") && other.says("something else")) << other.out << other.err;
}

TEST_F(BenchCommand, TakesMorePlayersAndRefusesWhatItCannotTime) {
  const Exit three = run({"bench", "kuhn_poker(players=3)", "--threads", "1", "--memory-limit", "400MB"});
  EXPECT_NE(three.out.find("learners"), std::string::npos) << three.err;
  scratch_.write("other.json", R"({"rows": []})");
  scratch_.write("deep.json", std::string(100'000, '['));
  for (const auto& [flag, value, cause] : {std::array<std::string, 3>{"--threads", "1,,2", "threads"},
                                           {"--threads", "0", "threads"},
                                           {"--method", "lp", "pivots"},
                                           {"--compare", "other.json", "other.json: not the output"},
                                           {"--compare", "deep.json", "too deeply"}}) {
    const Exit exit = run({"bench", "signaling", flag, value});
    EXPECT_EQ(exit.code, 2) << value;
    EXPECT_TRUE(exit.says(cause)) << exit.err;
  }
}

}  // namespace
}  // namespace correq
