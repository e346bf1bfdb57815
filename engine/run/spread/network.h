#pragma once

#include <climits>
#include <optional>
#include <string>

#include "run/problem/team.h"

namespace correq {

/// Messages between ranks, which arrive in the order in which each sent them. No call waits for another rank.
/// One thread at a time may use it.
class Network {
 public:
  struct Message {
    int from = 0;
    std::string bytes;
  };

  static constexpr std::size_t kMostBytes = INT_MAX;

  virtual ~Network() = default;

  virtual int rank() const = 0;
  virtual int ranks() const = 0;
  virtual MachineShare share() const = 0;

  virtual void post(int to, std::string bytes) = 0;
  /// Whether all that was posted is on its way. A long message may move only while this is called.
  virtual bool has_sent() = 0;
  virtual std::optional<Message> receive() = 0;
};

}  // namespace correq
