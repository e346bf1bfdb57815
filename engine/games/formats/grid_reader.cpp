// A table with player 1's strategies down the side and player 2's along the top.
#include <fmt/format.h>

#include "base/normal_text.h"
#include "base/words.h"
#include "games/formats/table_columns.h"
#include "games/formats/table_rows.h"

namespace correq {
namespace {

constexpr std::string_view kBothPayoffs = "both players' payoffs, such as \"3, 1\",";
constexpr std::string_view kOnePayoff = "a payoff, such as -2.5, 1e6 or 3/8,";

class GridReader {
 public:
  explicit GridReader(TableRows& rows)
      : rows_(rows),
        header_(rows.layout.header),
        side_(rows.layout.side),
        is_split_(rows.layout.shape == TableLayout::Shape::kSplitGrid),
        names_(rows.layout.players) {}

  std::unique_ptr<TreeGame> read() && {
    read_header();
    TreeBuilder builder(rows_.source, std::vector<std::string>(2), rows_.poll);
    const std::vector<std::string_view>& first = rows_.layout.first_row.cells;
    const bool has_single_numbers = !is_split_ && std::ranges::none_of(first, is_tuple_cell);
    while (rows_.next(std::max(header_.end(), end_))) {
      read_label();
      for (std::size_t column = side_ + 1; column < end_; column += is_split_ ? 2 : 1) {
        if (has_single_numbers) {
          rows_.pacer.push(singles_, read_single(column));
        } else {
          rows_.pacer.push(table_.outcomes,
                           builder.describe_outcome(is_split_ ? read_two_cells(column) : read_pair(column)));
        }
      }
    }
    const std::size_t last_line = rows_.line;
    if (has_single_numbers) pair_with_mirror_images(builder);
    rows_.line = rows_.layout.first_row.line;
    if (const std::optional<std::string> reading = doubt_.verdict(rows_.layout.rows.separator()))
      rows_.remark(rows_.line, *reading);
    rows_.remark_on_total(last_line, strategies_[0].labels.back());
    rows_.remark_on_total(header_.line, strategies_[1].labels.back());
    if (is_split_)
      rows_.remark(header_.line,
                   "took the first number under each heading for player 1's payoff, who chooses the row");
    for (int player = 0; player < 2; ++player) {
      builder.name_player(player, cell_text(names_[player]));
      table_.strategies.push_back(std::move(strategies_[player].labels));
    }
    add_table(builder, table_);
    return std::move(builder).finish();
  }

 private:
  struct Single {
    /// Empty for a blank on the diagonal.
    std::string spelling;
    double value = 0;
    std::size_t line = 0;
  };

  void read_header() {
    if (side_ + 1 >= header_.end())
      throw InputError("expected player 2's strategies, after a cell for the corner");
    const bool may_be_payoffs = is_tuple_cell(rows_.layout.first_row.cells[side_]) ||
                                std::ranges::any_of(header_.cells, is_tuple_cell);
    if (may_be_payoffs && !header_.cells[side_].empty()) {
      throw InputError(
          "expected player 1's strategies in the first column and player 2's in the first row, not payoffs; "
          "if those are labels, leave the corner empty");
    }
    rows_.remark_on_cost(header_.cells[side_]);
    end_ = header_.end() - (ends_in_notes() ? 1 : 0);
    if (is_split_) end_ += (end_ - side_ - 1) % 2;
    if (end_ < header_.end()) rows_.remark(header_.line, "ignored the column " + quote(header_.cells[end_]));
    for (std::size_t column = side_ + 1; column < end_; column += is_split_ ? 2 : 1)
      add_label(1, header_.cells[column]);
  }

  bool ends_in_notes() const {
    const std::size_t last = header_.end() - 1;
    const std::vector<std::string_view>& first = rows_.layout.first_row.cells;
    return last > side_ + 1 && names_notes(header_.cells[last]) &&
           (last >= first.size() || !is_tuple_cell(first[last]));
  }

  void add_label(int player, std::string_view cell) {
    if (cell.empty()) throw InputError(fmt::format("a strategy of player {} has no label", player + 1));
    if (!strategies_[player].add(cell).second) {
      throw InputError(fmt::format("player {} has two strategies named {}", player + 1, quote(cell)));
    }
  }

  // Player 1's name may stand to its left, once or in every row.
  void read_label() {
    const std::vector<std::string_view>& cells = rows_.row.cells;
    for (std::size_t column = 0; column < side_; ++column) {
      if (cells[column].empty()) continue;
      if (column + 1 < side_ || (!name_beside_.empty() && cells[column] != name_beside_))
        rows_.unexpected(column, "nothing");
      if (!names_[0].empty() && cells[column] == names_[1])
        rows_.unexpected(column, "the player whose payoff comes first, " + quote(names_[0]) + ",");
      names_[0] = name_beside_ = cells[column];
    }
    add_label(0, cells[side_]);
  }

