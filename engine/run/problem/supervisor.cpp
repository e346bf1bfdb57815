#include "run/problem/supervisor.h"

#include "base/system/resources.h"

namespace correq {

Supervisor::Supervisor(const Options& options, Hooks hooks, MachineShare share)
    : time_limit_(options.time_limit),
      remembers_(options.remember),
      hooks_(std::move(hooks)),
      memory_(options.memory_limit, share.ranks),
      workers_(std::make_shared<Workers>(options.threads ? *options.threads
                                                         : shared_thread_count(share.ranks_on_cores))) {
  if (!workers_->shortfall().empty()) notice(workers_->shortfall());
}

Supervisor::Supervisor(const Options& options, Hooks hooks, Team* team)
    : Supervisor(options, std::move(hooks), team != nullptr ? team->share() : MachineShare()) {
  team_ = team;
}

Measurements Supervisor::measure() {
  const std::scoped_lock lock(asking_);
  if (!asked_at_ && hooks_.stop && hooks_.stop()) asked_at_ = seconds();
  return {.seconds = seconds(), .is_asked_to_stop = asked_at_.has_value()};
}

// Polls come by the million, and reading the resident size takes a system call.
bool Supervisor::is_time_to_look(std::atomic<double>& next_look) const {
  constexpr double kSecondsBetweenLooks = 0.002;
  const double now = seconds();
  double due = next_look.load(std::memory_order_relaxed);
  return now >= due && next_look.compare_exchange_strong(due, now + kSecondsBetweenLooks);
}

Poll Supervisor::poll() {
  return [this] {
    if (!is_time_to_look(next_look_)) return;
    if (const std::optional<Status> reason = should_stop({.seconds = time_limit_}, measure()))
      throw Stopped(*reason);
    memory_.watch_resident();
  };
}

void Supervisor::watch_memory() {
  if (is_time_to_look(next_memory_look_)) memory_.watch_resident();
}

void Supervisor::stop_if_overdue() {
  constexpr double kGraceSeconds = 0.6;
  if (is_protected_ || !is_time_to_look(next_look_)) return;
  // As things stood that long ago.
  Measurements earlier = measure();
  earlier.seconds -= kGraceSeconds;
  {
    const std::scoped_lock lock(asking_);
    earlier.is_asked_to_stop = asked_at_.has_value() && *asked_at_ <= earlier.seconds;
  }
  if (const std::optional<Status> reason = should_stop({.seconds = time_limit_}, earlier))
    throw Stopped(*reason);
}

void Supervisor::notice(const std::string& message) const {
  for (const Hooks* hooks : {&hooks_, &listener_}) {
    if (hooks->notice) hooks->notice(message);
  }
}

void Supervisor::report(const Progress& progress) const {
  for (const Hooks* hooks : {&hooks_, &listener_}) {
    if (hooks->progress) hooks->progress(progress);
  }
}

}  // namespace correq
