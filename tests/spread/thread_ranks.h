#pragma once

#include <deque>
#include <thread>

#include "games/catalog/registry.h"
#include "run/solve/run.h"
#include "run/spread/following.h"
#include "run/spread/rank_team.h"

namespace correq {

/// A team whose other ranks are threads, so that the sanitizers see all of it and no MPI is needed.
class ThreadRanks {
 public:
  explicit ThreadRanks(int ranks, const GameMaker& make_game = make_builtin_game) : inboxes_(ranks) {
    for (int rank = 0; rank < ranks; ++rank) ends_.emplace_back(*this, rank);
    team_.emplace(ends_[0]);
    for (int rank = 1; rank < ranks; ++rank) {
      threads_.emplace_back([this, rank, make_game] {
        follow_orders(
            ends_[rank], [&] { return signalled_rank == rank; }, make_game);
      });
    }
  }

  ~ThreadRanks() {
    team_->dismiss(0);
    for (std::thread& thread : threads_) thread.join();
  }

  Team* team() { return &*team_; }

  Result solve(const Options& options, const Hooks& hooks = {}, std::shared_ptr<const Game> game = {}) {
    return start_run({.options = options, .game = std::move(game), .team = team()}, hooks).result;
  }

  Result resume(const std::filesystem::path& folder, const Overrides& overrides, const Hooks& hooks = {}) {
    return resume_run(folder, overrides, hooks, team()).result;
  }

  std::atomic<int> signalled_rank = -1;

 private:
  class End final : public Network {
   public:
    End(ThreadRanks& all, int rank) : all_(all), rank_(rank) {}

    int rank() const override { return rank_; }
    int ranks() const override { return static_cast<int>(all_.inboxes_.size()); }
    MachineShare share() const override { return {}; }
    bool has_sent() override { return true; }

    void post(int to, std::string bytes) override {
      const std::scoped_lock lock(all_.mutex_);
      all_.inboxes_[to].push_back({rank_, std::move(bytes)});
    }

    std::optional<Message> receive() override {
      const std::scoped_lock lock(all_.mutex_);
      std::deque<Message>& inbox = all_.inboxes_[rank_];
      if (inbox.empty()) return std::nullopt;
      Message message = std::move(inbox.front());
      inbox.pop_front();
      return message;
    }

   private:
    ThreadRanks& all_;
    int rank_;
  };

  std::mutex mutex_;
  std::vector<std::deque<Network::Message>> inboxes_;
  std::deque<End> ends_;
  std::optional<RankTeam> team_;
  std::vector<std::thread> threads_;
};

/// So many iterations of regret minimisation, on one thread.
inline Options iterations_of(const std::string& game, std::int64_t iterations,
                             const std::filesystem::path& out = {}) {
  Options options;
  options.game = game;
  options.method = Method::kRegret;
  options.tolerance = 0;
  options.max_iterations = iterations;
  options.threads = 1;
  options.out = out;
  return options;
}

/// All of a result that must not depend on the ranks.
inline auto essence_of(const Result& result) {
  return std::tuple(result.status, result.iterations, result.digest, result.violation, result.all_payoffs,
                    result.objective, result.bound, result.gains, result.tolerances, result.precision);
}

}  // namespace correq
