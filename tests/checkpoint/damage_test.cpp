// Layouts that are wrong although their hashes are right.
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "checkpoint/stored_game.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "solvers/regret/kernels/judge.h"
#include "support/scratch_folder.h"
#include "support/staged_game.h"

namespace correq {
namespace {

// A checkpoint as its header and blocks of words.
class Blocks {
 public:
  explicit Blocks(const std::filesystem::path& path) {
    BlockReader in(path);
    version_ = in.version();
    in.read(header_);
    constexpr std::uint64_t kFrameBytes = 24;
    for (std::uint64_t at = 2 * kFrameBytes + header_.size(); at < file_size(path);) {
      in.read(blocks_.emplace_back());
      at += kFrameBytes + blocks_.back().size() * sizeof(Index);
    }
  }

  void damage_layout(std::mt19937_64& random) {
    const std::size_t count = 1 + blocks_[0][0] * (kStoredDomains + (version_ == 1 ? 4 : 5));
    std::vector<Index>& words = blocks_[random() % count];
    if (words.empty()) return words.assign(3, 0);
    Index& word = words[random() % words.size()];
    switch (random() % 8) {
      case 0:
        return words.resize(random() % words.size());
      case 1:
        return words.push_back(word);
      case 2:
        return std::swap(word, words[random() % words.size()]);
      case 3:
        return std::swap(words, blocks_[random() % count]);
      default:
        word = std::array{word + 1, word - 1, word ^ 1U << random() % 32, kNone, Index{0}}[random() % 5];
    }
  }

  // Without waiting for the disk, as AtomicFile would.
  std::string bytes() const {
    const auto number = [](std::uint64_t value) {
      return std::string(reinterpret_cast<const char*>(&value), sizeof value);
    };
    const auto hashed = [&](const std::string& data, std::uint64_t seed) {
      return data + number(hash_items(data, seed));
    };
    std::string file =
        "CORREQCK" + hashed(number(version_), 0) + hashed(number(header_.size()), 1) + hashed(header_, 1);
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      const auto* const start = reinterpret_cast<const char*>(blocks_[i].data());
      const std::string data(start, start + blocks_[i].size() * sizeof(Index));
      file += hashed(number(data.size()), i + 2) + hashed(data, i + 2);
    }
    return file;
  }

 private:
  std::uint64_t version_ = 0;
  std::string header_;
  std::vector<std::vector<Index>> blocks_;
};

// A few changes are harmless, such as to the recipe or to the order of a sum. The rest must be found.
void expect_damage_found(const Game& game, const std::filesystem::path& whole) {
  constexpr int kTrials = 300;
  const ScratchFolder scratch;
  const Blocks original(whole);
  BlockReader in(whole);
  const std::uint64_t fingerprint = read_header(in).fingerprint;
  const SequenceForm expanded = form_of(game);
  const auto use = [&](const Blocks& blocks) {
    SequenceForm form = expanded;
    const std::filesystem::path path = scratch.write("checkpoint", blocks.bytes());
    CompiledGame compiled;
    try {
      compiled = restore_game(path, form, Concept::kEfce, fingerprint);
    } catch (const DamagedFile&) {
      EXPECT_TRUE(form.leaves == expanded.leaves && form.players == expanded.players);
      throw;
    }
    const Plan plan = CheckpointReader(path, compiled, fingerprint).load_plan();
    EXPECT_TRUE(std::isfinite(judge_plan(compiled, plan).violation));
    all_exports(game, compiled, plan);
  };
  use(original);
  std::mt19937_64 random(1);
  int found = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    SCOPED_TRACE(trial);
    Blocks blocks = original;
    blocks.damage_layout(random);
    try {
      use(blocks);
    } catch (const DamagedFile&) {
      ++found;
    }
  }
  EXPECT_GT(found, kTrials * 3 / 4);
}

TEST(DamagedLayout, IsFoundInTodaysFormat) {
  for (const char* name : {"goofspiel(ranks=3)", "kuhn_poker"}) {
    const ScratchFolder scratch;
    const auto game = make_builtin_game(name);
    store_game(scratch / "checkpoint", compile(form_of(*game), Concept::kEfce, {.shard_leaves = 4}));
    expect_damage_found(*game, scratch / "checkpoint");
  }
}

TEST(DamagedLayout, IsFoundAmongBranchedShards) {
  const ScratchFolder scratch;
  const HistoryGame game = staged_game(1, {.continuing = 2});
  const CompiledGame compiled = compile(form_of(game), Concept::kEfce, {.shard_leaves = 4});
  ASSERT_TRUE(compiled.compiler == Compiler::kBranching && compiled.classes.size() > 1);
  store_game(scratch / "checkpoint", compiled);
  expect_damage_found(game, scratch / "checkpoint");
}

TEST(DamagedLayout, IsFoundInTheFirstFormat) {
  for (const std::filesystem::path file :
       {"run-v1-forbidden/game/forbidden.efg", "run-v1-branching/game/bluff_twice.efg"}) {
    const std::filesystem::path data = CORREQ_SOURCE_DIR "/tests/data";
    expect_damage_found(*load_game(data / file, [](const std::string&) {}),
                        data / *file.begin() / "checkpoint");
  }
}

}  // namespace
}  // namespace correq
