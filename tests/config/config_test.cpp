#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "base/text_file.h"
#include "run/config/config_file.h"
#include "run/config/option_table.h"
#include "run/config/option_text.h"
#include "support/errors.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;

class ConfigFile : public testing::Test {
 protected:
  Config load(std::string_view text, const Settings& flags = {}) const {
    return load_config(folder.write("run.yaml", text), flags);
  }
  Options load_one(std::string_view text) const { return load(text).runs.at(0); }

  /// `expected` is the start of what follows the file's name.
  template <class Error = InputError>
  void expect_refusal(const std::string& text, const std::string& expected) const {
    const std::string start = (folder / "run.yaml").string() + ": " + expected;
    const std::string error = error_of<Error>([&] { load(text); });
    EXPECT_TRUE(error.starts_with(start))
        << text.substr(0, 200) << "\ngave: " << error << "\nnot: " << expected;
  }

  ScratchFolder folder;
};

Options with(std::string_view key, std::string_view text) {
  Options options;
  set_option(options, key, text);
  return options;
}

TEST(OptionTable, ReadsValuesAsPeopleTypeThem) {
  EXPECT_EQ(with("Concept", "EFCCE").solution_concept, Concept::kEfcce);
  EXPECT_EQ(with("average", "False").average, Average::kNo);
  for (const char* million : {"1e6", "1_000_000", "01000000", "1000000.0"}) {
    EXPECT_EQ(with("max-iterations", million).max_iterations, 1'000'000);
  }
  EXPECT_EQ(with("objective", "welfare").objective, (std::array{1.0, 1.0}));
  EXPECT_EQ(with("objective", "-1, 2.5").objective, (std::array{-1.0, 2.5}));
  for (const char* time :
       {"5400", "5400s", "90m", "90 Min", "1.5h", "1h30m", "1 hour 30 minutes", "5.4e3s"}) {
    EXPECT_EQ(with("time_limit", time).time_limit, 5400) << time;
  }
  for (const char* size : {"1.5GiB", "1536M", "1536 mib", "1610612736", "1610612736B", "1.610612736GB"}) {
    EXPECT_EQ(with("memory_limit", size).memory_limit, 1536 << 20) << size;
  }
  EXPECT_EQ(find_option("checkpoint_every").flag(), "--checkpoint-every");
}

TEST_F(ConfigFile, ReadsTimesAsSlurmDoes) {
  const std::vector<std::pair<std::string, double>> times{
      {"90", 90},       {"12:00", 720},    {"90:30", 5430},       {"12:00:00", 43200}, {"48:08:09", 173289},
      {"2-12", 216000}, {"1-0:30", 88200}, {"1-00:00:00", 86400}, {"0-01:02:03", 3723}};
  for (const auto& [time, seconds] : times) {
    EXPECT_EQ(with("checkpoint-every", time).checkpoint_every, seconds) << time;
    EXPECT_EQ(load_one("game: sheriff\ntime_limit: " + time).time_limit, seconds) << time;
  }
  for (const char* time :
       {"0:00", ":30", "1:", "1-", "-1:00", "1:2:3:4", "1:2-3", "1-2-3", "1.5:00", "1:30h"}) {
    expect_refusal(fmt::format("game: sheriff\ntime_limit: '{}'", time), "line 2: time_limit: ");
  }
}

TEST(OptionTable, RefusesBadValuesAndNamesTheKey) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"tolerance", {"", "-1", ".nan", "nan", ".inf", "1e999", "0,5", "1e-4x"}},
      {"max_iterations", {"0", "-3", "1.5", "1e30", "0x10", "1,000"}},
      {"threads", {"0", "1025", "4294967297", "yes"}},
      {"time_limit", {"", "0", "-5s", "h", "1h30", "1h-30m", "5 parsecs", "1e308d"}},
      {"checkpoint_every", {"0s", "none"}},
      {"memory_limit", {"", "0", "1.5", "-1G", "GiB", "16GiBs", "1e30G"}},
      {"objective",
       {"1,", "1,,3", "[]", "1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17", "1,nan", "1e300,1", "wellfare"}},
      {"precision", {"f16", "true"}},
      {"out", {"", "a\0b"s}},
      {"game", {"", "chess", "goofspiel(ranks=-1)"}}};
  for (const auto& values : cases) {
    for (const std::string& text : values.second) {
      const std::string error = error_of([&] { with(values.first, text); });
      EXPECT_TRUE(error.starts_with(values.first + ": ")) << values.first << " " << text << ": " << error;
    }
  }
  EXPECT_TRUE(
      error_of([] { with("thread", "2"); }).starts_with("unknown option 'thread'; did you mean 'threads'?"));
}

