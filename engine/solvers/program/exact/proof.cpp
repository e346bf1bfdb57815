#include "solvers/program/exact/proof.h"

#include <stdexcept>

#include "solvers/program/exact/exact_simplex.h"

namespace correq {
namespace {

// Building the program and factorising it take at least this much for each coefficient.
constexpr std::uint64_t kLeastWorkOfACoefficient = 700;

// From a basis that is only a little wrong, few pivots do. From one that is far off, they lead through
// vertices with huge numbers, and starting anew is quicker. So the first gets one part in this many of the
// work.
constexpr std::uint64_t kPartsOfRepair = 12;

class Prover {
 public:
  Prover(const ProofSubject& subject, const LpSolver& solver, const ProofBudget& budget, const GoOnAt& go_on)
      : subject_(subject),
        tape_(solver.tape()),
        solver_(solver),
        budget_(budget),
        go_on_(go_on),
        meter_(budget.check, [this] { return go_on_(attempt_.pivots); }) {}

  ProofAttempt run() && {
    within_budget([&] { start_from_doubles(); });
    if (!attempt_.proof && attempt_.doubles_misled && go_on_(attempt_.pivots)) {
      meter_.set_budget(meter_.spent() + budget_.repair);
      within_budget([&] { solve(program_, pure_basis(program_, tape_, meter_), budget_.repair); });
    }
    return std::move(attempt_);
  }

 private:
  template <class Work>
  static void within_budget(const Work& work) {
    try {
      work();
    } catch (const WorkEnded&) {
      return;
    }
  }

  ExactProgram build(const Clipping& clipping) {
    return build_exact_program(subject_.game, subject_.form(), tape_, subject_.solution_concept,
                               subject_.goal, solver_.centres(), clipping, meter_);
  }

  void start_from_doubles() {
    program_ = build({});
    // Numbers that differ by less than doubles show can give the program other columns.
    attempt_.doubles_misled = program_.column_of != solver_.program().column_of;
    if (attempt_.doubles_misled) return;
    Basis basis = solver_.basis();
    if (solver_.clipping().is_active()) {
      // The clipped game's plan and prices often prove the true game's optimum, even where its basis does
      // not.
      const ExactProgram clipped = build(solver_.clipping());
      if (clipped.column_of == program_.column_of)
        basis = solve(clipped, basis, budget_.repair / kPartsOfRepair);
    }
    if (!attempt_.proof) solve(program_, basis, budget_.repair / kPartsOfRepair);
  }

  Basis solve(const ExactProgram& program, const Basis& basis, std::uint64_t repair) {
    ExactSimplex simplex(program, basis, meter_);
    if (accept(simplex.certificate()) || (simplex.is_optimal() && &program != &program_))
      return simplex.basis();
    attempt_.doubles_misled = true;
    meter_.set_budget(meter_.spent() + repair);
    if (!go_on_(attempt_.pivots)) throw WorkEnded();
    simplex.optimize([&] {
      if (!go_on_(++attempt_.pivots)) throw WorkEnded();
    });
    if (!accept(simplex.certificate()) && &program == &program_)
      throw std::logic_error("the exact simplex method has ended without a proof");
    return simplex.basis();
  }

  bool accept(const Certificate& certificate) {
    if (!proves_optimum(certificate, program_, tape_, meter_)) return false;
    const std::vector<Rational>& flows = certificate.flows;
    const std::vector<Index>& column_of = program_.column_of;
    Proof& proof =
        attempt_.proof.emplace(Proof{std::vector<double>(tape_.entry_count()),
                                     std::vector<Rational>(program_.payoffs.size()), program_.offset});
    for (const Operation& split : tape_.operations) {
      if (!split.is_split() || column_of[split.output] == kNone || is_zero(flows[column_of[split.input]]))
        continue;
      for (Index entry = split.output; entry < split.output + split.arity; ++entry)
        proof.weights[entry] = nearest_double(flows[column_of[entry]] / flows[column_of[split.input]]);
    }
    for (std::size_t player = 0; player < proof.payoffs.size(); ++player) {
      for (const auto& [column, payoff] : program_.payoffs[player])
        proof.payoffs[player] += payoff * flows[column];
    }
    for (Index column = 0; column < flows.size(); ++column)
      proof.objective += program_.costs[column] * flows[column];
    return true;
  }

  const ProofSubject& subject_;
  const Tape& tape_;
  const LpSolver& solver_;
  ProofBudget budget_;
  const GoOnAt& go_on_;
  ProofAttempt attempt_;
  WorkMeter meter_;

  /// Of the true game.
  ExactProgram program_;
};

}  // namespace

ProofAttempt prove(const ProofSubject& subject, const LpSolver& solver, const ProofBudget& budget,
                   const GoOnAt& go_on) {
  if (solver.program().constraints.columns.item_count() * kLeastWorkOfACoefficient > budget.check) return {};
  return Prover(subject, solver, budget, go_on).run();
}

}  // namespace correq
