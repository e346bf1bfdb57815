#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "compile/polytope/branching.h"
#include "games/forms/lottery.h"
#include "judge/criteria/scales.h"
#include "solvers/program/lp_solver.h"

namespace correq {

/// The best equilibrium of a game of any number of players, by the linear program over its branching tape.
class TupleProgram {
 public:
  struct Verdict {
    bool passes = false;
    /// Of two lotteries that do not pass, the one with less is kept; see `solution_error`.
    double error = 0;
  };

  struct Request {
    /// `is_exact` says that the lottery is a proved one, but for its rounding.
    std::function<Verdict(const Lottery& lottery, std::optional<double> bound, bool is_exact)> judge;
    /// Whether a lottery that passes is still worth proving exactly.
    bool wants_proof = true;
    /// Without one from the user, a badly scaled game is not trusted to doubles.
    bool has_tolerance = false;
  };

  struct Answer {
    /// Of pure profiles. It is never empty, but if the work was stopped it may be any.
    Lottery lottery{};
    /// With an objective: no exact equilibrium scores more.
    std::optional<double> bound{};
    /// If it is proved: each player's payoff and then any objective, as fractions.
    std::vector<std::string> exact{};
    std::int64_t iterations = 0;
    /// As in Standing.
    bool is_doubtful = false;
    /// Unless `go_on` stopped it: why it can do no better, should the lottery not pass.
    std::optional<std::string> stall{};
  };

  /// `form` is `expand_form(source, goal)`. All arguments but `poll` and `admit` must outlive it.
  TupleProgram(const Game& source, const GameForm& form, const TupleTape& tape, Concept solution_concept,
               const Goal& goal, const Scales& scales, Poll poll = never_stop, Admit admit = admit_all);

  /// About what `solve` takes.
  static std::uint64_t bytes_needed(const TupleTape& tape);

  /// Polls while it builds a program or a lottery, and otherwise asks `go_on`.
  Answer solve(const Request& request, const GoOnAt& go_on) const;

 private:
  const Game& source_;
  const GameForm& form_;
  const TupleTape& tape_;
  Concept concept_;
  const Goal& goal_;
  const Scales& scales_;
  Poll poll_;
  Admit admit_;
};

}  // namespace correq
