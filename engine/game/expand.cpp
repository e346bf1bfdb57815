#include "game/expand.h"

#include <fmt/core.h>
#include <tbb/parallel_for.h>

#include <bit>
#include <cmath>
#include <exception>

#include "base/index_map.h"
#include "base/numbers.h"
#include "base/words.h"

namespace correq {
namespace {

using Path = std::vector<int>;

// Numbers information sets and outcomes in the order in which they are first met.
class FormBuilder {
 public:
  explicit FormBuilder(const Game& game) : game_(&game) {}

  // Returns the set's first sequence. `label` is called only to word an error.
  template <class Label>
  Index meet(int player, std::uint64_t key, const Infoset& seen, const Label& label) {
    Treeplex& treeplex = form.players[player];
    const auto [index, is_new] = infosets_[player].insert(key, treeplex.infoset_count());
    if (is_new) {
      treeplex.add(seen.parent, seen.actions, seen.depth);
      form.keys[player].push_back(key);
    }
    Infoset& known = treeplex.infosets[index];
    if (known.parent != seen.parent || known.actions != seen.actions) {
      reject(player, key, known, seen, label());
    }
    known.depth = std::max(known.depth, seen.depth);
    return known.first;
  }

  Index meet(const Outcome& outcome) {
    const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
    std::uint64_t key = bits(outcome.chance) ^ std::rotl(bits(outcome.payoffs[0]), 21) ^
                        std::rotl(bits(outcome.payoffs[1]), 42);
    for (;; key += 0x9E3779B97F4A7C15ULL) {
      const auto [index, is_new] = outcomes_.insert(key, to_index(form.outcomes.size()));
      if (is_new) form.outcomes.push_back(outcome);
      if (form.outcomes[index] == outcome) return index;
    }
  }

  SequenceForm form;

 private:
  [[noreturn]] void reject(int player, std::uint64_t key, const Infoset& known, const Infoset& seen,
                           const std::string& label) const {
    const std::string where =
        fmt::format("player {}, information set {}{}", player + 1, static_cast<std::int64_t>(key),
                    label.empty() ? "" : " " + quote(label));
    if (known.actions != seen.actions) {
      throw InputError(
          fmt::format("{}: {} has {} actions, then {}", game_->name(), where, known.actions, seen.actions));
    }
    throw InputError(fmt::format("{}: imperfect recall: {} is reached after different moves of that player",
                                 game_->name(), where));
  }

  const Game* game_;
  std::array<IndexMap, 2> infosets_;
  IndexMap outcomes_;
};

// Expands the subtree at the end of one path, with numbers of its own.
class SubtreeWalk {
 public:
  SubtreeWalk(const Game& game, ForcedMoves forced, const Path& path, const Poll& poll)
      : game_(game), forced_(forced), path_(path), poll_(poll), cursor_(game.start()), builder_(game) {}

  SequenceForm run() && {
    visit({kEmptySequence, kEmptySequence}, 1.0, 0);
    builder_.form.leaves.shrink_to_fit();
    return std::move(builder_.form);
  }

 private:
  void visit(SequencePair sequences, double chance, Index depth) {
    const Node node = cursor_->node();
    if (node.turn == Turn::kEnd) return add_leaf(sequences, {chance, node.payoffs});
    check_inner_node(game_, node, depth);

    const int player = node.turn == Turn::kPlayer2 ? 1 : 0;
    Index first = kNone;
    if (node.turn == Turn::kChance) {
      check_probabilities(node.actions);
    } else if (node.actions > 1 || forced_ == ForcedMoves::kKeep) {
      const Infoset seen{sequences[player], 0, static_cast<Index>(node.actions), depth};
      first = builder_.meet(player, node.infoset, seen, [&] { return cursor_->infoset_label(); });
    }
    const bool on_path = depth < path_.size();
    const int end = on_path ? path_[depth] + 1 : node.actions;
    for (int action = on_path ? path_[depth] : 0; action < end; ++action) {
      const double reach = node.turn == Turn::kChance ? chance * cursor_->probability(action) : chance;
      if (first != kNone) sequences[player] = first + action;
      cursor_->play(action);
      visit(sequences, reach, depth + 1);
      cursor_->undo();
    }
  }

  void add_leaf(SequencePair sequences, const Outcome& outcome) {
    if (!(std::abs(outcome.payoffs[0]) <= kMaxPayoff && std::abs(outcome.payoffs[1]) <= kMaxPayoff)) {
      throw InputError(fmt::format("{}: the payoffs ({}, {}) must be numbers of size at most {}",
                                   game_.name(), outcome.payoffs[0], outcome.payoffs[1], kMaxPayoff));
    }
    std::vector<Leaf>& leaves = builder_.form.leaves;
    if (leaves.size() % 65536 == 0) poll_();
    leaves.push_back({sequences, builder_.meet(outcome)});
  }

