#include "games/formats/table_reader.h"

#include <fmt/format.h>

#include <set>
#include <unordered_map>

#include "base/numbers.h"
#include "base/words.h"
#include "games/formats/payoff_table.h"
#include "games/formats/table_cells.h"
#include "games/formats/table_columns.h"

namespace correq {
namespace {

// One player's, in order of first appearance.
class StrategyList {
 public:
  /// Returns the strategy's position, and whether it is new.
  std::pair<Index, bool> add(std::string_view cell) {
    const auto [entry, is_new] = positions_.try_emplace(cell, static_cast<Index>(labels.size()));
    if (is_new && labels.size() == kMaxTableStrategies) {
      throw LimitError(
          fmt::format("a player has more than the limit of {} strategies", with_commas(kMaxTableStrategies)));
    }
    if (is_new) labels.push_back(cell_text(cell));
    return {entry->second, is_new};
  }

  std::vector<std::string> labels;

 private:
  std::unordered_map<std::string_view, Index> positions_;
};

class TableReader {
 public:
  TableReader(TableLayout layout, const std::string& source, const Poll& poll, std::size_t& line)
      : layout_(std::move(layout)),
        header_(layout_.header),
        source_(source),
        poll_(poll),
        pacer_(poll),
        line_(line) {}

  std::unique_ptr<TreeGame> read(const Notice& notice) {
    check_titles();
    line_ = header_.line;
    const bool is_grid = layout_.shape == TableLayout::Shape::kGrid;
    TreeBuilder builder(source_, is_grid ? std::vector<std::string>(2) : read_profile_header(), poll_);
    strategies_.resize(builder.players());
    spellings_.resize(builder.players());
    if (is_grid) {
      read_grid(builder);
    } else {
      read_profiles(builder);
    }
    for (StrategyList& list : strategies_) table_.strategies.push_back(std::move(list.labels));
    add_table(builder, table_);
    // Spreadsheets that separate cells by semicolons separate thousands by points.
    if (layout_.rows.separator() == ';' && !numbers_.doubtful_point().empty()) {
      remark(header_.line,
             fmt::format("took the point in {} for a decimal mark", quote(numbers_.doubtful_point())));
    }
    for (const std::string& message : remarks_) notice(message);
    return std::move(builder).finish();
  }

 private:
  struct Profile {
    Index outcome = kNone;
    Index line = 0;
  };

  void remark(std::size_t line, const std::string& text) {
    remarks_.push_back(fmt::format("{}: line {}: {}", source_, line, text));
  }

  // If the first row of payoffs is beyond recognition, it passes for the header, and the header for a title.
  void check_titles() {
    if (layout_.titles.empty()) return;
    const auto names = [&](const CsvRow& row) {
      const std::size_t first = std::min(layout_.first_row.start() + 1, row.cells.size());
      std::set<std::string_view> distinct(row.cells.begin() + static_cast<std::ptrdiff_t>(first),
                                          row.cells.end());
      distinct.erase("");
      return distinct.size();
    };
    for (const CsvRow& title : layout_.titles) {
      if (names(title) < std::max<std::size_t>(names(header_), 1)) continue;
      line_ = header_.line;
      throw InputError(fmt::format(
          "expected payoffs under the header on line {}; if this line is the header, remove the other",
          title.line));
    }
    remark(layout_.titles[0].line,
           fmt::format("ignored the text above the header, which is on line {}", header_.line));
  }

  bool next_row() {
    while (!layout_.rows.at_end()) {
      const CsvRows::Fault fault = layout_.rows.read(row_);
      // A table copied from Markdown ends in a fence.
      const bool is_blank = row_.end() == 0 || (row_.end() == 1 && row_.cells[0] == "```");
      if (is_blank && fault == CsvRows::Fault::kNoFault) continue;
      line_ = row_.line;
      check_row(fault);
      join_bracketed_cells(row_);
      if (row_.end() > header_.end()) {
        throw InputError(fmt::format(
            "the row has {} cells and the header has {}{}", row_.end(), header_.end(),
            layout_.rows.separator() == ',' ? "; a cell with a comma needs quotation marks" : ""));
      }
      row_.cells.resize(header_.end());
      return true;
    }
    return false;
  }

  [[noreturn]] void unexpected(std::size_t column, std::string_view what) const {
    const std::string_view name = header_.cells[column];
    throw InputError(fmt::format("expected {} in the column {}, found {}", what,
                                 name.empty() ? "without a name" : quote(name),
                                 row_.cells[column].empty() ? "nothing" : quote(row_.cells[column])));
  }

