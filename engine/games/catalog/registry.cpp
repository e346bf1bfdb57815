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

std::unique_ptr<Game> make_builtin_game(std::string_view description) {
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
    const Parameters parameters(entry->parameters, arguments);
    const std::string& all = parameters.canonical();
    return entry->make(parameters, all.empty() ? name : fmt::format("{}({})", name, all));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

}  // namespace correq
