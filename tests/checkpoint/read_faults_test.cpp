#include <gtest/gtest.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "checkpoint/stored_game.h"
#include "games/catalog/registry.h"
#include "support/errors.h"
#include "support/scratch_folder.h"

namespace {

// Given the number of a read, from 1, returns the errno that it is to fail with, or 0.
std::function<int(int)> fault_of_read;
int reads = 0;

}  // namespace

// Takes the place of the C library's, in this program.
extern "C" ssize_t pread(int descriptor, void* data, size_t size, off_t offset) {
  const int error = fault_of_read ? fault_of_read(++reads) : 0;
  if (error == 0) return syscall(SYS_pread64, descriptor, data, size, offset);
  errno = error;
  return -1;
}

namespace correq {
namespace {

class ReadFaults : public testing::Test {
 protected:
  ReadFaults() { store_game(path_, compiled_); }
  ~ReadFaults() override { fault_of_read = nullptr; }

  std::string exports_despite(std::function<int(int)> fault) const {
    reads = 0;
    fault_of_read = std::move(fault);
    const RestoredGame restored(path_, form_of(*game_), Concept::kEfce);
    return all_exports(*game_, restored.compiled, restored.plan);
  }

  int count_reads() const {
    exports_despite([](int) { return 0; });
    return reads;
  }

  ScratchFolder scratch_;
  std::filesystem::path path_ = scratch_ / "checkpoint";
  std::shared_ptr<const Game> game_ = make_builtin_game("signaling");
  CompiledGame compiled_ = compile(form_of(*game_), Concept::kEfce);
  std::string expected_ = all_exports(*game_, compiled_, scattered_plan(compiled_));
};

TEST_F(ReadFaults, DoNoHarmIfTheyPass) {
  const int count = count_reads();
  ASSERT_GT(count, 30);
  for (int failing = 1; failing <= count; ++failing) {
    const int error = std::array{EIO, ESTALE, EINTR}[failing % 3];
    EXPECT_TRUE(exports_despite([&](int read) { return read == failing ? error : 0; }) == expected_)
        << failing;
    EXPECT_GT(reads, count);
  }
  EXPECT_TRUE(exports_despite([&](int read) { return read >= count && read < count + 3 ? EIO : 0; }) ==
              expected_);
}

TEST_F(ReadFaults, AreNoDamageIfTheyLast) {
  for (const int first : {1, count_reads()}) {
    const auto load = [&] { exports_despite([&](int read) { return read >= first ? EIO : 0; }); };
    EXPECT_EQ(error_of<FileError>(load), path_.string() + ": cannot read: Input/output error");
  }
}

TEST_F(ReadFaults, NeverMixTwoCheckpoints) {
  const int last = count_reads();
  const auto replace_at_last_read = [&](int read) {
    if (read != last) return 0;
    store_game(path_, compiled_, 1);
    return ESTALE;
  };
  EXPECT_TRUE(
      error_of<FileError>([&] { exports_despite(replace_at_last_read); }).ends_with("Stale file handle"));
}

}  // namespace
}  // namespace correq
