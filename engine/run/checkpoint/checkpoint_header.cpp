#include "run/checkpoint/checkpoint_header.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <sstream>

#include "base/names.h"
#include "base/words.h"

namespace correq {
namespace {

// Files hold these names, so the enumerators may change.
template <class Enum>
using Names = std::map<Enum, std::string>;

Names<Units> stored_names(Units) {
  using enum Units;
  return {{kWithImpossibleLeaves, "all_leaves"}, {kCentered, "possible_leaves"}, {kClipped, "clipped"}};
}
Names<Field> stored_names(Field) {
  using enum Field;
  return {{kRegrets, "regrets"},
          {kPredictions, "predictions"},
          {kAverage, "average"},
          {kReplyRegrets, "reply_regrets"},
          {kReplyAverage, "reply_average"},
          {kTriggerBases, "trigger_bases"},
          {kTriggerSquares, "trigger_squares"},
          {kMultipliers, "multipliers"},
          {kMultiplierAverage, "multiplier_average"},
          {kKept, "kept"},
          {kHeld, "held"},
          {kShareValues, "share_values"},
          {kShareAnchors, "share_anchors"},
          {kShareStiffnesses, "share_stiffnesses"},
          {kShareExcursions, "share_excursions"},
          {kShareTargets, "share_targets"},
          {kShareSteps, "share_steps"},
          {kReplyValues, "reply_values"},
          {kReplyAnchors, "reply_anchors"},
          {kReplyStiffnesses, "reply_stiffnesses"},
          {kReplyExcursions, "reply_excursions"},
          {kReplyTargets, "reply_targets"},
          {kReplySteps, "reply_steps"},
          {kTriggerValues, "trigger_values"},
          {kTriggerAnchors, "trigger_anchors"},
          {kTriggerStiffnesses, "trigger_stiffnesses"},
          {kTriggerExcursions, "trigger_excursions"},
          {kTriggerTargets, "trigger_targets"},
          {kTriggerSteps, "trigger_steps"}};
}

// The shortfalls are in the section of regret minimisation.
static_assert(sizeof(SolverState) == 1824,
              "a member without a record would make resumed runs differ from unbroken ones");

template <class Visit>
void for_each_record(CheckpointHeader& header, const Visit& visit) {
  SolverState& state = header.state;
  visit("fingerprint", header.fingerprint);
  visit("method", header.method);
  visit("seconds", header.seconds);
  visit("fields", header.fields);
  visit("plan", header.plan);
  visit("exact", header.exact);
  visit("stalled", header.is_stalled);
  visit("lottery", header.lacks_tape);
  visit("run_iteration", header.run_iteration);
  visit("accuracy", header.accuracy);
  visit("sections", header.sections);
  visit("learners", header.learners);
  visit("standalone", header.is_standalone);
  visit("parts", header.parts);
  visit("part", header.part);
  visit("rules", state.rule);
  visit("units", state.units);
  visit("doubles", state.doubles);
  visit("keeps_average", state.keeps_average);
  visit("iteration", state.iteration);
  visit("rules_since", state.rule_since);
  visit("average_since", state.average_since);
  visit("average_weight", state.average_weight);
  visit("multiplier_sum", state.multiplier_sum);
  visit("weighted_gain", state.weighted_gain);
  for (const auto& [name, evaluation] :
       {std::pair("current", &state.current), std::pair("average", &state.average),
        std::pair("kept", &state.kept)}) {
    visit(name + std::string(".violation"), evaluation->violation);
    visit(name + std::string(".payoffs"), evaluation->payoffs);
    visit(name + std::string(".objective"), evaluation->objective);
    visit(name + std::string(".violations"), evaluation->violations);
    visit(name + std::string(".gains"), evaluation->gains);
    visit(name + std::string(".excess"), evaluation->excess);
  }
  visit("last_check", state.last_check);
  visit("bound", state.bound);
  visit("estimated_bound", state.estimated_bound);
  visit("estimate_is_averaged", state.estimate_is_averaged);
  visit("least_error", state.watch.least);
  visit("earlier_errors", state.watch.earlier);
  visit("balance", state.balance);
}

// With a space before each item. Doubles take the shortest text that reads back equal.
template <class Value>
std::string record_text(const Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    return " " + value;
  } else if constexpr (std::is_same_v<Value, Section>) {
    return fmt::format(" {} {}", value.name, value.revision);
  } else if constexpr (std::is_same_v<Value, const Rule*>) {
    return std::string(" ") + value->name;
  } else if constexpr (std::is_same_v<Value, Method>) {
    return std::string(" ") + name_of(value);
  } else if constexpr (std::ranges::range<Value>) {
    std::string text;
    for (const auto& item : value) text += record_text(item);
    return text;
  } else if constexpr (std::is_enum_v<Value>) {
    return " " + stored_names(value).at(value);
  } else {
    return fmt::format(" {}", +value);
  }
}

template <class Value>
bool parse_record(std::istream& words, Value& value) {
  std::string word;
  if constexpr (std::is_same_v<Value, std::string> || std::is_same_v<Value, bool>) {
    return static_cast<bool>(words >> value);
  } else if constexpr (std::is_same_v<Value, Section>) {
    return static_cast<bool>(words >> value.name >> value.revision);
  } else if constexpr (std::is_same_v<Value, const Rule*>) {
    words >> word;
    value = find_rule(word);
    return value != nullptr;
  } else if constexpr (std::is_same_v<Value, Method>) {
    words >> word;
    value = find_named<Method>(word).value_or(Method::kAuto);
    return value != Method::kAuto;
  } else if constexpr (std::is_same_v<Value, std::vector<Field>> ||
                       std::is_same_v<Value, std::vector<Section>> ||
                       std::is_same_v<Value, std::vector<std::string>>) {
    while (words.peek() != EOF) {
      if (!parse_record(words, value.emplace_back())) return false;
    }
    return true;
  } else if constexpr (std::ranges::range<Value>) {
    return std::ranges::all_of(value, [&](auto& item) { return parse_record(words, item); });
  } else if constexpr (std::is_enum_v<Value>) {
    words >> word;
    for (const auto& [known, name] : stored_names(value)) {
      value = known;
      if (name == word) return true;
    }
    return false;

  } else {
    words >> word;
    return std::from_chars(word.data(), word.data() + word.size(), value).ec == std::errc();
  }
}

}  // namespace