TEST(OptionTable, ChecksOptionsThatWereSetDirectly) {
  EXPECT_NO_THROW(check_options({}));
  const auto refusal = [](auto member, auto value, const Options& base = {}) {
    Options options = base;
    options.*member = value;
    return error_of([&] { check_options(options); });
  };
  EXPECT_TRUE(refusal(&Options::tolerance, NAN).starts_with("tolerance: "));
  EXPECT_TRUE(refusal(&Options::threads, -2).starts_with("threads: "));
  EXPECT_TRUE(refusal(&Options::time_limit, INFINITY).starts_with("time_limit: "));
  EXPECT_TRUE(refusal(&Options::method, Method::kLp, with("preset", "cfr+")).ends_with("method lp"));
  EXPECT_TRUE(refusal(&Options::method, Method::kLp, with("precision", "f32")).ends_with("precision f32"));
  EXPECT_TRUE(refusal(&Options::average, Average::kNo, with("preset", "cfr+")).ends_with("average no"));
}

TEST_F(ConfigFile, ReadsEveryKey) {
  const Options expected{.game = "battleship(shots=3,ship_sizes=[1,2],ship_values=[1,0.5])",
                         .solution_concept = Concept::kNfcce,
                         .objective = std::array{1.0, -2.0},
                         .method = Method::kRegret,
                         .preset = Preset::kCfrPlus,
                         .tolerance = 1e-4,
                         .max_iterations = 10,
                         .time_limit = 900,
                         .threads = 3,
                         .precision = Precision::kF64,
                         .average = Average::kYes,
                         .memory_limit = 2048,
                         .out = folder / "a b/it's",
                         .checkpoint_every = 0.25};
  EXPECT_EQ(
      load_one("game:\n  name: battleship\n  shots: 3\n  ship_sizes: [1, 2]\n  ship_values:\n  - 1\n  - 0.5\n"
               "concept: NFCCE\nobjective: [1, -2]\nmethod: regret\npreset: cfr+\ntolerance: '1e-4'\n"
               "max_iterations: 010\ntime_limit: 15m\nthreads: 3\nprecision: f64\naverage: yes\n"
               "memory_limit: 2KiB\nout: a b/it's  # \"why\ncheckpoint_every: 250ms"),
      expected);
}

TEST_F(ConfigFile, GivesOneResultHoweverItWasSaved) {
  const std::string clean = "game: sheriff\nthreads: 2\n";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : clean) utf16 += {letter, '\0'};
  for (const std::string& text :
       {"\xEF\xBB\xBF" + clean, utf16, "# caf\xE9\n" + clean, clean + "\x1A", "---\n" + clean + "---\n",
        "%YAML 1.2\n---\n" + clean + "...\n", clean + "out: null\ntolerance: ~\n",
        "game: sheriff\r\nthreads: 2\r\n"s, "game: sheriff\rthreads: 2"s, "  GAME : sheriff\n  threads: 2"s,
        "game:\tsheriff\t\n\t\n\t# note\nthreads:\u00A02\u00A0"s, "game: {name: sheriff}\nthreads: !!int 2"s,
        "{\n\t\"game\":\"sheriff\",\n\t\"threads\":2\n}"s}) {
    EXPECT_EQ(load_one(text), load_one(clean)) << text;
  }
}

