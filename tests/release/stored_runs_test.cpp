// Run folders that earlier versions wrote, with what those versions exported from them and reached by
// resuming them. Never regenerate a folder or a figure: they show that what users have stored still opens,
// whole.
#include <gtest/gtest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/scratch_folder.h"

namespace correq {
namespace {

struct StoredRun {
  const char* name;
  const char* folder;
  /// The hash of the output of each of kExportCommands; null if the game has no such export.
  std::array<const char*, 4> exports;
  int resume_until;
  /// Null where Clp's pivots decide it. The run must then reach the optimum.
  const char* resumed_digest;
  const char* tolerance = "0";
  double optimum = 0;
};

constexpr std::array kExportCommands{"export --format plan", "export --format mixture",
                                     "export --format mediator", "sample --count 20 --seed 3"};

const std::vector<StoredRun> kStoredRuns{
    {"First",
     "run-v1",
     {"3c934305294833fd", "09d896a220b446fd", "c416ab7202ed21ec", "55ad0b7a21cb7e82"},
     48,
     "9dc7edfa770cd4b6"},
    {"Branching",
     "run-v1-branching",
     {"7189ae1567808cd2", "40643a8540ea2b3f", "f5c1e6aeb444bafd", "59f24692eedab08e"},
     60,
     "9057f07a31aa6820"},
    {"Objective",
     "run-v1-objective",
     {"042800faa8245eb4", "3511da954300dc3e", "2758f59e0a389c17", "c28ba9455cece14e"},
     60,
     "4e9b899b8cc89ac0"},
    {"F64",
     "run-v1-f64",
     {"de8a83a4d9491fcd", "afc5607019c400d9", "6a166a3463f0b89d", "2b26368034b4bbd8"},
     60,
     "d479cf71ac6d6f13"},
    {"Lp",
     "run-v1-lp",
     {"c81e17650eadb971", "b79ea7781ae42af9", "0283f5be60ce9cc3", "f30bd5f0f119d0d0"},
     60,
     "675d82476b40dde6",
     "1e-6"},
    {"Forbidden",
     "run-v1-forbidden",
     {"2b73051730e2dc1f", "06ca3f299ad69a72", "f4a6a95f5d2097ea", "7906ced1cb4cc2d2"},
     60,
     "1bac5c4ecad8c13a"},
    {"Unreached",
     "run-v1-unreached",
     {"c3d2dcfe42b0aaf4", "7dc6a9f5e41d7e2c", "ca324135831367da", "e04012133cb9a9be"},
     60,
     "9955f1e8b9b5b846"},
    {"Nested",
     "run-v1-nested",
     {"1eeca7cbc83d4c52", "8dee9547b124a1cc", "0d37912eeaf47dec", "289a2026d65f745d"},
     15,
     "6091286d96c60426"},
    {"Sweep1",
     "run-v1-sweep/0001",
     {"c8f62d6ca41d63bc", "1af8e359b680ec28", "13e32602fe514a5e", "593ced29fdabc91c"},
     24,
     "3de49e51f17023fd"},
    {"Sweep2",
     "run-v1-sweep/0002",
     {"2140cf2719e7f994", "68d947e0dba37c85", "220e2424612906c0", "1a7c42146e0ba5e7"},
     24,
     "048a4fefd143da6a"},
    {"Sweep3",
     "run-v1-sweep/0003",
     {"56d85476e2cc4a5d", "d36a8e81b2a17c65", "5633385c91dc459c", "d60eee710385ea3e"},
     24,
     "200a36104214d430"},
    {"Sweep4",
     "run-v1-sweep/0004",
     {"4aa5d15267209e14", "233b62bc839acc72", "8e147a45aa60198c", "19a1188ddb19cfca"},
     24,
     "c1bd6d9793d56bf7"},
    {"SecondFormat",
     "run-v2",
     {"bfd51b7111f32b3d", "3377ba40bf235733", "5ed4bfcad51f24ef", "ce664358b2bd9fa1"},
     60,
     "ca8a7840445f8c98"},
    // By builds whose compilers cut at 20 leaves, and branched on the earliest set.
    {"OtherCut",
     "run-v2-cut",
     {"844c26fd87143459", "b17cbcd42e38aba3", "6bd1ce898b399da4", "145d27c03a18e634"},
     60,
     "164ebf58964ff51a"},
    {"OtherBranchingOrder",
     "run-v2-order",
     {"8d563b4f3e893458", "3631170b004630af", "b3bec478393b5699", "202a47fcf7e36c6b"},
     60,
     "35344cbf214ea076"},
    {"Lottery",
     "run-v3",
     {"4431636b3829e796", "1094f243f0dafe66", "460ac6fdfb56a748", "4d1ba7a016be20fc"},
     60,
     "cbafbc221ff5c656"},
    {"ThreePlayers",
     "run-v3-players",
     {nullptr, "f21559a7ee39414b", "6231baa7a09415b0", "9426ae8b1cd2c3cb"},
     60,
     "193fe48dfe48a284"},
    {"Anchored",
     "run-v3-anchored",
     {"352a688bd8d339a8", "8ebbf8d3e496677b", "3c34dadb1d44246a", "cec897d7e5aeded2"},
     60,
     "14e2aeb6a6407914"},
    {"ThreePlayersExact",
     "run-v3-exact",
     {nullptr, "34aa610b0ddbbc6a", "493e3cf74b98210f", "34610f285c6a9113"},
     60,
     "1aaea254dac7036c",
     "1e-6"},
    {"Table",
     "run-v3-table",
     {"a047d1f1a8241c74", "5ec7bdf81dc8fde8", "0b465b2d9e89e285", "b255e2539779e93b"},
     3,
     "53fdbc427ada6c8c",
     "1e-6"},
    {"Standalone",
     "run-v4",
     {"aabf921fd36fdcdf", "ba56ed2424f8dc2d", "b935e000498cde98", "897224582a3b7c56"},
     60,
     "9509ce0871a49040"},
    {"ThreeRanks",
     "run-v4-ranks",
     {"0f03724a476730f7", "91018946c8958a8e", "2719d9cbf541cacc", "5d27ce6a67b46595"},
     15,
     "19ea19367718a4f7"},
    {"StandaloneLp",
     "run-v4-lp",
     {"2240b699ae7afb18", "116fbb2905695d74", "0de75a58172d706a", "160ad49b839dfa5d"},
     60,
     "7b1cb299f6d1d951",
     "1e-6"},
    {"Sections",
     "run-v5",
     {"aabf921fd36fdcdf", "ba56ed2424f8dc2d", "b935e000498cde98", "897224582a3b7c56"},
     60,
     "9509ce0871a49040"},
    {"PausedLp",
     "run-v5-lp",
     {"23b8e17d5183c3f3", "262873e39d61e725", "46bdd7ddf2a03bc5", "7e6ebf55e0d2350c"},
     100000,
     nullptr,
     "1e-6",
     3.9273984},
    {"PausedSearch",
     "run-v5-search",
     {nullptr, "85ccaae7682487b1", "dcfd55b01630ee5f", "fc642affd7c78b9b"},
     100000,
     nullptr,
     "1e-6",
     -1.0 / 48},
    {"PausedTable",
     "run-v5-table",
     {"4b4158e37272660b", "2cd7bc002c758844", "1d50048d082f6855", "7a1ff408cb3b21eb"},
     100000,
     nullptr,
     "1e-6",
     195.8657496},
    {"Team",
     "run-v5-team",
     {nullptr, "25e37d599e3e6758", "16d1f84f61f58705", "f589e0b08db1bc02"},
     60,
     "d7660ed80eaec1b2"},
    {"TeamColumns",
     "run-v5-team-columns",
     {nullptr, "4a7d3e72f0abe808", "3d02c7d62448a9ab", "ff9f5d264df0f16d"},
     1000,
     nullptr,
     "1e-6",
     -0.0251901},
    {"ThreePlayersRegret",
     "run-v5-players",
     {nullptr, "6d758cecba630ca1", "2a9d6d9de51e92ae", "1898a5bf21ccf9a6"},
     60,
     "497456820720b44f"},
};

// FNV-1a, which owes nothing to the engine.
std::string hash_of_output(const std::string& bytes) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  std::ostringstream text;
  text << std::hex << std::setfill('0') << std::setw(16) << hash;
  return text.str();
}

// A copy of a stored folder, and the real program to run on it.
class CopiedRun {
 public:
  explicit CopiedRun(const std::string& folder) {
    copy(CORREQ_SOURCE_DIR "/tests/data/" + folder, scratch_ / "run",
         std::filesystem::copy_options::recursive);
  }

