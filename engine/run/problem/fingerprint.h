// Tells whether a checkpoint belongs to a problem. docs/internals/checkpoints.md defines both.
#pragma once

#include "correq/concept.h"
#include "games/forms/game_form.h"
#include "games/forms/player_values.h"

namespace correq {

/// Independent of how outcomes are shared and numbered, and of the game's own keys.
std::uint64_t fingerprint_of(const SequenceForm& form, Concept solution_concept,
                             std::span<const double> objective);
std::uint64_t fingerprint_of(const GameForm& form, Concept solution_concept);

/// For a standalone checkpoint: of a built-in game's name, the concept and the weights.
std::uint64_t fingerprint_of(const Game& game, Concept solution_concept,
                             const std::optional<PlayerValues>& weights);

/// Adds what a form does not show of its goal. Where that is nothing, the fingerprint stays as it is.
std::uint64_t with_goal(std::uint64_t fingerprint, const Goal& goal);

}  // namespace correq