  void read_grid(TreeBuilder& builder) {
    const std::size_t side = layout_.first_row.start();
    if (side + 1 >= header_.end())
      throw InputError("expected player 2's strategies, after a cell for the corner");
    const bool may_be_payoffs =
        is_tuple_cell(layout_.first_row.cells[side]) || std::ranges::any_of(header_.cells, is_tuple_cell);
    if (may_be_payoffs && !header_.cells[side].empty()) {
      throw InputError(
          "expected player 1's strategies in the first column and player 2's in the first row, not payoffs; "
          "if those are labels, leave the corner empty");
    }
    const std::size_t end = header_.end() - (ends_in_notes(side) ? 1 : 0);
    if (end < header_.end()) remark(header_.line, "ignored the column " + quote(header_.cells[end]));
    for (std::size_t column = side + 1; column < end; ++column) add_label(1, header_.cells[column]);
    while (next_row()) {
      if (row_.start() < side) unexpected(row_.start(), "nothing");
      add_label(0, row_.cells[side]);
      for (std::size_t column = side + 1; column < end; ++column) {
        pacer_.push(table_.outcomes, builder.describe_outcome(read_pair(column)));
      }
    }
  }

  bool ends_in_notes(std::size_t side) const {
    constexpr std::array kNames{"note", "notes", "comment", "comments", "remark", "remarks"};
    const std::size_t last = header_.end() - 1;
    const std::vector<std::string_view>& first = layout_.first_row.cells;
    return last > side + 1 && std::ranges::count(kNames, lowercase(header_.cells[last])) > 0 &&
           (last >= first.size() || !is_tuple_cell(first[last]));
  }

  void add_label(int player, std::string_view cell) {
    if (cell.empty()) throw InputError(fmt::format("a strategy of player {} has no label", player + 1));
    if (!strategies_[player].add(cell).second) {
      throw InputError(fmt::format("player {} has two strategies named {}", player + 1, quote(cell)));
    }
  }

  std::array<WrittenNumber, 2> read_pair(std::size_t column) {
    constexpr std::string_view kWhat = "both players' payoffs, such as \"3, 1\",";
    split_tuple(row_.cells[column], parts_);
    if (parts_.size() > 2 && is_tuple_cell(row_.cells[column])) {
      throw InputError(fmt::format(
          "the cell {} has {} payoffs, but a grid is for 2 players; write one row for each profile of more, "
          "decimals with a point, and thousands without a mark",
          quote(row_.cells[column]), parts_.size()));
    }
    if (parts_.size() != 2) unexpected(column, kWhat);
    // The second half of 1,000 or 2,05 is no payoff.
    if (const std::string_view last = parts_[1];
        last.size() > 1 && last[0] == '0' && last[1] >= '0' && last[1] <= '9') {
      unexpected(column, kWhat);
    }
    return {read_payoff(parts_[0], 0, column, kWhat), read_payoff(parts_[1], 1, column, kWhat)};
  }

  WrittenNumber read_payoff(std::string_view text, int player, std::size_t column, std::string_view what) {
    const std::optional<WrittenNumber> number = numbers_.read(text, spellings_[player]);
    if (!number) unexpected(column, what);
    check_payoff(number->value);
    return *number;
  }

  // Returns the players' names.
  std::vector<std::string> read_profile_header() {
    if (std::ranges::any_of(header_.cells, is_number_cell)) {
      throw InputError("expected a header that names the columns, as in Row,Column,Row payoff,Column payoff");
    }
    const ProfileColumns columns = match_columns(header_);
    players_ = columns.players;
    if (players_.empty()) {
      throw InputError(
          "cannot tell which columns hold each player's strategy and payoff; name them as in Row,Column,Row "
          "payoff,Column payoff");
    }
    check_player_count(players_.size());
    std::vector<std::string> names(players_.size());
    std::vector<std::string_view> unused = header_.cells;
    std::vector<std::string> roles;
    for (std::size_t player = 0; player < players_.size(); ++player) {
      const std::string_view strategy = std::exchange(unused[players_[player].strategy], {});
      const std::string_view payoff = std::exchange(unused[players_[player].payoff], {});
      if (names_a_player(strategy)) names[player] = cell_text(strategy);
      roles.push_back(
          fmt::format("player {} chooses {} and gets {}", player + 1, quote(strategy), quote(payoff)));
    }
    if (!columns.is_named || players_[0].payoff < players_[0].strategy ||
        !std::ranges::is_sorted(players_, {}, &PlayerColumns::payoff)) {
      remark(header_.line, "read the columns so that " + join(roles, ", and "));
    }
    std::erase(unused, "");
    if (!unused.empty()) {
      ignored_column_ = unused[0];
      remark(header_.line,
             fmt::format("ignored the column {}{}", quote(unused[0]),
                         unused.size() > 1 ? fmt::format(" and {} more", unused.size() - 1) : ""));
    }
    return names;
  }

