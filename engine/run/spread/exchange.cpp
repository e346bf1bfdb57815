#include "run/spread/exchange.h"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "base/system/memory_budget.h"
#include "base/system/resources.h"
#include "compile/shards/fragment.h"
#include "run/checkpoint/block_file.h"

namespace correq {
namespace {

// The last byte of each message. A failure has its text before that.
enum Kind : char {
  kOrder,
  kCallOff,
  kPleaseStop,
  kReply,
  kCalledOff,
  kDamaged,
  kMissing,
  kOverLimit,
  kBadInput,
  kNeedsWhole,
  kFailed,
};

// Polls come by the million.
constexpr double kSecondsBetweenListening = 0.002;

struct CalledOff {};

std::string tagged(std::string bytes, Kind kind) {
  if (bytes.size() >= Network::kMostBytes) throw LimitError("a message between ranks would exceed 2 GiB");
  bytes.push_back(kind);
  return bytes;
}

// MPI's own waits keep a core busy, which ranks that share it need. So a long wait sleeps, for a small share
// of itself.
void pause_after(const Stopwatch& waiting) {
  const double seconds = waiting.seconds();
  if (seconds < 0.005) return std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::duration<double>(std::min(seconds / 100, 0.002)));
}

std::string describe_current_exception(int rank) {
  const UnwatchedAllocations unwatched;
  const auto placed = [&](const char* message) {
    return fmt::format("rank {} on {}: {}", rank, describe_machine().host, message);
  };
  try {
    throw;
  } catch (const CalledOff&) {
    return tagged({}, kCalledOff);
  } catch (const DamagedFile& error) {
    return tagged(error.what(), kDamaged);
  } catch (const MissingFile& error) {
    return tagged(error.what(), kMissing);
  } catch (const LimitError& error) {
    return tagged(placed(error.what()), kOverLimit);
  } catch (const InputError& error) {
    return tagged(error.what(), kBadInput);
  } catch (const NeedsWholeGame& error) {
    return tagged(error.what(), kNeedsWhole);
  } catch (const std::bad_alloc&) {
    return tagged(placed("the game needs more memory than the process may have"), kOverLimit);
  } catch (const std::exception& error) {
    return tagged(placed(error.what()), kFailed);
  }
}

void throw_if_failure(char kind, const std::string& message) {
  if (kind == kDamaged) throw DamagedFile(message);
  if (kind == kMissing) throw MissingFile(message);
  if (kind == kOverLimit) throw LimitError(message);
  if (kind == kBadInput) throw InputError(message);
  if (kind == kNeedsWhole) throw NeedsWholeGame(message);
  if (kind == kFailed) throw std::runtime_error(message);
}

}  // namespace

std::vector<std::string> Leader::exchange(const std::function<std::string(int)>& order_for,
                                          const std::function<void(const Poll&)>& own_work,
                                          const Poll& poll) {
  const Poll watchful = [&] {
    poll();
    listen_now_and_then();
    if (has_failure_) throw CalledOff();
  };
  has_failure_ = false;
  std::exception_ptr own_failure;
  try {
    for (int rank = 1; rank < network_.ranks(); ++rank) {
      std::string order = tagged(order_for(rank), kOrder);
      const std::scoped_lock lock(mutex_);
      post(rank, std::move(order));
      ++outstanding_;
    }
    wait_until([&] { return network_.has_sent(); }, never_stop);
    own_work(watchful);
    wait_until([&] { return outstanding_ == 0; }, watchful);
  } catch (const CalledOff&) {
    own_failure = nullptr;
  } catch (...) {
    own_failure = std::current_exception();
  }
  if (const std::scoped_lock lock(mutex_); outstanding_ > 0) {
    for (int rank = 1; rank < network_.ranks(); ++rank) post(rank, tagged({}, kCallOff));
  }
  wait_until([&] { return network_.has_sent() && outstanding_ == 0; }, never_stop);

  const UnwatchedAllocations unwatched;
  std::vector<std::optional<std::string>> tagged_replies(network_.ranks());
  tagged_replies.swap(replies_);
  if (own_failure) std::rethrow_exception(own_failure);
  std::vector<std::string> replies(network_.ranks());
  for (int rank = 1; rank < network_.ranks(); ++rank) {
    std::string& reply = replies[rank] = std::move(tagged_replies[rank]).value();
    const char kind = reply.back();
    reply.pop_back();
    throw_if_failure(kind, reply);
  }
  return replies;
}

bool Leader::is_asked_to_stop() {
  listen_now_and_then();
  return is_asked_to_stop_;
}

void Leader::post(int rank, std::string bytes) {
  const UnwatchedAllocations unwatched;
  bytes_ += bytes.size();
  network_.post(rank, std::move(bytes));
}

void Leader::listen() {
  const UnwatchedAllocations unwatched;
  while (std::optional<Network::Message> message = network_.receive()) {
    bytes_ += message->bytes.size();
    const char kind = message->bytes.back();
    if (kind == kPleaseStop) {
      is_asked_to_stop_ = true;
      continue;
    }
    if (kind != kReply) has_failure_ = true;
    replies_[message->from] = std::move(message->bytes);
    --outstanding_;
  }
  since_listening_ = {};
}

void Leader::listen_now_and_then() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (lock && since_listening_.seconds() >= kSecondsBetweenListening) listen();
}

void Leader::wait_until(const std::function<bool()>& is_done, const Poll& poll) {
  for (const Stopwatch waiting;; pause_after(waiting)) {
    {
      const std::scoped_lock lock(mutex_);
      if (is_done()) return;
      listen();
      if (is_done()) return;
    }
    poll();
  }
}

void Follower::answer(const std::function<std::string(std::string_view, const Poll&)>& carry_out) {
  for (const Stopwatch waiting;; pause_after(waiting)) {
    listen();
    if (order_) break;
  }
  const std::string order = std::exchange(order_, std::nullopt).value();
  const Poll poll = [&] {
    if (const std::unique_lock lock(mutex_, std::try_to_lock);
        lock && since_listening_.seconds() >= kSecondsBetweenListening)
      listen();
    if (is_called_off_) throw CalledOff();
  };
  std::string reply;
  try {
    reply = tagged(carry_out(order, poll), kReply);
  } catch (...) {
    reply = describe_current_exception(network_.rank());
  }
  const UnwatchedAllocations unwatched;
  network_.post(0, std::move(reply));
  for (const Stopwatch waiting; !network_.has_sent();) pause_after(waiting);
}

void Follower::listen() {
  const UnwatchedAllocations unwatched;
  if (!has_asked_to_stop_ && is_asked_to_stop_()) {
    has_asked_to_stop_ = true;
    network_.post(0, tagged({}, kPleaseStop));
  }
  while (std::optional<Network::Message> message = network_.receive()) {
    // A call that comes too late for one order is forgotten with the next.
    is_called_off_ = message->bytes.back() == kCallOff;
    message->bytes.pop_back();
    if (!is_called_off_) order_ = std::move(message->bytes);
  }
  since_listening_ = {};
}

}  // namespace correq
