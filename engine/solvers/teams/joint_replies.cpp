#include "solvers/teams/joint_replies.h"

#include <random>

#include "base/parallel_for.h"
#include "solvers/program/integer_program.h"
#include "solvers/program/tuples/tuple_flows.h"

namespace correq {
namespace {

constexpr int kMostTurnsOfAMember = 20;

// Of the tuples and their equations; and what Cbc takes for each coefficient.
constexpr BranchingBudget kBudgetOfAProgram{.size = 12'000'000};
constexpr std::uint64_t kBytesOfAnIntegerCoefficient = 400;

// Adds the most that follows each sequence to its value, which makes the first that of the best reply.
Strategy best_strategy(const Treeplex& tree, std::vector<double>& values) {
  Strategy strategy(tree.sequence_count());
  strategy[kEmptySequence] = 1;
  for (auto set = tree.infosets.rbegin(); set != tree.infosets.rend(); ++set) {
    const auto best =
        std::max_element(values.begin() + set->first, values.begin() + set->first + set->actions);
    strategy[best - values.begin()] = 1;
    values[set->parent] += *best;
  }
  return strategy;
}

Strategy random_strategy(const Treeplex& tree, std::mt19937_64& random) {
  Strategy strategy(tree.sequence_count());
  strategy[kEmptySequence] = 1;
  for (const Infoset& set : tree.infosets) strategy[set.first + random() % set.actions] = 1;
  return strategy;
}

// As if each member could see what those before it in the order of the players are going to do.
double bound_by_order(const TupleFlows& flows, std::vector<double> costs) {
  for (auto index = flows.tree.rbegin(); index != flows.tree.rend(); ++index) {
    const TupleFlows::Equation& equation = flows.equations[*index];
    double best = -HUGE_VAL;
    for (const Index child : flows.children_of(equation)) best = std::max(best, costs[child]);
    costs[equation.parent] += best;
  }
  return costs[0];
}

// A reply that loses more at one tuple than all the others can make up is not the best, however much more.
// Cbc's tolerances are shares of the largest cost.
void raise_hopeless_costs(double to_beat, std::vector<double>& costs) {
  double most = 0;
  for (const double cost : costs) most += std::max(cost, 0.0);
  for (double& cost : costs) cost = std::max(cost, std::min(2 * (to_beat - most), -most));
}

// The other side's lottery usually avoids most leaves.
GameForm without_worthless_leaves(const GameForm& side, std::span<const double> worths) {
  GameForm form;
  form.players = side.players;
  for (Index leaf = 0; leaf < side.leaf_count(); ++leaf) {
    if (worths[leaf] == 0) continue;
    std::ranges::copy(side.sequences_of(leaf), std::back_inserter(form.leaf_sequences));
    form.leaf_outcomes.push_back(0);
  }
  return form;
}

}  // namespace

std::vector<double> JointReplies::reaches(const Profile& profile) const {
  std::vector<double> by_leaf(side_.leaf_count(), 1);
  for (int member = 0; member < side_.player_count(); ++member) {
    const std::vector<double> flows = flows_of(side_.players[member], profile[member]);
    for (Index leaf = 0; leaf < side_.leaf_count(); ++leaf)
      by_leaf[leaf] *= flows[side_.sequences_of(leaf)[member]];
  }
  return by_leaf;
}

double JointReplies::worth_of(const Profile& profile, std::span<const double> worths) const {
  return std::inner_product(worths.begin(), worths.end(), reaches(profile).begin(), 0.0);
}

JointReplies::Reply JointReplies::climb_from(Profile profile, int first_member,
                                             std::span<const double> worths, std::span<const Index> leaves,
                                             Work& work) const {
  const int members = side_.player_count();
  std::vector<std::vector<double>> flows;
  flows.reserve(members);
  for (int member = 0; member < members; ++member)
    flows.push_back(flows_of(side_.players[member], profile[member]));
  double worth = -HUGE_VAL;
  for (int turn = 0, calm = 0; calm < members - 1 && turn < kMostTurnsOfAMember * members; ++turn) {
    const int member = (first_member + turn) % members;
    const PlayerTree& tree = side_.players[member];
    std::vector<double> values(tree.sequence_count());
    for (const Index leaf : leaves) {
      const std::span<const Index> sequences = side_.sequences_of(leaf);
      double value = worths[leaf];
      for (int other = 0; other < members; ++other)
        value *= other == member ? 1 : flows[other][sequences[other]];
      values[sequences[member]] += value;
    }
    flows[member] = flows_of(tree, profile[member] = best_strategy(tree, values));
    calm = values[kEmptySequence] > worth + 1e-12 * std::abs(values[kEmptySequence]) ? 0 : calm + 1;
    worth = values[kEmptySequence];
    work += 2.0 * members * static_cast<double>(leaves.size()) + 10.0 * tree.sequence_count();
  }
  // Where a member never gets, all profiles should agree.
  for (int member = 0; member < members; ++member)
    profile[member] = strategy_of(side_.players[member], flows[member]);
  return {std::move(profile), worth};
}

std::vector<JointReplies::Reply> JointReplies::climb(std::span<const double> worths,
                                                     std::span<const Profile* const> parents, int starts,
                                                     std::uint64_t seed, Work& work) const {
  std::vector<Index> leaves;
  for (Index leaf = 0; leaf < side_.leaf_count(); ++leaf) {
    if (worths[leaf] != 0) leaves.push_back(leaf);
  }
  std::vector<Reply> ends(starts);
  std::vector<Work> works(starts);
  parallel_for(0, starts, [&](int start) {
    std::mt19937_64 random(seed * starts + start);
    const int members = side_.player_count();
    const auto first_member = static_cast<int>(random() % members);
    const bool has_parent = start % 2 == 0 && !parents.empty();
    Profile profile = has_parent ? *parents[random() % parents.size()] : Profile();
    for (int member = 0; !has_parent && member < members; ++member)
      profile.push_back(random_strategy(side_.players[member], random));
    ends[start] = climb_from(std::move(profile), first_member, worths, leaves, works[start]);
  });
  work += std::accumulate(works.begin(), works.end(), 0.0);
  std::ranges::stable_sort(ends, std::greater(), &Reply::worth);
  const auto are_twins = [](const Reply& one, const Reply& other) { return one.profile == other.profile; };
  ends.erase(std::unique(ends.begin(), ends.end(), are_twins), ends.end());
  return ends;
}

JointReplies::Proof JointReplies::prove_by_tape(std::span<const double> worths, const SideTape& tape,
                                                Work& work) const {
  std::vector<double> gradient(tape.tape.entry_count());
  for (Index leaf = 0; leaf < side_.leaf_count(); ++leaf) gradient[tape.leaf_entries[leaf]] += worths[leaf];
  Proof proof{{first_strategies(side_)}};
  Profile& profile = proof.best.profile;
  proof.best.worth = proof.bound =
      best_choices(tape.tape, gradient, [&](const Operation& split, Index action) {
        const Index first = side_.players[split.player].infosets[split.infoset].first;
        profile[split.player][first] = 0;
        profile[split.player][first + action] = 1;
      });
  work += 2.0 * side_.leaf_count() + static_cast<double>(tape.tape.operands.size()) +
          8.0 * tape.tape.entry_count();
  return proof;
}

JointReplies::Proof JointReplies::prove_by_program(std::span<const double> worths, const Reply& known,
                                                   Work allowance, const Poll& poll, const Admit& admit,
                                                   Work& work) const {
  const std::optional<TupleFlows> closed =
      close_tuples(without_worthless_leaves(side_, worths), Concept::kNfcce, kBudgetOfAProgram, poll, admit);
  if (!closed) return {known};
  const TupleTable& tuples = closed->tuples;
  admit(kBytesOfAnIntegerCoefficient * (closed->children.size() + closed->equations.size()));
  IntegerProgram program(tuples.size(), closed->rows());
  for (Index tuple = 0; tuple < tuples.size(); ++tuple) {
    if (std::ranges::count(tuples[tuple], kEmptySequence) == tuples.width() - 1)
      program.whole_columns.push_back(tuple);
  }
  std::vector<double> costs(tuples.size());
  for (Index leaf = 0; leaf < side_.leaf_count(); ++leaf) {
    if (worths[leaf] != 0) costs[tuples.find(side_.sequences_of(leaf))] += worths[leaf];
  }
  const double to_beat = worth_of(known.profile, worths);
  raise_hopeless_costs(to_beat, costs);
  const IntegerAnswer answer = maximize(program, costs, to_beat, allowance, poll);
  work += answer.work;
  Proof proof{known, std::min(answer.bound, bound_by_order(*closed, std::move(costs))), answer.is_complete};
  if (answer.values.empty()) return proof;
  for (int member = 0; member < side_.player_count(); ++member) {
    std::vector<double> flows(side_.players[member].sequence_count());
    for (Index sequence = 0; sequence < flows.size(); ++sequence) {
      const Index tuple = tuples.find(Tuple(Tuple(side_.players.size()), member, sequence));
      flows[sequence] = tuple != kNone && answer.values[tuple] > 0.5 ? 1 : 0;
    }
    proof.best.profile[member] = strategy_of(side_.players[member], flows);
  }
  proof.best.worth = worth_of(proof.best.profile, worths);
  proof.bound = std::max(proof.bound, proof.best.worth);
  return proof;
}

}  // namespace correq
