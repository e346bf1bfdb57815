#include "solvers/lottery/search/augmented_lagrangian.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace correq {
namespace {

// The amount to take off each entry, so that the positive rests sum to 1 (Michelot, 1986).
double simplex_threshold(std::span<const double> point) {
  if (point.size() == 2) return std::max(std::max(point[0], point[1]) - 1, (point[0] + point[1] - 1) / 2);
  double threshold = std::ranges::max(point) - 1;
  for (std::size_t earlier = point.size() + 1;;) {
    double sum = 0;
    std::size_t count = 0;
    for (const double entry : point) {
      sum += entry > threshold ? entry : 0;
      count += entry > threshold ? 1 : 0;
    }
    if (count <= 1 || count >= earlier) return threshold;
    threshold = (sum - 1) / static_cast<double>(count);
    earlier = count;
  }
}

}  // namespace

AugmentedLagrangian::AugmentedLagrangian(const SearchGame& game)
    : game_(game),
      blend_(game, game.values),
      prices_(game),
      duals_(game.triggers.size()),
      replies_(game.cell_count) {
  for (const TriggerCells& trigger : game.triggers) {
    for (Index index = trigger.reply.first_set; index < trigger.reply.end_set; ++index) {
      const Infoset& set = game.sets[index];
      const bool has_told = trigger.told >= set.first && trigger.told < set.first + set.actions;
      std::fill_n(&replies_[trigger.cell(set.first)], set.actions, 1.0 / (set.actions - (has_told ? 1 : 0)));
      if (has_told) replies_[trigger.cell(trigger.told)] = 0;
    }
  }
  reply_centers_ = replies_;
}

double AugmentedLagrangian::evaluate(const BlendRows& amplitudes, BlendRows& gradient, Work& work) {
  blend_.play(amplitudes);
  std::ranges::fill(prices_.heads, 0);
  double value = -blend_.objective;
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    const TriggerCells& trigger = game_.triggers[index];
    Dual& dual = duals_[index];
    dual.multiplier = std::max(0.0, dual.center + dual.stiffness * smooth_gain(trigger, dual.agility));
    value += (dual.multiplier - dual.center) * (dual.multiplier + dual.center) / (2 * dual.stiffness);
    set_prices(trigger, dual.multiplier);
  }
  mean_lagrangian_ = blend_.differentiate(prices_, 1);
  blend_.descend(amplitudes, gradient);
  work += Blend::work_of_a_pass(game_) + 10 * static_cast<double>(game_.cell_count);
  return value;
}

// Also finds the reply, set by set from below.
double AugmentedLagrangian::smooth_gain(const TriggerCells& trigger, double agility) {
  // As in SearchGame::best_reply, the action that was told is left out.
  if (trigger.told >= trigger.reply.first) blend_.cells[trigger.cell(trigger.told)] = -1e30;
  const double drag = 0.5 / agility;
  double gain = -trigger.obeying(blend_.earnings);
  for (Index index = trigger.reply.end_set; index-- > trigger.reply.first_set;) {
    const Infoset& set = game_.sets[index];
    const double* cells = &blend_.cells[trigger.cell(set.first)];
    const double* center = &reply_centers_[trigger.cell(set.first)];
    const std::span reply(&replies_[trigger.cell(set.first)], set.actions);
    for (Index action = 0; action < set.actions; ++action)
      reply[action] = center[action] + agility * cells[action];
    const double threshold = simplex_threshold(reply);
    double value = 0;
    for (Index action = 0; action < set.actions; ++action) {
      reply[action] = std::max(0.0, reply[action] - threshold);
      const double distance = reply[action] - center[action];
      value += reply[action] * cells[action] - drag * distance * distance;
    }
    (set.parent < trigger.reply.first ? gain : blend_.cells[trigger.cell(set.parent)]) += value;
  }
  return gain;
}

void AugmentedLagrangian::set_prices(const TriggerCells& trigger, double multiplier) {
  for (Index head = trigger.first_head; head < trigger.end_head; ++head) prices_.heads[head] += multiplier;
  for (Index index = trigger.reply.first_set; index < trigger.reply.end_set; ++index) {
    const Infoset& set = game_.sets[index];
    const double flow =
        set.parent < trigger.reply.first ? multiplier : prices_.cells[trigger.cell(set.parent)];
    const std::size_t first = trigger.cell(set.first);
    for (std::size_t cell = first; cell < first + set.actions; ++cell)
      prices_.cells[cell] = flow * replies_[cell];
  }
}

double AugmentedLagrangian::recentre() {
  double doubt = 0;
  for (Dual& dual : duals_) {
    doubt += dual.multiplier * std::abs(dual.multiplier - dual.center) / dual.stiffness;
    dual.center = dual.multiplier;
  }
  reply_centers_ = replies_;
  return doubt;
}

void AugmentedLagrangian::set_stiffness(double stiffness, const std::vector<double>& masses) {
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    Dual& dual = duals_[index];
    dual.stiffness = stiffness / masses[index];
    // A reply's curvature grows with its multiplier, and should stay about the multiplier's own.
    dual.agility = 3 * dual.stiffness / (dual.center + 1);
  }
}

void AugmentedLagrangian::archive(Archive& archive) {
  for (Dual& dual : duals_) archive.keep(dual.center);
  archive.keep(reply_centers_, blend_.flows, blend_.advantages);
}

}  // namespace correq
