// Preloaded into the program, this makes the machine misbehave as the environment says:
//
//   FAULT_FLOCK=N            flock fails with errno N, or if N is 0, succeeds and locks nothing
//   FAULT_CALL, FAULT_FILE   `stat`, `open` or `read` fails with EIO, or `write` with ENOSPC, for paths with
//   that ending, FAULT_TIMES=N            or only the first N times FAULT_THREADS_AT_ONCE=N  no more threads
//   can live at once FAULT_THREADS_IN_ALL=N   no more threads can ever be started FAULT_CORES=N the process
//   may use N cores, and pinning is only traced FAULT_TRACE=FILE         gets a line for each call that takes
//   a path, each flock and each pinning
//
// The allocator makes some of these calls as it starts, so nothing here allocates.
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>

namespace {

int setting(const char* name, int otherwise = -1) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atoi(text) : otherwise;
}

void trace(const char* call, const char* subject) {
  const char* file = std::getenv("FAULT_TRACE");
  if (file == nullptr) return;
  std::array<char, 8192> line{};
  const int length = std::snprintf(line.data(), line.size(), "%s %s\n", call, subject);
  const auto descriptor = syscall(SYS_openat, AT_FDCWD, file, O_WRONLY | O_CREAT | O_APPEND, 0600);
  syscall(SYS_write, descriptor, line.data(), length);
  syscall(SYS_close, descriptor);
}

bool is_chosen(std::string_view call) {
  const char* chosen = std::getenv("FAULT_CALL");
  return chosen != nullptr && call == chosen;
}

bool fails_for(std::string_view path) {
  static std::atomic<int> failures = 0;
  const char* ending = std::getenv("FAULT_FILE");
  if (ending == nullptr || !path.ends_with(ending) || failures++ >= setting("FAULT_TIMES", 1 << 30))
    return false;
  errno = EIO;
  return true;
}

bool admits(const char* call, const char* path) {
  trace(call, path);
  return !(is_chosen(call) && fails_for(path));
}

bool admits(const char* call, int descriptor) {
  if (!is_chosen(call)) return true;
  std::array<char, 64> link{};
  std::array<char, 4096> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  syscall(SYS_readlinkat, AT_FDCWD, link.data(), path.data(), path.size() - 1);
  return !fails_for(path.data());
}

template <class Result, class... Arguments>
Result call_real(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

std::atomic<int> threads_started = 0;
std::atomic<int> threads_joined = 0;

}  // namespace

// Each has a name of its own in the source, since the C library's headers may define theirs inline.
#define REPLACES(name, ...)                                                    \
  extern "C" __attribute__((visibility("default"))) __VA_ARGS__ __asm__(name); \
  __VA_ARGS__

REPLACES("flock", int faulty_flock(int descriptor, int operation)) {
  trace("flock", "");
  const int error = setting("FAULT_FLOCK");
  if (error < 0) return static_cast<int>(syscall(SYS_flock, descriptor, operation));
  errno = error;
  return error == 0 ? 0 : -1;
}

REPLACES("stat", int faulty_stat(const char* path, struct stat* status)) {
  return admits("stat", path) ? fstatat(AT_FDCWD, path, status, 0) : -1;
}

REPLACES("lstat", int faulty_lstat(const char* path, struct stat* status)) {
  return admits("stat", path) ? fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW) : -1;
}

REPLACES("open", int faulty_open(const char* path, int flags, ...)) {
  std::va_list more;
  va_start(more, flags);
  const int mode = (flags & O_CREAT) != 0 ? va_arg(more, int) : 0;
  va_end(more);
  return admits("open", path) ? static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode)) : -1;
}

REPLACES("fopen", FILE* faulty_fopen(const char* path, const char* mode)) {
  return admits("open", path) ? call_real<FILE*>("fopen", path, mode) : nullptr;
}

REPLACES("fopen64", FILE* faulty_fopen64(const char* path, const char* mode)) {
  return faulty_fopen(path, mode);
}

REPLACES("read", long faulty_read(int descriptor, void* bytes, std::size_t count)) {
  return admits("read", descriptor) ? syscall(SYS_read, descriptor, bytes, count) : -1;
}

REPLACES("pread", long faulty_pread(int descriptor, void* bytes, std::size_t count, off_t offset)) {
  return admits("read", descriptor) ? syscall(SYS_pread64, descriptor, bytes, count, offset) : -1;
}

REPLACES("write", long faulty_write(int descriptor, const void* bytes, std::size_t count)) {
  if (admits("write", descriptor)) return syscall(SYS_write, descriptor, bytes, count);
  errno = ENOSPC;
  return -1;
}

REPLACES("rename", int traced_rename(const char* from, const char* to)) {
  trace("rename", from);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

REPLACES("unlink", int traced_unlink(const char* path)) {
  trace("unlink", path);
  return unlinkat(AT_FDCWD, path, 0);
}

REPLACES("mkdir", int traced_mkdir(const char* path, mode_t mode)) {
  trace("mkdir", path);
  return mkdirat(AT_FDCWD, path, mode);
}

REPLACES("pthread_create", int faulty_create(pthread_t* thread, const pthread_attr_t* attributes,
                                             void* (*work)(void*), void* data)) {
  const int started = ++threads_started;
  if (started <= setting("FAULT_THREADS_IN_ALL", started) &&
      started - threads_joined <= setting("FAULT_THREADS_AT_ONCE", started)) {
    return call_real<int>("pthread_create", thread, attributes, work, data);
  }
  --threads_started;
  return EAGAIN;
}

REPLACES("pthread_join", int counted_join(pthread_t thread, void** result)) {
  const int error = call_real<int>("pthread_join", thread, result);
  ++threads_joined;
  return error;
}

REPLACES("sched_getaffinity", int pretend_getaffinity(pid_t thread, std::size_t size, cpu_set_t* mask)) {
  std::memset(mask, 0, size);
  const int cores = setting("FAULT_CORES");
  if (cores < 0) return syscall(SYS_sched_getaffinity, thread, size, mask) < 0 ? -1 : 0;
  for (int core = 0; core < cores; ++core) CPU_SET_S(core, size, mask);
  return 0;
}

// Traces `pin FIRST_CORE+COUNT` for any mask that leaves cores out.
REPLACES("sched_setaffinity",
         int pretend_setaffinity(pid_t thread, std::size_t size, const cpu_set_t* mask)) {
  const int cores = setting("FAULT_CORES");
  if (cores < 0) return static_cast<int>(syscall(SYS_sched_setaffinity, thread, size, mask));
  int first = 0;
  while (first < cores && !CPU_ISSET_S(first, size, mask)) ++first;
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%d+%d", first, CPU_COUNT_S(size, mask));
  if (CPU_COUNT_S(size, mask) < cores) trace("pin", text.data());
  return 0;
}
