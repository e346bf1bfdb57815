// A table with one row for each profile.
#include <fmt/format.h>

#include <deque>

#include "base/numbers.h"
#include "base/words.h"
#include "games/formats/table_columns.h"
#include "games/formats/table_rows.h"

namespace correq {
namespace {

class ProfileReader {
 public:
  explicit ProfileReader(TableRows& rows) : rows_(rows), header_(rows.layout.header), width_(header_.end()) {}

  std::unique_ptr<TreeGame> read() && {
    find_packed_columns();
    TreeBuilder builder(rows_.source, read_header(), rows_.poll);
    strategies_.resize(players_.size());
    std::vector<Profile> profiles;
    std::vector<Index> choices;
    std::vector<WrittenNumber> payoffs(players_.size());
    while (rows_.next(width_)) {
      unpack_row();
      const std::vector<std::string_view>& cells = rows_.row.cells;
      for (int player = 0; player < builder.players(); ++player) {
        const auto [strategy, payoff] = players_[player];
        if (cells[strategy].empty()) rows_.unexpected(strategy, "a strategy");
        rows_.pacer.push(choices, strategies_[player].add(cells[strategy]).first);
        payoffs[player] =
            rows_.read_payoff(cells[payoff], player, payoff, "a payoff, such as -2.5, 1e6 or 3/8,");
      }
      rows_.pacer.push(profiles, {builder.describe_outcome(payoffs), to_index(rows_.line)});
      read_further_columns();
    }
    arrange(profiles, choices);
    remark_on_ignored_columns();
    // With more players, a row of totals lacks a strategy and is refused.
    if (players_.size() == 1) rows_.remark_on_total(rows_.line, strategies_[0].labels.back());
    for (StrategyList& list : strategies_) table_.strategies.push_back(std::move(list.labels));
    add_table(builder, table_);
    builder.keep_columns(std::move(further_values_));
    return std::move(builder).finish();
  }

 private:
  struct Profile {
    Index outcome = kNone;
    Index line = 0;
  };

  /// One that no player has, for as long as it holds only numbers.
  struct FurtherColumn {
    std::size_t position = 0;
    TableNumbers numbers{};
    std::vector<double> values{};
  };

  // pandas writes a tuple into one cell. Its items become columns of their own, after the others.
  void find_packed_columns() {
    const CsvRow& first = rows_.layout.first_row;
    const std::optional<std::size_t> payoffs = column_of_packed_payoffs(header_, first);
    if (!payoffs) return;
    items_ = python_items(first.cells[*payoffs]).size();
    header_.cells.resize(width_);
    for (std::size_t column = 0; column < std::min(width_, first.end()); ++column) {
      if (header_.cells[column].empty() || python_items(first.cells[column]).size() != items_) continue;
      packed_.emplace_back(column, std::exchange(header_.cells[column], {}));
      for (std::size_t item = 1; item <= items_; ++item)
        header_.cells.emplace_back(
            made_names_.emplace_back(fmt::format("{} {}", column == payoffs ? "payoff" : "action", item)));
    }
  }

  void unpack_row() {
    for (const auto& [column, name] : packed_) {
      const std::vector<std::string_view> items = python_items(rows_.row.cells[column]);
      if (items.size() != items_)
        throw InputError(fmt::format("expected a tuple of {} in the column {}, found {}", items_, quote(name),
                                     quote(rows_.row.cells[column])));
      rows_.row.cells.insert(rows_.row.cells.end(), items.begin(), items.end());
    }
  }

  // Returns the players' names.
  std::vector<std::string> read_header() {
    if (std::ranges::any_of(header_.cells, is_number_cell))
      throw InputError("expected a header that names the columns, as in Row,Column,Row payoff,Column payoff");
    const ProfileColumns columns = match_columns(header_);
    players_ = columns.players;
    if (players_.empty())
      throw InputError(
          fmt::format("cannot tell which columns hold each player's strategy and payoff; {}", kNamingAdvice));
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
      rows_.remark(header_.line, "read the columns so that " + join(roles, ", and "));
    }
    const auto cost = std::ranges::find_if(
        players_, [&](const PlayerColumns& own) { return names_a_cost(header_.cells[own.payoff]); });
    if (cost != players_.end()) rows_.remark_on_cost(header_.cells[cost->payoff]);
    is_guessed_ = !columns.is_named && !names_a_payoff(header_.cells[players_[0].payoff]);
    for (std::size_t column = 0; column < unused.size(); ++column) {
      if (!unused[column].empty()) further_.push_back({column});
    }
    ignored_columns_ = further_.size();
    if (!further_.empty()) ignored_column_ = unused[further_[0].position];
    return names;
  }

