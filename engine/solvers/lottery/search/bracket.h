#pragma once

#include <functional>
#include <memory>

#include "base/admit.h"
#include "base/poll.h"
#include "correq/concept.h"
#include "games/forms/lottery.h"
#include "judge/criteria/tolerances.h"

namespace correq {

/// Closes in on the best equilibrium from both sides: a search from below, and a bound from above. All work
/// is counted, so the same calls give the same results. See docs/search.md.
class Bracket {
 public:
  /// `form` is that of `source`, with an objective, and both must outlive this. `accuracy` is what the caller
  /// will judge by.
  Bracket(const Game& source, const GameForm& form, Concept solution_concept, const Poll& poll = never_stop,
          const Admit& admit = admit_all, const Accuracy& accuracy = {});
  ~Bracket();

  /// A lottery to start from, such as an approximate equilibrium. It becomes the best if it is accurate
  /// enough and no better one is known.
  void offer(const Lottery& lottery);

  /// Works for a fraction of a second, and ends sooner after a false. `go_on` is called from any thread, but
  /// one at a time.
  void step(const std::function<bool()>& go_on);

  /// The best equilibrium so far, or null. The pointer changes only when the lottery does.
  std::shared_ptr<const Lottery> best() const;

  /// No equilibrium's objective exceeds it. It owes nothing to the search.
  double bound() const;

  /// Whether further steps would do nothing: the two sides have met, or both have given up.
  bool is_exhausted() const;

 private:
  class Sides;
  std::unique_ptr<Sides> sides_;
};

}  // namespace correq
