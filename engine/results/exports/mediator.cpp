#include "results/exports/mediator.h"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

#include "base/csv.h"
#include "games/forms/labels.h"
#include "games/forms/table_form.h"
#include "results/exports/pure_choices.h"
#include "results/exports/shard_tapes.h"

namespace correq {
namespace {

// What the splits at a set may miss of its parent's probability through rounding alone, as a fraction.
constexpr double kMarginalRounding = 1e-13;

// An approximate equilibrium leaves about this much probability where an exact one has none.
constexpr double kFaintAdvice = 1e-6;

// For each of one player's sequences.
struct Marginals {
  explicit Marginals(const Treeplex& tree)
      : recommended(tree.sequence_count()),
        played(tree.sequence_count()),
        provoked(tree.sequence_count()),
        chance(tree.sequence_count()) {}

  std::vector<double> recommended;
  std::vector<double> played;
  /// Whether one other player's deviation can lead to it.
  std::vector<bool> provoked;
  /// The most that chance gives one of its plays. Chance alone can make a set rare.
  std::vector<float> chance;

  void meet_leaf(Index sequence, double probability) {
    chance[sequence] = std::max(chance[sequence], static_cast<float>(probability));
  }
};

// So far `recommended` counts what splits decide, and `played` the plays that end with the sequence. No
// profile has two splits with mass at one set, so the splits' outputs add up.
std::array<Marginals, 2> add_up_shards(const CompiledGame& game, const Plan& plan, const Poll& poll) {
  std::array marginals{Marginals(game.form.players[0]), Marginals(game.form.players[1])};
  const std::vector<std::vector<Index>> leaf_entries = list_leaf_entries(game);
  const auto add = [&](const Shard& shard, const OwnTape& own, std::span<const double> values) {
    for (const Operation& split : own.operations) {
      if (!split.is_split()) continue;
      for (Index action = 0; action < split.arity; ++action) {
        marginals[split.player].recommended[recommended_sequence(game, shard, split, action)] +=
            values[split.output + action];
      }
    }
    const ShardClass& shard_class = game.classes[shard.shard_class];
    const std::span<const Index> outcomes = shard_class.outcomes_of(shard.instance);
    for (std::size_t leaf = 0; leaf < outcomes.size(); ++leaf) {
      const double probability =
          game.form.outcomes[outcomes[leaf]].chance * values[leaf_entries[shard.shard_class][leaf]];
      const SequencePair last = shard.to_game(shard_class.shape.leaves[leaf].sequences);
      for (int player = 0; player < 2; ++player) {
        marginals[player].played[last[player]] += probability;
        marginals[player].meet_leaf(last[player], game.form.outcomes[outcomes[leaf]].chance);
      }
    }
  };
  for_each_shard(game, plan, add, poll);
  return marginals;
}

double total_at(const Infoset& set, const std::vector<double>& of_sequences) {
  const std::span actions = std::span(of_sequences).subspan(set.first, set.actions);
  return std::accumulate(actions.begin(), actions.end(), 0.0);
}

// Adds the recommendations that no split decides.
void add_undecided(const Treeplex& treeplex, std::vector<double>& recommended) {
  recommended[kEmptySequence] = 1;
  for (const Infoset& set : treeplex.infosets) {
    const double undecided = recommended[set.parent] - total_at(set, recommended);
    if (undecided > kMarginalRounding * recommended[set.parent]) {
      recommended[set.first + kUndecidedAction] += undecided;
    }
  }
}

// For each player who may deviate, adds to the others' sequences how likely they all are to play for the
// leaf.
void add_deviators(std::span<const Index> last, double probability,
                   std::span<const std::vector<double>> flows, const Goal& goal,
                   std::vector<std::vector<double>>& provoked) {
  const auto players = static_cast<int>(last.size());
  for (int deviator = 0; deviator < players; ++deviator) {
    double reach = goal.is_committed(deviator) ? 0 : probability;
    for (int player = 0; player < players && reach > 0; ++player)
      reach *= player == deviator ? 1 : flows[player][last[player]];
    for (int player = 0; player < players && reach > 0; ++player)
      provoked[player][last[player]] += player == deviator ? 0 : reach;
  }
}

// Here too, `played` counts the plays that end with the sequence.
std::vector<Marginals> add_up_profiles(const GameForm& form, const Lottery& lottery, const Goal& goal,
                                       const Poll& poll) {
  const int players = form.player_count();
  std::vector<Marginals> marginals;
  std::vector<std::vector<double>> provoked;
  for (const PlayerTree& tree : form.players) provoked.push_back(marginals.emplace_back(tree).played);
  std::vector<std::vector<double>> flows(players);
  // In a table, whatever is recommended is played.
  const Index leaves = is_table(form) ? 0 : form.leaf_count();
  for (const auto& [probability, strategies] : lottery.profiles) {
    for (int player = 0; player < players; ++player) {
      flows[player] = flows_of(form.players[player], strategies[player]);
      for (std::size_t sequence = 0; sequence < flows[player].size(); ++sequence)
        marginals[player].recommended[sequence] += probability * flows[player][sequence];
    }
    for (Index leaf = 0; leaf < leaves; ++leaf) {
      if (leaf % 65536 == 0) poll();
      const std::span<const Index> last = form.sequences_of(leaf);
      double reach = probability;
      for (int player = 0; player < players && reach > 0; ++player) reach *= flows[player][last[player]];
      for (int player = 0; player < players && reach > 0; ++player)
        marginals[player].played[last[player]] += reach * form.chances[form.leaf_outcomes[leaf]];
      if (form.chances[form.leaf_outcomes[leaf]] > 0) add_deviators(last, probability, flows, goal, provoked);
    }
  }
  for (int player = 0; player < players; ++player) {
    for (Index leaf = 0; leaf < leaves; ++leaf)
      marginals[player].meet_leaf(form.sequences_of(leaf)[player], form.chances[form.leaf_outcomes[leaf]]);
    for (std::size_t sequence = 0; sequence < provoked[player].size(); ++sequence)
      marginals[player].provoked[sequence] = provoked[player][sequence] >= kFaintAdvice;
  }
  for (Marginals& own : leaves == 0 ? marginals : std::span<Marginals>()) own.played = own.recommended;
  return marginals;
}

bool is_provoked(const Infoset& set, const Marginals& marginals) {
  const auto first = marginals.provoked.begin() + set.first;
  return std::find(first, first + set.actions, true) != first + set.actions;
}

float likeliest_chance(const Infoset& set, const Marginals& marginals) {
  return std::ranges::max(std::span(marginals.chance).subspan(set.first, set.actions));
}

MediatorSet describe_set(const Infoset& set, InfosetLabels labels, const Marginals& marginals) {
  MediatorSet described{
      labels.number, std::move(labels.label), std::min(total_at(set, marginals.played), 1.0), {}};
  const double total = total_at(set, marginals.recommended);
  const double played = total_at(set, marginals.played);
  const bool is_in_play = played > 0 && played >= kFaintAdvice * likeliest_chance(set, marginals);
  described.role = is_in_play ? AdviceRole::kPlay
                              : (is_provoked(set, marginals) ? AdviceRole::kThreat : AdviceRole::kArbitrary);
  described.actions.reserve(set.actions);
  for (Index action = 0; action < set.actions; ++action) {
    const double overall = marginals.recommended[set.first + action];
    described.actions.push_back(
        {std::move(labels.actions[action]), total > 0 ? std::optional(overall / total) : std::nullopt,
         std::min(overall, 1.0),
         played > 0 ? std::optional(marginals.played[set.first + action] / played) : std::nullopt});
  }
  return described;
}

void add_player(const Game& game, const Treeplex& treeplex, std::vector<InfosetLabels> labels,
                Marginals marginals, Mediator& mediator) {
  // The plays that go on after a sequence.
  for (auto set = treeplex.infosets.rbegin(); set != treeplex.infosets.rend(); ++set) {
    marginals.played[set->parent] += total_at(*set, marginals.played);
    if (is_provoked(*set, marginals)) marginals.provoked[set->parent] = true;
    marginals.chance[set->parent] =
        std::max(marginals.chance[set->parent], likeliest_chance(*set, marginals));
  }
  mediator.player_names.push_back(game.player_name(mediator.players()));
  std::vector<MediatorSet>& sets = mediator.sets.emplace_back();
  sets.reserve(treeplex.infoset_count());
  for (Index set = 0; set < treeplex.infoset_count(); ++set)
    sets.push_back(describe_set(treeplex.infosets[set], std::move(labels[set]), marginals));
  std::ranges::sort(sets, {}, &MediatorSet::number);
}

}  // namespace

const char* role_name(AdviceRole role) {
  return std::array{"play", "threat", "arbitrary"}.at(static_cast<std::size_t>(role));
}

Mediator make_mediator(const Game& game, const CompiledGame& compiled, const Plan& plan, const Poll& poll,
                       const Goal& goal) {
  std::array<Marginals, 2> marginals = add_up_shards(compiled, plan, poll);
  GameLabels labels = collect_labels(game, compiled.form, poll);
  Mediator mediator;
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = compiled.form.players[player];
    Marginals& own = marginals[player];
    add_undecided(treeplex, own.recommended);
    // The opponent can play for any leaf.
    for (Index sequence = 0; sequence < treeplex.sequence_count() && !goal.is_committed(1 - player);
         ++sequence)
      own.provoked[sequence] = own.chance[sequence] > 0 && own.recommended[sequence] >= kFaintAdvice;
    add_player(game, treeplex, std::move(labels[player]), std::move(marginals[player]), mediator);
  }
  return mediator;
}

