#pragma once

#include <functional>
#include <span>
#include <vector>

#include "compile/tape/tape.h"
#include "games/forms/game_form.h"

namespace correq {

/// A game of any number of players, beside the entries of a plan that its payoffs and triggers read. It is
/// what SequenceForm and GameForm have in common, and keeps their numbering.
struct EntryForm {
  /// From a sequence for each player to the entry that holds their probability.
  using EntryOf = std::function<Index(std::span<const Index>)>;

  /// The result refers to neither argument.
  EntryForm(const SequenceForm& form, const Tape& tape);
  EntryForm(const GameForm& form, Index entries, EntryOf find_entry);

  int player_count() const { return static_cast<int>(players.size()); }
  Index leaf_count() const { return static_cast<Index>(leaf_outcomes.size()); }
  std::span<const Index> sequences_of(std::size_t leaf) const {
    return std::span(leaf_sequences).subspan(leaf * players.size(), players.size());
  }

  /// Weights a value for each outcome by chance, and adds them up for each entry. Without values, all are 0.
  std::vector<double> entry_values(std::span<const double> outcome_values) const;

  std::vector<Treeplex> players;
  /// For each leaf.
  std::vector<Index> leaf_sequences;
  std::vector<Index> leaf_outcomes;
  /// For each outcome; and for each player and outcome.
  std::vector<double> chances;
  std::vector<std::vector<double>> payoffs;
  /// For each of a goal's measures and each leaf, in the units that fit their range.
  std::vector<std::vector<double>> measures;
  Index entry_count = 0;
  EntryOf entry_of;
};

/// Both players' sequences, for one leaf after another.
std::vector<Index> sequences_of_leaves(std::span<const Leaf> leaves);

}  // namespace correq
