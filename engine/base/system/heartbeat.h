#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "base/poll.h"

namespace correq {

/// The process that a folder's heartbeat names.
struct Owner {
  std::string host;
  int process = 0;
  /// Certain on its own machine. Elsewhere, it means a beat within the last minute.
  bool is_alive = false;
};

/// Empty if the folder has no heartbeat. It changes nothing and takes no lock. Throws FileError.
std::optional<Owner> read_owner(const std::filesystem::path& folder);

/// A file that names this process, and that a thread touches while this lives. It shows other machines that
/// the folder is in use. Only one process can create it, so it also keeps others out where locks do not.
class Heartbeat {
 public:
  static constexpr const char* kFileName = "heartbeat";

  /// Takes over from a process that has died. If that was lately and on another machine, it first listens for
  /// three periods, and calls `poll` meanwhile. Throws InputError if the folder is in use, and FileError.
  explicit Heartbeat(const std::filesystem::path& folder, const Poll& poll = never_stop,
                     std::chrono::milliseconds period = std::chrono::seconds(5));
  Heartbeat(const Heartbeat&) = delete;
  Heartbeat& operator=(const Heartbeat&) = delete;
  ~Heartbeat();

 private:
  bool create();
  void beat(std::chrono::milliseconds period);

  std::filesystem::path file_;
  std::string record_;
  int descriptor_ = -1;
  std::mutex mutex_;
  std::condition_variable ending_;
  bool has_ended_ = false;
  std::thread thread_;
};

/// Throws the InputError for a folder that is in use.
[[noreturn]] void refuse_busy_folder(const std::filesystem::path& folder);

}  // namespace correq
