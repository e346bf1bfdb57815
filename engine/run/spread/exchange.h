// How orders and replies travel. The first rank decides everything, and each other answers one order at a
// time. So no two ranks can ever wait for different things.
#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

#include "base/poll.h"
#include "base/system/stopwatch.h"
#include "run/spread/network.h"

namespace correq {

/// The first rank's end.
class Leader {
 public:
  explicit Leader(Network& network) : network_(network), replies_(network.ranks()) {}

  /// Sends each other rank its order, does this rank's own, and returns the replies. If `poll` throws or any
  /// rank fails, all are called off, and it throws once they have stopped.
  std::vector<std::string> exchange(const std::function<std::string(int rank)>& order_for,
                                    const std::function<void(const Poll&)>& own_work, const Poll& poll);

  /// The same for one order, of which this rank has no part.
  std::vector<std::string> tell(const std::string& order) {
    return exchange([&](int) { return order; }, [](const Poll&) {}, never_stop);
  }

  /// From any thread.
  bool is_asked_to_stop();
  /// In both directions.
  std::uint64_t bytes_sent() const { return bytes_; }

 private:
  void post(int rank, std::string bytes);
  void listen();
  void listen_now_and_then();
  void wait_until(const std::function<bool()>& is_done, const Poll& poll);

  Network& network_;
  std::mutex mutex_;
  Stopwatch since_listening_;
  std::vector<std::optional<std::string>> replies_;
  int outstanding_ = 0;
  std::uint64_t bytes_ = 0;
  std::atomic<bool> has_failure_ = false;
  std::atomic<bool> is_asked_to_stop_ = false;
};

/// Another rank's end. It passes on a request to stop, and leaves the decision to the first.
class Follower {
 public:
  Follower(Network& network, std::function<bool()> is_asked_to_stop)
      : network_(network), is_asked_to_stop_(std::move(is_asked_to_stop)) {}

  /// Waits for an order, and replies with what `carry_out` returns or throws. Its poll throws if it is called
  /// off.
  void answer(const std::function<std::string(std::string_view order, const Poll&)>& carry_out);

 private:
  void listen();

  Network& network_;
  std::function<bool()> is_asked_to_stop_;
  std::mutex mutex_;
  Stopwatch since_listening_;
  std::optional<std::string> order_;
  bool has_asked_to_stop_ = false;
  std::atomic<bool> is_called_off_ = false;
};

}  // namespace correq
