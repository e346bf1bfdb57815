#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/fractions.h"
#include "base/numbers.h"
#include "base/words.h"
#include "judge/verify/csv_reader.h"
#include "judge/verify/file_errors.h"
#include "judge/verify/plain_connections.h"
#include "judge/verify/proposal.h"

namespace correq {
namespace {

constexpr std::size_t kProbabilityColumn = 4;

// The relevant pairs lie in blocks, one for each two connected sets. Here kNone counts as a set that is
// connected to all, and whose one sequence is the empty one.
class PlanProposal : public PairProposal {
 public:
  PlanProposal(NumberedGame& game, std::string_view text, const std::string& source, const Poll& poll)
      : game_(game), players_(game.pair_form().players), source_(source), pacer_(poll) {
    CsvReader table(text, source, {"infoset1", "action1", "infoset2", "action2", "probability"}, poll);
    lay_out_blocks(poll);
    while (table.next_row()) read_row(table);
    for (const Block& block : blocks_) {
      pacer_.advance(sizeof(block));
      check_complete(block, table);
    }
    if (std::abs(values_[0] - 1) > kPlanTolerance) {
      fail_constraint({}, fmt::format("the row of the two empty sequences has {}, not 1", values_[0]));
    }
    for (const Block& block : blocks_) {
      pacer_.advance(sizeof(block));
      for (int player = 0; player < 2; ++player) check_sums(block, player);
    }
  }

  double probability(int player, Index own, Index other) override {
    return values_.at(position(make_pair_for(player, own, other)));
  }

 private:
  using Block = std::array<Index, 2>;

  Infoset infoset(int player, Index set) const {
    return set == kNone ? Infoset{.first = kEmptySequence, .actions = 1} : players_[player].infosets[set];
  }

  // kNone if the pair is not relevant.
  Index position(SequencePair pair) const {
    const Block block{players_[0].infoset_of[pair[0]], players_[1].infoset_of[pair[1]]};
    const Index start = starts_.find(pack(block[0], block[1]));
    if (start == kNone) return kNone;
    const Infoset second = infoset(1, block[1]);
    return start + (pair[0] - infoset(0, block[0]).first) * second.actions + (pair[1] - second.first);
  }

  void lay_out_blocks(const Poll& poll) {
    PlainConnections connections(game_.pair_form(), poll);
    if (const auto triangle = connections.find_triangle()) refuse_triangle(*triangle);
    const auto for_each_block = [&](const auto& visit) {
      visit(kNone, kNone);
      for (Index set = 0; set < players_[0].infoset_count(); ++set) visit(set, kNone);
      for (Index set = 0; set < players_[1].infoset_count(); ++set) visit(kNone, set);
      for (Index set = 0; set < players_[0].infoset_count(); ++set) {
        for (const Index other : connections.connected_to(set)) visit(set, other);
      }
    };
    std::uint64_t rows = 0;
    std::size_t blocks = 0;
    for_each_block([&](Index first, Index second) {
      rows += std::uint64_t{infoset(0, first).actions} * infoset(1, second).actions;
      ++blocks;
    });
    if (rows > kMaxPlanEntries) {
      throw LimitError(
          at_line(source_, 0,
                  fmt::format("a plan of this game has {} rows, and the limit is {}; a mixture can "
                              "still be verified",
                              with_commas(rows), with_commas(kMaxPlanEntries))));
    }
    blocks_.reserve(blocks);
    starts_ = IndexMap(blocks);
    Index size = 0;
    for_each_block([&](Index first, Index second) {
      pacer_.advance(sizeof(Block));
      blocks_.push_back({first, second});
      starts_.insert(pack(first, second), size);
      size += infoset(0, first).actions * infoset(1, second).actions;
    });
    pacer_.extend(values_, size, 0);
    pacer_.extend(lines_, size, 0);
  }

  [[noreturn]] void refuse_triangle(const PlainConnections::TriangleSets& triangle) const {
    const auto number = [&](int player, int which) { return game_.number(player, triangle[player][which]); };
    throw InputError(at_line(
        source_, 0,
        fmt::format(
            "a plan cannot be verified, because the game is not triangle-free: player 1's sets {} and {} "
            "form a triangle with player 2's sets {} and {}. In such a game a table can meet every "
            "constraint and yet come from no mediator; verify a mixture instead",
            number(0, 0), number(0, 1), number(1, 0), number(1, 1))));
  }

