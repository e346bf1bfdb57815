#pragma once

#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "correq/concept.h"
#include "games/forms/game_form.h"

namespace correq {

/// A moment at which a player may stop obeying the mediator.
struct Trigger {
  int player = 0;
  /// Where the player's own play, the reply, begins. kNone is before the game.
  Index infoset = kNone;
  /// The last recommendation that the player has heard.
  Index told = kEmptySequence;

  bool operator==(const Trigger&) const = default;
};

/// Appends the triggers that begin at a set, or before the game if it is kNone. This is all that tells the
/// three concepts apart.
void add_triggers(Concept solution_concept, const Treeplex& treeplex, int player, Index infoset,
                  std::vector<Trigger>& triggers);

/// The triggers whose replies can play `sequence`, earliest first.
std::vector<Trigger> triggers_above(Concept solution_concept, const Treeplex& treeplex, int player,
                                    Index sequence);

std::vector<Trigger> all_triggers(Concept solution_concept, std::span<const Treeplex> players);

/// How often a trigger's reply can reach a leaf, over all triggers and leaves.
std::uint64_t count_trigger_terms(const GameForm& form, Concept solution_concept);
std::uint64_t count_trigger_terms(const SequenceForm& form, Concept solution_concept);

/// Consecutive sets of one player, with all sets below them; and their sequences.
struct Forest {
  Index first_set = 0;
  Index end_set = 0;
  Index first = 0;
  Index end = 0;

  static Forest of(const PlayerTree& tree, Index first_set, Index end_set);
  Index size() const { return end - first; }
};

/// A trigger as the methods without a tape read it: in a PlayerTree, all that it touches is consecutive. It
/// has a *cell* for each sequence of its reply: what that sequence's own leaves pay, in the plays where the
/// player hears `told`.
struct TriggerCells {
  Index told = kEmptySequence;
  /// Obeying pays what lies at and below these sequences.
  Index first_head = 0;
  Index end_head = 0;
  Forest reply{};
  /// Among the cells of all triggers.
  std::size_t first_cell = 0;

  std::size_t cell(Index sequence) const { return first_cell + (sequence - reply.first); }

  /// From what is earned at and below each sequence.
  double obeying(const std::vector<double>& earnings) const {
    return std::accumulate(earnings.begin() + first_head, earnings.begin() + end_head, 0.0);
  }

  /// The most that a reply earns from the trigger's own `cells`. To each it adds the most that follows it.
  double best_reply(std::span<const Infoset> sets, std::span<double> cells) const;
};

/// In the order of `all_triggers`. Their cells are numbered from 0, and their count is returned.
std::size_t for_each_trigger(Concept solution_concept, const PlayerTree& tree,
                             const std::function<void(const TriggerCells&)>& visit);

}  // namespace correq
