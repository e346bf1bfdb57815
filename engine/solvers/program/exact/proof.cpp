#include "solvers/program/exact/proof.h"

#include <stdexcept>

#include "solvers/program/exact/exact_simplex.h"

namespace correq {
namespace {

// Building the program and factorising it take at least this much for each coefficient.
constexpr Work kLeastWorkOfACoefficient = 700;

struct ProofPaused {};

class Prover {
  using Stage = ProofProgress::Stage;

 public:
  Prover(const ProofSubject& subject, const LpSolver& solver, const ProofBudget& budget,
         ProofProgress& progress, const GoOnAt& go_on, Work allowance)
      : subject_(subject),
        tape_(solver.tape()),
        solver_(solver),
        budget_(budget),
        progress_(progress),
        go_on_(go_on),
        allowance_(allowance),
        // Getting back to a paused vertex has been paid for.
        meter_(progress.basis ? HUGE_VAL : budget.check, [this] { return pause_if_told(); }) {}

  ProofAttempt run() && {
    try {
      within_budget([&] { start_from_doubles(); });
      if (!is_settled() && progress_.doubles_misled) within_budget([&] { start_from_pure_profile(); });
    } catch (const ProofPaused&) {
      attempt_.is_paused = true;
    }
    attempt_.work = meter_.spent();
    return std::move(attempt_);
  }

 private:
  template <class Action>
  static void within_budget(const Action& action) {
    try {
      action();
    } catch (const WorkEnded&) {
      return;
    }
  }

  bool is_settled() const { return attempt_.proof || attempt_.refutation; }

  bool pause_if_told() const { return go_on_(attempt_.pivots) ? true : throw ProofPaused(); }

  ExactProgram build(const Clipping& clipping) {
    return build_exact_program(subject_.game, subject_.form(), tape_, subject_.solution_concept,
                               subject_.goal, solver_.centres(), clipping, meter_);
  }

  void start_from_doubles() {
    program_ = build({});
    // Numbers that differ by less than doubles show can give the program other columns.
    if (program_.column_of != solver_.program().column_of) progress_.doubles_misled = true;
    if (program_.column_of != solver_.program().column_of || progress_.stage == Stage::kFromPureProfile)
      return;
    Basis basis = solver_.basis();
    if (solver_.clipping().is_active() && progress_.stage == Stage::kClipped) {
      // The clipped game's plan and prices often prove the true game's optimum, even where its basis does
      // not.
      const ExactProgram clipped = build(solver_.clipping());
      if (clipped.column_of == program_.column_of)
        basis = solve(Stage::kClipped, clipped, basis, budget_.repair);
    }
    if (!attempt_.proof) solve(Stage::kTrue, program_, basis, budget_.repair);
  }

  // From a basis that is far off, pivots lead through vertices with huge numbers, and this is quicker.
  void start_from_pure_profile() {
    if (!is_paused_in(Stage::kFromPureProfile)) meter_.set_budget(meter_.spent() + budget_.restart);
    solve(Stage::kFromPureProfile, program_, pure_basis(program_, tape_, meter_), budget_.restart);
  }

  bool is_paused_in(Stage stage) const { return progress_.basis && progress_.stage == stage; }

  Basis solve(Stage stage, const ExactProgram& program, const Basis& basis, Work budget) {
    const bool goes_on = is_paused_in(stage);
    ExactSimplex simplex(program, goes_on ? progress_.basis.value_or(basis) : basis, meter_);
    if (accept(simplex.certificate()) || (simplex.is_optimal() && &program != &program_))
      return simplex.basis();
    const Work end = meter_.spent() + (goes_on ? progress_.left : budget);
    meter_.set_budget(end);
    const auto note_vertex = [&] {
      progress_ = {true, stage, simplex.basis(), end - meter_.spent()};
      pause_if_told();
    };
    note_vertex();
    const bool is_feasible = simplex.optimize([&] {
      ++attempt_.pivots;
      note_vertex();
      if (meter_.spent() >= allowance_) throw ProofPaused();
    });
    if (!is_feasible && &program == &program_) refute_by(simplex.certificate().duals);
    if (is_feasible && !accept(simplex.certificate()) && &program == &program_)
      throw std::logic_error("the exact simplex method has ended without a proof");
    return simplex.basis();
  }

  void refute_by(const std::vector<Rational>& duals) {
    const std::optional<Rational> most = respond_to(duals, false, program_, tape_, meter_);
    if (!most || *most >= 0)
      throw std::logic_error("the exact simplex method has found no solution, but has no proof");
    // Only the ratios count, and the duals themselves may lie beyond the range of doubles.
    const std::span weights =
        std::span(duals).subspan(program_.first_goal_row, solver_.program().goal.rows.size());
    const Rational unit = std::accumulate(weights.begin(), weights.end(), Rational(-*most));
    Refutation& found = attempt_.refutation.emplace(Refutation{.margin = nearest_double(-*most / unit)});
    for (const Rational& weight : weights) found.weights.push_back(nearest_double(weight / unit));
  }

  ShadowPrices prices_of(const std::vector<Rational>& duals) const {
    const LinearProgram& layout = solver_.program();
    ShadowPrices prices;
    for (std::size_t row = 0; row < layout.goal.rows.size(); ++row)
      prices.rows.push_back(nearest_double(duals[layout.first_goal_row + row]));
    for (std::size_t block = 0; block < layout.blocks.size(); ++block) {
      if (const Rational& dual = duals[layout.blocks[block].first_row]; dual > 0)
        prices.triggers.push_back(solver_.priced(block, nearest_double(dual)));
    }
    return prices;
  }

  bool accept(const Certificate& certificate) {
    if (!proves_optimum(certificate, program_, tape_, meter_)) return false;
    const std::vector<Rational>& flows = certificate.flows;
    const std::vector<Index>& column_of = program_.column_of;
    Proof proof{std::vector<double>(tape_.entry_count()), std::vector<Rational>(program_.payoffs.size()),
                program_.offset};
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
    proof.objective += objective_of(flows, program_, meter_);
    proof.prices = prices_of(certificate.duals);
    proof.prices.bound = double_above(proof.objective);
    attempt_.proof = std::move(proof);
    return true;
  }

  const ProofSubject& subject_;
  const Tape& tape_;
  const LpSolver& solver_;
  ProofBudget budget_;
  ProofProgress& progress_;
  const GoOnAt& go_on_;
  Work allowance_;
  ProofAttempt attempt_;
  WorkMeter meter_;

  /// Of the true game.
  ExactProgram program_;
};

}  // namespace

ProofAttempt prove(const ProofSubject& subject, const LpSolver& solver, const ProofBudget& budget,
                   ProofProgress& progress, const GoOnAt& go_on, Work allowance) {
  const auto coefficients = static_cast<double>(solver.program().constraints.columns.item_count());
  if (coefficients * kLeastWorkOfACoefficient > budget.check) return {};
  return Prover(subject, solver, budget, progress, go_on, allowance).run();
}

}  // namespace correq
