#include <fmt/format.h>

#include "base/numbers.h"
#include "games/formats/payoff_table.h"
#include "games/formats/readers.h"

namespace correq {
namespace {

struct Strategies {
  std::uint64_t count = 0;
  /// Empty if the file gives the count alone.
  std::vector<std::string> labels;
};

Strategies read_strategies(Scanner& in, int player) {
  Strategies strategies;
  if (in.accept('{')) {
    while (!in.accept('}')) {
      in.pacer().push(strategies.labels, in.quoted("a strategy's label in quotation marks, or '}'"));
    }
    strategies.count = strategies.labels.size();
  } else {
    const std::string what = fmt::format("the number of player {}'s strategies, or their labels", player + 1);
    const std::int64_t count = in.integer(what);
    if (count < 0) in.unexpected(what);
    strategies.count = count;
  }
  if (strategies.count == 0) throw InputError(fmt::format("player {} has no strategy", player + 1));
  if (strategies.count > std::numeric_limits<int>::max()) {
    throw LimitError(fmt::format("player {} has 2^31 strategies or more", player + 1));
  }
  return strategies;
}

// The cells are read to the end of the file, so that memory follows what is there and not what the header
// promises.
void check_count(std::uint64_t expected, std::uint64_t found, std::string_view what) {
  if (found == expected) return;
  throw InputError(fmt::format("{} {} expected, {} found", with_commas(expected), what, with_commas(found)));
}

std::vector<Index> read_cells_as_payoffs(Scanner& in, TreeBuilder& builder, std::uint64_t count) {
  std::vector<Index> cells;
  std::vector<WrittenNumber> payoffs(builder.players());
  std::uint64_t found = 0;
  for (std::size_t player = 0; !in.at_end(); ++found) {
    payoffs[player++] = in.payoff();
    if (player < payoffs.size()) continue;
    in.pacer().push(cells, builder.describe_outcome(payoffs));
    player = 0;
  }
  check_count(payoffs.size() * count, found, "payoffs");
  return cells;
}

std::vector<Index> read_cells_as_outcomes(Scanner& in, TreeBuilder& builder, std::uint64_t count) {
  std::vector<Index> outcomes{kNone};
  std::vector<WrittenNumber> payoffs(builder.players());
  while (!in.accept('}')) {
    in.expect('{', "'{' to start an outcome, or '}' to end their list");
    in.optional_quoted();
    in.payoffs_until_brace(payoffs);
    in.pacer().push(outcomes, builder.describe_outcome(payoffs));
  }
  const std::string what = fmt::format("the number of an outcome, from 0 to {}", outcomes.size() - 1);
  std::vector<Index> cells;
  while (!in.at_end()) {
    const std::int64_t number = in.integer(what);
    if (number < 0 || std::cmp_greater_equal(number, outcomes.size())) in.unexpected(what);
    in.pacer().push(cells, outcomes[number]);
  }
  check_count(count, cells.size(), "outcome numbers");
  return cells;
}

std::vector<std::string> label_all(Strategies strategies, Pacer& pacer) {
  std::vector<std::string>& labels = strategies.labels;
  for (; labels.size() < strategies.count; pacer.advance(sizeof(std::string)))
    pacer.push(labels, std::to_string(labels.size() + 1));
  return std::move(labels);
}

}  // namespace

void read_nfg_body(Scanner& in, TreeBuilder& builder) {
  in.expect('{', "'{' to start the strategies");
  const int players = builder.players();
  std::vector<Strategies> strategies;
  std::uint64_t payoffs = players;
  for (int player = 0; player < players; ++player) {
    strategies.push_back(read_strategies(in, player));
    if (__builtin_mul_overflow(payoffs, strategies.back().count, &payoffs))
      throw LimitError("the table has 2^64 payoffs or more");
  }
  in.expect('}', fmt::format("'}}' after the strategies of {} player{}", players, players == 1 ? "" : "s"));
  in.optional_quoted();  // The comment.
  const std::uint64_t count = payoffs / players;
  PayoffTable table;
  table.order = PayoffTable::Order::kFirstPlayerFastest;
  table.outcomes =
      in.accept('{') ? read_cells_as_outcomes(in, builder, count) : read_cells_as_payoffs(in, builder, count);
  for (Strategies& own : strategies) table.strategies.push_back(label_all(std::move(own), in.pacer()));
  add_table(builder, table);
}

}  // namespace correq
