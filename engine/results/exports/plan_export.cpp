#include "results/exports/plan_export.h"

#include <fmt/compile.h>

#include <algorithm>
#include <numeric>
#include <ostream>

#include "base/pacing.h"
#include "compile/polytope/connections.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "results/exports/lottery_profiles.h"
#include "results/exports/shard_tapes.h"

namespace correq {
namespace {

// For each player and sequence, its flow in each profile. Player 1's are weighted by the profiles'
// probabilities.
std::array<std::vector<double>, 2> weighted_flows(const Treeplexes& players, const Lottery& lottery,
                                                  const Poll& poll) {
  const std::size_t profiles = lottery.profiles.size();
  std::array<std::vector<double>, 2> table;
  for (int player = 0; player < 2; ++player) {
    table[player].resize(players[player].sequence_count() * profiles);
    for (std::size_t profile = 0; profile < profiles; ++profile) {
      poll();
      const double weight = player == 0 ? lottery.profiles[profile].probability : 1;
      const std::vector<double> flows =
          flows_of(players[player], lottery.profiles[profile].strategies[player]);
      for (std::size_t sequence = 0; sequence < flows.size(); ++sequence)
        table[player][sequence * profiles + profile] = weight * flows[sequence];
    }
  }
  return table;
}

template <class ForEachEntry>
void write_entries(std::ostream& out, const ForEachEntry& for_each_entry) {
  constexpr std::ptrdiff_t kBlockBytes = 65536;
  constexpr std::ptrdiff_t kLongestRow = 128;
  std::vector<char> block(kBlockBytes + kLongestRow);
  char* end = block.data();
  const auto flush = [&] {
    out.write(block.data(), end - block.data());
    end = block.data();
  };
  const auto add_row = [&](const PlanEntry& entry) {
    for (const auto& [infoset, action] : entry.moves) {
      end = action == 0 ? fmt::format_to(end, FMT_COMPILE(",,"))
                        : fmt::format_to(end, FMT_COMPILE("{},{},"), infoset, action);
    }
    end = fmt::format_to(end, FMT_COMPILE("{}\n"), entry.probability);
    if (end - block.data() >= kBlockBytes) flush();
  };
  end = fmt::format_to(end, "infoset1,action1,infoset2,action2,probability\n");
  for_each_entry(add_row);
  flush();
}

}  // namespace

void for_each_plan_entry(const Game& game, const CompiledGame& compiled, const Plan& plan,
                         const std::function<void(const PlanEntry&)>& visit, const Poll& poll) {
  visit({{}, 1});
  std::array<std::vector<PlanEntry::Move>, 2> moves;
  const auto visit_shard = [&](const Shard& shard, const OwnTape& own, std::span<const double> values) {
    for (int player = 0; player < 2; ++player) {
      const Treeplex& treeplex = compiled.form.players[player];
      moves[player].assign(1, {});
      for (const Index sequence : std::span(shard.sequences[player]).subspan(1)) {
        const Index set = treeplex.infoset_of[sequence];
        moves[player].push_back(
            {infoset_number(game, compiled.form, player, set), sequence - treeplex.infosets[set].first + 1});
      }
    }
    const Tape& tape = compiled.classes[shard.shard_class].tape;
    for (const Operation& operation : own.operations) {
      for (Index entry = operation.output; entry < operation.output + operation.output_count(); ++entry) {
        if (entry % 65536 == 0) poll();
        const SequencePair pair = tape.pairs[entry];
        if (pair != kUnnamed) visit({{moves[0][pair[0]], moves[1][pair[1]]}, values[entry]});
      }
    }
  };
  for_each_shard(compiled, plan, visit_shard, poll);
}

void for_each_lottery_entry(const Game& game, const GameForm& form, const Lottery& lottery,
                            const std::function<void(const PlanEntry&)>& visit, const Poll& poll) {
  if (form.player_count() != 2) {
    throw InputError(
        fmt::format("{}: a plan is for two players, and this game has {}; export the mixture instead",
                    game.name(), form.player_count()));
  }
  const SequenceForm pairs = expand(game, ForcedMoves::kRemove, poll);
  const std::size_t profiles = lottery.profiles.size();
  const std::array flows = weighted_flows(pairs.players, in_pair_order(form, lottery, pairs.players), poll);
  Pacer pacer(poll);
  // Here kNone is a set whose one sequence is the empty one.
  const auto visit_block = [&](std::array<Index, 2> sets) {
    std::array<Infoset, 2> infosets{};
    PlanEntry entry;
    for (int player = 0; player < 2; ++player) {
      infosets[player] =
          sets[player] == kNone ? Infoset{.actions = 1} : pairs.players[player].infosets[sets[player]];
      if (sets[player] != kNone)
        entry.moves[player].infoset = infoset_number(game, pairs, player, sets[player]);
    }
    for (Index first = 0; first < infosets[0].actions; ++first) {
      for (Index second = 0; second < infosets[1].actions; ++second) {
        pacer.advance(profiles + sizeof entry);
        const double* own = &flows[0][(infosets[0].first + first) * profiles];
        entry.moves[0].action = sets[0] == kNone ? 0 : first + 1;
        entry.moves[1].action = sets[1] == kNone ? 0 : second + 1;
        entry.probability = std::min(
            1.0,
            std::inner_product(own, own + profiles, &flows[1][(infosets[1].first + second) * profiles], 0.0));
        visit(entry);
      }
    }
  };
  visit({{}, 1});
  for (Index set = 0; set < pairs.players[1].infoset_count(); ++set) visit_block({kNone, set});
  const auto visit_set = [&](Index set, std::span<const Index> connected) {
    visit_block({set, kNone});
    for (const Index other : connected) visit_block({set, other});
  };
  visit_connections(pairs.players, pairs.leaves, visit_set, poll);
}

void write_plan(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                const Poll& poll) {
  write_entries(out, [&](const auto& add) { for_each_plan_entry(game, compiled, plan, add, poll); });
}

void write_lottery_plan(std::ostream& out, const Game& game, const GameForm& form, const Lottery& lottery,
                        const Poll& poll) {
  write_entries(out, [&](const auto& add) { for_each_lottery_entry(game, form, lottery, add, poll); });
}

}  // namespace correq
