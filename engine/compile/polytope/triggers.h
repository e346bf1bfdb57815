#pragma once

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

}  // namespace correq