  void read_profiles(TreeBuilder& builder) {
    std::vector<Profile> profiles;
    std::vector<Index> choices;
    std::vector<WrittenNumber> payoffs(players_.size());
    while (next_row()) {
      for (int player = 0; player < builder.players(); ++player) {
        const auto [strategy, payoff] = players_[player];
        if (row_.cells[strategy].empty()) unexpected(strategy, "a strategy");
        pacer_.push(choices, strategies_[player].add(row_.cells[strategy]).first);
        payoffs[player] =
            read_payoff(row_.cells[payoff], player, payoff, "a payoff, such as -2.5, 1e6 or 3/8,");
      }
      pacer_.push(profiles, {builder.describe_outcome(payoffs), to_index(line_)});
    }
    arrange(profiles, choices);
    if (players_.size() == 1) remark_on_total(strategies_[0].labels.back());
  }

  // With more players, a row of totals lacks a strategy and is refused.
  void remark_on_total(const std::string& label) {
    constexpr std::array kNames{"total", "totals", "grand total", "sum", "average", "mean"};
    if (std::ranges::count(kNames, lowercase(label)) == 0) return;
    remark(line_,
           fmt::format("took {} for a strategy; if the row sums up the others, remove it", quote(label)));
  }

  // Cells count with the last player fastest.
  std::string name_profile(std::size_t cell) const {
    std::vector<std::string> names(strategies_.size());
    for (std::size_t player = names.size(); player-- > 0;) {
      const std::vector<std::string>& labels = strategies_[player].labels;
      names[player] = quote(labels[cell % labels.size()]);
      cell /= labels.size();
    }
    return "(" + join(names, ", ") + ")";
  }

  // `choices` has each player's strategy, for each of the profiles.
  void arrange(const std::vector<Profile>& profiles, const std::vector<Index>& choices) {
    // Counts stop here: far past any file's rows, and short of overflowing in one more product.
    constexpr std::size_t kCountless = 10'000'000'000'000;
    std::size_t count = 1;
    std::vector<std::string> sizes;
    for (const StrategyList& list : strategies_) {
      count = std::min(count * list.labels.size(), kCountless);
      sizes.push_back(with_commas(list.labels.size()));
    }
    // If any profile is missing, one is among these.
    std::vector<Index>& cells = table_.outcomes;
    pacer_.extend(cells, std::min(count, profiles.size() + 1), kNone);
    auto choice = choices.begin();
    for (std::size_t row = 0; row < profiles.size(); ++row, pacer_.advance(1)) {
      std::size_t cell = 0;
      for (const StrategyList& list : strategies_)
        cell = std::min(cell * list.labels.size() + *choice++, kCountless);
      if (cell >= cells.size()) continue;
      if (cells[cell] != kNone) {
        line_ = profiles[row].line;
        const std::string hint =
            fmt::format("; the column {} was ignored, as no other pairs up with it", quote(ignored_column_));
        throw InputError(fmt::format("the profile {} is also on line {}{}", name_profile(cell),
                                     profiles[cells[cell]].line, ignored_column_.empty() ? "" : hint));
      }
      cells[cell] = to_index(row);
    }
    for (std::size_t cell = 0; cell < cells.size(); ++cell, pacer_.advance(1)) {
      if (cells[cell] == kNone) {
        throw InputError(
            fmt::format("the table ends without the profile {}; its {} strategies need {}{} rows, so check "
                        "their spelling too",
                        name_profile(cell), join(sizes, " by "), count == kCountless ? "at least " : "",
                        with_commas(count)));
      }
      cells[cell] = profiles[cells[cell]].outcome;
    }
  }

  TableLayout layout_;
  const CsvRow& header_;
  const std::string& source_;
  const Poll& poll_;
  Pacer pacer_;
  std::size_t& line_;

  CsvRow row_;
  TableNumbers numbers_;
  std::vector<std::string_view> parts_;
  std::vector<std::string> spellings_;
  std::vector<PlayerColumns> players_;
  std::string_view ignored_column_;
  std::vector<StrategyList> strategies_;
  PayoffTable table_;
  std::vector<std::string> remarks_;
};

}  // namespace

std::unique_ptr<TreeGame> read_table(TableLayout layout, const std::string& source, const Notice& notice,
                                     const Poll& poll, std::size_t& line) {
  return TableReader(std::move(layout), source, poll, line).read(notice);
}

}  // namespace correq
