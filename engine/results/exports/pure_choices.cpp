#include "results/exports/pure_choices.h"

#include <algorithm>
#include <utility>

#include "games/forms/labels.h"

namespace correq {

PureWalk::PureWalk(const Tape& tape, std::span<const Operation> operations)
    : readers_(tape.entry_count(), [&](const auto& add) {
        for (const Operation& operation : operations) {
          for (const Index input : tape.inputs(operation)) add(input, operation);
        }
      }) {}

ProfileBuilder::ProfileBuilder(const Game& game, const SequenceForm& form) : game_(game), form_(form) {
  for (int player = 0; player < 2; ++player) {
    children_[player] = form.players[player].children();
    actions_[player].assign(form.players[player].infoset_count(), kUndecidedAction);
  }
}

void ProfileBuilder::recommend(int player, Index sequence) {
  const Treeplex& treeplex = form_.players[player];
  const Index set = treeplex.infoset_of[sequence];
  actions_[player][set] = sequence - treeplex.infosets[set].first;
}

void ProfileBuilder::take_strategy(int player) {
  sequences_.assign(1, kEmptySequence);
  for (std::size_t next = 0; next < sequences_.size(); ++next) {
    for (const Index set : children_[player][sequences_[next]]) {
      // A split has mass only at a reachable set, so this clears every choice.
      const Index action = std::exchange(actions_[player][set], kUndecidedAction);
      sequences_.push_back(form_.players[player].infosets[set].first + action);
    }
  }
}

Mixture::Profile ProfileBuilder::finish(double probability) {
  Mixture::Profile profile;
  profile.probability = probability;
  profile.strategies.resize(2);
  for (int player = 0; player < 2; ++player) {
    take_strategy(player);
    const Treeplex& treeplex = form_.players[player];
    std::vector<Mixture::Choice>& strategy = profile.strategies[player];
    strategy.reserve(sequences_.size() - 1);
    for (const Index sequence : std::span(sequences_).subspan(1)) {
      const Index set = treeplex.infoset_of[sequence];
      strategy.push_back(
          {infoset_number(game_, form_, player, set), sequence - treeplex.infosets[set].first + 1, 0});
    }
    std::ranges::sort(strategy, {}, &Mixture::Choice::infoset);
  }
  return profile;
}

std::size_t ProfileBuilder::discard() {
  std::size_t sets = 0;
  for (int player = 0; player < 2; ++player) {
    take_strategy(player);
    sets += sequences_.size() - 1;
  }
  return sets;
}

}  // namespace correq
