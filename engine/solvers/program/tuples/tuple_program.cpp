#include "solvers/program/tuples/tuple_program.h"

#include "solvers/program/exact/program_attempts.h"
#include "solvers/program/tuples/peeling.h"

namespace correq {

TupleProgram::TupleProgram(const Game& source, const GameForm& form, const TupleTape& tape,
                           Concept solution_concept, const Goal& goal, const Scales& scales, Poll poll,
                           Admit admit)
    : source_(source),
      form_(form),
      tape_(tape),
      concept_(solution_concept),
      goal_(goal),
      scales_(scales),
      poll_(std::move(poll)),
      admit_(std::move(admit)) {}

std::uint64_t TupleProgram::bytes_needed(const TupleTape& tape) {
  return 200 * (tape.size() + tape.tape.operands.size());
}

TupleProgram::Answer TupleProgram::solve(const Request& request, const GoOnAt& go_on) const {
  admit_(bytes_needed(tape_));
  const Tape& tape = tape_.tape;
  const auto entry_form = [&] {
    return EntryForm(form_, tape.entry_count(),
                     [&](std::span<const Index> tuple) { return tape_.entry_of(tuple); });
  };
  std::optional<LpSolver> solver;
  const auto open = [&](const Clipping& clipping) -> LpSolver& {
    return solver.emplace(entry_form(), tape, concept_, poll_, clipping);
  };

  ProgramState state;
  if (!form_.objective.empty()) state.bound = scales_.objective().interval().high;
  Answer answer;
  const auto offer = [&](const std::vector<double>& weights, std::vector<std::string> exact) {
    Lottery lottery = peel_lottery(form_, tape, weights, poll_, admit_);
    const Verdict verdict = request.judge(lottery, state.bound, !exact.empty());
    if (!verdict.passes && exact.empty() && !answer.lottery.profiles.empty()) {
      // The bound may have moved since it was judged.
      const Verdict held = request.judge(answer.lottery, state.bound, false);
      if (held.passes || held.error < verdict.error) return HeldPlan{held.passes, false};
    }
    answer.lottery = std::move(lottery);
    answer.exact = std::move(exact);
    return HeldPlan{verdict.passes, !answer.exact.empty()};
  };

  const bool needs_proof = scales_.is_badly_scaled() && !request.has_tolerance;
  make_attempts({{source_, concept_, goal_, entry_form},
                 form_.objective,
                 clip_far_payoffs(form_, scales_),
                 needs_proof,
                 request.wants_proof,
                 open,
                 offer},
                go_on, state);
  if (answer.lottery.profiles.empty())
    answer.lottery = peel_lottery(form_, tape, std::vector<double>(tape.entry_count()));
  answer.bound = state.bound;
  answer.iterations = state.iterations;
  answer.is_doubtful = state.is_doubtful;
  if (!state.is_stopped) answer.stall = why_attempts_ended(state.is_doubtful, !answer.exact.empty());
  return answer;
}

}  // namespace correq
