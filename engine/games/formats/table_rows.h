// What reading a grid and reading a row for each profile have in common.
#pragma once

#include <unordered_map>

#include "games/formats/payoff_table.h"
#include "games/formats/table_cells.h"
#include "games/formats/table_layout.h"

namespace correq {

inline constexpr std::size_t kMaxTableStrategies = 1'000'000;

/// One player's, in order of first appearance.
class StrategyList {
 public:
  /// Returns the strategy's position, and whether it is new.
  std::pair<Index, bool> add(std::string_view cell);

  std::vector<std::string> labels;

 private:
  std::unordered_map<std::string, Index> positions_;
};

/// The rows of a table that was found. Its functions throw InputError or LimitError, and `line` says where.
class TableRows {
 public:
  TableRows(TableLayout found, const std::string& name, const Poll& watch, std::size_t& place)
      : layout(std::move(found)), source(name), poll(watch), pacer(watch), line(place) {}

  /// Fills `row` with so many cells. False at the end.
  bool next(std::size_t width);

  [[noreturn]] void unexpected(std::size_t column, std::string_view what) const;
  /// It is valid until the next call for that player.
  WrittenNumber read_payoff(std::string_view text, int player, std::size_t column, std::string_view what);

  /// These are told only if the whole table can be read.
  void remark(std::size_t at_line, const std::string& text);
  void remark_on_cost(std::string_view name);
  void remark_on_total(std::size_t at_line, std::string_view label);

  TableLayout layout;
  const std::string& source;
  const Poll& poll;
  Pacer pacer;
  std::size_t& line;
  CsvRow row;
  TableNumbers numbers;
  std::vector<std::string> remarks;

 private:
  std::array<std::string, kMaxPlayers> spellings_;
};

std::unique_ptr<TreeGame> read_grid(TableRows& rows);
std::unique_ptr<TreeGame> read_profiles(TableRows& rows);

}  // namespace correq
