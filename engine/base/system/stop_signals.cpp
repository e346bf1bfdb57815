#include "base/system/stop_signals.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <mutex>

namespace correq {
namespace {

constexpr std::array kStopSignals{SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};
// timeout(1) signals the process and then its group: so quick an echo is not a repeat.
constexpr std::int64_t kEchoNanoseconds = 50'000'000;

std::atomic<bool> stop_requested{false};
std::atomic<std::int64_t> first_interrupt_time{0};

std::mutex installation_mutex;
int installations = 0;
std::array<struct sigaction, kStopSignals.size()> earlier_handlers;

void on_stop_signal(int signal) {
  stop_requested = true;
  if (signal != SIGINT) return;
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t now = time.tv_sec * 1'000'000'000 + time.tv_nsec;
  std::int64_t first = 0;
  // Not by raising the signal again, which a container's process 1 would survive.
  if (!first_interrupt_time.compare_exchange_strong(first, now) && now - first > kEchoNanoseconds) {
    _exit(128 + SIGINT);
  }
}

}  // namespace

StopSignals::StopSignals() {
  const std::scoped_lock lock(installation_mutex);
  if (installations++ > 0) return;
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  sigemptyset(&action.sa_mask);
  for (std::size_t i = 0; i < kStopSignals.size(); ++i) {
    sigaction(kStopSignals[i], nullptr, &earlier_handlers[i]);
    if (earlier_handlers[i].sa_handler != SIG_IGN) sigaction(kStopSignals[i], &action, nullptr);
  }
}

StopSignals::~StopSignals() {
  const std::scoped_lock lock(installation_mutex);
  if (--installations > 0) return;
  for (std::size_t i = 0; i < kStopSignals.size(); ++i)
    sigaction(kStopSignals[i], &earlier_handlers[i], nullptr);
  stop_requested = false;
  first_interrupt_time = 0;
}

bool StopSignals::requested() { return stop_requested.load(std::memory_order_relaxed); }

}  // namespace correq
