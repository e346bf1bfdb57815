#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace correq {

// Where a function takes `root`, it reads /proc and /sys below that folder.

/// The cores in the affinity mask, or if they are fewer, the CPUs of the Slurm task or the tightest cgroup
/// CPU quota, rounded up.
int default_thread_count(const std::filesystem::path& root = "/");

/// The same for one of so many processes that have the same affinity mask.
int shared_thread_count(int sharers);

struct AvailableMemory {
  enum class Bound { kMachine, kCgroup, kSlurm };

  /// What the process can allocate on top of what it holds. File caches count as free; swap does not.
  std::uint64_t bytes = 0;
  Bound bound_by = Bound::kMachine;
};

AvailableMemory available_memory(const std::filesystem::path& root = "/");

std::uint64_t resident_bytes();
std::uint64_t peak_resident_bytes();

struct Machine {
  std::string host;
  /// `Linux 6.1.0 x86_64`
  std::string system;
  std::string processor;
  /// Logical cores, whether or not the process may use them.
  int cores = 0;
  std::uint64_t memory_bytes = 0;
};

Machine describe_machine();

}  // namespace correq
