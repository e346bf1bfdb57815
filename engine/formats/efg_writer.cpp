#include "formats/efg_writer.h"

#include <fmt/format.h>

#include <map>

#include "base/hash.h"
#include "formats/probabilities.h"
#include "formats/tree_builder.h"
#include "game/walk.h"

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

// Gambit does not undo `\\`, so a backslash is doubled only where it would otherwise start an escape.
std::string in_quotes(std::string_view label) {
  const std::string plain = tidy(label);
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
  EfgWriter(const Game& game, std::ostream& out, const Poll& poll) : game_(game), out_(out), poll_(poll) {}

  void write() {
    if (!game_.numbers_its_infosets()) count_unforced_sets();
    print("EFG 2 R {} {{ {} {} }}\n\"\"\n", in_quotes(game_.name()), in_quotes(game_.player_name(0)),
          in_quotes(game_.player_name(1)));
    walk_tree(game_, [&](const Cursor& cursor, const Node& node, std::size_t) {
      if (node.turn == Turn::kEnd) write_leaf(node.payoffs);
      if (node.turn == Turn::kChance) write_chance(cursor, node.actions);
      if (is_decision(node)) write_decision(cursor, node);
      if (buffer_.size() >= 1U << 16U) flush();
    });
    flush();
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

  void flush() {
    poll_();
    out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size())).flush();
    if (!out_) throw std::runtime_error("cannot write the game");
    buffer_.clear();
  }

  void count_unforced_sets() {
    std::array<IndexMap, 2> seen;
    std::size_t visited = 0;
    walk_tree(game_, [&](const Cursor&, const Node& node, std::size_t) {
      if (visited++ % 65536 == 0) poll_();
      if (is_decision(node) && node.actions > 1) seen[static_cast<int>(node.turn)].insert(node.infoset, 0);
    });
    for (int player = 0; player < 2; ++player) players_[player].last_forced = to_index(seen[player].size());
  }

  void write_decision(const Cursor& cursor, const Node& node) {
    Player& player = players_[static_cast<int>(node.turn)];
    Index& last = node.actions > 1 ? player.last_unforced : player.last_forced;
    const auto [counted, is_new] = player.numbers.insert(node.infoset, to_index(std::size_t{last} + 1));
    const std::int64_t number =
        game_.numbers_its_infosets() ? static_cast<std::int64_t>(node.infoset) : counted;
    print("p \"\" {} {} ", static_cast<int>(node.turn) + 1, number);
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
    print("0\n");
  }

  // Each node gets a set of its own: Gambit takes a shared one for imperfect recall on chance's part.
  void write_chance(const Cursor& cursor, int actions) {
    std::vector<double> probabilities(actions);
    for (int action = 0; action < actions; ++action) probabilities[action] = cursor.probability(action);
    const std::vector<std::string> spellings = spell_probabilities(probabilities);
    print("c \"\" {} \"\" {{ ", ++chance_nodes_);
    for (int action = 0; action < actions; ++action) {
      print("{} {} ", in_quotes(cursor.action_label(action)), spellings[action]);
    }
    print("}} 0\n");
  }

  void write_leaf(const Payoffs& payoffs) {
    const auto bits = std::bit_cast<std::array<std::uint64_t, 2>>(payoffs);
    const auto [outcome, is_new] = outcomes_.try_emplace(bits, outcomes_.size() + 1);
    if (!is_new) return print("t \"\" {}\n", outcome->second);
    for (const double payoff : payoffs) check_payoff(payoff);
    print("t \"\" {} \"\" {{ {}, {} }}\n", outcome->second, spell_number(payoffs[0]),
          spell_number(payoffs[1]));
  }

  const Game& game_;
  std::ostream& out_;
  const Poll& poll_;
  fmt::memory_buffer buffer_;
  std::array<Player, 2> players_;
  std::uint64_t chance_nodes_ = 0;
  std::map<std::array<std::uint64_t, 2>, std::size_t> outcomes_;
};

}  // namespace

void write_efg(const Game& game, std::ostream& out, const Poll& poll) { EfgWriter(game, out, poll).write(); }

}  // namespace correq
