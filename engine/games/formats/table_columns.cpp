#include "games/formats/table_columns.h"

#include <fmt/format.h>

#include <array>
#include <functional>
#include <set>

#include "base/normal_text.h"
#include "base/numbers.h"
#include "base/words.h"
#include "correq/errors.h"
#include "games/formats/table_cells.h"

namespace correq {
namespace {

constexpr auto kPayoffWords = std::to_array<std::string_view>(
    {"payoff", "payoffs", "utility", "utilities", "profit", "profits", "reward", "rewards", "payout"});
constexpr auto kCostWords = std::to_array<std::string_view>(
    {"cost", "costs", "loss", "losses", "penalty", "penalties", "disutility", "regret", "delay"});
constexpr auto kStrategyWords =
    std::to_array<std::string_view>({"strategy", "strategies", "action", "actions", "move", "choice"});
constexpr auto kFillerWords = std::to_array<std::string_view>({"of", "for", "to", "the", "player"});
// These count in `u1`, but a player may be called `U`.
constexpr auto kPayoffSymbols = std::to_array<std::string_view>({"u", "pi"});
constexpr auto kStrategySymbols = std::to_array<std::string_view>({"s", "a"});

// Runs of letters and runs of digits, in lower case. `RowPayoff` is two words.
std::vector<std::string> words_of(std::string_view name) {
  enum Kind { kOther, kDigit, kLower, kUpper };
  const auto kind_of = [](char byte) {
    if (byte >= '0' && byte <= '9') return kDigit;
    if (byte >= 'A' && byte <= 'Z') return kUpper;
    return (byte >= 'a' && byte <= 'z') || static_cast<unsigned char>(byte) >= 0x80 ? kLower : kOther;
  };
  constexpr std::size_t kLongestName = 1000;
  std::string plain = composed(name.substr(0, kLongestName));
  for (const std::string_view possessive : {"'s ", "\u2019s "}) {
    if (const std::size_t at = plain.find(possessive); at != std::string::npos)
      plain.replace(at, possessive.size(), 1, ' ');
  }
  std::vector<std::string> words;
  Kind before = kOther;
  for (const char byte : plain) {
    const Kind kind = kind_of(byte);
    if (kind != kOther && kind != before && !(before == kUpper && kind == kLower)) words.emplace_back();
    if (kind != kOther) words.back() += lowercase({&byte, 1});
    before = kind;
  }
  return words;
}

struct ColumnName {
  std::size_t position = 0;
  bool says_payoff = false;
  bool says_strategy = false;
  /// The other words, which say whose it is.
  std::set<std::string> owner;

  ColumnName(std::string_view name, std::size_t column) : position(column) {
    const std::vector<std::string> words = words_of(name);
    for (const std::string& word : words) {
      const auto is_in = [&](const auto& list) { return std::ranges::count(list, word) > 0; };
      const bool may_be_symbol = words.size() == 2 && &word == words.data();
      if (is_in(kPayoffWords) || (may_be_symbol && is_in(kPayoffSymbols) && !is_in_role(words[1]))) {
        says_payoff = true;
      } else if (is_in(kStrategyWords) ||
                 (may_be_symbol && is_in(kStrategySymbols) && is_number_cell(words[1]))) {
        says_strategy = true;
      } else if (!is_in(kFillerWords)) {
        owner.insert(word);
      }
    }
  }

  static bool is_in_role(const std::string& word) {
    return std::ranges::count(kPayoffWords, word) + std::ranges::count(kStrategyWords, word) > 0;
  }

  std::ptrdiff_t words_shared_with(const ColumnName& other) const {
    return std::ranges::count_if(owner, [&](const std::string& word) { return other.owner.contains(word); });
  }

