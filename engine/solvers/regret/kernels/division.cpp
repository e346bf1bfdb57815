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
        poll_(poll),
        scratch_(routine_.entries) {}

  Division run() && {
    for (const Routine::Stretch& stretch : routine_.stretches) {
      poll_();
      add_stretch(stretch);
    }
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

  static std::vector<Routine::Stretch> pieces_of(const Routine::Stretch& whole,
                                                 const std::vector<std::size_t>& starts) {
    std::vector<Routine::Stretch> pieces(starts.size() - 1, whole);
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const auto skipped = static_cast<Index>(starts[i]);
      pieces[i].count = static_cast<Index>(starts[i + 1]) - skipped;
      pieces[i].first_input += skipped * (whole.splits ? 1 : whole.arity);
      pieces[i].first_output += skipped * (whole.splits ? whole.arity : 1);
      pieces[i].first_share += whole.splits ? skipped * whole.arity : 0;
    }
    return pieces;
  }

  void add_stretch(const Routine::Stretch& stretch) {
    Division::Stretch& own = division_.stretches.emplace_back();
    const auto weight = [&](std::size_t) { return stretch.arity * (stretch.splits ? 4 : 1); };
    own.forward = pieces_of(stretch, cut(stretch.count, weight, anywhere));
    const std::span inputs(&routine_.inputs[stretch.first_input],
                           std::size_t{stretch.count} * (stretch.splits ? 1 : stretch.arity));
    if (own.forward.size() == 1) {
      own.backward = own.forward;
    } else if (stretch.splits) {
      std::vector<Index>& last_split_of = scratch_;
      for (Index split = 0; split < stretch.count; ++split) last_split_of[inputs[split]] = split;
      std::vector<bool> may_cut(stretch.count);
      for (Index split = 0, reach = 0; split < stretch.count; ++split) {
        may_cut[split] = reach < split;
        reach = std::max(reach, last_split_of[inputs[split]]);
      }
      own.backward =
          pieces_of(stretch, cut(stretch.count, weight, [&](std::size_t split) { return may_cut[split]; }));
    } else {
      const auto [least, most] = std::ranges::minmax(inputs);
      const std::span uses(scratch_.data(), most - least + 1);
      std::ranges::fill(uses, 0);
      for (const Index input : inputs) ++uses[input - least];
      own.operands = group_by_ranges<Division::Operand>(uses, [&, offset = least](const auto& add) {
        for (Index i = 0; i < inputs.size(); ++i)
          add(inputs[i] - offset, {inputs[i], stretch.first_output + i / stretch.arity});
      });
    }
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
    const Index opponent = 1 - player_of(first);
    Index end = first;
    while (end < rows.size() && (rows[end].leaves == 0 || player_of(end) != opponent)) ++end;
    const auto each = [&](const auto& add) {
      for (Index row = first; row < end; ++row) {
        for (Index leaf = 0; leaf < rows[row].leaves; ++leaf)
          add(shape_.leaves[routine_.payoff_owners[rows[row].first_payoff + leaf][1]].sequences[opponent],
              Division::RowLeaf{row, leaf});
      }
    };
    std::vector<Index> weights(shape_.players[opponent].sequence_count());
    each(
        [&](Index sequence, const Division::RowLeaf& place) { weights[sequence] += rows[place[0]].columns; });
    division_.products.push_back(group_by_ranges<Division::RowLeaf>(weights, each));
    return end;
  }

  const Shape& shape_;
  const Routine& routine_;
  std::uint64_t most_pieces_;
  const Poll& poll_;
  std::vector<Index> scratch_;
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
  return indices * sizeof(Index) + routine.stretches.size() * 2 * sizeof(Division::Stretch);
}

}  // namespace correq
