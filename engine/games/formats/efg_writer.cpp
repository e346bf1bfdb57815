#include "games/formats/efg_writer.h"

#include <fmt/format.h>

#include <bit>
#include <map>
#include <unordered_map>
#include <vector>

#include "base/hash.h"
#include "base/numbers.h"
#include "base/utf8.h"
#include "base/words.h"
#include "games/formats/probabilities.h"
#include "games/formats/tree_builder.h"
#include "games/forms/walk.h"
#include "games/forms/written_numbers.h"

namespace correq {
namespace {

// Gambit refuses control characters, outer and double spaces, and a backslash before the closing quote.
std::string tidy(std::string_view label) {
  std::string text;
  for (const char byte : label) {
    const bool blank = static_cast<unsigned char>(byte) <= ' ' || byte == '\x7F';
    if (!blank || !(text.empty() || text.ends_with(' '))) text += blank ? ' ' : byte;
  }
  if (text.ends_with(' ')) text.pop_back();
  if (text.ends_with('\\')) text += '_';
  return text;
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char byte) { return static_cast<unsigned char>(byte) < 0x80; });
}

// What looks like an escape is escaped too, so that no two labels become one.
std::string to_ascii(std::string_view label) {
  constexpr std::uint32_t kStrayBytes = 0xDC00;
  std::string text;
  while (!label.empty()) {
    Utf8Character next = first_character(label);
    if (next.bytes == 0) next = {kStrayBytes + static_cast<unsigned char>(label[0]), 1};
    if (next.code < 0x80 && !label.starts_with("{U+")) {
      text += label[0];
    } else {
      text += fmt::format("{{U+{:04X}}}", next.code);
    }
    label.remove_prefix(next.bytes);
  }
  return text;
}

// Gambit does not undo `\\`, so a backslash is doubled only where it would otherwise start an escape.
std::string with_escapes(const std::string& plain) {
  std::string text = "\"";
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const bool starts_escape = plain[i] == '\\' && (plain[i + 1] == '\\' || plain[i + 1] == '"');
    if (plain[i] == '"' || starts_escape) text += '\\';
    text += plain[i];
  }
  return text += '"';
}

class EfgWriter {
 public:
  EfgWriter(const Game& game, std::ostream& out, const Poll& poll, const EfgSettings& settings)
      : game_(game),
        out_(out),
        poll_(poll),
        settings_(settings),
        players_(game.players()),
        payoffs_(game.players()),
        bits_(game.players()) {}

  void write(const Notice& notice) {
    if (!game_.numbers_its_infosets()) count_unforced_sets();
    print("EFG 2 R {} {{ ", in_quotes(game_.name()));
    for (int player = 0; player < game_.players(); ++player)
      print("{} ", in_quotes(game_.player_name(player)));
    print("}}\n\"\"\n");
    walk_tree(game_, [&](const Cursor& cursor, const Node& node, std::size_t) {
      if (node.turn == Turn::kEnd) print("t \"\" ");
      if (node.turn == Turn::kChance) write_chance(cursor, node.actions);
      if (is_decision(node)) write_decision(cursor, node);
      write_outcome(cursor, node);
      if (buffer_.size() >= 1U << 16U) flush();
    });
    flush();
    if (!first_foreign_label_.empty()) {
      notice(fmt::format("{}: Gambit 16 refuses labels that are not ASCII, such as {}", game_.name(),
                         quote(first_foreign_label_)));
    }
    if (inexact_sums_ > 0) {
      notice(fmt::format("{}: Gambit refuses probabilities whose exact sum is not 1, as at {} chance node{}",
                         game_.name(), with_commas(inexact_sums_), inexact_sums_ == 1 ? "" : "s"));
    }
  }

 private:
  struct Player {
    /// The sets written so far, each with the number it gets unless the game has its own.
    IndexMap numbers;
    /// The hashes of the labels in use.
    IndexMap labels;
    Index last_unforced = 0;
    Index last_forced = 0;
  };

