// Regret minimisation on the tape of two players. Its fields are the checkpoint's own.
#include "run/methods/regret_solving.h"

namespace correq {
namespace {

// Decomposing, for each term of a trigger.
constexpr Work kCompilingATerm = 800;

std::optional<Bid> bid_regret(const Request& request) {
  const Traits& traits = request.traits;
  if (traits.players != 2) return std::nullopt;
  if (!request.is_auto || traits.starts_with_tape) return Bid{.is_reserve = request.is_left_to_the_program()};
  // Its tape would hold the cube of the actions.
  if (traits.is_table()) return std::nullopt;
  if (!traits.is_tape_hard) return Bid{.wait = kCompilingATerm * traits.terms};
  return Bid{
      .wait = kWorkOfBranching, .budget = budget_on_a_hard_tape(request), .is_reserve = traits.any_is_best};
}

class PairRegret final : public RegretSolving {
 public:
  using RegretSolving::RegretSolving;

  void load_fields(CheckpointReader& checkpoint) override {
    workers_->execute([&] { checkpoint.load_state(solver_->executor(), job_.supervisor.poll()); });
    if (spread_) spread_->load_parts(job_.supervisor.poll());
  }

  void describe_fields(CheckpointHeader& header) const override {
    header.state = state();
    header.fields = stored_fields(*game_, state());
  }
};

}  // namespace

MethodEntry regret_method() {
  return {.name = "regret",
          .title = "regret minimisation",
          .family = Method::kRegret,
          .bid = bid_regret,
          .start = [](const Job& job, const CheckpointHeader* stored) -> std::unique_ptr<Solver> {
            job.problem.need_tape(job.supervisor);
            return std::make_unique<PairRegret>(job, stored != nullptr ? &stored->state : nullptr);
          },
          .bytes = peak_regret_bytes,
          .owns_fields = true,
          .starts_warm = true,
          .takes_allowances = true,
          .takes_rows = true};
}

}  // namespace correq
