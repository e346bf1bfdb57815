#include "base/system/heartbeat.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <sstream>

#include "base/system/file_reading.h"
#include "base/system/file_system.h"
#include "base/system/process_tag.h"

namespace correq {
namespace {

// Many periods, to allow for a slow file server and for clocks that differ.
constexpr double kSecondsOfSilence = 60;

// One line: the process's tag, the file's inode, the process's number and its host.
struct Beat {
  FilePiece file;
  Owner owner{};
  Life life = Life::kUnknown;
};

std::optional<Beat> read_beat(const std::filesystem::path& path) {
  std::optional<FilePiece> file = read_piece(path, 0, 1024);
  if (!file) return std::nullopt;
  Beat beat{std::move(*file)};
  std::string tag;
  std::uint64_t inode = 0;
  if (std::istringstream(beat.file.bytes) >> tag >> inode >> beat.owner.process >> beat.owner.host) {
    beat.life = life_of(tag);
  }
  // The owner does not work in a copy of its folder.
  if (beat.life == Life::kAlive && inode != beat.file.inode) beat.life = Life::kEnded;
  beat.owner.is_alive =
      beat.life == Life::kUnknown ? beat.file.age() < kSecondsOfSilence : beat.life == Life::kAlive;
  return beat;
}

bool is_still(const Beat& beat, const std::filesystem::path& path) {
  const std::optional<FilePiece> now = read_piece(path, 0, 1024);
  return now && now->bytes == beat.file.bytes && now->changed == beat.file.changed;
}

// Negative if the file exists.
int create_alone(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0 && errno != EEXIST) throw FileError(path, "write", errno);
  return descriptor;
}

// One process at a time does so. Otherwise one could remove the heartbeat that another has just started.
void remove_dead_beat(const Beat& beat, const std::filesystem::path& path) {
  const std::filesystem::path turn = path.string() + ".takeover";
  const int descriptor = create_alone(turn);
  if (descriptor >= 0) {
    close(descriptor);
    if (is_still(beat, path)) posix_file_system().remove(path);
  } else if (const auto other = read_piece(turn, 0, 0); !other || other->age() < kSecondsOfSilence) {
    return;
  }
  posix_file_system().remove(turn);
}

}  // namespace

std::optional<Owner> read_owner(const std::filesystem::path& folder) {
  const std::optional<Beat> beat = read_beat(folder / Heartbeat::kFileName);
  return beat ? std::optional(beat->owner) : std::nullopt;
}

Heartbeat::Heartbeat(const std::filesystem::path& folder, const Poll& poll, std::chrono::milliseconds period)
    : file_(folder / kFileName) {
  constexpr int kLooksInAPeriod = 50;
  const auto pause = [&] {
    poll();
    std::this_thread::sleep_for(period / kLooksInAPeriod);
  };
  for (int attempt = 0; !create(); ++attempt) {
    if (attempt > 15 * kLooksInAPeriod) refuse_busy_folder(folder);
    if (attempt > 0) pause();
    const std::optional<Beat> beat = read_beat(file_);
    if (!beat) continue;
    if (beat->life == Life::kAlive) refuse_busy_folder(folder);
    for (int look = 0; beat->owner.is_alive && look < 3 * kLooksInAPeriod && is_still(*beat, file_); ++look) {
      pause();
    }
    if (is_still(*beat, file_)) {
      remove_dead_beat(*beat, file_);
    } else if (is_present(file_)) {
      refuse_busy_folder(folder);
    }
  }
  try {
    thread_ = std::thread([this, period] { beat(period); });
  } catch (const std::system_error&) {
    // Without a thread to spare, the file still shows this machine who is at work.
    return;
  }
}

bool Heartbeat::create() {
  descriptor_ = create_alone(file_);
  if (descriptor_ < 0) return false;
  struct stat status {};
  fstat(descriptor_, &status);
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  record_ = fmt::format("{} {} {} {}\n", own_process_tag(), status.st_ino, getpid(), host.data());
  errno = ENOSPC;  // The cause of a short write.
  if (write(descriptor_, record_.data(), record_.size()) == std::ssize(record_)) return true;
  const int error = errno;
  close(descriptor_);
  unlink(file_.c_str());
  throw FileError(file_, "write", error);
}

void Heartbeat::beat(std::chrono::milliseconds period) {
  std::unique_lock lock(mutex_);
  while (!ending_.wait_for(lock, period, [this] { return has_ended_; })) futimens(descriptor_, nullptr);
}

Heartbeat::~Heartbeat() {
  {
    const std::scoped_lock lock(mutex_);
    has_ended_ = true;
  }
  ending_.notify_one();
  if (thread_.joinable()) thread_.join();
  close(descriptor_);
  try {
    // Another process may have taken over while this one was suspended.
    if (const auto now = read_piece(file_, 0, 1024); !now || now->bytes != record_) return;
  } catch (const FileError&) {
    return;
  }
  unlink(file_.c_str());
}

void refuse_busy_folder(const std::filesystem::path& folder) {
  throw InputError(folder.string() + ": the folder is locked: another run is using it");
}

}  // namespace correq
