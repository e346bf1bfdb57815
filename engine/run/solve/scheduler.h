#pragma once

#include "run/methods/router.h"

namespace correq {

/// The method that answered a job very like this one, and the work that it took. It begins with a head start.
struct Favourite {
  std::string name{};
  Work work = 0;
};

/// Shares counted work among the methods that the router has chosen, and hands what they find to the job's
/// Best. It reads no clock, so the turns are the same on any machine.
class Scheduler {
 public:
  struct Account : Entrant {
    /// Null until it begins.
    std::shared_ptr<Solver> solver{};
    Standing standing{};
    /// Of its last step.
    News news{};
    Work spent = 0;
    bool has_ended = false;
    /// There was no room for it, which may be otherwise in the run's next call.
    bool is_refused = false;
    bool had_last_turn = false;
  };

  explicit Scheduler(const Job& job, const Favourite& favourite = {});

  /// Starts the first method that can. Throws LimitError if none can.
  void begin();

  /// One turn. A step that counts many iterations tells `go_on` their number in all. Throws as `begin` does
  /// if no method is left and none has an answer; and Stopped, having dropped any solver that is of no
  /// further use.
  void step(const std::function<bool(std::int64_t iteration)>& go_on);

  /// Of all methods together.
  std::int64_t iteration() const { return iteration_; }
  /// No method has anything to add.
  bool is_exhausted() const;
  /// Whether one has run whose end says nothing against the best equilibrium.
  bool has_searched() const;
  /// Whether there is anything to return.
  bool has_answer() const;

  std::span<const Account> accounts() const { return accounts_; }

  /// Starts the method of a checkpoint, and lets `load` give it its state. False if it is not one of these.
  bool restore(std::string_view name, const CheckpointHeader& header,
               const std::function<void(Solver&)>& load);
  /// The accounts, without the solvers.
  void archive(Archive& archive);
  void continue_from(std::int64_t iteration) { iteration_ = iteration; }
  /// After a run that could do no better, or was held to other tolerances, each method tries again.
  void revive(bool has_new_tolerances);

 private:
  bool is_waiting(const Account& account) const;
  Work due_at(const Account& account) const;
  /// Null if there is none.
  Account* next_of(bool MethodEntry::*kind = nullptr);

  /// False if it was refused.
  bool start(Account& account);
  void take_turn(Account& account, const StepHooks& hooks);
  void take_turn_together(Account& leader, Account& companion, const StepHooks& hooks);
  void settle(Account& account, News news, const std::exception_ptr& failure);
  void refuse(Account& account, const LimitError& error);
  void notice(const std::string& message) const;

  const Job& job_;
  std::vector<Account> accounts_;
  std::int64_t iteration_ = 0;
  bool is_final_ = false;
  std::exception_ptr first_refusal_;
};

/// By its finder's estimate, and so without judging. Null if there is none.
const Candidate* leading_candidate(const Standing& standing, std::optional<double> bound);
double estimated_error(const Candidate& candidate, std::optional<double> bound);

}  // namespace correq
