#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "base/system/atomic_file.h"
#include "base/system/file_reading.h"
#include "base/system/folder_lock.h"
#include "base/system/process_tag.h"
#include "support/errors.h"
#include "support/failing_file_system.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

// Pieces that are buffered, pieces that are not, and enough small ones to overflow the buffer.
std::vector<std::string> mixed_pieces() {
  std::vector<std::string> pieces{"head", std::string(3 << 20, 'x')};
  for (char letter = 'a'; letter <= 'l'; ++letter) pieces.emplace_back(100'000, letter);
  return pieces;
}

void save_pieces(const ScratchFolder& folder, FileSystem& files) {
  AtomicFile file(folder / "state", files);
  for (const std::string& piece : mixed_pieces()) file.write(piece.data(), piece.size());
  file.commit(folder / "previous");
}

std::ptrdiff_t count_partials(const ScratchFolder& folder) {
  const auto is_partial = [](const std::string& name) { return name.ends_with(AtomicFile::kPartialSuffix); };
  return std::ranges::count_if(names_in(folder.path()), is_partial);
}

TEST(AtomicFile, SyncsBeforeItRenames) {
  const ScratchFolder folder;
  folder.write("state", "old");
  FailingFileSystem files;
  AtomicFile file(folder / "state", files);
  file.write("ne");
  file.write("w");
  EXPECT_EQ(folder.read("state"), "old");
  file.commit(folder / "previous");
  EXPECT_EQ(folder.read("state"), "new");
  EXPECT_EQ(folder.read("previous"), "old");
  const std::string partial = files.calls().front().substr(std::strlen("create "));
  EXPECT_TRUE(partial.starts_with("state.") && partial.ends_with(".correq-partial")) << partial;
  const std::vector<std::string> expected{"create " + partial, "write " + partial,
                                          "sync " + partial,   "rename state",
                                          "rename " + partial, "sync " + folder.path().filename().string()};
  EXPECT_EQ(files.calls(), expected);
}

TEST(AtomicFile, LeavesTheOldOrTheNewWhicheverCallFails) {
  using Failure = FailingFileSystem::Failure;
  std::string whole;
  for (const std::string& piece : mixed_pieces()) whole += piece;
  constexpr std::size_t kCalls = 9;
  for (const Failure failure : {Failure::kOnce, Failure::kForGood}) {
    for (std::size_t call = 1; call <= kCalls; ++call) {
      SCOPED_TRACE(call);
      const ScratchFolder folder;
      folder.write("state", "old");
      folder.write("previous", "older");
      FailingFileSystem files(call, failure);
      const std::string error = error_of<FileError>([&] { save_pieces(folder, files); });
      EXPECT_TRUE(error.starts_with(folder.path().string()) && error.ends_with("No space left on device"))
          << error;
      const bool fall_back = failure == Failure::kForGood && !exists(folder / "state");
      EXPECT_TRUE(folder.read(fall_back ? "previous" : "state") == (call == kCalls ? whole : "old"));
      EXPECT_FALSE(failure == Failure::kOnce && count_partials(folder) > 0);

      save_pieces(folder, posix_file_system());
      EXPECT_TRUE(folder.read("state") == whole);
    }
  }
}

TEST(AtomicFile, LetsSeveralWriteAtOnceEvenWithTheLongestName) {
  const ScratchFolder folder;
  const std::string name(255, 'n');
  AtomicFile first(folder / name);
  AtomicFile second(folder / name);
  first.write("first");
  second.write("second");
  second.commit();
  EXPECT_EQ(folder.read(name), "second");
  first.commit();
  EXPECT_EQ(folder.read(name), "first");
}

TEST(AtomicFile, RemovesOnlyWhatOthersHaveAbandoned) {
  const ScratchFolder folder;
  const auto leave = [&](const std::string& stem, int hours_ago) {
    auto path = folder.write(stem + ".correq-partial", "");
    last_write_time(path, std::filesystem::file_time_type::clock::now() - std::chrono::hours(hours_ago));
    return path;
  };
  const std::array kept{leave("state." + own_process_tag() + ".0", 30), leave("state.0123456789ab-7-7.1", 1),
                        leave("other", 30)};
  leave("state." + own_process_tag() + "0.1", 0);
  leave("state.0123456789ab-8-8.1", 30);
  leave("state", 30);
  AtomicFile(folder / "state").commit();
  for (const auto& path : kept) EXPECT_TRUE(exists(path)) << path;
  EXPECT_EQ(count_partials(folder), 3);
}

TEST(AtomicFile, DiscardsWhatIsNotCommitted) {
  const ScratchFolder folder;
  AtomicFile(folder / "state").write("lost");
  EXPECT_TRUE(is_empty(folder.path()));
}

TEST(AtomicFile, WritesThroughLinksAndPipes) {
  const ScratchFolder folder;
  create_symlink(folder.write("target", "old"), folder / "link");
  write_file_atomically(folder / "link", "new");
  EXPECT_EQ(folder.read("target"), "new");

  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  const int reader = open((folder / "pipe").c_str(), O_RDONLY | O_NONBLOCK);
  write_file_atomically(folder / "pipe", "abc");
  std::string bytes(3, ' ');
  EXPECT_EQ(read(reader, bytes.data(), bytes.size()), 3);
  EXPECT_EQ(bytes, "abc");
  close(reader);
}

TEST(FileSystem, AppendsTruncatesAndRemoves) {
  const ScratchFolder folder;
  FileSystem& files = posix_file_system();
  files.create_directories(folder / "a/b");
  files.append(folder / "a/b/log")->write("one two");
  files.truncate(folder / "a/b/log", 4);
  files.append(folder / "a/b/log")->write("three");
  EXPECT_EQ(folder.read("a/b/log"), "one three");
  files.remove(folder / "a/b/log");
  files.remove(folder / "a/b/log");
  EXPECT_TRUE(is_empty(folder / "a/b"));
}

TEST(FileSystem, NamesThePathAndTheCause) {
  const ScratchFolder folder;
  const std::string root = folder.path();
  EXPECT_EQ(error_of<FileError>([&] { write_file_atomically(root, ""); }),
            root + ": cannot write: Is a directory");
  EXPECT_EQ(
      error_of<FileError>([&] { posix_file_system().create_directories(folder.write("file", "") / "a"); }),
      root + "/file/a: cannot create the folder: Not a directory");
  EXPECT_EQ(error_of<FileError>([&] { const FolderLock lock(folder / "none"); }),
            root + "/none: cannot write in the folder: No such file or directory");
}

TEST(FolderLock, KeepsOthersOutUntilReleased) {
  const ScratchFolder folder;
  {
    const FolderLock lock(folder.path());
    EXPECT_EQ(error_of([&] { const FolderLock second(folder.path()); }),
              folder.path().string() + ": the folder is locked: another run is using it");
  }
  EXPECT_TRUE(FolderLock(folder.path()).held());
}

TEST(FolderLockDeathTest, EndsWithAKilledProcess) {
  const ScratchFolder folder;
  const auto lock_and_die = [&] {
    const FolderLock lock(folder.path());
    raise(SIGKILL);
  };
  EXPECT_EXIT(lock_and_die(), testing::KilledBySignal(SIGKILL), "");
  EXPECT_TRUE(exists(folder / FolderLock::kFileName));
  EXPECT_TRUE(FolderLock(folder.path()).held());
}

}  // namespace
}  // namespace correq