  /// The 2 of `payoff2`, or 0.
  int player_number() const {
    for (const std::size_t digits : {1, 2}) {
      const auto number = std::ranges::find_if(
          owner, [&](const std::string& word) { return word.size() == digits && is_number_cell(word); });
      if (number != owner.end()) return static_cast<int>(parse_integer(*number).value_or(0));
    }
    return 0;
  }
};

std::vector<ColumnName> name_columns(const CsvRow& header) {
  std::vector<ColumnName> names;
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    if (!header.cells[column].empty()) names.emplace_back(header.cells[column], column);
  }
  return names;
}

// The one column of strategies with the payoff's owner in its name. The very same words count first.
const ColumnName* find_owner(const ColumnName& payoff, const std::vector<ColumnName>& others) {
  const ColumnName* best = nullptr;
  int best_fit = 0;
  for (const ColumnName& other : others) {
    if (payoff.owner.empty() || !std::ranges::includes(other.owner, payoff.owner)) continue;
    const int fit = 1 + (other.owner == payoff.owner ? 1 : 0) + (other.says_strategy ? 2 : 0);
    if (fit >= best_fit) best = fit > best_fit ? &other : nullptr;
    best_fit = std::max(best_fit, fit);
  }
  return best;
}

// Columns that are all numbered go by their numbers.
template <class Item, class Number>
void sort_if_numbered(std::vector<Item>& items, const Number& number) {
  const auto is_numbered = [&](const Item& item) {
    const int value = std::invoke(number, item);
    return value > 0 && (value < 10 || items.size() >= 10);
  };
  if (std::ranges::all_of(items, is_numbered)) {
    std::ranges::stable_sort(items, {}, number);
  }
}

std::vector<PlayerColumns> match_by_name(const std::vector<ColumnName>& payoffs,
                                         const std::vector<ColumnName>& others) {
  using Match = std::pair<const ColumnName*, std::size_t>;
  std::vector<Match> matches;
  for (const ColumnName& payoff : payoffs) {
    if (const ColumnName* owner = find_owner(payoff, others)) matches.emplace_back(owner, payoff.position);
  }
  std::ranges::sort(matches);
  if (std::ranges::adjacent_find(matches, {}, &Match::first) != matches.end()) return {};
  sort_if_numbered(matches, [](const Match& match) { return match.first->player_number(); });
  std::vector<PlayerColumns> players;
  players.reserve(matches.size());
  for (const auto& [owner, payoff] : matches) players.push_back({owner->position, payoff});
  return players;
}

}  // namespace

ProfileColumns match_columns(const CsvRow& header) {
  constexpr std::size_t kMostColumns = 1000;
  std::vector<ColumnName> payoffs;
  std::vector<ColumnName> others;
  for (const ColumnName& name : name_columns(header)) (name.says_payoff ? payoffs : others).push_back(name);
  if (payoffs.size() + others.size() > kMostColumns) return {};
  if (auto players = match_by_name(payoffs, others); players.size() >= 2) return {std::move(players), true};

  if (payoffs.size() == 1 && others.size() == 1) return {{{others[0].position, payoffs[0].position}}, true};

  if ((payoffs.size() + others.size()) % 2 != 0)
    std::erase_if(others, [&](const ColumnName& name) { return names_notes(header.cells[name.position]); });
  if (payoffs.empty()) {
    const auto half = others.begin() + std::ssize(others) / 2;
    payoffs.assign(half, others.end());
    others.erase(half, others.end());
  }
  if (payoffs.size() != others.size()) return {};
  sort_if_numbered(payoffs, &ColumnName::player_number);
  sort_if_numbered(others, &ColumnName::player_number);
  ProfileColumns columns;
  for (std::size_t player = 0; player < payoffs.size(); ++player) {
    const ColumnName& payoff = payoffs[player];
    for (const ColumnName& other : others) {
      if (payoff.words_shared_with(other) <= payoff.words_shared_with(others[player])) continue;
      throw InputError(
          fmt::format("by its place, the column {} belongs to {}, but by its name to {}; name each payoff "
                      "column as in 'NAME payoff'",
                      quote(header.cells[payoff.position]), quote(header.cells[others[player].position]),
                      quote(header.cells[other.position])));
    }
    columns.players.push_back({others[player].position, payoff.position});
  }
  return columns;
}

bool names_a_payoff(std::string_view column) { return ColumnName(column, 0).says_payoff; }

bool names_a_cost(std::string_view text) {
  return std::ranges::any_of(
      words_of(text), [](const std::string& word) { return std::ranges::count(kCostWords, word) > 0; });
}

bool names_notes(std::string_view column) {
  constexpr std::array kNames{"note", "notes", "comment", "comments", "remark", "remarks"};
  return std::ranges::count(kNames, lowercase(column)) > 0;
}

bool names_a_player(std::string_view column) { return !ColumnName(column, 0).says_strategy; }

}  // namespace correq