Mediator make_lottery_mediator(const Game& game, const GameForm& form, const Lottery& lottery,
                               const Poll& poll, const Goal& goal) {
  std::vector<Marginals> marginals = add_up_profiles(form, lottery, goal, poll);
  GameLabels labels = collect_labels(game, form, poll);
  Mediator mediator;
  for (int player = 0; player < form.player_count(); ++player)
    add_player(game, form.players[player], std::move(labels[player]), std::move(marginals[player]), mediator);
  return mediator;
}

Mediator make_team_mediator(const Game& game, const GameForm& form, const TeamGame& teams,
                            const TeamAnswer& answer, const Poll& poll) {
  std::vector<Marginals> marginals(form.players.begin(), form.players.end());
  const std::vector<double> played = answer.leaf_probabilities(form);
  for (int side = 0; side < 2; ++side) {
    const std::vector<int>& members = teams.sides[side].members;
    const LivePart& part = answer.sides[side]->part;
    for (const Operation& split : part.tape.operations) {
      for (Index action = 0; split.infoset != kNone && action < split.arity; ++action) {
        const int player = members[split.player];
        marginals[player].recommended[form.players[player].infosets[split.infoset].first + action] +=
            part.plan[split.output + action];
      }
    }
    for (const int player : members) {
      Marginals& own = marginals[player];
      add_undecided(form.players[player], own.recommended);
      for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
        const Index last = form.sequences_of(leaf)[player];
        const double chance = form.chances[form.leaf_outcomes[leaf]];
        own.played[last] += played[leaf];
        own.meet_leaf(last, chance);
        if (chance > 0 && part.mass_read(leaf) >= kFaintAdvice) own.provoked[last] = true;
      }
    }
  }
  GameLabels labels = collect_labels(game, form, poll);
  Mediator mediator;
  for (int player = 0; player < form.player_count(); ++player)
    add_player(game, form.players[player], std::move(labels[player]), std::move(marginals[player]), mediator);
  return mediator;
}

void write_mediator_csv(std::ostream& out, const Mediator& mediator, const Poll& poll) {
  out << "player,player_name,infoset,infoset_label,action,action_label,probability,overall,reached,in_play\n";
  fmt::memory_buffer rows;
  for (int player = 0; player < mediator.players(); ++player) {
    const std::string name = csv_text(mediator.player_names[player]);
    for (const MediatorSet& set : mediator.sets[player]) {
      poll();
      const std::string label = csv_text(set.label);
      rows.clear();
      for (std::size_t i = 0; i < set.actions.size(); ++i) {
        const MediatorAction& action = set.actions[i];
        fmt::format_to(fmt::appender(rows), "{},{},{},{},{},{},{},{},{},{}\n", player + 1, name, set.number,
                       label, i + 1, csv_text(action.label),
                       action.probability ? fmt::to_string(*action.probability) : "", action.overall,
                       set.reached, action.in_play ? fmt::to_string(*action.in_play) : "");
      }
      out << std::string_view(rows.data(), rows.size());
    }
  }
}

}  // namespace correq
