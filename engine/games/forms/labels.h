// How users know information sets and leaves. Every SequenceForm here is without forced moves.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/poll.h"
#include "correq/game.h"
#include "games/forms/game_form.h"

namespace correq {

/// The game's own number if it has one, otherwise `infoset + 1`: forced sets are numbered after all others.
std::int64_t infoset_number(const Game& game, const SequenceForm& form, int player, Index infoset);

struct InfosetLabels {
  std::int64_t number = 0;
  /// Labels may be empty, and may repeat.
  std::string label;
  std::vector<std::string> actions;
};

/// For each player, in the order of the form's sets.
using GameLabels = std::vector<std::vector<InfosetLabels>>;

/// Walks the whole game once. A set takes the labels of its first node.
GameLabels collect_labels(const Game& game, const SequenceForm& form, const Poll& poll = never_stop);
GameLabels collect_labels(const Game& game, const GameForm& form, const Poll& poll = never_stop);

/// `actions` holds the label of every move from the root, chance's and forced ones included.
using LeafVisitor =
    std::function<void(const std::vector<std::string>& actions, std::span<const double> payoffs)>;

/// Visits the leaves in the order of either form, on the calling thread.
void for_each_leaf(const Game& game, const LeafVisitor& visit);

}  // namespace correq
