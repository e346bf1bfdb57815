#include "games/catalog/registry.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/words.h"

namespace correq {

#define CORREQ_GAME(name) CatalogEntry name##_entry();
#include "games/catalog/games.inc"
#undef CORREQ_GAME

const std::vector<CatalogEntry>& catalog() {
  static const std::vector<CatalogEntry> entries{
#define CORREQ_GAME(name) name##_entry(),
#include "games/catalog/games.inc"
#undef CORREQ_GAME
  };
  return entries;
}

namespace {

// Returns `use(entry, parameters)`.
template <class Use>
auto with_description(std::string_view description, const Use& use) {
  description = trim(description);
  const std::size_t open = std::min(description.find('('), description.size());
  const std::string name = lowercase(trim(description.substr(0, open)));
  const auto entry = std::ranges::find(catalog(), name, &CatalogEntry::name);
  if (entry == catalog().end()) {
    std::vector<std::string> names(catalog().size());
    std::ranges::transform(catalog(), names.begin(), &CatalogEntry::name);
    throw InputError(unknown_choice("game", name, names));
  }

  try {
    std::string_view arguments = description.substr(open);
    if (!arguments.empty()) {
      if (!arguments.ends_with(')')) throw InputError("the parameters must end with ')'");
      arguments = arguments.substr(1, arguments.size() - 2);
    }
    if (entry->parameters.empty() && !trim(arguments).empty()) throw InputError("takes no parameters");
    return use(*entry, Parameters(entry->parameters, arguments));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

}  // namespace

std::unique_ptr<Game> make_builtin_game(std::string_view description) {
  return with_description(description, [](const CatalogEntry& entry, const Parameters& parameters) {
    const std::string& all = parameters.canonical();
    return entry.make(parameters, all.empty() ? entry.name : fmt::format("{}({})", entry.name, all));
  });
}

std::vector<std::pair<std::string, std::string>> parameters_of(std::string_view description) {
  return with_description(description, [](const CatalogEntry& entry, const Parameters& parameters) {
    std::vector<std::pair<std::string, std::string>> all;
    all.reserve(entry.parameters.size());
    for (const ParameterSpec& spec : entry.parameters) all.emplace_back(spec.name, parameters.text_of(spec));
    return all;
  });
}

std::string with_parameter(std::string_view description, std::string_view assignment) {
  description = trim(description);
  if (!description.ends_with(')')) return fmt::format("{}({})", description, assignment);
  const std::string_view open = trim(description.substr(0, description.size() - 1));
  return fmt::format("{}{}{})", open, open.ends_with('(') || open.ends_with(',') ? "" : ",", assignment);
}

}  // namespace correq
