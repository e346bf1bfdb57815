#include "games/catalog/parameters.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/numbers.h"
#include "base/words.h"
#include "correq/errors.h"

namespace correq {
namespace {

using Type = ParameterSpec::Type;

bool is_list(const ParameterSpec& spec) {
  return spec.type == Type::kIntegerList || spec.type == Type::kNumberList;
}

// Splits at the commas outside brackets.
std::vector<std::string_view> split_items(std::string_view text) {
  std::vector<std::string_view> items;
  std::size_t start = 0;
  bool in_list = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '[' || text[i] == ']') in_list = text[i] == '[';
    if (text[i] != ',' || in_list) continue;
    items.push_back(trim(text.substr(start, i - start)));
    start = i + 1;
  }
  if (const std::string_view last = trim(text.substr(start)); !last.empty()) items.push_back(last);
  return items;
}

std::vector<double> parse_values(const ParameterSpec& spec, std::string_view text) {
  const bool whole = spec.type == Type::kInteger || spec.type == Type::kIntegerList;
  const auto invalid = [&] {
    return InputError(fmt::format("{} must be a {}{}number{} from {} to {}, not {}", spec.name,
                                  is_list(spec) ? "list of " : "", whole ? "whole " : "",
                                  is_list(spec) ? "s" : "", spec.low, spec.high, quote(text)));
  };
  const bool bracketed = is_list(spec) && text.starts_with('[') && text.ends_with(']');
  std::vector<double> values;
  for (const std::string_view item : split_items(bracketed ? text.substr(1, text.size() - 2) : text)) {
    const auto value = parse_number(item);
    if (!value || *value < spec.low || *value > spec.high || (whole && *value != std::floor(*value))) {
      throw invalid();
    }
    values.push_back(*value);
  }
  if (values.empty()) throw invalid();
  return values;
}

}  // namespace

Parameters::Parameters(const std::vector<ParameterSpec>& specs, std::string_view text) {
  std::vector<std::string> names(specs.size());
  std::ranges::transform(specs, names.begin(), &ParameterSpec::name);
  for (const std::string_view item : split_items(text)) {
    const std::size_t equals = item.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(fmt::format("expected name=value, not {}. Parameters: {}", quote(item), join(names)));
    }
    const std::string name = lowercase(trim(item.substr(0, equals)));
    const auto spec = std::ranges::find(specs, name, &ParameterSpec::name);
    if (spec == specs.end()) throw InputError(unknown_choice("parameter", name, names));
    if (!values_.emplace(name, parse_values(*spec, trim(item.substr(equals + 1)))).second) {
      throw InputError(fmt::format("{} is given twice", name));
    }
  }

  std::vector<std::string> assignments;
  for (const ParameterSpec& spec : specs) {
    const std::vector<double> usual = default_of(spec);
    values_.emplace(spec.name, usual);
    if (spec.unnamed_at_default && list(spec.name) == usual) continue;
    assignments.push_back(spec.name + "=" + text_of(spec));
  }
  canonical_ = join(assignments, ",");
}

std::string Parameters::text_of(const ParameterSpec& spec) const {
  const std::string numbers = join_numbers(list(spec.name), ",");
  return is_list(spec) ? "[" + numbers + "]" : numbers;
}

std::vector<double> Parameters::default_of(const ParameterSpec& spec) const {
  const std::string& text = spec.default_value;
  const std::size_t plus = text.find('+');
  if (plus == std::string::npos) return parse_values(spec, text);
  return {number(text.substr(0, plus)) + std::stoi(text.substr(plus + 1))};
}

}  // namespace correq
