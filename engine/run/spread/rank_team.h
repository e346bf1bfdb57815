#pragma once

#include "run/spread/exchange.h"

namespace correq {

class Crew;

/// The first rank's Team. Each other rank of the network must be in `follow_orders`.
class RankTeam final : public Team {
 public:
  explicit RankTeam(Network& network) : network_(network), leader_(network) {}

  int ranks() const override { return network_.ranks(); }
  MachineShare share() const override { return network_.share(); }
  bool is_asked_to_stop() override { return leader_.is_asked_to_stop(); }
  std::shared_ptr<SpreadGame> spread(const Problem& problem, const Options& options, Supervisor& supervisor,
                                     const std::filesystem::path& checkpoint) override;
  Usage usage() override;

  /// Call once, when no game is left. The other ranks return this code.
  void dismiss(int exit_code);

 private:
  Network& network_;
  Leader leader_;
  std::weak_ptr<Crew> crew_;
  // Of all games, so that a late order for one cannot reach the next one's.
  Index executors_ = 0;
  std::uint64_t bytes_to_spread_ = 0;
};

}  // namespace correq
