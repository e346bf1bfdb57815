#include "solvers/regret/kernels/division.h"

#include <algorithm>
#include <numeric>

namespace correq {
namespace {

// In operations: less work than this does not repay a task.
constexpr std::uint64_t kLeastPiece = 4096;
constexpr std::uint64_t kPiecesPerThread = 2;

class Divider {
 public:
  Divider(const ShardClass& shard_class, int threads, const Poll& poll)
      : shape_(shard_class.shape),
        routine_(shard_class.routine),
        most_pieces_(kPiecesPerThread * threads),
        poll_(poll) {}

  Division run() && {
    add_levels();
    for (Index first = 0; first < routine_.rows.size();) {
      poll_();
      first = add_products(first);
    }
    return std::move(division_);
  }

 private:
  // The starts of about equal pieces of `count` items, and then `count`. One may start where `may_cut` says.
  template <class Weight, class MayCut>
  std::vector<std::size_t> cut(std::size_t count, const Weight& weight, const MayCut& may_cut) const {
    std::uint64_t total = 0;
    for (std::size_t item = 0; item < count; ++item) total += weight(item);
    const std::uint64_t each = std::max(kLeastPiece, (total + most_pieces_ - 1) / most_pieces_);
    std::vector<std::size_t> starts{0};
    std::uint64_t held = 0;
    for (std::size_t item = 0; item < count; held += weight(item++)) {
      if (held < each || !may_cut(item)) continue;
      starts.push_back(item);
      held = 0;
    }
    starts.push_back(count);
    return starts;
  }

  static bool anywhere(std::size_t /*item*/) { return true; }

  // Each piece's keys are a range.
  template <class Item, class Each>
  Groups<Item> group_by_ranges(std::span<Index> weights_by_key, const Each& each) const {
    const auto starts = cut(
        weights_by_key.size(), [&](std::size_t key) { return weights_by_key[key]; }, anywhere);
    const std::span<Index> piece_of = weights_by_key;
    for (Index piece = 0; piece + 1 < starts.size(); ++piece)
      std::ranges::fill(piece_of.subspan(starts[piece], starts[piece + 1] - starts[piece]), piece);
    return {starts.size() - 1,
            [&](const auto& add) { each([&](Index key, const Item& item) { add(piece_of[key], item); }); }};
  }

  std::uint64_t weight_of(const Routine::Row& row) const {
    return (1 + std::uint64_t{row.leaves}) * row.columns;
  }

  Groups<Index> group_rows(UnclearedVector<Index> rows) const {
    auto starts = cut(
        rows.size(), [&](std::size_t i) { return weight_of(routine_.rows[rows[i]]); }, anywhere);
    return {std::move(starts), std::move(rows)};
  }

  Groups<Index> group_decisions(UnclearedVector<Index> decisions) const {
    const auto at = [&](std::size_t i) -> const Routine::Decision& {
      return routine_.decisions[decisions[i]];
    };
    std::ranges::sort(decisions, {}, [&](Index decision) {
      return std::pair(routine_.decisions[decision].parent_position, decision);
    });
    auto starts = cut(
        decisions.size(), [&](std::size_t i) { return 4 * std::uint64_t{at(i).arity} * at(i).columns; },
        [&](std::size_t i) { return at(i).parent_position != at(i - 1).parent_position; });
    return {std::move(starts), std::move(decisions)};
  }

  void add_levels() {
    std::vector<Index> depth_at(routine_.lasting_cells);
    std::vector<UnclearedVector<Index>> decisions;
    std::vector<UnclearedVector<Index>> rows;
    UnclearedVector<Index> last_rows;
    for (auto index = static_cast<Index>(routine_.decisions.size()); index-- > 0;) {
      const Routine::Decision& decision = routine_.decisions[index];
      const Index depth = depth_at[decision.parent_position];
      decisions.resize(std::max<std::size_t>(decisions.size(), depth + 1));
      rows.resize(decisions.size());
      decisions[depth].push_back(index);
      for (Index row = decision.end_row; row-- > decision.first_row;)
        (decision.last ? last_rows : rows[depth]).push_back(row);
      for (Index action = 0; action < decision.arity && !decision.last; ++action)
        depth_at[decision.position + action * decision.columns] = depth + 1;
    }
    UnclearedVector<Index> inherited(routine_.inherited_rows);
    std::iota(inherited.begin(), inherited.end(), 0);
    division_.inherited_rows = group_rows(std::move(inherited));
    std::ranges::reverse(last_rows);
    division_.last_rows = group_rows(std::move(last_rows));
    for (std::size_t depth = 0; depth < decisions.size(); ++depth) {
      poll_();
      std::ranges::reverse(rows[depth]);
      division_.levels.push_back(
          {group_rows(std::move(rows[depth])), group_decisions(std::move(decisions[depth]))});
    }
  }

  // Returns the row after the series.
  Index add_products(Index first) {
    const std::vector<Routine::Row>& rows = routine_.rows;
    if (rows[first].leaves == 0) return first + 1;
    const auto player_of = [&](Index row) { return routine_.payoff_owners[rows[row].first_payoff][0]; };
    // Any other player's sequences tell the entries apart. Without one, nothing does.
    const int opponent = static_cast<int>(player_of(first) + 1) % shape_.player_count();
    const auto key_of = [&](Index leaf) {
      return shape_.player_count() > 1 ? shape_.sequences_of(leaf)[opponent] : 0;
    };
    Index end = first;
    while (end < rows.size() && (rows[end].leaves == 0 || player_of(end) == player_of(first))) ++end;
    const auto each = [&](const auto& add) {
      for (Index row = first; row < end; ++row) {
        for (Index leaf = 0; leaf < rows[row].leaves; ++leaf)
          add(key_of(routine_.payoff_owners[rows[row].first_payoff + leaf][1]), Division::RowLeaf{row, leaf});
      }
    };
    std::vector<Index> weights(shape_.tree(opponent).sequence_count());
    each(
        [&](Index sequence, const Division::RowLeaf& place) { weights[sequence] += rows[place[0]].columns; });
    division_.products.push_back(group_by_ranges<Division::RowLeaf>(weights, each));
    return end;
  }

  const Shape& shape_;
  const Routine& routine_;
  std::uint64_t most_pieces_;
  const Poll& poll_;
  Division division_;
};

}  // namespace

Division divide(const ShardClass& shard_class, int threads, const Poll& poll) {
  return Divider(shard_class, threads, poll).run();
}

std::uint64_t bytes_to_divide(const ShardClass& shard_class) {
  const Routine& routine = shard_class.routine;
  const std::uint64_t indices = std::uint64_t{routine.entries} + routine.lasting_cells +
                                2 * (routine.inputs.size() + routine.payoff_owners.size() +
                                     routine.rows.size() + routine.decisions.size());
  return indices * sizeof(Index) + routine.stretches.size() * 8 * sizeof(Routine::Stretch);
}

}  // namespace correq
