#pragma once

#include "run/spread/branches.h"
#include "run/spread/exchange.h"

namespace correq {

/// The branches of one game on all ranks, as the first rank commands them.
class Crew {
 public:
  /// Starts the game on each rank. The leader must outlive this.
  Crew(Leader& leader, int ranks, const Game& game, Supervisor& supervisor, const StartOrder& start)
      : leader_(leader), ranks_(ranks), own_(game, supervisor, start, 0) {
    leader.tell(to_wire(AnyOrder(start)));
  }

  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() { release(); }

  /// Has the other ranks drop the game, so that the next one finds their memory free.
  void release() noexcept {
    if (std::exchange(is_released_, true)) return;
    const UnwatchedAllocations unwatched;
    leader_.tell(to_wire(AnyOrder(DropOrder())));
  }

  int ranks() const { return ranks_; }

  /// Returns each rank's reply to `order_for(rank)`. Throws as Leader::exchange does.
  template <class OrderFor>
  auto ask_each(const OrderFor& order_for, const Poll& poll = never_stop) {
    using Reply = decltype(own_.serve(order_for(0), poll));
    std::vector<Reply> replies(ranks_);
    const std::vector<std::string> bytes = leader_.exchange(
        [&](int rank) { return to_wire(AnyOrder(order_for(rank))); },
        [&](const Poll& watchful) { replies[0] = own_.serve(order_for(0), watchful); }, poll);
    for (int rank = 1; rank < ranks_; ++rank) replies[rank] = from_wire<Reply>(bytes[rank]);
    return replies;
  }

  template <class Order>
  auto ask_all(const Order& order, const Poll& poll = never_stop) {
    return ask_each([&](int) { return order; }, poll);
  }

 private:
  Leader& leader_;
  int ranks_;
  Branches own_;
  bool is_released_ = false;
};

}  // namespace correq
