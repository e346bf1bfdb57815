#include "solvers/lottery/search/bracket.h"

#include <mutex>
#include <optional>

#include "base/parallel_for.h"
#include "solvers/lottery/search/incumbent.h"
#include "solvers/lottery/search/lower_side.h"
#include "solvers/program/tuples/relaxation.h"
#include "solvers/program/tuples/shared_information.h"

namespace correq {
namespace {

// About as long as a step of the relaxation.
constexpr Work kWorkOfAStep = 5e7;

// Once the search has ended, the bound is left as it is if it can close no more than this share of the gap.
constexpr double kIdleHope = 0.01;

}  // namespace

class Bracket::Sides {
 public:
  Sides(const Game& source, const GameForm& form, Concept solution_concept, Poll poll, Admit admit,
        const Accuracy& accuracy)
      : source_(source),
        form_(form),
        concept_(solution_concept),
        poll_(std::move(poll)),
        admit_(std::move(admit)),
        incumbent_(form, solution_concept, accuracy, poll_),
        lower_(form, solution_concept, incumbent_, poll_, admit_),
        first_bound_(best_leaf_value(form)) {}

  void offer(const Lottery& lottery) {
    incumbent_.offer(lottery);
    lower_.offer(lottery);
  }

  // Neither side reads the other during a step, so they may run at once.
  void step(const std::function<bool()>& go_on) {
    if (is_exhausted()) return;
    // By now the offers have shown what is at stake.
    if (!upper_) upper_.emplace(source_, form_, concept_, incumbent_.strict_tolerances().gap, poll_, admit_);
    std::mutex mutex;
    const std::function<bool()> one_at_a_time = [&] {
      const std::scoped_lock lock(mutex);
      return go_on();
    };
    const double known_bound = bound();
    parallel_for(0, 2, [&](int side) {
      side == 0 ? search(known_bound, one_at_a_time) : upper_->step(one_at_a_time);
    });
    incumbent_.heed(bound());
  }

  const Incumbent& incumbent() const { return incumbent_; }
  double bound() const { return upper_ ? upper_->bound() : first_bound_; }

  bool is_exhausted() const {
    if (incumbent_.reaches(bound())) return true;
    if (!lower_.has_ended() || !upper_) return false;
    return upper_->is_exhausted() ||
           (incumbent_.lottery() && upper_->hope() < kIdleHope * incumbent_.gap_to(bound()));
  }

 private:
  void search(double known_bound, const std::function<bool()>& go_on) {
    for (Work work = 0;
         work < kWorkOfAStep && !lower_.has_ended() && !incumbent_.reaches(known_bound) && go_on();) {
      poll_();
      work += lower_.advance();
    }
  }

  const Game& source_;
  const GameForm& form_;
  Concept concept_;
  Poll poll_;
  Admit admit_;
  Incumbent incumbent_;
  LowerSide lower_;
  double first_bound_;
  std::optional<Relaxation> upper_;
};

Bracket::Bracket(const Game& source, const GameForm& form, Concept solution_concept, const Poll& poll,
                 const Admit& admit, const Accuracy& accuracy)
    : sides_(std::make_unique<Sides>(source, form, solution_concept, poll, admit, accuracy)) {}

Bracket::~Bracket() = default;

void Bracket::offer(const Lottery& lottery) { sides_->offer(lottery); }
void Bracket::step(const std::function<bool()>& go_on) { sides_->step(go_on); }
std::shared_ptr<const Lottery> Bracket::best() const { return sides_->incumbent().lottery(); }
double Bracket::bound() const { return sides_->bound(); }
bool Bracket::is_exhausted() const { return sides_->is_exhausted(); }

}  // namespace correq