  void check_probabilities(int actions) const {
    double sum = 0;
    for (int action = 0; action < actions; ++action) {
      const double probability = cursor_->probability(action);
      if (probability < 0) throw InputError(fmt::format("{}: a probability is negative", game_.name()));
      sum += probability;
    }
    if (!(std::abs(sum - 1) <= 1e-9)) {
      throw InputError(fmt::format("{}: a chance node's probabilities sum to {}", game_.name(), sum));
    }
  }

  const Game& game_;
  ForcedMoves forced_;
  const Path& path_;
  const Poll& poll_;
  std::unique_ptr<Cursor> cursor_;
  FormBuilder builder_;
};

// Paths, in depth-first order, whose subtrees cover the game and keep many threads busy.
std::vector<Path> split_into_subtrees(const Game& game) {
  constexpr std::size_t kEnough = 256;
  constexpr std::size_t kTooMany = 8192;
  constexpr std::size_t kDeepest = 12;
  const std::unique_ptr<Cursor> cursor = game.start();
  std::vector<Path> paths{Path{}};
  for (std::size_t depth = 0; depth < kDeepest && paths.size() < kEnough; ++depth) {
    std::vector<Path> longer;
    for (const Path& path : paths) {
      for (const int action : path) cursor->play(action);
      const Node node = cursor->node();
      for (std::size_t i = 0; i < path.size(); ++i) cursor->undo();
      if (node.turn == Turn::kEnd) {
        longer.push_back(path);
        continue;
      }
      check_inner_node(game, node, depth);
      if (longer.size() + node.actions > kTooMany) return paths;
      for (int action = 0; action < node.actions; ++action) longer.emplace_back(path).push_back(action);
    }
    paths = std::move(longer);
  }
  return paths;
}

// How one subtree's numbers translate to the whole game's.
struct Renumbering {
  std::array<std::vector<Index>, 2> sequences;
  std::vector<Index> outcomes;
};

Renumbering merge_tables(SequenceForm& part, FormBuilder& whole) {
  Renumbering to;
  for (int player = 0; player < 2; ++player) {
    std::vector<Index>& sequences = to.sequences[player];
    sequences.push_back(kEmptySequence);
    for (Index i = 0; i < part.players[player].infoset_count(); ++i) {
      Infoset seen = part.players[player].infosets[i];
      seen.parent = sequences[seen.parent];
      const Index first = whole.meet(player, part.keys[player][i], seen, [] { return std::string(); });
      for (Index action = 0; action < seen.actions; ++action) sequences.push_back(first + action);
    }
  }
  for (const Outcome& outcome : part.outcomes) to.outcomes.push_back(whole.meet(outcome));
  part = {{}, {}, std::move(part.leaves), {}};
  return to;
}

void make_depths_increase(Treeplex& treeplex) {
  for (Index i = 0; i < treeplex.infoset_count(); ++i) {
    if (const Index previous = treeplex.previous(i); previous != kNone) {
      Index& depth = treeplex.infosets[i].depth;
      depth = std::max(depth, treeplex.infosets[previous].depth + 1);
    }
  }
}

}  // namespace

void check_inner_node(const Game& game, const Node& node, std::size_t depth) {
  if (node.actions < 1) throw InputError(fmt::format("{}: a node has no action", game.name()));
  if (depth >= kMaxDepth) {
    throw LimitError(
        fmt::format("{}: a play is longer than the limit of {} moves", game.name(), with_commas(kMaxDepth)));
  }
}

SequenceForm expand(const Game& game, ForcedMoves forced, const Poll& poll) {
  const std::vector<Path> paths = split_into_subtrees(game);
  std::vector<SequenceForm> parts(paths.size());
  // Faults wait their turn, so that the one reported does not depend on timing.
  std::vector<std::exception_ptr> faults(paths.size());
  tbb::parallel_for(std::size_t{0}, paths.size(), [&](std::size_t i) {
    try {
      parts[i] = SubtreeWalk(game, forced, paths[i], poll).run();
    } catch (const LimitError&) {
      throw;
    } catch (const InputError&) {
      faults[i] = std::current_exception();
    }
  });

  std::size_t leaf_count = 0;
  for (const SequenceForm& part : parts) leaf_count += part.leaves.size();
  FormBuilder whole(game);
  whole.form.leaves.reserve(leaf_count);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    poll();
    if (faults[i]) std::rethrow_exception(faults[i]);
    const Renumbering to = merge_tables(parts[i], whole);
    for (const auto& [sequences, outcome] : parts[i].leaves) {
      whole.form.leaves.push_back(
          {{to.sequences[0][sequences[0]], to.sequences[1][sequences[1]]}, to.outcomes[outcome]});
    }
    parts[i] = {};
  }
  for (Treeplex& treeplex : whole.form.players) make_depths_increase(treeplex);
  return std::move(whole.form);
}

}  // namespace correq