TEST_F(ConfigFile, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> after_a_game{
      {"tolerence: 1", "line 2: unknown key 'tolerence'; did you mean 'tolerance'?"},
      {"concept: efc", "line 2: concept: unknown value 'efc'; did you mean 'efce'?"},
      {"time_limit: 1\n\ntime-limit: 2", "line 4: duplicate key 'time_limit', first given on line 2"},
      {"tolerance: .nan", "line 2: tolerance: expected a finite number"},
      {"out:\nthreads: 2", "line 2: out has no value"},
      {"threads: [1, 2]", "line 2: threads takes one value"},
      {"\tthreads: 2", "line 2: the line is indented with a tab"},
      {"out: \"a\nthreads: 2\nconcept: \"efce\"", "line 2: unclosed quote"},
      {"out: 'it''s\n", "line 2: unclosed quote"},
      {"out: \"C:\\Users\"", "line 2: a backslash starts an escape"},
      {"objective: [1, 2\nthreads: 2", "line 2: a bracket opens here"},
      {"  threads: 2", "line 2: expected one 'key: value'"},
      {"threads:2", "line 2: expected 'key: value', with a space"},
      {"threads = 2\n", "line 2: expected 'key: value', with a space"},
      {"---\nthreads: 2", "line 3: a second YAML document"},
      {"---\n,", "line 3: stray punctuation"},
      {"\x04threads: 2", "line 2: the line holds the control character '\\x04'"},
      {"out: !runs a", "line 2: '!runs' would be a YAML tag"},
      {"objective: &a [*a]", "line 2: an alias may not stand inside"},
      {"<<: {threads: 2}", "line 2: merge keys"},
      {"method: lp\npreset: cfr+", "preset cfr+ is a kind of regret"},
      {"sweep: [1]", "line 2: sweep takes a map"},
      {"sweep:\n  threads: []", "line 3: in a sweep, threads takes a list"},
      {"sweep:\n  threads:\n  - 1\n  - 0", "line 5: threads: expected a whole number"},
      {"sweep:\n  out: [a, b]", "line 3: out cannot be swept"},
      {"sweep:\n  game: [sheriff]", "line 3: game is swept, and also set on line 1"},
      {"preset: cfr+\nsweep:\n  method: [regret, lp]", "run 2: preset cfr+"}};
  for (const auto& [text, cause] : after_a_game) expect_refusal("game: sheriff\n" + text, cause);
  expect_refusal("```yaml\ngame: sheriff\n```", "line 1: no key or unquoted value can start like '```yaml'");
  expect_refusal("# nothing\n", "line 1: the file is empty");
  expect_refusal("threads: 2", "line 1: the key 'game' is missing");
  expect_refusal("game:sheriff", "line 1: expected 'key: value'");
  expect_refusal("game:\n  ranks: 3", "line 1: a game given as a map needs the key 'name'");
  expect_refusal("game:\n  ranks: 3\n  name: gofspiel", "line 3: unknown game 'gofspiel'; did you mean");
  expect_refusal("game:\n  name: goofspiel\n  rank: 3", "line 3: unknown parameter 'rank'; did you mean");
  expect_refusal("game:\n  name: goofspiel\n  ranks: 2.5", "line 3: ranks must be a whole number");
  expect_refusal("game:\n  name: sheriff\n  items: 1\n  items: 2", "line 4: duplicate key 'items'");
  expect_refusal("game:\n  name: a.efg\n  items: 1", "line 2: parameters need the bare name");
  expect_refusal("sweep:\n  game: [sheriff(items=1,rounds=1)]", "line 2: 'sheriff(items=1' lacks its ')'");
}

