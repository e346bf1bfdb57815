#include "solvers/lottery/deviator.h"

namespace correq {

Deviator::Deviator(const PlayerTree& tree, Concept solution_concept, const Matching& replies,
                   const Admit& admit)
    : tree_(tree), concept_(solution_concept), replies_(replies), obeying_(tree.sequence_count()) {
  constexpr std::size_t kPartCells = 4096;
  const std::size_t cells = for_each_trigger(concept_, tree, [&](const TriggerCells& trigger) {
    make_room(triggers_, 1, admit);
    triggers_.push_back(trigger);
    if (trigger.cell(trigger.reply.end) - triggers_[part_starts_.back()].first_cell >= kPartCells)
      part_starts_.push_back(triggers_.size());
  });
  if (part_starts_.back() < triggers_.size()) part_starts_.push_back(triggers_.size());

  admit(sizeof(double) * (3 * cells + 4 * triggers_.size()));
  for (std::vector<double>* values : {&regrets_, &strategies_, &flows_}) values->resize(cells);
  for (std::vector<double>* values : {&bases_, &squares_, &multipliers_, &gains_})
    values->resize(triggers_.size());
  const Strategy uniform = uniform_strategy(tree);
  for (const TriggerCells& trigger : triggers_)
    std::copy_n(&uniform[trigger.reply.first], trigger.reply.size(), &strategies_[trigger.first_cell]);
}

void Deviator::obey(std::span<const double> own) {
  std::ranges::copy(own, obeying_.begin());
  obeying_[kEmptySequence] = 0;
  for (Index sequence = tree_.sequence_count(); sequence-- > 1;)
    obeying_[tree_.infosets[tree_.infoset_of[sequence]].parent] += obeying_[sequence];
  payoff_ = own[kEmptySequence] + obeying_[kEmptySequence];
}

std::size_t Deviator::widest_in(std::size_t part) const {
  Index widest = 0;
  for (std::size_t index = part_starts_[part]; index < part_starts_[part + 1]; ++index)
    widest = std::max(widest, triggers_[index].reply.size());
  return widest;
}

void Deviator::learn(std::size_t part, const Cells& cells) {
  UnclearedVector<double> scratch(widest_in(part));
  for (std::size_t index = part_starts_[part]; index < part_starts_[part + 1]; ++index) {
    const TriggerCells& trigger = triggers_[index];
    cells(trigger, scratch.data());
    learn_multiplier(index, learn_reply(trigger, scratch.data()));
    const Forest& reply = trigger.reply;
    double* const flows = &flows_[trigger.first_cell];
    const double* const strategy = &strategies_[trigger.first_cell];
    for (Index cell = 0; cell < reply.size(); ++cell) {
      const Index parent = tree_.infosets[tree_.infoset_of[reply.first + cell]].parent;
      flows[cell] =
          (parent < reply.first ? multipliers_[index] : flows[parent - reply.first]) * strategy[cell];
    }
  }
}

double Deviator::learn_reply(const TriggerCells& trigger, double* cells) {
  const Forest& reply = trigger.reply;
  double worth = 0;
  for (Index index = reply.end_set; index-- > reply.first_set;) {
    const Infoset& set = tree_.infosets[index];
    const std::size_t cell = set.first - reply.first;
    (set.parent < reply.first ? worth : cells[set.parent - reply.first]) +=
        replies_.apply(set.actions, cells + cell, &regrets_[trigger.first_cell + cell],
                       &strategies_[trigger.first_cell + cell]);
  }
  return worth - trigger.obeying(obeying_);
}

// Optimistic AdaGrad. A loss counts towards the step's length only where it can move the multiplier.
void Deviator::learn_multiplier(std::size_t index, double gain) {
  if (gain > 0 || bases_[index] > 0) squares_[index] += gain * gain;
  const double step = squares_[index] > Matching::kLeastSum ? gain / std::sqrt(squares_[index]) : 0;
  bases_[index] = std::max(bases_[index] + step, 0.0);
  multipliers_[index] = std::max(bases_[index] + step, 0.0);
}

void Deviator::measure(std::size_t part, const Cells& cells) {
  UnclearedVector<double> scratch(widest_in(part));
  for (std::size_t index = part_starts_[part]; index < part_starts_[part + 1]; ++index) {
    const TriggerCells& trigger = triggers_[index];
    cells(trigger, scratch.data());
    gains_[index] = trigger.best_reply(tree_.infosets, scratch) - trigger.obeying(obeying_);
  }
}

PlayerFigures Deviator::figures() const {
  PlayerFigures figures{payoff_};
  for (const double gain : gains_) figures.violation = std::max(figures.violation, gain);
  if (concept_ == Concept::kNfcce) return {payoff_, figures.violation, figures.violation};
  std::vector<double> whole(tree_.sequence_count());
  for (Index index = tree_.infoset_count(); index-- > 0;) {
    const Infoset& set = tree_.infosets[index];
    double sum = 0;
    for (Index told = set.first; told < set.first + set.actions; ++told)
      sum += concept_ == Concept::kEfce ? std::max(whole[told], gains_[told - 1]) : whole[told];
    whole[set.parent] += concept_ == Concept::kEfce ? sum : std::max(sum, gains_[index]);
  }
  figures.whole_gain = whole[kEmptySequence];
  return figures;
}

void Deviator::find_masses(std::span<double> masses) const {
  masses[kEmptySequence] = concept_ == Concept::kNfcce && !triggers_.empty() ? multipliers_[0] : 0;
  for (Index sequence = 1; sequence < tree_.sequence_count(); ++sequence) {
    const Index set = tree_.infoset_of[sequence];
    masses[sequence] = masses[tree_.infosets[set].parent];
    if (concept_ != Concept::kNfcce)
      masses[sequence] += multipliers_[concept_ == Concept::kEfce ? sequence - 1 : set];
  }
}

void Deviator::archive(Archive& archive) {
  for (std::vector<double>* values : {&regrets_, &strategies_, &bases_, &squares_}) archive.pass(*values);
}

}  // namespace correq
