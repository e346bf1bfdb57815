#include <fmt/format.h>

#include "base/printable.h"
#include "base/words.h"
#include "results/explain/explanation.h"
#include "results/present/json_parts.h"
#include "results/present/reports.h"

namespace correq {
namespace {

constexpr std::size_t kLineWidth = 100;

Json threat_object(const Threat& threat) {
  Json moves = Json::array();
  for (const auto& [move, probability] : threat.moves)
    moves.emplace_back(move_object(move))["probability"] = probability;
  return {{"player", threat.player + 1}, {"reached", threat.reached}, {"moves", moves}};
}

std::string wrapped(const std::string& words, std::size_t indent) {
  std::string text;
  std::size_t length = indent;
  for (std::size_t start = 0; start < words.size();) {
    const std::size_t end = std::min(words.find(' ', start), words.size());
    if (start > 0) text += length + end - start > kLineWidth ? "\n" + std::string(length = indent, ' ') : " ";
    text += words.substr(start, end - start);
    length += end - start + 1;
    start = end + 1;
  }
  return text;
}

std::string outcomes_text(const Explanation& explanation) {
  std::vector<std::vector<std::string>> table{{"probability"}};
  table[0].insert(table[0].end(), explanation.player_names.begin(), explanation.player_names.end());
  table[0].emplace_back("moves");
  double rest = 1;
  for (const auto& [moves, probability, payoffs] : explanation.outcomes) {
    if (table.size() > 1 && probability < 1e-9) break;
    std::vector<std::string>& row = table.emplace_back();
    row.push_back(probability < 1e-3 ? fmt::format("{:.2e}", probability)
                                     : fmt::format("{:.4f}", probability));
    for (const double payoff : payoffs) row.push_back(fmt::format("{:.6g}", payoff + 0.0));
    row.push_back(printable(join(moves)));
    rest -= probability;
  }
  return "What happens\n" + aligned(table, "  ") +
         (rest >= 5e-5 ? fmt::format("  Other plays have probability {:.4f} in all.\n", rest) : "");
}

std::string triggers_text(const Explanation& explanation) {
  std::string text = "\nWhat holds it together\n";
  if (explanation.triggers_in_play.empty())
    text += "  No trigger binds in play: every deviation that it offers would lose.\n";
  int number = 0;
  for (const BindingTrigger& trigger : explanation.triggers_in_play) {
    text += fmt::format("{:>4}. {}\n      probability {:.4g}, gain {:.3g}{}\n", ++number,
                        wrapped(trigger.words, 6), trigger.probability, trigger.gain,
                        trigger.price ? fmt::format(", price {:.4g}", *trigger.price) : "");
  }
  std::string avoided;
  for (const BindingTrigger& trigger : explanation.triggers) {
    if (!trigger.is_in_play)
      avoided += fmt::format("  price {:<8.4g} {}\n", trigger.price.value_or(0), wrapped(trigger.words, 17));
  }
  if (!avoided.empty()) text += "\nWhat the mediator avoids, since it would not be obeyed\n" + avoided;
  if (explanation.has_prices)
    return text + "\nA price is the objective's rise for each unit of gain allowed to that trigger.\n";
  return text + (explanation.has_objective ? "\nThe run has kept no prices that go with its bound.\n"
                                           : "\nOnly a run with an objective has prices.\n");
}

Json triggers_array(std::span<const BindingTrigger> triggers) {
  Json all = Json::array();
  for (const BindingTrigger& trigger : triggers) {
    Json& own = all.emplace_back(trigger_object(trigger));
    own.update({{"gain", trigger.gain},
                {"price", or_null(trigger.price)},
                {"probability", trigger.probability},
                {"threats", Json::array()}});
    for (const Threat& threat : trigger.threats) own["threats"].push_back(threat_object(threat));
  }
  return all;
}

}  // namespace

std::string explanation_json(const Explanation& explanation) {
  Json outcomes = Json::array();
  for (const auto& [moves, probability, payoffs] : explanation.outcomes)
    outcomes.push_back({{"moves", moves}, {"probability", probability}, {"payoffs", payoffs}});
  return json_text({{"outcomes", outcomes},
                    {"triggers", triggers_array(explanation.triggers)},
                    {"triggers_in_play", triggers_array(explanation.triggers_in_play)},
                    {"conditions", conditions_array(explanation.conditions)},
                    {"player_names", explanation.player_names}});
}

std::string explanation_report(const Explanation& explanation) {
  std::vector<std::vector<std::string>> conditions;
  conditions.reserve(explanation.conditions.size());
  for (const Requirement& condition : explanation.conditions)
    conditions.push_back({condition_words(condition)});
  return outcomes_text(explanation) + triggers_text(explanation) +
         (conditions.empty() ? "" : "\nConditions\n" + aligned(conditions, "  "));
}

}  // namespace correq
