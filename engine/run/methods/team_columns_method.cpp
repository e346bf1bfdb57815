// A team against the others by column generation. It suits games with many cards, whose tapes are huge.
#include "run/methods/regret_solving.h"
#include "run/methods/team_answers.h"
#include "solvers/teams/team_columns.h"

namespace correq {
namespace {

// In a deep game the best lottery has thousands of profiles, and the tapes are far quicker.
constexpr double kShareInADeepGame = 0.05;

std::optional<Bid> bid_team_columns(const Request& request) {
  Bid bid{.budget = budget_on_a_hard_tape(request)};
  if (!request.is_auto || request.traits.has_few_sequences()) return bid;
  bid.wait = kWorkOfBranching;
  bid.share = kShareInADeepGame;
  return bid;
}

class TeamSearch final : public Solver {
 public:
  explicit TeamSearch(const Job& job) : job_(job), columns_(*job.problem.teams) {}

  News step(const StepHooks& hooks) override {
    News news{.work = -columns_.work()};
    TeamAnswer answer = best_team_answer(job_);
    const Solution* const leader = job_.best.leader();
    const double tolerance = leader != nullptr ? leader->tolerances.gap : 0;
    const TeamColumns::Tapes tapes{job_.problem.side_tapes[0].get(), job_.problem.side_tapes[1].get()};
    // A round that is given up loses little, and an integer program can take long.
    const Poll poll = job_.supervisor.poll();
    std::array<std::optional<SideLottery>, 2> better;
    try {
      job_.supervisor.workers().execute([&] {
        better = columns_.advance(tapes, answer, tolerance, poll, job_.supervisor.admit("the search"));
      });
    } catch (const Stopped&) {
      if (hooks.go_on(0)) throw;
      news.iterations = 0;
    }
    for (int side = 0; side < 2; ++side) {
      if (better[side])
        answer = answer.improved(side, std::make_shared<const SideLottery>(*std::move(better[side])));
    }
    if (leader == nullptr || answer.sides != leader->lottery->teams->sides)
      news.found.push_back(candidate_of(answer, job_));
    news.work += columns_.work();
    if (columns_.has_ended()) news.stall = "the search has ended";
    return news;
  }

  void archive(Archive& archive) override { columns_.archive(archive); }

 private:
  const Job& job_;
  TeamColumns columns_;
};

}  // namespace

MethodEntry team_columns_method() {
  return {.name = "team_columns",
          .title = "the search by columns",
          .family = Method::kLottery,
          .bid = bid_team_columns,
          .start = [](const Job& job, const CheckpointHeader*) -> std::unique_ptr<Solver> {
            return std::make_unique<TeamSearch>(job);
          },
          // Some hundred profiles; and the integer program, at a tuple for every other leaf.
          .bytes =
              [](const Job& job) {
                const Traits& traits = job.problem.traits;
                return 8000 * traits.sequences +
                       (traits.is_tape_hard && traits.has_few_sequences() ? 1500 : 150) * traits.leaves;
              },
          .is_heuristic = true,
          .is_for_teams = true};
}

}  // namespace correq
