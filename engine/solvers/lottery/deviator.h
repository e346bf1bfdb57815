#pragma once

#include <functional>

#include "base/archive.h"
#include "solvers/lottery/lottery_game.h"
#include "solvers/lottery/matching.h"

namespace correq {

/// One player's triggers, each of which learns a reply and a multiplier.
class Deviator {
 public:
  /// Writes a trigger's cells. Several threads call it at once.
  using Cells = std::function<void(const TriggerCells& trigger, double* cells)>;

  Deviator(const PlayerTree& tree, Concept solution_concept, const Matching& replies, const Admit& admit);

  /// In the order of their first sets.
  std::span<const TriggerCells> triggers() const { return triggers_; }
  std::size_t cell_count() const { return flows_.size(); }

  /// The triggers in parts of similar cost, each of which is a task.
  std::size_t parts() const { return part_starts_.size() - 1; }

  /// `own` has cell(s, s) for each sequence. Call this before the parts of `learn` or `measure`.
  void obey(std::span<const double> own);

  void learn(std::size_t part, const Cells& cells);

  /// Finds the best replies' gains, which `figures` then adds up.
  void measure(std::size_t part, const Cells& cells);
  PlayerFigures figures() const;

  double multiplier(const TriggerCells& trigger) const { return multipliers_[&trigger - triggers_.data()]; }
  /// For each of its cells: the multiplier times the reply's probability of that sequence.
  const double* flows(const TriggerCells& trigger) const { return &flows_[trigger.first_cell]; }

  /// For each sequence, the sum of the multipliers of the triggers that it obeys.
  void find_masses(std::span<double> masses) const;

  void archive(Archive& archive);

 private:
  /// Returns the gain of the reply as it was.
  double learn_reply(const TriggerCells& trigger, double* cells);
  void learn_multiplier(std::size_t index, double gain);
  std::size_t widest_in(std::size_t part) const;

  const PlayerTree& tree_;
  Concept concept_;
  Matching replies_;
  std::vector<TriggerCells> triggers_;
  std::vector<std::size_t> part_starts_{0};
  /// For each cell.
  std::vector<double> regrets_;
  std::vector<double> strategies_;
  std::vector<double> flows_;
  /// For each trigger.
  std::vector<double> bases_;
  std::vector<double> squares_;
  std::vector<double> multipliers_;
  std::vector<double> gains_;
  /// For each sequence, what obeying pays at and below it; for the empty one, below it alone.
  std::vector<double> obeying_;
  double payoff_ = 0;
};

}  // namespace correq