  std::array<WrittenNumber, 2> read_pair(std::size_t column) {
    const std::string_view cell = rows_.row.cells[column];
    split_tuple(cell, parts_);
    if (parts_.size() > 2 && is_tuple_cell(cell)) {
      throw InputError(fmt::format(
          "the cell {} has {} payoffs, but a grid is for 2 players; write one row for each profile of more, "
          "decimals with a point, and thousands without a mark",
          quote(cell), parts_.size()));
    }
    // The second half of 1,000 or 2,05 is no payoff.
    const std::string_view last = parts_.back();
    if (parts_.size() != 2 || (last.size() > 1 && last[0] == '0' && last[1] >= '0' && last[1] <= '9'))
      refuse_pair(column);
    doubt_.add(cell);
    return {rows_.read_payoff(parts_[0], 0, column, kBothPayoffs),
            rows_.read_payoff(parts_[1], 1, column, kBothPayoffs)};
  }

  [[noreturn]] void refuse_pair(std::size_t column) const {
    try {
      rows_.unexpected(column, kBothPayoffs);
    } catch (const InputError& error) {
      if (!is_number_cell(rows_.row.cells[column])) throw;
      throw InputError(
          std::string(error.what()) +
          "; if every cell is one number, write decimals with a point, and thousands without a mark");
    }
  }

  std::array<WrittenNumber, 2> read_two_cells(std::size_t column) {
    return {rows_.read_payoff(rows_.row.cells[column], 0, column, kOnePayoff),
            rows_.read_payoff(rows_.row.cells[column + 1], 1, column + 1, kOnePayoff)};
  }

  Single read_single(std::size_t column) {
    const std::string_view cell = rows_.row.cells[column];
    if (is_left_blank(cell) && composed(rows_.row.cells[side_]) == composed(header_.cells[column]))
      return {"", 0, rows_.line};
    const WrittenNumber number = rows_.read_payoff(cell, 0, column, kBothPayoffs);
    return {std::string(number.spelling), number.value, rows_.line};
  }

  // In a round robin, player 2 gets what player 1 would with the two strategies swapped. The sum must be the
  // same everywhere, since otherwise the table could as well be of a zero-sum game.
  void pair_with_mirror_images(TreeBuilder& builder) {
    const std::size_t count = strategies_[0].labels.size();
    const auto refuse = [&](std::size_t line, const std::string& cause) {
      rows_.line = line;
      throw InputError(fmt::format(
          "expected {} in each cell; one number will do only in a round robin, but {}", kBothPayoffs, cause));
    };
    std::vector<Index> column_of;
    StrategyList columns = strategies_[1];
    for (const std::string& label : strategies_[0].labels)
      column_of.push_back(columns.add(doubled_quotes(label)).first);
    if (count < 2 || columns.labels.size() != count || strategies_[1].labels.size() != count)
      refuse(rows_.layout.first_row.line, "the rows and the columns have different labels");
    const auto at = [&](std::size_t row, std::size_t against) -> Single& {
      return singles_[row * count + column_of[against]];
    };
    const double sum = at(0, 1).value + at(1, 0).value;
    table_.outcomes.resize(count * count);
    for (std::size_t row = 0; row < count; ++row) {
      if (at(row, row).spelling.empty())
        at(row, row) = {fmt::format("{:.15g}", sum / 2), sum / 2, at(row, row).line};
      for (std::size_t against = 0; against < count; ++against, rows_.pacer.advance(1)) {
        const Single& own = at(row, against);
        const Single& mirror = at(against, row);
        if (std::abs(own.value + mirror.value - sum) >
            1e-9 * (std::abs(own.value) + std::abs(mirror.value))) {
          refuse(own.line, fmt::format("{} against {} and the reverse sum to {:.6g}, where the first two "
                                       "strategies' sum to {:.6g}",
                                       quote(strategies_[0].labels[row]),
                                       quote(strategies_[0].labels[against]), own.value + mirror.value, sum));
        }
        table_.outcomes[row * count + column_of[against]] = builder.describe_outcome(
            std::array{WrittenNumber{own.value, own.spelling}, WrittenNumber{mirror.value, mirror.spelling}});
      }
    }
    rows_.remark(
        header_.line,
        fmt::format("read one number in each cell as the row's payoff in a round robin, a zero-sum game{}",
                    sum == 0 ? "" : fmt::format(" but for the constant {:.6g}", sum)));
  }

  static std::string doubled_quotes(std::string_view label) {
    std::string cell;
    for (const char letter : label) cell.append(letter == '"' ? 2 : 1, letter);
    return cell;
  }

  TableRows& rows_;
  const CsvRow& header_;
  std::size_t side_;
  /// Past the last column of payoffs.
  std::size_t end_ = 0;
  bool is_split_;
  std::array<std::string_view, 2> names_;
  std::string_view name_beside_;
  std::array<StrategyList, 2> strategies_;
  std::vector<std::string_view> parts_;
  CommaDoubt doubt_;
  std::vector<Single> singles_;
  PayoffTable table_;
};

}  // namespace

std::unique_ptr<TreeGame> read_grid(TableRows& rows) { return GridReader(rows).read(); }

}  // namespace correq
