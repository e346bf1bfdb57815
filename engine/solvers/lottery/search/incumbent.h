#pragma once

#include <cmath>
#include <memory>

#include "base/poll.h"
#include "correq/concept.h"
#include "games/forms/lottery.h"
#include "judge/criteria/scales.h"
#include "judge/criteria/tolerances.h"

namespace correq {

/// The best equilibrium so far, by the plain judge alone.
class Incumbent {
 public:
  /// `form` and `poll` must outlive this.
  Incumbent(const GameForm& form, Concept solution_concept, const Accuracy& accuracy, const Poll& poll);

  /// Keeps the lottery if it is better, and within a tenth of the tolerances: violations buy objective, so
  /// one that only just passes can score above the optimum.
  void propose(Lottery lottery) { consider(std::move(lottery), false); }

  /// The same, but the full tolerances will do until a stricter lottery comes close.
  void offer(Lottery lottery) { consider(std::move(lottery), true); }

  /// Null if there is none.
  const std::shared_ptr<const Lottery>& lottery() const { return leader().lottery; }

  /// Whether nothing below the bound would be noticeably better.
  bool reaches(double bound) const { return lottery() && gap_to(bound) <= strict_tolerances().gap; }
  double gap_to(double bound) const { return bound - score(leader()); }

  /// What a lottery scores above a valid bound it owes to its violations, so that counts against it.
  void heed(double bound) { bound_ = bound; }

  /// What `propose` asks at the present stakes.
  Tolerances strict_tolerances() const;

  /// The values around which play lies, and what is at stake there. A guess until a lottery has been kept or
  /// offered.
  const ByUnit& baselines() const { return baselines_; }
  const ByUnit& stakes() const { return stakes_; }

 private:
  struct Kept {
    std::shared_ptr<const Lottery> lottery{};
    double objective = 0;
    /// For a lottery that is not strict.
    double handicap = 0;
  };

  void consider(Lottery lottery, bool is_offered);
  double score(const Kept& kept) const;
  const Kept& leader() const { return score(offered_) > score(proposed_) ? offered_ : proposed_; }

  const GameForm& form_;
  Concept concept_;
  Accuracy accuracy_;
  const Poll& poll_;
  Scales scales_;
  ByUnit baselines_, stakes_;
  /// The best of each kind, since a later bound may discredit an offer.
  Kept proposed_, offered_;
  double bound_ = HUGE_VAL;
};

}  // namespace correq
