// The search by a blend of behavioural profiles, for games in which column generation is slow.
#include <fmt/format.h>

#include "run/methods/search_solver.h"
#include "solvers/lottery/search/blend_search.h"

namespace correq {
namespace {

// Column generation usually ends sooner if it is going to. After that, the blend is the likelier.
constexpr Work kWorkBeforeBlend = 4 * kSecondOfWork;
constexpr double kBlendShare = 8;

// An epoch takes tens of thousands.
constexpr Work kLongestBlendPass = 3e6;

class Blending final : public SearchSolver {
 public:
  using SearchSolver::SearchSolver;

  void archive(Archive& archive) override {
    archive_with(archive, [&] { open_search(); });
  }

 private:
  void begin() override {
    open_game(true);
    if (const double excess = Blend::work_of_a_pass(*game_) / kLongestBlendPass; excess > 1)
      throw LimitError(fmt::format("the game has {:.1f} times the leaves that it takes", excess));
    open_search();
  }

  void open_search() {
    admit_(BlendSearch::bytes_for(*game_));
    search_ = std::make_unique<BlendSearch>(*game_, best_objective());
  }
};

}  // namespace

MethodEntry blend_method() {
  return {.name = "blend",
          .title = "the search by a blend",
          .family = Method::kLottery,
          .bid =
              [](const Request& request) {
                std::optional<Bid> bid = bid_after_learners(request);
                if (bid) std::tie(bid->wait, bid->share) = std::pair(kWorkBeforeBlend, kBlendShare);
                return bid;
              },
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<Blending>(job);
          },
          .bytes = [](const Job& job) { return search_bytes(job, 40 * sizeof(BlendRow)); },
          .is_heuristic = true,
          .leaves_room = true};
}

}  // namespace correq
