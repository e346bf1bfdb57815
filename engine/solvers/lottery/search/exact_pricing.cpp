#include "solvers/lottery/search/exact_pricing.h"

#include <cmath>
#include <limits>

namespace correq {
namespace {

// Smoothing rounds the prices, so that a reply's flows miss their multiplier by far less than this share.
constexpr double kDriftOfPrices = 1e-11;

}  // namespace

ExactPricing::ExactPricing(const SearchGame& game, const TupleTape& tuples)
    : game_(game), tape_(tuples.tape) {
  const GameForm& form = game.form;
  const std::size_t units = game.players() + 1;
  const auto value_at = [&](Index leaf, int unit) {
    return game.values[form.leaf_outcomes[leaf] * units + unit];
  };
  const Groups<Index> leaves(game.sequence_count(), [&](const auto& add) {
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
      for (int player = 0; player < game.players(); ++player)
        add(game.roots[player] + form.sequences_of(leaf)[player], leaf);
    }
  });
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
    const Index entry = tuples.entry_of(form.sequences_of(leaf));
    objective_.push_back({0, entry, value_at(leaf, game.players())});
    for (int player = 0; player < game.players(); ++player) {
      // A player's leaves before any move of theirs belong to no trigger.
      if (const Index sequence = form.sequences_of(leaf)[player]; sequence != kEmptySequence)
        obeying_.push_back({game.roots[player] + sequence, entry, value_at(leaf, player)});
    }
  }
  int player = 0;
  for (const TriggerCells& trigger : game.triggers) {
    while (trigger.told >= game.roots[player + 1]) ++player;
    for (Index sequence = trigger.reply.first; sequence < trigger.reply.end; ++sequence) {
      for (const Index leaf : leaves[sequence]) {
        const Tuple told(form.sequences_of(leaf), player, trigger.told - game.roots[player]);
        deviating_.push_back({trigger.cell(sequence), tuples.entry_of(told), -value_at(leaf, player)});
      }
    }
  }
  // One profile's value is a sum of at most all these terms.
  const std::size_t terms = objective_.size() + obeying_.size() + deviating_.size() + game.sequence_count();
  caution_ = kDriftOfPrices + 2 * std::numeric_limits<double>::epsilon() * static_cast<double>(terms);
}

ExactPricing::Peak ExactPricing::climb(const SearchPrices& prices, Work& work) const {
  std::vector<double> worths(tape_.entry_count());
  const auto add = [&](std::span<const Term> terms, std::span<const double> factors) {
    for (const auto& [place, entry, value] : terms)
      worths[entry] += factors[place] * value + caution_ * std::abs(factors[place] * value);
  };
  add(objective_, std::array{1.0});
  add(obeying_, prices.obeying(game_));
  add(deviating_, prices.cells);
  Peak peak{std::vector<double>(game_.sequence_count())};
  for (int player = 0; player < game_.players(); ++player) peak.strategies[game_.roots[player]] = 1;
  for (const Infoset& set : game_.sets) peak.strategies[set.first] = 1;
  peak.bound = best_choices(tape_, worths, [&](const Operation& split, Index action) {
    const Index first = game_.sets_of(split.player)[split.infoset].first;
    peak.strategies[first] = 0;
    peak.strategies[first + action] = 1;
  });
  work += 2 * static_cast<double>(deviating_.size() + obeying_.size()) +
          0.6 * static_cast<double>(tape_.operands.size()) + 5.0 * tape_.entry_count();
  return peak;
}

std::uint64_t ExactPricing::bytes_for(const TupleTape& tuples) {
  return 4 * sizeof(Term) * tuples.terms + 9 * std::uint64_t{tuples.tape.entry_count()};
}

}  // namespace correq
