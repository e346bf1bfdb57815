#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "games/formats/load_game.h"
#include "games/forms/labels.h"
#include "support/errors.h"

namespace correq {

inline std::unique_ptr<TreeGame> parse(const std::string& text) {
  return parse_game(text, "g", ignore_notice);
}

inline std::string refusal(const std::string& text) {
  return error_of([&] { parse(text); });
}

inline std::vector<std::string> notices(const std::string& text) {
  std::vector<std::string> heard;
  parse_game(text, "g", [&](const std::string& message) { heard.push_back(message); });
  return heard;
}

/// `up/left: 1 2` for each leaf.
inline std::vector<std::string> plays(const Game& game) {
  std::vector<std::string> lines;
  for_each_leaf(game, [&](const std::vector<std::string>& actions, std::span<const double> payoffs) {
    std::string path;
    for (const std::string& action : actions) path.append(path.empty() ? "" : "/").append(action);
    lines.push_back(fmt::format("{}: {} {}", path, payoffs[0], payoffs[1]));
  });
  return lines;
}

/// The body starts on line 2.
inline std::string efg(const std::string& body) { return "EFG 2 R \"\" { \"A\" \"B\" }\n" + body; }
inline std::string nfg(const std::string& body) { return "NFG 1 R \"\" { \"A\" \"B\" }\n" + body; }

inline std::string lottery(const std::vector<std::string>& probabilities) {
  std::string text = "c \"\" 1 \"\" {";
  for (const std::string& probability : probabilities) text.append(" \"\" ").append(probability);
  text += " } 0\n";
  for (std::size_t i = 0; i < probabilities.size(); ++i) text += "t \"\" 0\n";
  return efg(text);
}

}  // namespace correq