  // kNone for a forced move.
  Index read_sequence(const CsvReader& table, int player) {
    const std::size_t column = player == 0 ? 0 : 2;
    if (table.cell(column).empty() && table.cell(column + 1).empty()) return kEmptySequence;
    const auto whole = [&](std::string_view cell, const char* name) {
      const std::optional<std::int64_t> value = parse_integer(cell);
      if (!value)
        table.fail(fmt::format("expected a whole number as {}{}, not {}", name, player + 1, quote(cell)));
      return *value;
    };
    const std::int64_t number = whole(table.cell(column), "infoset");
    return game_.find_move(player, number, whole(table.cell(column + 1), "action"), source_, table.line());
  }

  void read_row(const CsvReader& table) {
    const SequencePair pair{read_sequence(table, 0), read_sequence(table, 1)};
    const std::optional<WrittenProbability> entry = parse_probability(table.cell(kProbabilityColumn));
    if (!entry || entry->value < -kPlanTolerance || entry->value > 1 + kPlanTolerance) {
      table.fail("expected a probability between 0 and 1, not " + quote(table.cell(kProbabilityColumn)));
    }
    if (pair[0] == kNone || pair[1] == kNone) return;
    const Index at = position(pair);
    if (at == kNone) {
      table.fail(fmt::format("no play passes through both {} and {}, so a plan has no row for them",
                             game_.set_name(0, players_[0].infoset_of[pair[0]]),
                             game_.set_name(1, players_[1].infoset_of[pair[1]])));
    }
    if (lines_[at] != 0)
      table.fail(fmt::format("the pair {} is also on line {}", cells_of(pair), lines_[at]));
    values_[at] = entry->value;
    lines_[at] = table.line();
  }

  // As the file would have it: `(3,1,,)`.
  std::string cells_of(SequencePair pair) const {
    const auto cells = [&](int player) -> std::string {
      const Index set = players_[player].infoset_of[pair[player]];
      if (set == kNone) return ",";
      return fmt::format("{},{}", game_.number(player, set), pair[player] - infoset(player, set).first + 1);
    };
    return fmt::format("({},{})", cells(0), cells(1));
  }

  void check_complete(const Block& block, const CsvReader& table) const {
    const Infoset first = infoset(0, block[0]);
    const Infoset second = infoset(1, block[1]);
    const Index start = position({first.first, second.first});
    for (Index offset = 0; offset < first.actions * second.actions; ++offset) {
      if (lines_[start + offset] != 0) continue;
      table.fail(fmt::format(
          "the plan ends without {} of its {} rows, among them the pair {}",
          with_commas(std::ranges::count(lines_, 0)), with_commas(lines_.size()),
          cells_of({first.first + offset / second.actions, second.first + offset % second.actions})));
    }
  }

  // Beside any one sequence of the opponent, the actions of a set share the probability of its parent.
  void check_sums(const Block& block, int player) const {
    if (block[player] == kNone) return;
    const Infoset own = infoset(player, block[player]);
    const Infoset others = infoset(1 - player, block[1 - player]);
    for (Index other = others.first; other < others.first + others.actions; ++other) {
      double sum = 0;
      for (Index action = 0; action < own.actions; ++action) {
        sum += values_[position(make_pair_for(player, own.first + action, other))];
      }
      const SequencePair parent = make_pair_for(player, own.parent, other);
      if (std::abs(sum - values_[position(parent)]) <= kPlanTolerance) continue;
      const SequencePair first = make_pair_for(player, own.first, other);
      fail_constraint(
          first,
          fmt::format("the pairs {} to {} sum to {:.10g}, but the pair {} on line {} has {:.10g}",
                      cells_of(first), cells_of(make_pair_for(player, own.first + own.actions - 1, other)),
                      sum, cells_of(parent), lines_[position(parent)], values_[position(parent)]));
    }
  }

  [[noreturn]] void fail_constraint(SequencePair pair, const std::string& cause) const {
    throw InputError(at_line(source_, lines_[position(pair)], "not a correlation plan: " + cause));
  }

  NumberedGame& game_;
  const Treeplexes& players_;
  std::string source_;
  Pacer pacer_;
  std::vector<Block> blocks_;
  IndexMap starts_;
  std::vector<double> values_;
  /// 0 until the pair's row is read.
  std::vector<Index> lines_;
};

}  // namespace

std::unique_ptr<Proposal> propose_plan(NumberedGame& game, std::string_view text, const std::string& source,
                                       const Poll& poll) {
  return std::make_unique<PlanProposal>(game, text, source, poll);
}

}  // namespace correq
