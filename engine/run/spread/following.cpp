#include "run/spread/following.h"

#include "base/system/resources.h"
#include "run/spread/branches.h"
#include "run/spread/exchange.h"

namespace correq {
namespace {

class Rank {
 public:
  Rank(const Network& network, const GameMaker& make_game) : network_(network), make_game_(make_game) {}

  std::optional<int> exit_code;

  Done serve(const DropOrder& /*order*/, const Poll& /*poll*/) {
    branches_.reset();
    supervisor_.reset();
    release_freed_memory();
    return {};
  }

  Done serve(const StartOrder& order, const Poll& poll) {
    serve(DropOrder(), poll);
    Options options;
    options.threads = order.threads;
    options.memory_limit = order.memory_limit;
    game_ = make_game_(order.game);
    branches_.emplace(*game_, supervisor_.emplace(options, Hooks(), network_.share()), order,
                      network_.rank());
    return {};
  }

  static std::uint64_t serve(const PeakOrder& /*order*/, const Poll& /*poll*/) {
    return peak_resident_bytes();
  }

  Done serve(const QuitOrder& order, const Poll& /*poll*/) {
    exit_code = order.exit_code;
    return {};
  }

  template <class Order>
  auto serve(const Order& order, const Poll& poll) {
    return branches_.value().serve(order, poll);
  }

 private:
  const Network& network_;
  const GameMaker& make_game_;
  std::unique_ptr<Game> game_;
  std::optional<Supervisor> supervisor_;
  std::optional<Branches> branches_;
};

}  // namespace

int follow_orders(Network& network, const std::function<bool()>& is_asked_to_stop,
                  const GameMaker& make_game) {
  Follower follower(network, is_asked_to_stop);
  Rank rank(network, make_game);
  while (!rank.exit_code) {
    follower.answer([&](std::string_view bytes, const Poll& poll) {
      return std::visit([&](const auto& order) { return to_wire(rank.serve(order, poll)); },
                        from_wire<AnyOrder>(bytes));
    });
  }
  return *rank.exit_code;
}

}  // namespace correq
