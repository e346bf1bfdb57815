#include "base/system/resources.h"

#include <fmt/format.h>
#include <sched.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>
#include <vector>

#include "base/numbers.h"
#include "base/words.h"

namespace correq {
namespace {

namespace fs = std::filesystem;

// None if the file is missing.
std::vector<std::string> lines_of(const fs::path& file) {
  std::vector<std::string> lines;
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::vector<std::string> fields_of(const std::string& line, char separator = ' ') {
  std::vector<std::string> fields;
  std::istringstream stream(line);
  for (std::string field; std::getline(stream, field, separator);) fields.push_back(field);
  return fields;
}

// From a file of one line. Empty for `max` and -1, which both mean that there is no limit.
std::optional<double> number_in(const fs::path& file, std::size_t position = 0) {
  const std::vector<std::string> lines = lines_of(file);
  const std::vector<std::string> fields = fields_of(lines.empty() ? "" : lines[0]);
  const auto number = position < fields.size() ? parse_number(fields[position]) : std::nullopt;
  return number >= 0.0 ? number : std::nullopt;
}

// From lines such as `key 12` or `key:  12 kB`.
std::optional<std::string> labelled_text(const fs::path& file, std::string_view key) {
  for (const std::string& line : lines_of(file)) {
    const std::size_t end = line.find(line.find(':') == std::string::npos ? ' ' : ':');
    if (end != std::string::npos && trim(line.substr(0, end)) == key) {
      return std::string(trim(line.substr(end + 1)));
    }
  }
  return std::nullopt;
}

std::optional<double> labelled_bytes(const fs::path& file, std::string_view key) {
  const std::string text = labelled_text(file, key).value_or("");
  const auto number = parse_number(text.substr(0, text.find(' ')));
  return number && text.ends_with("kB") ? *number * 1024 : number;
}

bool lists(const std::string& comma_separated, std::string_view word) {
  return std::ranges::count(fields_of(comma_separated, ','), word) > 0;
}

// The process's cgroup in the v1 hierarchy of `controller`, or in the v2 hierarchy if that is empty.
std::optional<fs::path> own_cgroup(const fs::path& root, std::string_view controller) {
  for (const std::string& line : lines_of(root / "proc/self/cgroup")) {
    const std::vector<std::string> fields = fields_of(line, ':');
    if (fields.size() >= 3 && (controller.empty() ? fields[1].empty() : lists(fields[1], controller))) {
      return line.substr(fields[0].size() + fields[1].size() + 2);
    }
  }
  return std::nullopt;
}

// The process's cgroup and its visible ancestors, in both versions: a limit on any of them applies.
std::vector<fs::path> cgroup_folders(const fs::path& root, std::string_view controller) {
  std::vector<fs::path> folders;
  for (const std::string& line : lines_of(root / "proc/self/mountinfo")) {
    const std::vector<std::string> fields = fields_of(line);
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    if (type != "cgroup2" && (type != "cgroup" || !lists(fields.back(), controller))) continue;
    const auto group = own_cgroup(root, type == "cgroup2" ? "" : controller);
    if (!group) continue;
    folders.push_back(root / fs::path(fields[4]).relative_path());
    // A container mounts only its own part of the hierarchy.
    for (const fs::path& step : group->lexically_relative(fields[3])) {
      if (step == "..") break;
      folders.push_back(folders.back() / step);
    }
  }
  return folders;
}

int affinity_cores() {
  std::array<cpu_set_t, 8> mask{};  // One cpu_set_t holds 1,024 cores; kernels allow 8,192.
  if (sched_getaffinity(0, sizeof mask, mask.data()) != 0) return 1;
  return CPU_COUNT_S(sizeof mask, mask.data());
}

double physical_bytes() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

std::optional<double> cgroup_room(const fs::path& folder) {
  std::optional<double> limit = number_in(folder / "memory.limit_in_bytes");
  const bool v2 = !limit;
  // Above memory.high nothing is killed, but the kernel slows the process to a crawl.
  for (const char* name : {"memory.max", "memory.high"}) {
    if (const auto bytes = number_in(folder / name)) limit = std::min(*bytes, limit.value_or(*bytes));
  }
  if (!limit) return std::nullopt;
  double used = number_in(folder / (v2 ? "memory.current" : "memory.usage_in_bytes")).value_or(0);
  for (const std::string cache : {"active_file", "inactive_file"}) {
    used -= labelled_bytes(folder / "memory.stat", v2 ? cache : "total_" + cache).value_or(0);
  }
  return *limit - std::clamp(used, 0.0, *limit);
}

// Empty unless it is positive: to Slurm, 0 means all that there is.
std::optional<double> slurm_number(const char* variable) {
  const char* text = std::getenv(variable);
  const std::optional<double> number = parse_number(text != nullptr ? text : "");
  return number > 0.0 ? number : std::nullopt;
}

// Many clusters confine a job by no cgroup, and kill it once they notice that it has outgrown this.
std::optional<double> slurm_bytes() {
  constexpr double kMebibyte = 1U << 20U;
  // A node whose memory is not configured has 1 MiB.
  const double whole = slurm_number("SLURM_MEM_PER_NODE").value_or(0);
  const double by_core =
      slurm_number("SLURM_MEM_PER_CPU").value_or(0) * slurm_number("SLURM_CPUS_ON_NODE").value_or(0);
  // A job has one of the two. The other is then that of the job that submitted it, and must not hold it back.
  const double mebibytes = std::max(whole > 1 ? whole : 0, by_core);
  return mebibytes > 0 ? std::optional(mebibytes * kMebibyte) : std::nullopt;
}

// Slurm sets it only on request, so it may be that of the job that submitted this one. A lone task needs no
// share.
std::optional<double> slurm_cores_of_a_task() {
  const char* const tasks = std::getenv("SLURM_TASKS_PER_NODE");
  const std::string_view counts = tasks != nullptr ? tasks : "";
  const bool is_alone =
      counts == "1" || (counts.starts_with("1(") && counts.find(',') == std::string_view::npos);
  return is_alone && slurm_number("SLURM_CPUS_ON_NODE") ? std::nullopt : slurm_number("SLURM_CPUS_PER_TASK");
}

std::uint64_t own_status_bytes(std::string_view key) {
  return static_cast<std::uint64_t>(labelled_bytes("/proc/self/status", key).value_or(0));
}

}  // namespace

int default_thread_count(const fs::path& root) {
  double cores = affinity_cores();
  const auto apply = [&](std::optional<double> quota, std::optional<double> period) {
    if (quota && period && *period > 0) cores = std::min(cores, std::ceil(*quota / *period));
  };
  for (const fs::path& folder : cgroup_folders(root, "cpu")) {
    apply(number_in(folder / "cpu.max", 0), number_in(folder / "cpu.max", 1));
    apply(number_in(folder / "cpu.cfs_quota_us"), number_in(folder / "cpu.cfs_period_us"));
  }
  cores = std::min(
      {cores, slurm_number("SLURM_CPUS_ON_NODE").value_or(cores), slurm_cores_of_a_task().value_or(cores)});
  return std::max(1, static_cast<int>(cores));
}

int shared_thread_count(int sharers) {
  // Of all the limits, only this one is for each process.
  const int own = default_thread_count();
  const double all = slurm_cores_of_a_task() ? affinity_cores() : own;
  return std::clamp(static_cast<int>(all) / sharers, 1, own);
}

AvailableMemory available_memory(const fs::path& root) {
  using Bound = AvailableMemory::Bound;
  double bytes = labelled_bytes(root / "proc/meminfo", "MemAvailable").value_or(physical_bytes());
  Bound bound = Bound::kMachine;
  const auto apply = [&](double room, Bound owner) {
    if (room >= bytes) return;
    bytes = std::max(0.0, room);
    bound = owner;
  };
  for (const fs::path& folder : cgroup_folders(root, "memory")) {
    apply(cgroup_room(folder).value_or(bytes), Bound::kCgroup);
  }
  if (const std::optional<double> granted = slurm_bytes()) {
    apply(*granted - labelled_bytes(root / "proc/self/status", "VmRSS").value_or(0), Bound::kSlurm);
  }
  return {static_cast<std::uint64_t>(bytes), bound};
}

std::uint64_t resident_bytes() { return own_status_bytes("VmRSS"); }

// Not getrusage, whose peak starts from that of the parent process. Some sandboxes keep no peak.
std::uint64_t peak_resident_bytes() { return std::max(own_status_bytes("VmHWM"), resident_bytes()); }

Machine describe_machine() {
  utsname names{};
  uname(&names);
  std::string processor = labelled_text("/proc/cpuinfo", "model name").value_or(names.machine);
  // Virtual machines often give the make alone.
  if (const auto family = labelled_text("/proc/cpuinfo", "cpu family");
      family && processor.find_first_of("0123456789") == std::string::npos)
    processor +=
        fmt::format(" (family {}, model {})", *family, labelled_text("/proc/cpuinfo", "model").value_or("?"));
  return {.host = names.nodename,
          .system = fmt::format("{} {} {}", names.sysname, names.release, names.machine),
          .processor = processor,
          .cores = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)),
          .memory_bytes = static_cast<std::uint64_t>(physical_bytes())};
}

}  // namespace correq
