#include "results/present/json.h"

#include <algorithm>
#include <fstream>

#include "base/names.h"
#include "base/version.h"
#include "games/catalog/registry.h"
#include "results/present/json_parts.h"
#include "results/present/payoff_region.h"
#include "results/present/summary_table.h"
#include "results/present/verification.h"

namespace correq {
namespace {

Json exact_object(const std::optional<Exact>& exact) {
  return exact ? Json{{"payoffs", exact->payoffs}, {"objective", or_null(exact->objective)}} : Json();
}

Json list_or_null(const std::vector<double>& values) { return values.empty() ? Json() : Json(values); }

Json result_object(const Result& result) {
  const auto if_solved = [&](const Json& value) { return result.digest.empty() ? Json() : value; };
  Json json = {{"status", name_of(result.status)},
               {"iterations", result.iterations},
               {"violation", result.violation},
               {"payoffs", if_solved(payoffs_of(result))},
               {"objective", or_null(result.objective)},
               {"bound", or_null(result.bound)},
               {"seconds", {{"compile", result.compile_seconds}, {"solve", result.solve_seconds}}},
               {"peak_memory_bytes", result.peak_memory_bytes},
               {"digest", if_solved(result.digest)},
               {"tolerance", result.tolerance},
               {"method", if_solved(name_of(result.method))},
               {"precision", if_solved(name_of(result.precision))},
               {"compiler", if_solved(result.compiler)},
               {"threads", result.threads},
               {"gains", list_or_null(result.gains)},
               {"exact", exact_object(result.exact)},
               {"tolerances", list_or_null(result.tolerances)},
               {"gain_tolerances", list_or_null(result.gain_tolerances)},
               {"gap_tolerance", or_null(result.gap_tolerance)},
               {"build", build_object(result.build)},
               {"conditions", conditions_array(result.conditions)},
               {"proof", or_null(result.proof)},
               {"team", result.team.empty() ? Json() : Json(result.team)}};
  if (result.ranks) json.update({{"ranks", *result.ranks}, {"bytes_sent", result.bytes_sent}});
  return json;
}

template <class Enum>
Enum enumerator(const Json& name) {
  if (const std::optional<Enum> known = find_named<Enum>(name.get<std::string>())) return *known;
  throw InputError("unknown name");
}

Result result_from(const Json& json) {
  Result result;
  result.status = enumerator<Status>(json.at("status"));
  json.at("iterations").get_to(result.iterations);
  json.at("seconds").at("compile").get_to(result.compile_seconds);
  json.at("seconds").at("solve").get_to(result.solve_seconds);
  json.at("peak_memory_bytes").get_to(result.peak_memory_bytes);
  json.at("threads").get_to(result.threads);
  result.build =
      json.contains("build") ? build_from(json["build"]) : Build{json.value("version", ""), "", "", ""};
  if (json.at("digest").is_null()) return result;
  json.at("digest").get_to(result.digest);
  json.at("violation").get_to(result.violation);
  json.at("payoffs").get_to(result.all_payoffs);
  result.payoffs = {result.all_payoffs.at(0), result.all_payoffs.size() > 1 ? result.all_payoffs[1] : 0};
  json.at("tolerance").get_to(result.tolerance);
  json.at("compiler").get_to(result.compiler);
  result.method = enumerator<Method>(json.at("method"));
  result.precision = enumerator<Precision>(json.at("precision"));
  // The first release wrote none of these.
  const auto has = [&](const char* key) { return json.contains(key) && !json[key].is_null(); };
  if (has("gains")) json["gains"].get_to(result.gains);
  if (has("tolerances")) json["tolerances"].get_to(result.tolerances);
  if (has("gain_tolerances")) json["gain_tolerances"].get_to(result.gain_tolerances);
  if (has("gap_tolerance")) result.gap_tolerance = json["gap_tolerance"].get<double>();
  if (has("proof")) json["proof"].get_to(result.proof);
  if (has("team")) json["team"].get_to(result.team);
  for (const Json& own : json.value("conditions", Json::array())) {
    result.conditions.push_back(
        {own.at("text"), own.at("slack"), own.at("tolerance"),
         own.at("price").is_null() ? std::nullopt : std::optional(own["price"].get<double>()),
         own.at("blamed")});
  }
  if (has("exact")) {
    const Json& objective = json["exact"].at("objective");
    result.exact = {json["exact"].at("payoffs").get<std::vector<std::string>>(),
                    objective.is_null() ? std::nullopt : std::optional(objective.get<std::string>())};
  }
  if (json.at("bound").is_null()) return result;
  result.objective = json.at("objective").get<double>();
  result.bound = json.at("bound").get<double>();
  return result;
}

}  // namespace

Json move_object(const NamedMove& move) {
  return {{"infoset", move.infoset},
          {"infoset_label", move.infoset_label},
          {"action", move.action},
          {"action_label", move.action_label}};
}

Json trigger_object(const WorstTrigger& trigger) {
  Json reply = Json::array();
  for (const NamedMove& move : trigger.reply) reply.push_back(move_object(move));
  return {{"player", trigger.player + 1},
          {"infoset", or_null(trigger.infoset)},
          {"told", trigger.told ? move_object(*trigger.told) : Json()},
          {"reply", reply},
          {"words", trigger.words}};
}

Json conditions_array(std::span<const Requirement> conditions) {
  Json all = Json::array();
  for (const auto& [text, slack, tolerance, price, is_blamed] : conditions)
    all.push_back({{"text", text},
                   {"slack", slack},
                   {"tolerance", tolerance},
                   {"price", or_null(price)},
                   {"blamed", is_blamed}});
  return all;
}

std::string result_json(const Result& result) { return json_text(result_object(result)); }

std::string info_json(const GameInfo& info) {
  const auto of_pairs = [&](const Json& value) { return info.players == 2 ? value : Json(); };
  return json_text({{"infosets", info.infosets},
                    {"connected_pairs", of_pairs(info.connected_pairs)},
                    {"sequences", info.sequences},
                    {"relevant_pairs", of_pairs(info.relevant_pairs)},
                    {"scaled_extensions", or_null(info.scaled_extensions)},
                    {"terminals", info.terminals},
                    {"triangle_free", of_pairs(!info.triangle)},
                    {"triangle", or_null(info.triangle)},
                    {"compiler", info.compiler},
                    {"memory_bytes", info.memory_bytes},
                    {"players", info.players}});
}

std::string verification_json(const Verification& verification) {
  const auto& [verdict, assessment, conditions] = verification;
  const std::optional<WorstTrigger>& trigger = verification.telling_trigger();
  Json json{{"violation", verdict.violation},
            {"payoffs", verdict.payoffs},
            {"worst_trigger", trigger ? trigger_object(*trigger) : Json()},
            {"tolerance", assessment.shown_tolerance()},
            {"gains", verdict.gains},
            {"passed", verification.passed()},
            {"tolerances", assessment.tolerances.triggers},
            {"gain_tolerances", or_null(assessment.tolerances.whole_gains)},
            {"conditions", conditions_array(conditions)}};
  if (const std::optional<TeamVerdict>& team = verdict.team) {
    json.update({{"objective", team->guarantee},
                 {"claimed", or_null(team->claimed)},
                 {"tolerance", assessment.tolerances.gap}});
  }
  return json_text(json);
}

std::string region_json(const PayoffRegion& region) {
  return json_text({{"vertices", region.vertices},
                    {"outer_vertices", region.outer_vertices},
                    {"status", name_of(region.status)},
                    {"method", name_of(region.method)},
                    {"tolerance", region.tolerance},
                    {"players", {region.players[0] + 1, region.players[1] + 1}},
                    {"proof", or_null(region.proof)}});
}

std::string summary_json(std::span<const SummaryRow> rows) {
  Json runs = Json::array();
  for (const SummaryRow& row : rows) {
    Json options = Json::object();
    for (const auto& [key, text] : row.settings) options[key] = text;
    Json& run = runs.emplace_back(Json{{"run", row.number}, {"options", options}, {"status", row.status}});
    for (const auto& [name, text] : row.parameters) run["parameters"][name] = text;
    if (row.result) run.update(result_object(*row.result));
    if (!row.error.empty()) run["error"] = row.error;
  }
  return json_text({{"runs", runs}});
}

std::string catalog_json() {
  Json games = Json::array();
  for (const CatalogEntry& entry : catalog()) {
    Json parameters = Json::array();
    for (const ParameterSpec& spec : entry.parameters) {
      parameters.push_back({{"name", spec.name}, {"default", spec.default_value}, {"help", spec.help}});
    }
    games.push_back({{"name", entry.name}, {"summary", entry.summary}, {"parameters", parameters}});
  }
  return json_text({{"games", games}});
}

std::string stored_result_json(const Result& result) {
  Json json = result_object(result);
  json["version"] = version();
  json["machine"] = machine_object(describe_machine());
  return json_text(json, 2) + "\n";
}

std::optional<Result> read_stored_result(const std::filesystem::path& path) {
  try {
    return result_from(Json::parse(std::ifstream(path)));
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

}  // namespace correq
