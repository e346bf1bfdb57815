#include "compile/polytope/entry_form.h"

#include <memory>

namespace correq {

EntryForm::EntryForm(const SequenceForm& form, const Tape& tape)
    : players(form.players.begin(), form.players.end()),
      leaf_sequences(sequences_of_leaves(form.leaves)),
      payoffs(2),
      entry_count(tape.entry_count()),
      entry_of([entries = std::make_shared<const EntryIndex>(tape)](std::span<const Index> pair) {
        return entries->at({pair[0], pair[1]});
      }) {
  for (const Leaf& leaf : form.leaves) leaf_outcomes.push_back(leaf.outcome);
  for (const Outcome& outcome : form.outcomes) {
    chances.push_back(outcome.chance);
    for (int player = 0; player < 2; ++player) payoffs[player].push_back(outcome.payoffs[player]);
  }
}

EntryForm::EntryForm(const GameForm& form, Index entries, EntryOf find_entry)
    : players(form.players.begin(), form.players.end()),
      leaf_sequences(form.leaf_sequences),
      leaf_outcomes(form.leaf_outcomes),
      chances(form.chances),
      entry_count(entries),
      entry_of(std::move(find_entry)) {
  for (int player = 0; player < form.player_count(); ++player) payoffs.push_back(form.payoffs_of(player));
}

std::vector<double> EntryForm::entry_values(std::span<const double> outcome_values) const {
  std::vector<double> values(entry_count);
  for (Index leaf = 0; !outcome_values.empty() && leaf < leaf_count(); ++leaf)
    values[entry_of(sequences_of(leaf))] +=
        chances[leaf_outcomes[leaf]] * outcome_values[leaf_outcomes[leaf]];
  return values;
}

std::vector<Index> sequences_of_leaves(std::span<const Leaf> leaves) {
  std::vector<Index> sequences;
  sequences.reserve(2 * leaves.size());
  for (const Leaf& leaf : leaves)
    sequences.insert(sequences.end(), leaf.sequences.begin(), leaf.sequences.end());
  return sequences;
}

}  // namespace correq