  template <class... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(fmt::appender(buffer_), format, std::forward<Args>(args)...);
  }

  std::string in_quotes(std::string_view label) {
    const std::string plain = tidy(label);
    if (settings_.ascii_labels) return with_escapes(to_ascii(plain));
    if (first_foreign_label_.empty() && !is_ascii(plain)) first_foreign_label_ = plain;
    return with_escapes(plain);
  }

  void flush() {
    poll_();
    out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size())).flush();
    if (!out_) throw std::runtime_error("cannot write the game");
    buffer_.clear();
  }

  void count_unforced_sets() {
    std::vector<IndexMap> seen(players_.size());
    std::size_t visited = 0;
    walk_tree(game_, [&](const Cursor&, const Node& node, std::size_t) {
      if (visited++ % 65536 == 0) poll_();
      if (is_decision(node) && node.actions > 1) seen[player_of(node.turn)].insert(node.infoset, 0);
    });
    for (std::size_t player = 0; player < seen.size(); ++player)
      players_[player].last_forced = to_index(seen[player].size());
  }

  void write_decision(const Cursor& cursor, const Node& node) {
    Player& player = players_[player_of(node.turn)];
    Index& last = node.actions > 1 ? player.last_unforced : player.last_forced;
    const auto [counted, is_new] = player.numbers.insert(node.infoset, to_index(std::size_t{last} + 1));
    const std::int64_t number =
        game_.numbers_its_infosets() ? static_cast<std::int64_t>(node.infoset) : counted;
    print("p \"\" {} {} ", player_of(node.turn) + 1, number);
    if (is_new) {
      ++last;
      // Gambit wants the labels of one player's sets to differ.
      std::string label = tidy(cursor.infoset_label());
      while (!label.empty() && !player.labels.insert(hash_items(label), 0).second) {
        label += fmt::format(" ({})", number);
      }
      print("{} {{ ", in_quotes(label));
      for (int action = 0; action < node.actions; ++action)
        print("{} ", in_quotes(cursor.action_label(action)));
      print("}} ");
    }
  }

  const SpelledChance& distribution(const Cursor& cursor, int actions) {
    constexpr std::size_t kMostRemembered = 4096;
    const WrittenCursor* const written = as_written(cursor);
    std::string key;
    for (int action = 0; action < actions; ++action) {
      fmt::format_to(std::back_inserter(key), "{} {} ", cursor.probability(action),
                     written != nullptr ? written->written_probability(action) : "");
    }
    if (distributions_.size() == kMostRemembered) distributions_.clear();
    const auto [known, is_new] = distributions_.try_emplace(std::move(key));
    if (is_new) known->second = spell_chance(cursor, actions, settings_.sums_of_one);
    return known->second;
  }

  // Each node gets a set of its own: Gambit takes a shared one for imperfect recall on chance's part.
  void write_chance(const Cursor& cursor, int actions) {
    const SpelledChance& chance = distribution(cursor, actions);
    if (!chance.sums_to_one) ++inexact_sums_;
    print("c \"\" {} \"\" {{ ", ++chance_nodes_);
    for (int action = 0; action < actions; ++action) {
      print("{} {} ", in_quotes(cursor.action_label(action)), chance.spellings[action]);
    }
    print("}} ");
  }

  // Inner outcomes stay where they are: no one number reads as both the double and the exact sum of 0.1 +
  // 0.2.
  void write_outcome(const Cursor& cursor, const Node& node) {
    const auto refer = [&](auto& numbers, const auto& key, const auto& spell) {
      const auto [outcome, is_new] = numbers.try_emplace(key, numbers.size() + 1);
      if (!is_new) return print("{}\n", outcome->second);
      print("{} \"\" {{ {}", outcome->second, spell(0));
      for (int player = 1; player < game_.players(); ++player) print(", {}", spell(player));
      print(" }}\n");
    };
    if (const WrittenCursor* const written = as_written(cursor)) {
      const auto payoffs = written->written_payoffs();
      if (payoffs) return refer(written_outcomes_, *payoffs, [&](int player) { return (*payoffs)[player]; });
    } else if (node.turn == Turn::kEnd) {
      cursor.payoffs(payoffs_);
      for (std::size_t player = 0; player < payoffs_.size(); ++player) {
        check_payoff(payoffs_[player]);
        bits_[player] = std::bit_cast<std::uint64_t>(payoffs_[player]);
      }
      return refer(outcomes_, bits_, [&](int player) { return spell_intended(payoffs_[player]); });
    }
    print("0\n");
  }

  const Game& game_;
  std::ostream& out_;
  const Poll& poll_;
  const EfgSettings& settings_;
  fmt::memory_buffer buffer_;
  std::vector<Player> players_;
  /// Of the current leaf.
  std::vector<double> payoffs_;
  std::vector<std::uint64_t> bits_;
  std::uint64_t chance_nodes_ = 0;
  std::uint64_t inexact_sums_ = 0;
  std::string first_foreign_label_;
  /// By all that their spelling depends on. Most games have a few, at a great many nodes.
  std::unordered_map<std::string, SpelledChance> distributions_;
  /// The outcomes' numbers: by their bits, or for a file's game by their spelling.
  std::map<std::vector<std::uint64_t>, std::size_t> outcomes_;
  std::map<std::vector<std::string>, std::size_t> written_outcomes_;
};

}  // namespace

void write_efg(const Game& game, std::ostream& out, const Poll& poll, const Notice& notice,
               const EfgSettings& settings) {
  check_players(game);
  EfgWriter(game, out, poll, settings).write(notice);
}

}  // namespace correq
