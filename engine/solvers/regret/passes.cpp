#include "solvers/regret/passes.h"

namespace correq {

FieldSet fields_of(const Rule& rule, bool keeps_average, bool has_objective) {
  FieldSet fields;
  if (rule.is_anchored) {
    for (std::size_t field = index_of(Field::kShareValues); field < index_of(Field::kChances); ++field)
      fields.set(field);
    return fields.set(index_of(Field::kKept));
  }
  const auto add = [&](std::initializer_list<Field> more) {
    for (const Field field : more) fields.set(index_of(field));
  };
  add({Field::kRegrets, Field::kReplyRegrets, Field::kTriggerBases, Field::kTriggerSquares,
       Field::kMultipliers});
  if (keeps_average) add({Field::kAverage});
  if (rule.predicts()) add({Field::kPredictions});
  if (has_objective && keeps_average) add({Field::kReplyAverage, Field::kMultiplierAverage});
  return fields;
}

Field played_field(const Rule& rule) {
  if (rule.is_anchored) return Field::kShareAnchors;
  return rule.predicts() ? Field::kPredictions : Field::kRegrets;
}

Pass gradient_pass(const Rule& rule, std::int64_t iteration) {
  return {.kind = Pass::Kind::kGradient, .shares = played_field(rule), .update = rule.mediator(iteration)};
}

Pass gains_pass(const Rule& rule) {
  return {.kind = Pass::Kind::kGains,
          .shares = played_field(rule),
          .update = rule.replies,
          .step = rule.multipliers};
}

double numbers_of_an_iteration(const CompiledGame& game, const Rule& rule, bool keeps_average) {
  const TapeSize size = measure(game);
  const bool has_objective = !game.objective.empty();
  const std::uint64_t payoffs = size.leaves * (has_objective ? 6 : 4);
  // Aiming reads two fields and writes two, and moving reads five and writes two.
  if (rule.is_anchored)
    return static_cast<double>(payoffs + 11 * (size.shares + size.replies + size.triggers));
  // One pass reads a slot's weight, and the other reads and writes it.
  const std::uint64_t average = keeps_average ? 2 : 0;
  const std::uint64_t price_average = has_objective ? average : 0;
  return static_cast<double>(payoffs + size.shares * (3 + average + (rule.predicts() ? 2 : 0)) +
                             size.replies * (3 + price_average) + size.triggers * (6 + price_average));
}

}  // namespace correq
