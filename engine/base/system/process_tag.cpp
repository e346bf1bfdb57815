#include "base/system/process_tag.h"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <vector>

#include "base/hash.h"

namespace correq {
namespace {

std::string own_place() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  std::string boot;
  std::getline(std::ifstream("/proc/sys/kernel/random/boot_id"), boot);
  std::error_code ignored;
  const std::string container = std::filesystem::read_symlink("/proc/self/ns/pid", ignored);
  return to_hex(hash_items(host.data() + boot + container)).substr(0, 12);
}

struct ProcessState {
  bool is_zombie = false;
  /// Tells a process from a later one of the same number. Empty if /proc hides it.
  std::string start;
};

ProcessState state_of_process(pid_t process) {
  std::string text;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", process)), text, '\0');
  // The executable's name, in brackets, may hold anything.
  std::istringstream rest(text.substr(text.rfind(')') + 1));
  const std::vector<std::string> fields(std::istream_iterator<std::string>(rest), {});
  return fields.size() < 20 ? ProcessState{} : ProcessState{fields[0] == "Z", fields[19]};
}

}  // namespace

std::string own_process_tag() {
  thread_local pid_t process = 0;
  thread_local std::string tag;
  // A fork changes it.
  if (process != getpid()) {
    process = getpid();
    tag = fmt::format("{}-{}-{}", own_place(), process, state_of_process(process).start);
  }
  return tag;
}

Life life_of(std::string_view tag) {
  const std::string own = own_process_tag();
  const std::string place = own.substr(0, own.find('-') + 1);
  if (!tag.starts_with(place)) return Life::kUnknown;
  pid_t process = 0;
  std::from_chars(tag.data() + place.size(), tag.data() + tag.size(), process);
  if (process <= 0) return Life::kUnknown;
  const ProcessState state = state_of_process(process);
  // Signal 0 only asks whether the process exists.
  if (state.start.empty()) return kill(process, 0) != 0 && errno == ESRCH ? Life::kEnded : Life::kUnknown;
  return !state.is_zombie && tag.ends_with("-" + state.start) ? Life::kAlive : Life::kEnded;
}

}  // namespace correq
