#include "solvers/regret/state_prices.h"

namespace correq {

Scaling scaling_in(Units units, const CompiledGame& game, const Scales& scales) {
  if (units == Units::kWithImpossibleLeaves) return Scaling::with_impossible_leaves(game);
  const std::optional<Scaling> clipped =
      units == Units::kClipped ? Scaling::clipped(game, scales) : std::nullopt;
  return clipped ? *clipped : Scaling::centered(game);
}

Pass bound_pass(const SolverState& state, bool averaged) {
  if (state.rule->is_anchored)
    return {.kind = Pass::Kind::kGradient,
            .replies = Field::kReplyAnchors,
            .multipliers = Field::kTriggerAnchors};
  return {.kind = Pass::Kind::kGradient,
          .replies = averaged ? Field::kReplyAverage : Field::kReplyRegrets,
          .multipliers = averaged ? Field::kMultiplierAverage : Field::kMultipliers,
          .multiplier_scale = averaged ? 1 / state.average_weight : 1};
}

std::vector<TriggerPrice> trigger_prices(const CompiledGame& game, const SolverState& state,
                                         const ShardReader& multipliers) {
  const Scaling scaling = scaling_in(state.units, game, game.scales());
  const double scale =
      bound_pass(state, state.estimate_is_averaged).multiplier_scale * scaling.objective.scale;
  const auto keys_of = [&](int player) -> const std::vector<std::uint64_t>& {
    return game.whole() != nullptr ? game.whole()->players[player].keys : game.form.keys[player];
  };
  ShadowPrices found;
  double least = 0;
  std::vector<double> values;
  for (Index index = 0; index < game.classes.size(); ++index) {
    const ShardClass& shard_class = game.classes[index];
    values.resize(shard_class.routine.triggers);
    for (Index instance = 0; !values.empty() && instance < shard_class.instances; ++instance) {
      multipliers(index, instance, values);
      for_each_trigger_of(shard_class, instance, [&](Index slot, int player, Index set, Index action) {
        const double price = values[slot] * scale / scaling.players[player].scale;
        if (price > least)
          found.triggers.push_back({player, set == kNone ? 0 : keys_of(player)[set], action, price});
      });
      if (found.triggers.size() < 4 * ShadowPrices::kMostTriggers) continue;
      found.keep_dearest();
      least = found.triggers.back().price;
    }
  }
  found.keep_dearest();
  return std::move(found.triggers);
}

}  // namespace correq