const Section* CheckpointHeader::find(std::string_view name) const {
  const auto found = std::ranges::find(sections, name, &Section::name);
  return found == sections.end() ? nullptr : &*found;
}

void write_header(CheckpointHeader header, BlockWriter& out, std::span<const Archiver> sections) {
  std::string text;
  for_each_record(
      header, [&](const std::string& name, const auto& value) { text += name + record_text(value) + "\n"; });
  out.write(text);
  for (const Archiver& section : sections) write_section(out, section);
}

CheckpointHeader read_header(BlockReader& in) {
  std::string text;
  in.read(text);
  std::map<std::string, std::string> records;
  std::istringstream lines(text);
  for (std::string name; lines >> name;) std::getline(lines, records[name]);

  CheckpointHeader header;
  for_each_record(header, [&](const std::string& name, auto& value) {
    // A record that was added after the file was written keeps its default.
    if (!records.contains(name)) return;
    std::istringstream words(records[name]);
    if (parse_record(words, value)) return;
    throw InputError(fmt::format("{}: this correq does not know the checkpoint's {}, {}; use a newer correq",
                                 in.path().string(), name, quote(trim(records[name]))));
  });
  for (Section& section : header.sections) section.start = skip_section(in);
  // Earlier versions have a lottery here, with no end mark.
  if (in.version() < 5 && header.lacks_tape) header.sections.push_back({kAnswerSection, 1, in.mark()});
  return header;
}

void reject_other_problem(const std::filesystem::path& checkpoint) {
  throw InputError(
      fmt::format("{}: the checkpoint is of another game, concept or objective than the run's config names",
                  checkpoint.string()));
}

CheckpointHeader read_header_of(std::uint64_t fingerprint, BlockReader& in) {
  CheckpointHeader header = read_header(in);
  if (header.fingerprint != fingerprint) reject_other_problem(in.path());
  if (header.find(kAnswerSection) == nullptr && std::ranges::count(header.fields, header.plan) == 0)
    in.damaged("it holds no plan");
  return header;
}

}  // namespace correq