TEST_F(ConfigFile, StopsAtItsLimits) {
  const auto nested = [](std::size_t levels) { return std::string(levels, '[') + std::string(levels, ']'); };
  expect_refusal("game: " + nested(7), "line 1: game takes one value");
  expect_refusal<LimitError>("game: " + nested(8), "line 1: beyond the limit of 8 levels");
  expect_refusal<LimitError>("game: " + nested(50'000), "line 1: beyond the limit of 8 levels");
  expect_refusal<LimitError>("a: &a " + nested(7) + "\nb: [*a]", "line 2: beyond the limit of 8 levels");
  expect_refusal<LimitError>("out: " + std::string(4097, 'a'), "line 1: beyond the limit of 4,096 bytes");
  expect_refusal<LimitError>(std::string(kMaxConfigBytes + 1, '#'), "the file is larger than the limit");
  std::string aliases = "a: &a x\n";
  for (char name = 'b'; name < 'z'; ++name) {
    aliases += name + ": &"s + name + " [";
    for (int i = 0; i < 10; ++i) aliases += "*"s + static_cast<char>(name - 1) + ", ";
    aliases += "]\n";
  }
  expect_refusal<LimitError>(aliases, "line 6: beyond the limit of 20,000 keys and values");
  const std::string thousand =
      "game: sheriff\nsweep:\n  threads: &n [1,2,3,4,5,6,7,8,9,10]\n  tolerance: *n\n  time_limit: *n\n";
  EXPECT_EQ(load(thousand).runs.size(), kMaxSweepRuns);
  expect_refusal<LimitError>(thousand + "  average: [yes, no]",
                             "line 6: the sweep is beyond the limit of 1,000");
}

TEST_F(ConfigFile, SurvivesRandomDamage) {
  const std::string clean = read_text_file(CORREQ_SOURCE_DIR "/configs/sweep.yaml", kMaxConfigBytes);
  constexpr std::string_view kSigns = "\"'[]{},:-?&*!|>#%@\\\t\n ~";
  std::mt19937 random(1);
  int refused = 0;
  for (int round = 0; round < 400; ++round) {
    std::string text = clean;
    for (int i = 0; i < 3; ++i) text[random() % text.size()] = kSigns[random() % kSigns.size()];
    const std::string error = error_of([&] { load(text); });
    refused += error != "no error";
    EXPECT_TRUE(error == "no error" || error.find("run.yaml: line ") != std::string::npos) << error;
  }
  EXPECT_GT(refused, 200);
}

TEST_F(ConfigFile, ResolvesPathsFromItsOwnFolder) {
  const fs::path file = folder.write("a/b/run.yaml", "game: ../Poker (1).EFG\nout: ../../runs/x/\n");
  const Options options = load_config(relative(file)).runs.at(0);
  EXPECT_EQ(options.game, folder / "a/Poker (1).EFG");
  EXPECT_EQ(options.out, folder / "runs/x");
  EXPECT_EQ(load_config(file, {{"out", "here"}}).runs.at(0).out, "here");

  create_directory_symlink(folder / "a/b", folder / "link");
  EXPECT_EQ(weakly_canonical(fs::path(load_config(folder / "link/run.yaml").runs.at(0).game)), options.game);
  setenv("HOME", "/home/me", 1);
  EXPECT_EQ(load_one("game: sheriff\nout: ~/runs").out, "/home/me/runs");
}

TEST_F(ConfigFile, NumbersASweepWithTheLastKeyFastest) {
  const std::string text =
      "out: o\nsweep:\n  game: [sheriff, a.nfg]\n  objective: [none, welfare, [1, 0]]\nthreads: 2";
  const Config config = load(text);
  EXPECT_EQ(config.out, folder / "o");
  ASSERT_EQ(config.runs.size(), 6);
  for (std::size_t i = 0; i < 6; ++i) {
    EXPECT_EQ(config.runs[i].game, i < 3 ? "sheriff" : folder / "a.nfg");
    EXPECT_EQ(get_option(config.runs[i], "objective"), (std::array{"none", "welfare", "1,0"}[i % 3]));
    EXPECT_EQ(config.runs[i].out, folder / ("o/000" + std::to_string(i + 1)));
    EXPECT_EQ(config.runs[i].threads, 2);
  }

  const Config narrowed = load(text, {{"objective", "0,1"}, {"threads", "auto"}});
  ASSERT_EQ(narrowed.runs.size(), 2);
  EXPECT_EQ(narrowed.runs[1].objective, (std::array{0.0, 1.0}));
  EXPECT_EQ(narrowed.runs[1].threads, std::nullopt);
  EXPECT_TRUE(error_of([&] { load(text, {{"threads", "0"}}); }).starts_with("threads: expected"));
}

TEST_F(ConfigFile, ObjectivesOfAnyLengthReplaceEachOtherAndReadBack) {
  Options options = with("game", "sheriff");
  options.remember = true;
  for (const char* text : {"1,0,-2.5", "welfare", "1,1", "-1", "none"}) {
    set_option(options, "objective", text);
    EXPECT_EQ(get_option(options, "objective"), text);
    EXPECT_EQ(load_one(config_text(options, folder.path())), options);
  }
  EXPECT_EQ(load_one("game: sheriff\nobjective: [1, 0, 2]").weights, (std::vector{1.0, 0.0, 2.0}));
  EXPECT_TRUE(with("objective", "Welfare").welfare);
  EXPECT_FALSE(with("objective", "1,1").welfare);
  EXPECT_TRUE(load_one("game: sheriff\nremember: true").remember);
}

TEST_F(ConfigFile, RefusesWhatTheLotteryCannotHonour) {
  for (const std::string other : {"rule: predictive", "preset: cfr+", "precision: f32"}) {
    EXPECT_THAT(error_of([&] { load("game: sheriff\nmethod: lottery\n" + other); }),
                testing::HasSubstr("method lottery"));
  }
  EXPECT_EQ(load_one("game: sheriff\nmethod: lottery\nprecision: f64").method, Method::kLottery);
  Options options = with("objective", "1,0,0");
  EXPECT_THAT(error_of([&] { check_request(options, true); }), testing::HasSubstr("not both"));
}

TEST_F(ConfigFile, ReadsBackWhatWasWritten) {
  Options options = with("game", "sheriff(item_value=1.5)");
  EXPECT_EQ(load_one(config_text(options, folder.path())), options);
  std::mt19937_64 random(2);
  const auto number = [&] {
    return std::ldexp(static_cast<double>(1 + random() % 99'999), -static_cast<int>(random() % 60)) / 3;
  };
  for (const char* name :
       {"null", "~", "a: b # c", "\"it's\" \\ [", " tab\tand\nline ", "é\u00A0日本", "*&!%"}) {
    options.game = folder / (name + ".efg"s);
    options.out = random() % 2 == 0 ? folder / name : "/elsewhere" / fs::path(name);
    options.solution_concept = static_cast<Concept>(random() % 3);
    options.objective = {-number(), number()};
    options.tolerance = number();
    options.max_iterations = 1 + random() % 1'000'000'000'000'000'000;
    options.time_limit = number();
    options.memory_limit = (random() >> 1U) & ~std::uint64_t{0} << random() % 50;
    options.checkpoint_every = static_cast<double>(1 + random() % 4) * 1800;
    const std::string text = config_text(options, folder.path());
    EXPECT_EQ(load_one(text), options) << text;
  }
}

TEST_F(ConfigFile, WrittenIntoARunFolderMovesWithIt) {
  Options options = with("game", (folder / "old/game.efg").string());
  options.out = folder / "old/";
  const Options moved =
      load_config(folder.write("new/run.yaml", config_text(options, options.out))).runs.at(0);
  EXPECT_EQ(moved.game, folder / "new/game.efg");
  EXPECT_EQ(moved.out, folder / "new");
}

TEST_F(ConfigFile, SweepsTheParametersOfAGameWhereverItIsGiven) {
  const Config config =
      load("sweep:\n  game.rounds: [1, 2]\n  game: [sheriff, sheriff(items=2)]\n  max_bribe: [4]");
  ASSERT_EQ(config.runs.size(), 4);
  EXPECT_EQ(config.runs[2].game, "sheriff(rounds=2,max_bribe=4)");
  EXPECT_EQ(config.runs[1].game, "sheriff(items=2,rounds=1,max_bribe=4)");
  for (const auto& [text, cause] :
       {std::pair("game: sheriff\nsweep:\n  ranks: [3]", "line 3: sheriff: unknown parameter"),
        {"game: goofspiel(ranks=2)\nsweep:\n  ranks: [3]", "line 3: goofspiel: ranks is given twice"},
        {"game: goofspiel\nsweep:\n  ranks: [0]", "line 3: goofspiel: ranks"},
        {"game: mine.efg\nsweep:\n  ranks: [3]", "line 3: ranks is a parameter of built-in"}}) {
    EXPECT_THAT(error_of<InputError>([&, text = text] { load(text); }), testing::HasSubstr(cause));
  }
}

TEST_F(ConfigFile, AllShippedAndDocumentedExamplesLoad) {
  std::size_t runs = 0;
  for (const fs::path& file : fs::directory_iterator(CORREQ_SOURCE_DIR "/configs")) {
    if (is_config_path(file.string())) runs += load_config(file).runs.size();
  }
  EXPECT_GE(runs, 18);

  const std::string page =
      read_text_file(CORREQ_SOURCE_DIR "/docs/reference/configuration.md", kMaxConfigBytes);
  runs = 0;
  for (std::size_t at = page.find("```yaml"); at != std::string::npos; at = page.find("```yaml", at)) {
    at = page.find('\n', at);
    runs += load(page.substr(at, page.find("```", at) - at)).runs.size();
  }
  EXPECT_GE(runs, 14);
}

std::string table_code(std::string_view text) {
  std::string cell;
  for (const char letter : text) cell += letter == '|' ? std::string("\\|") : std::string(1, letter);
  return cell.empty() ? cell : "`" + cell + "`";
}

// The Markdown table of docs/reference/configuration.md.
std::string option_reference() {
  std::string text = "| Key | Value | Default | `resume` | Meaning |\n|---|---|---|---|---|\n";
  for (const OptionSpec& spec : option_table()) {
    text += fmt::format("| `{}` | {} | {} | {} | {} |\n", spec.key, table_code(spec.syntax),
                        table_code(spec.default_text()), spec.on_resume ? "yes" : "no", spec.help);
  }
  return text;
}

TEST(OptionTable, MatchesTheReferencePage) {
  const char* file = CORREQ_SOURCE_DIR "/docs/reference/configuration.md";
  const std::string page = read_text_file(file, kMaxConfigBytes);
  const std::size_t start = page.find('\n', page.find("<!-- Generated"));
  const std::string fresh =
      page.substr(0, start) + "\n\n" + option_reference() + "\n" + page.substr(page.find("<!-- End", start));
  if (std::getenv("CORREQ_UPDATE_DOCS") != nullptr) std::ofstream(file) << fresh;
  EXPECT_EQ(read_text_file(file, kMaxConfigBytes), fresh) << "set CORREQ_UPDATE_DOCS=1 to rewrite the table";
}

}  // namespace
}  // namespace correq
