#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "correq/game.h"
#include "games/catalog/parameters.h"

namespace correq {

/// A built-in game. Its name makes it again, and the tests vouch for its public states.
class CatalogGame : public Game {};

inline bool is_builtin(const Game& game) { return dynamic_cast<const CatalogGame*>(&game) != nullptr; }

struct CatalogEntry {
  std::string name;
  std::string summary;
  std::vector<ParameterSpec> parameters;
  std::unique_ptr<Game> (*make)(const Parameters& parameters, const std::string& full_name);
};

/// The built-in games, by name.
const std::vector<CatalogEntry>& catalog();

/// Each parameter of such a game with its value, defaults included. Throws as `make_builtin_game` does.
std::vector<std::pair<std::string, std::string>> parameters_of(std::string_view description);

/// The description with one more `name=value`, unchecked.
std::string with_parameter(std::string_view description, std::string_view assignment);

/// Makes `goofspiel(ranks=5)`, or `sheriff` with its defaults. The game's `name()` spells out the
/// parameters and makes the same game again. Throws InputError, listing the valid choices.
std::unique_ptr<Game> make_builtin_game(std::string_view description);

}  // namespace correq
