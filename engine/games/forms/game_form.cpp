#include "games/forms/game_form.h"

#include <fmt/format.h>

#include <cmath>

#include "base/hash.h"
#include "games/forms/expand.h"
#include "games/forms/form_builder.h"

namespace correq {
namespace {

// Returns each old sequence's new number.
std::vector<Index> sort_depth_first(PlayerTree& tree) {
  const Groups<Index> children = tree.children();
  PlayerTree sorted;
  std::vector<Index> renumbered(tree.sequence_count(), kEmptySequence);
  const auto add_below = [&](const auto& self, Index sequence) -> void {
    for (const Index old : children[sequence]) {
      const Infoset& set = tree.infosets[old];
      const Index parent = renumbered[sequence];
      const Index previous = sorted.infoset_of[parent];
      const Index least_depth = previous == kNone ? 0 : sorted.infosets[previous].depth + 1;
      const Index index = sorted.add(parent, set.actions, std::max(set.depth, least_depth));
      sorted.keys.push_back(tree.keys[old]);
      sorted.ranks.push_back(old);
      sorted.ends.emplace_back();
      for (Index action = 0; action < set.actions; ++action) {
        renumbered[set.first + action] = sorted.infosets[index].first + action;
        self(self, set.first + action);
      }
      sorted.ends[index] = sorted.infoset_count();
    }
  };
  add_below(add_below, kEmptySequence);
  tree = std::move(sorted);
  return renumbered;
}

class GameFormWalk {
 public:
  GameFormWalk(const Game& game, std::span<const double> leaf_values, const Poll& poll, const Admit& admit)
      : game_(game),
        leaf_values_(leaf_values),
        poll_(poll),
        admit_(admit),
        cursor_(game.start()),
        sets_(game.players()),
        sequences_(game.players(), kEmptySequence),
        outcome_(game.players() + 2) {
    form_.players.resize(game.players());
  }

  GameForm run() && {
    visit(1, 0);
    if (!leaf_values_.empty()) check_leaf_values(leaf_values_, form_.leaf_count());
    const std::size_t players = form_.players.size();
    for (std::size_t player = 0; player < players; ++player) {
      poll_();
      const std::vector<Index> renumbered = sort_depth_first(form_.players[player]);
      for (std::size_t at = player; at < form_.leaf_sequences.size(); at += players)
        form_.leaf_sequences[at] = renumbered[form_.leaf_sequences[at]];
    }
    return std::move(form_);
  }

 private:
  void visit(double chance, Index depth) {
    const Node node = cursor_->node();
    if (node.turn == Turn::kEnd) return add_leaf(chance);
    check_inner_node(game_, node, depth);
    const bool is_chance = node.turn == Turn::kChance;
    if (is_chance) check_probabilities(game_, *cursor_, node.actions);
    const int player = is_chance ? 0 : player_of(node.turn);
    const Index parent = sequences_[player];
    const Index first = is_chance || node.actions == 1 ? kNone : meet(player, node, depth);
    for (int action = 0; action < node.actions; ++action) {
      const double reach = is_chance ? chance * cursor_->probability(action) : chance;
      if (first != kNone) sequences_[player] = first + action;
      cursor_->play(action);
      visit(reach, depth + 1);
      cursor_->undo();
    }
    sequences_[player] = parent;
  }

  Index meet(int player, const Node& node, Index depth) {
    PlayerTree& tree = form_.players[player];
    const Infoset seen{sequences_[player], 0, static_cast<Index>(node.actions), depth};
    make_room(sets_[player], admit_);
    const auto [index, is_new] = sets_[player].insert(node.infoset, tree.infoset_count());
    if (is_new) {
      tree.add(seen.parent, seen.actions, depth);
      tree.keys.push_back(node.infoset);
    }
    Infoset& known = tree.infosets[index];
    if (!can_be_one_set(known, seen))
      reject_set(game_, player, node.infoset, known, seen, cursor_->infoset_label());
    known.depth = std::max(known.depth, depth);
    return known.first;
  }