  void read_further_columns() {
    std::string spelling;
    const auto add_number = [&](FurtherColumn& column) {
      try {
        const std::optional<WrittenNumber> number =
            column.numbers.read(rows_.row.cells[column.position], spelling);
        if (number) rows_.pacer.push(column.values, number->value);
        return number.has_value();
      } catch (const InputError&) {
        return false;
      }
    };
    for (auto column = further_.begin(); column != further_.end();)
      column = add_number(*column) ? column + 1 : further_.erase(column);
  }

  void remark_on_ignored_columns() {
    if (ignored_columns_ == 0) return;
    rows_.remark(header_.line,
                 fmt::format("ignored the column {}{}{}", quote(ignored_column_),
                             ignored_columns_ > 1 ? fmt::format(" and {} more", ignored_columns_ - 1) : "",
                             further_values_.empty()
                                 ? ""
                                 : fmt::format(" in the game; objective {} maximises such a column",
                                               quote("column:" + further_values_[0].name))));
  }

  // If only their order has told the columns apart, and the rows then make no table, that guess is likely
  // wrong.
  [[noreturn]] void refuse(const std::string& cause) const {
    if (!is_guessed_ || players_.size() < 3) throw InputError(cause);
    rows_.line = header_.line;
    throw InputError(fmt::format("the columns are unclear: {}, and any others are then ignored. Taken in "
                                 "their order, the first {} are "
                                 "strategies, up to {}, but the rows make no table of those",
                                 kNamingAdvice, players_.size(),
                                 quote(header_.cells[players_.back().strategy])) +
                     (is_nearly_whole_ ? ": " + cause : ""));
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
    is_nearly_whole_ = count <= 2 * profiles.size();
    // If any profile is missing, one is among these.
    std::vector<Index>& cells = table_.outcomes;
    rows_.pacer.extend(cells, std::min(count, profiles.size() + 1), kNone);
    auto choice = choices.begin();
    for (std::size_t row = 0; row < profiles.size(); ++row, rows_.pacer.advance(1)) {
      std::size_t cell = 0;
      for (const StrategyList& list : strategies_)
        cell = std::min(cell * list.labels.size() + *choice++, kCountless);
      if (cell >= cells.size()) continue;
      if (cells[cell] != kNone) {
        rows_.line = profiles[row].line;
        const std::string hint =
            fmt::format("; the column {} was ignored, as no other pairs up with it", quote(ignored_column_));
        refuse(fmt::format("the profile {} is also on line {}{}", name_profile(cell),
                           profiles[cells[cell]].line, ignored_column_.empty() ? "" : hint));
      }
      cells[cell] = to_index(row);
    }
    for (std::size_t cell = 0; cell < cells.size(); ++cell, rows_.pacer.advance(1)) {
      if (cells[cell] == kNone) {
        refuse(
            fmt::format("the table ends without the profile {}; its {} strategies need {}{} rows, so check "
                        "their spelling too",
                        name_profile(cell), join(sizes, " by "), count == kCountless ? "at least " : "",
                        with_commas(count)));
      }
    }
    for (FurtherColumn& column : further_) {
      NamedValues& kept =
          further_values_.emplace_back(NamedValues{cell_text(header_.cells[column.position]), {}});
      for (const Index row : cells) rows_.pacer.push(kept.values, column.values[row]);
    }
    for (Index& cell : cells) cell = profiles[cell].outcome;
  }

  static constexpr std::string_view kNamingAdvice = "name them as in Row,Column,Row payoff,Column payoff";

  TableRows& rows_;
  CsvRow& header_;
  /// Of the file's own rows.
  std::size_t width_;
  /// The columns of tuples with their names, and the items of each.
  std::vector<std::pair<std::size_t, std::string_view>> packed_;
  std::size_t items_ = 0;
  std::deque<std::string> made_names_;

  std::vector<PlayerColumns> players_;
  bool is_guessed_ = false;
  bool is_nearly_whole_ = false;
  std::size_t ignored_columns_ = 0;
  std::string_view ignored_column_;
  std::vector<FurtherColumn> further_;
  std::vector<NamedValues> further_values_;
  std::vector<StrategyList> strategies_;
  PayoffTable table_;
};

}  // namespace

std::unique_ptr<TreeGame> read_profiles(TableRows& rows) { return ProfileReader(rows).read(); }

}  // namespace correq