  std::string output_of(const std::string& command) const {
    const std::string line =
        "cd '" + scratch_.path().string() + "' && '" CORREQ_PROGRAM "' " + command + " run >out 2>err";
    const int status = std::system(line.c_str());  // NOLINT(cert-env33-c,concurrency-mt-unsafe)
    EXPECT_TRUE(WIFEXITED(status) && (WEXITSTATUS(status) == 0 || WEXITSTATUS(status) == 3))
        << command << ": " << scratch_.read("err");
    return scratch_.read("out");
  }

  nlohmann::json resume(int until, const std::string& tolerance) const {
    return nlohmann::json::parse(
        output_of("resume --json --max-iterations " + std::to_string(until) + " --tolerance " + tolerance));
  }

  std::string warnings() const { return scratch_.read("err"); }

 private:
  ScratchFolder scratch_;
};

// The hashes are of the mediator's columns before `in_play`.
std::string without_last_column(const std::string& table) {
  std::istringstream lines(table);
  std::string kept;
  for (std::string line; std::getline(lines, line);) kept += line.substr(0, line.rfind(',')) + "\n";
  return kept;
}

class StoredFolder : public testing::TestWithParam<StoredRun> {};

TEST_P(StoredFolder, ExportsTheSameBytes) {
  const CopiedRun run(GetParam().folder);
  for (std::size_t i = 0; i < kExportCommands.size(); ++i) {
    if (GetParam().exports[i] == nullptr) continue;
    const std::string output = run.output_of(kExportCommands[i]);
    EXPECT_EQ(hash_of_output(output.starts_with("player,") ? without_last_column(output) : output),
              GetParam().exports[i])
        << kExportCommands[i];
  }
}

TEST_P(StoredFolder, ResumesToTheSamePlan) {
  const StoredRun& stored = GetParam();
  const CopiedRun run(stored.folder);
  if (stored.resumed_digest == nullptr) {
    const nlohmann::json result = run.resume(stored.resume_until, stored.tolerance);
    EXPECT_EQ(result["status"], "converged");
    EXPECT_NEAR(result["objective"].get<double>(), stored.optimum, 2e-6);
    EXPECT_EQ(run.warnings().find("cannot go on"), std::string::npos);
    return;
  }
  // In two steps, so that the checkpoint which this version makes of the old one is read too.
  run.resume(stored.resume_until - 2, stored.tolerance);
  EXPECT_EQ(run.resume(stored.resume_until, stored.tolerance)["digest"], stored.resumed_digest);
}

INSTANTIATE_TEST_SUITE_P(Release, StoredFolder, testing::ValuesIn(kStoredRuns),
                         [](const auto& test) { return test.param.name; });

TEST(Release, SaysOnEachResumptionThatALayoutIsNotTodays) {
  for (const char* folder : {"run-v2-cut", "run-v2-order"}) {
    const CopiedRun run(folder);
    for (const int until : {21, 22}) {
      run.resume(until, "0");
      EXPECT_NE(run.warnings().find("stored layout"), std::string::npos) << folder;
    }
  }
}

TEST(Release, ResumesAStoredTableToItsOptimum) {
  const nlohmann::json result = CopiedRun("run-v3-table").resume(100000, "1e-5");
  EXPECT_EQ(result["status"], "converged");
  EXPECT_NEAR(result["objective"].get<double>(), 33.6204139, 1e-4);
}

TEST(Release, ResumesAStoredSweep) {
  const nlohmann::json runs = CopiedRun("run-v1-sweep").resume(24, "0")["runs"];
  ASSERT_EQ(runs.size(), 4U);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto stored = std::ranges::find(kStoredRuns, "Sweep" + std::to_string(i + 1), &StoredRun::name);
    EXPECT_EQ(runs[i]["digest"], stored->resumed_digest);
  }
}

}  // namespace
}  // namespace correq