  void add_leaf(double chance) {
    const std::size_t leaf = form_.leaf_outcomes.size();
    if (leaf % 16384 == 0) poll_();
    outcome_[0] = chance;
    outcome_[1] = leaf < leaf_values_.size() ? leaf_values_[leaf] : 0;
    cursor_->payoffs(std::span(outcome_).subspan(2));
    make_room(form_.leaf_sequences, sequences_.size(), admit_);
    make_room(form_.leaf_outcomes, 1, admit_);
    for (const Index sequence : sequences_) form_.leaf_sequences.push_back(sequence);
    form_.leaf_outcomes.push_back(meet_outcome());
    to_index(leaf + 1);
  }

  Index meet_outcome() {
    const std::span<const double> payoffs = std::span(outcome_).subspan(2);
    for (std::uint64_t key = hash_items(outcome_);; ++key) {
      const Index known = outcomes_.find(key);
      if (known == kNone) {
        check_payoffs(game_, payoffs);
        make_room(outcomes_, admit_);
        make_room(form_.payoffs, payoffs.size(), admit_);
        outcomes_.insert(key, form_.outcome_count());
        form_.chances.push_back(outcome_[0]);
        if (!leaf_values_.empty()) form_.objective.push_back(outcome_[1]);
        form_.payoffs.insert(form_.payoffs.end(), payoffs.begin(), payoffs.end());
        return form_.outcome_count() - 1;
      }
      if (form_.chances[known] == outcome_[0] &&
          (leaf_values_.empty() || form_.objective[known] == outcome_[1]) &&
          std::equal(payoffs.begin(), payoffs.end(), &form_.payoffs[known * payoffs.size()]))
        return known;
    }
  }

  const Game& game_;
  std::span<const double> leaf_values_;
  const Poll& poll_;
  const Admit& admit_;
  std::unique_ptr<Cursor> cursor_;
  std::vector<IndexMap> sets_;
  IndexMap outcomes_;
  std::vector<Index> sequences_;
  /// Of the current leaf: chance, the objective by leaf, and the payoffs.
  std::vector<double> outcome_;
  GameForm form_;
};

// Compares each outcome's sum of payoffs with the first one's.
class SumWatch {
 public:
  bool agrees(double chance, std::span<const double> payoffs) {
    if (chance == 0) return true;
    const double sum = std::accumulate(payoffs.begin(), payoffs.end(), 0.0);
    const double first = first_ ? *first_ : first_.emplace(sum);
    double size = std::abs(first);
    for (const double payoff : payoffs.first(payoffs.size() - 1)) size += std::abs(payoff);
    return std::abs(sum - first) <= 1e-14 * size;
  }

 private:
  std::optional<double> first_;
};

}  // namespace

std::vector<double> GameForm::payoffs_of(int player) const {
  std::vector<double> values(outcome_count());
  for (Index outcome = 0; outcome < outcome_count(); ++outcome) values[outcome] = payoff(outcome, player);
  return values;
}

void GameForm::aim_at(const PlayerValues& weights) {
  objective.resize(outcome_count());
  for (Index outcome = 0; outcome < outcome_count(); ++outcome) {
    double value = 0;
    for (int player = 0; player < player_count(); ++player)
      value += weights[player] * payoff(outcome, player);
    objective[outcome] = checked_objective(value);
  }
}

GameForm expand_form(const Game& game, const Goal& goal, const Poll& poll, const Admit& admit) {
  check_players(game);
  GameForm form = GameFormWalk(game, goal.leaf_values, poll, admit).run();
  check_measures(goal, form.leaf_count());
  if (goal.weights) form.aim_at(*goal.weights);
  return form;
}

bool has_constant_sum(const GameForm& form) {
  SumWatch watch;
  for (Index outcome = 0; outcome < form.outcome_count(); ++outcome) {
    const auto payoffs = std::span(form.payoffs).subspan(outcome * form.players.size(), form.players.size());
    if (!watch.agrees(form.chances[outcome], payoffs)) return false;
  }
  return true;
}

bool is_constant_sum(const GameForm& form) { return form.player_count() == 2 && has_constant_sum(form); }

bool is_constant_sum(std::span<const Outcome> outcomes) {
  SumWatch watch;
  return std::ranges::all_of(outcomes,
                             [&](const Outcome& one) { return watch.agrees(one.chance, one.payoffs); });
}

}  // namespace correq
