// What a method is to the router and the scheduler. docs/internals/extending.md shows how to add one.
#pragma once

#include <any>
#include <map>

#include "base/work.h"
#include "run/checkpoint/checkpoint.h"
#include "run/methods/best.h"

namespace correq {

/// Where methods leave things for each other, or for their next job if that differs in the objective alone.
using Shelf = std::map<std::string, std::any>;

class Solver;
struct MethodEntry;

/// One problem to solve. All that it refers to outlives the solving.
struct Job {
  Problem& problem;
  const Options& options;
  const Referee& referee;
  Supervisor& supervisor;
  Best& best;
  Shelf& shelf;
  /// Whether a result that is accurate enough is still worth proving exactly.
  bool wants_proof = true;
  /// If set, it starts a method from another run's state. It returns null for one that has to begin afresh.
  std::function<std::unique_ptr<Solver>(const Job&, const MethodEntry&)> start_warm{};
};

/// What a step has to say.
struct News {
  std::int64_t iterations = 1;
  Work work = 0;
  /// Answers that no later step changes. They are judged, and the best is kept.
  std::vector<Candidate> found{};
  std::string notice{};
  /// Set if the solver can do no better: why, and what else the user could try, if anything.
  std::optional<std::string> stall{};
  std::string advice{};
  /// With `stall`: no other method could do better either, or could be trusted to.
  bool is_final = false;
};

struct StepHooks {
  /// A step that counts many iterations tells it their number often, and ends soon after a false.
  std::function<bool(std::int64_t iterations)> go_on;
  /// For other steps that take long: it watches the memory, and throws Stopped where no work would be lost.
  Poll poll;
  /// No other method is waiting for a turn.
  bool is_alone = false;
};

/// A method at work on one job. It measures and improves; limits, signals, judging, checkpoints, metrics and
/// progress are its caller's business.
class Solver {
 public:
  virtual ~Solver() = default;

  /// If it holds no candidate, it may throw LimitError for a size that it cannot take. The others then go on.
  virtual News step(const StepHooks& hooks) = 0;

  /// If its steps are long: about what the next will take. The others get their share of that first.
  virtual Work next_work() const { return 0; }
  /// Whether it has nothing to add to the best answer and bound as they are now.
  virtual bool is_idle() const { return false; }

  virtual Standing standing() const { return {}; }

  /// If its standing has a bound: one at least as good. If `thorough`, the best to be had.
  virtual double certify(bool /*thorough*/) const { return standing().bound.value_or(HUGE_VAL); }

  /// If it has prices that it does not hand to the job's Best as it goes: those of its present state.
  virtual std::optional<ShadowPrices> prices() const { return std::nullopt; }
  /// With those: reads the triggers', for as long as the solver lives, once the game's sets have their
  /// numbers.
  virtual std::vector<TriggerPrice> trigger_prices() const { return {}; }

  /// About what certifying and judging would take, were the run to end now.
  virtual double seconds_to_judge() const { return 0; }

  /// For a method that has several ways to work: the present one, such as `anchored rule, f64`.
  virtual std::string manner() const { return {}; }
  virtual bool works_in_doubles() const { return true; }
  /// If its steps stream through its state: about the bytes that one reads and writes.
  virtual std::optional<double> bytes_of_a_step() const { return std::nullopt; }

  /// All that its later steps depend on, beside the job.
  virtual void archive(Archive& /*archive*/) {}
  /// For an earlier revision that it can still make use of.
  virtual void load_revision(int /*revision*/, Archive& /*archive*/) {}
  /// After loading, if the run had other tolerances until now.
  virtual void take_new_tolerances() {}

  /// If its method `starts_warm`: takes what suits it of another run's archive, on a game with the same tree.
  virtual void begin_from(Archive& /*archive*/) {}

  /// If its method owns the fields.
  virtual void load_fields(CheckpointReader& /*checkpoint*/) {}
  virtual void describe_fields(CheckpointHeader& /*header*/) const {}
  virtual ShardReader read(Field /*field*/) const { return {}; }
};

/// What a method would cost, as the terms on which it takes turns. The turn goes to the least of
///
///     (work spent + work of the next step - head start) / share
///
/// or for one that has not begun, of its wait.
struct Bid {
  /// How much work the others should have before it begins, as that is what beginning costs.
  Work wait = 0;
  /// How much more, as long as no equilibrium is known.
  Work wait_for_equilibrium = 0;
  Work head_start = 0;
  double share = 1;
  /// It ends after this much, though it might do better.
  Work budget = HUGE_VAL;
  /// It begins only when all that are not reserves have ended.
  bool is_reserve = false;
  /// If not empty, it takes no turn: what it would need. The user is told if the answer stays open.
  std::string obstacle{};
};

/// What the router shows a method.
struct Request {
  const Traits& traits;
  /// Whether the user has left the choice of methods open, and has given a tolerance.
  bool is_auto = true;
  bool has_tolerance = false;

  /// A small linear program has the best equilibrium to itself. Such a game may be so badly conditioned that
  /// any other method would end within the tolerance, but far above the optimum.
  bool is_left_to_the_program() const {
    return is_auto && traits.has_objective && traits.has_small_program();
  }
};

struct MethodEntry {
  /// As in methods.inc, and as messages call it.
  const char* name;
  const char* title;
  /// The value of the option `method` that it belongs to.
  Method family;
  /// Empty if it does not support the game or the goal. A pure function.
  std::optional<Bid> (*bid)(const Request& request);
  /// `stored` is the header of the checkpoint whose state it is about to get, if any. Throws LimitError if it
  /// cannot take the size.
  std::unique_ptr<Solver> (*start)(const Job& job, const CheckpointHeader* stored);
  /// The most memory that it would take, beside the problem's forms. It makes those that it would.
  double (*bytes)(const Job& job);
  /// Raise it with any change to what the solver archives. With a revision before the oldest, a run keeps its
  /// answer and this method begins anew.
  int revision = 1;
  int oldest_revision = revision;
  /// Its state is the fields of the tape, and its archive has only what a goal adds.
  bool owns_fields = false;

  /// It can begin from another run's state.
  bool starts_warm = false;

  /// Its end says nothing against the best equilibrium so far, which is then `unproven`.
  bool is_heuristic = false;
  /// A step uses one thread, and leaves the job as it is.
  bool leaves_room = false;
  /// It steps at the same time as any that leaves room, and leaves the job as it is too.
  bool accompanies = false;
  /// Its lotteries come from a branching tape.
  bool branches = false;

  /// The goals that it knows beyond a linear objective. The router keeps the others from it.
  /// Allowances are epsilon and committed players, and rows are conditions and max-min.
  bool takes_allowances = false;
  bool takes_rows = false;
  bool takes_selection = false;
  /// It serves a team, and nothing else.
  bool is_for_teams = false;
};

}  // namespace correq
