#include "solvers/program/tuples/shared_information.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace correq {
namespace {

// Counts what is lost against the best leaf. Losses cannot cancel, so their rounding is relative.
class LossWalk {
 public:
  LossWalk(const Game& source, const GameForm& form, const Poll& poll)
      : form_(form), poll_(poll), cursor_(source.start()), best_(best_leaf_value(form)) {}

  double bound() {
    const auto [loss, roundings] = visit();
    if (loss == 0) return best_;
    return std::nextafter(best_ - loss * (1 - roundings * std::numeric_limits<double>::epsilon()), best_);
  }

 private:
  struct Loss {
    /// Weighted by the chance of reaching the node.
    double least = 0;
    /// The most that any of its terms has suffered.
    double roundings = 0;
  };

  Loss visit() {
    const Node node = cursor_->node();
    if (node.turn == Turn::kEnd) {
      if (leaf_ % 16384 == 0) poll_();
      const Index outcome = form_.leaf_outcomes.at(leaf_++);
      return {form_.chances[outcome] * (best_ - form_.objective[outcome]), 4};
    }
    const bool is_chance = node.turn == Turn::kChance;
    Loss loss{is_chance ? 0 : HUGE_VAL};
    for (int action = 0; action < node.actions; ++action) {
      cursor_->play(action);
      const Loss below = visit();
      cursor_->undo();
      loss = {is_chance ? loss.least + below.least : std::min(loss.least, below.least),
              std::max(loss.roundings, below.roundings)};
    }
    if (is_chance) loss.roundings += node.actions + 1;
    return loss;
  }

  const GameForm& form_;
  const Poll& poll_;
  std::unique_ptr<Cursor> cursor_;
  double best_;
  Index leaf_ = 0;
};

}  // namespace

double best_leaf_value(const GameForm& form) {
  double best = -HUGE_VAL;
  for (std::size_t outcome = 0; outcome < form.objective.size(); ++outcome) {
    if (form.chances[outcome] > 0) best = std::max(best, form.objective[outcome]);
  }
  return best;
}

double shared_information_bound(const Game& source, const GameForm& form, const Poll& poll) {
  return LossWalk(source, form, poll).bound();
}

}  // namespace correq
