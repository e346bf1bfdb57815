#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace correq {

std::string_view trim(std::string_view text);

/// Changes ASCII letters alone.
std::string lowercase(std::string_view text);

std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

/// Quotes a user's text for a message: cut short, with control characters escaped.
std::string quote(std::string_view text);

/// `unknown game 'gofspiel'; did you mean 'goofspiel'? Valid choices: battleship, goofspiel, sheriff`
std::string unknown_choice(std::string_view what, std::string_view word,
                           const std::vector<std::string>& choices);

}  // namespace correq
