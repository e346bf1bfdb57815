#include "results/present/outlook.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/numbers.h"
#include "results/present/json_parts.h"

namespace correq {
namespace {

constexpr double kSpacing = 1.09;

// Below this fall, or past this many doublings, a forecast would say nothing.
constexpr double kLeastFall = 1.1;
constexpr double kMostDoublings = 10;

std::optional<Outlook::Unmet> furthest_unmet(const Assessment& leader) {
  std::optional<Outlook::Unmet> furthest;
  const auto consider = [&](const char* name, double figure, double tolerance) {
    // Products, since a tolerance may be 0.
    if (figure > tolerance && std::isfinite(figure) &&
        (!furthest || figure * furthest->tolerance > furthest->figure * tolerance))
      furthest = {name, figure, tolerance};
  };
  const auto& [triggers, whole_gains, gap, conditions] = leader.tolerances;
  for (int player = 0; player < triggers.players(); ++player) {
    consider("violation", leader.evaluation.violations[player], triggers[player]);
    if (whole_gains) consider("whole gain", leader.evaluation.gains[player], (*whole_gains)[player]);
  }
  for (std::size_t index = 0; index < conditions.size(); ++index)
    consider("condition", leader.evaluation.shortfalls[index], conditions[index]);
  if (!leader.bound) return furthest;
  consider("gap", gap_of(leader.evaluation, leader.bound), gap);
  if (!furthest) consider("excess", leader.excess, gap);
  return furthest;
}

}  // namespace

void Outlook::observe(double now, const Assessment& leader) {
  seconds = now;
  unmet = furthest_unmet(leader);
  tolerance = leader.shown_tolerance();
  gap_tolerance = leader.bound ? std::optional(leader.tolerances.gap) : std::nullopt;
  double error = std::max(solution_error(leader.evaluation, leader.bound), unmet ? unmet->figure : 0);
  if (!std::isfinite(error)) return;
  if (!errors.empty()) error = std::min(error, errors.back()[1]);
  if (errors.size() >= 2 && errors.back()[0] < kSpacing * errors[errors.size() - 2][0]) errors.pop_back();
  errors.push_back({now, error});
}

bool Outlook::enter(const Stage& stage) {
  if (std::ranges::count(stages, stage.name, &Stage::name) > 0) return false;
  stages.push_back(stage);
  return true;
}

void Outlook::rewind(std::int64_t iteration, double then) {
  std::erase_if(stages, [&](const Stage& stage) { return stage.iteration > iteration; });
  std::erase_if(errors, [&](const auto& pair) { return pair[0] > then; });
  seconds = then;
}

std::optional<double> Outlook::fall() const {
  const auto later = std::ranges::find_if(errors, [&](const auto& pair) { return pair[0] > seconds / 2; });
  if (later == errors.begin() || errors.back()[1] <= 0) return std::nullopt;
  return (later - 1)->at(1) / errors.back()[1];
}

std::optional<double> Outlook::seconds_left() const {
  const std::optional<double> factor = fall();
  if (!unmet || unmet->tolerance <= 0 || !factor || *factor < kLeastFall) return std::nullopt;
  const double doublings = std::log(unmet->figure / unmet->tolerance) / std::log(*factor);
  return doublings <= kMostDoublings ? std::optional(seconds * (std::exp2(doublings) - 1)) : std::nullopt;
}

std::string Outlook::words() const {
  if (!unmet) return {};
  std::string text = fmt::format("{} {:.1e} > {:.2g}", unmet->name, unmet->figure, unmet->tolerance);
  if (const std::optional<double> factor = fall())
    text += fmt::format(", fell {:.{}f}x", *factor, *factor < 10 ? 1 : 0);
  const std::optional<double> left = seconds_left();
  return text + (left ? ", about " + format_duration(std::max(*left, 1.0)) + " to go" : ", no trend");
}

std::string outlook_json(const Outlook& outlook) {
  Json json{{"seconds", outlook.seconds},
            {"unmet", nullptr},
            {"tolerance", or_null(outlook.tolerance)},
            {"gap_tolerance", or_null(outlook.gap_tolerance)},
            {"stages", Json::array()},
            {"errors", outlook.errors}};
  if (const auto& unmet = outlook.unmet)
    json["unmet"] = {{"name", unmet->name}, {"figure", unmet->figure}, {"tolerance", unmet->tolerance}};
  for (const auto& [name, iteration, seconds] : outlook.stages)
    json["stages"].push_back({{"name", name}, {"iteration", iteration}, {"seconds", seconds}});
  return json_text(json) + "\n";
}

std::optional<Outlook> parse_outlook(std::string_view text) {
  try {
    const Json json = Json::parse(text);
    const auto number = [&](const char* key) {
      return json.at(key).is_null() ? std::nullopt : std::optional(json[key].get<double>());
    };
    Outlook outlook{json.at("seconds"), {}, number("tolerance"), number("gap_tolerance")};
    if (const Json& unmet = json.at("unmet"); !unmet.is_null())
      outlook.unmet = {unmet.at("name"), unmet.at("figure"), unmet.at("tolerance")};
    for (const Json& stage : json.at("stages"))
      outlook.stages.push_back({stage.at("name"), stage.at("iteration"), stage.at("seconds")});
    json.at("errors").get_to(outlook.errors);
    return outlook;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace correq
