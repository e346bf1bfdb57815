#include "run/checkpoint/stored_classes.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/pacing.h"
#include "run/checkpoint/word_stream.h"

namespace correq {
namespace {

using Words = std::vector<Index>;

// In place of a split's player.
constexpr Index kSumMark = 2;
// Version 1 stores none.
constexpr Recipe kFirstRecipe{1, 256, BranchingOrder::kMostConnected};

bool stores_tape(const CompiledGame& game, std::uint64_t version) {
  return version > 1 || game.compiler == Compiler::kBranching;
}

// These two pass each word of a block to `put`.
template <class Put>
void spell_outline(const ShardClass& shard_class, bool with_tape, const Put& put) {
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = shard_class.shape.players[player];
    put(treeplex.infoset_count());
    put(shard_class.shape.inherited_sets[player]);
    for (const Infoset& set : treeplex.infosets) {
      put(set.parent);
      put(set.actions);
    }
  }
  if (!with_tape) return;
  for (const Operation& operation : shard_class.tape.operations) {
    put(operation.is_split() ? operation.player : kSumMark);
    put(operation.is_split() ? operation.infoset : operation.arity);
    for (const Index input : shard_class.tape.inputs(operation)) put(input);
  }
}

template <class Put>
void spell_links(const ShardClass& shard_class, const Put& put) {
  put(shard_class.instances);
  for (const Link& link : shard_class.shape.links) {
    put(link.child);
    put(link.first_instance);
    for (const Words& sequences : link.sequences) {
      put(to_index(sequences.size()));
      for (const Index sequence : sequences) put(sequence);
    }
  }
}

template <class Spell>
void write_spelled(BlockWriter& out, const Spell& spell) {
  std::size_t count = 0;
  spell([&](Index) { ++count; });
  Words words;
  words.reserve(count);
  spell([&](Index word) { words.push_back(word); });
  out.write(words);
}

class ClassReader {
 public:
  // A shard has at most so many sequences of each player.
  ClassReader(BlockReader& in, bool has_tape, SequencePair most_sequences, const CompileSettings& settings)
      : in_(in),
        has_tape_(has_tape),
        most_sequences_(most_sequences),
        admit_(settings.admit),
        pacer_(settings.poll) {}

  ShardClass next() {
    ShardClass shard_class;
    read_outline(shard_class);
    read_links(shard_class);
    for (Words& sets : shard_class.sets) in_.read(sets, admit_);
    if (in_.version() > 1) read_names(shard_class);
    return shard_class;
  }

  ShardClass next_standalone() {
    ShardClass shard_class;
    read_outline(shard_class);
    read_links(shard_class);
    read_names(shard_class);
    WordStream words(in_, admit_);
    for (Treeplex& player : shard_class.shape.players) {
      for (Infoset& set : player.infosets) set.depth = words.next();
    }
    while (!words.at_end()) shard_class.shape.leaves.push_back({{words.next(), words.next()}, 0});
    return shard_class;
  }

 private:
  void read_names(ShardClass& shard_class) {
    std::vector<SequencePair>& names = shard_class.tape.pairs;
    const std::size_t entries = names.size();
    in_.read(names);
    if (names.size() != entries) in_.damaged("a tape has not as many names as entries");
  }

  void read_outline(ShardClass& shard_class) {
    WordStream words(in_, admit_);
    for (int player = 0; player < 2; ++player) read_sets(words, player, shard_class.shape);
    if (!words.at_end() && !has_tape_) in_.damaged("an outline is too long");
    read_tape(words, shard_class);
  }

  void read_sets(WordStream& words, int player, Shape& shape) {
    Treeplex& treeplex = shape.players[player];
    const Index count = words.next();
    shape.inherited_sets[player] = words.next();
    shape.inherited_sequences[player] = 1;
    for (Index set = 0; set < count; ++set) {
      const Index parent = words.next();
      const Index actions = words.next();
      if (actions > most_sequences_[player] - treeplex.sequence_count())
        in_.damaged("a shard has more sequences than the game");
      pacer_.advance(actions);
      make_room(treeplex.infosets, 1, admit_);
      make_room(treeplex.infoset_of, actions, admit_);
      treeplex.add(parent, actions, 0);
      if (set < shape.inherited_sets[player]) shape.inherited_sequences[player] += actions;
    }
  }

  // Calls `split(player, set, actions, source)` or `sum(operands)` for each of the remaining operations.
  template <class Split, class Sum>
  void parse_tape(WordStream& words, const Shape& shape, const Split& split, const Sum& sum) {
    for (Index entries = 1; !words.at_end();) {
      const Index player = words.next();
      const Index second = words.next();
      if (player > kSumMark || (player < kSumMark && second >= shape.players[player].infoset_count()))
        in_.damaged("a split is of no set");
      const Index outputs = player == kSumMark ? 1 : shape.players[player].infosets[second].actions;
      const std::span<const Index> inputs = words.next(player == kSumMark ? second : 1);
      if (inputs.empty() || std::ranges::max(inputs) >= entries)
        in_.damaged("an operation reads no earlier entry");
      if (outputs >= kNone - entries) in_.damaged("a tape has too many entries");
      entries += outputs;
      pacer_.advance(outputs + inputs.size());
      player == kSumMark ? sum(inputs) : split(static_cast<int>(player), second, outputs, inputs[0]);
    }
  }

  void read_tape(WordStream& words, ShardClass& shard_class) {
    const std::size_t start = words.position();
    std::size_t operations = 0;
    std::size_t entries = 1;
    std::size_t operands = 0;
    const auto count_split = [&](int, Index, Index actions, Index) {
      ++operations;
      entries += actions;
    };
    const auto count_sum = [&](std::span<const Index> inputs) {
      ++operations;
      ++entries;
      operands += inputs.size();
    };
    parse_tape(words, shard_class.shape, count_split, count_sum);
    admit_growth(0,
                 operations * sizeof(Operation) + entries * sizeof(SequencePair) + operands * sizeof(Index),
                 admit_);
    Tape& tape = shard_class.tape;
    tape.operations.reserve(operations);
    tape.pairs.reserve(entries);
    tape.operands.reserve(operands);
    words.go_back_to(start);
    parse_tape(
        words, shard_class.shape,
        [&](int player, Index set, Index actions, Index source) { tape.split(source, player, set, actions); },
        [&](std::span<const Index> inputs) { tape.sum(inputs); });
  }

  void read_links(ShardClass& shard_class) {
    WordStream words(in_, admit_);
    shard_class.instances = words.next();
    while (!words.at_end()) {
      make_room(shard_class.shape.links, 1, admit_);
      Link& link = shard_class.shape.links.emplace_back(Link{words.next(), words.next(), {}});
      for (Words& sequences : link.sequences) {
        const std::span<const Index> numbers = words.next(words.next());
        sequences.assign(numbers.begin(), numbers.end());
        pacer_.advance(numbers.size());
      }
    }
  }

  BlockReader& in_;
  bool has_tape_;
  SequencePair most_sequences_;
  const Admit& admit_;
  Pacer pacer_;
};

template <class Spell>
bool reads_as_spelled(BlockReader& in, const Spell& spell) {
  WordStream words(in);
  bool equal = true;
  spell([&](Index word) { equal = equal && !words.at_end() && words.next() == word; });
  return equal && words.at_end();
}

template <class Items>
bool reads_as(BlockReader& in, const Items& expected) {
  Items stored;
  in.read(stored);
  return stored == expected;
}

bool reads_as_class(BlockReader& in, const CompiledGame& game, const ShardClass& shard_class) {
  return reads_as_spelled(
             in,
             [&](const auto& put) { spell_outline(shard_class, stores_tape(game, in.version()), put); }) &&
         reads_as_spelled(in, [&](const auto& put) { spell_links(shard_class, put); }) &&
         reads_as(in, shard_class.sets[0]) && reads_as(in, shard_class.sets[1]) &&
         (in.version() == 1 || reads_as(in, shard_class.tape.pairs));
}

}  // namespace

void write_recipe(const CompiledGame& game, BlockWriter& out) {
  const auto& [revision, shard_leaves, branching_order] = game.recipe;
  out.write(Words{game.root() + 1, static_cast<Index>(game.compiler), revision, shard_leaves,
                  static_cast<Index>(branching_order)});
}

Index read_recipe(BlockReader& in, Compiler& compiler, Recipe& recipe) {
  WordStream words(in);
  const Index classes = words.next();
  const Index number = words.next();
  if (number > static_cast<Index>(Compiler::kBranching)) in.damaged("it names no compiler");
  compiler = static_cast<Compiler>(number);
  recipe = in.version() == 1 ? kFirstRecipe
                             : Recipe{words.next(), words.next(), static_cast<BranchingOrder>(words.next())};
  return classes;
}

void write_classes(const CompiledGame& game, BlockWriter& out) {
  write_recipe(game, out);
  for (const ShardClass& shard_class : game.classes) {
    write_spelled(out, [&](const auto& put) { spell_outline(shard_class, true, put); });
    write_spelled(out, [&](const auto& put) { spell_links(shard_class, put); });
    for (const Words& sets : shard_class.sets) out.write(sets);
    out.write(shard_class.tape.pairs);
  }
}

void read_classes(BlockReader& in, CompiledGame& game, const CompileSettings& settings) {
  const Index classes = read_recipe(in, game.compiler, game.recipe);
  const auto& [first, second] = game.form.players;
  ClassReader reader(in, stores_tape(game, in.version()), {first.sequence_count(), second.sequence_count()},
                     settings);
  while (game.classes.size() < classes) {
    settings.poll();
    make_room(game.classes, 1, settings.admit);
    game.classes.push_back(reader.next());
  }
}

void write_standalone_class(const ShardClass& shard_class, BlockWriter& out) {
  write_spelled(out, [&](const auto& put) { spell_outline(shard_class, true, put); });
  write_spelled(out, [&](const auto& put) { spell_links(shard_class, put); });
  out.write(shard_class.tape.pairs);
  write_spelled(out, [&](const auto& put) {
    for (const Treeplex& player : shard_class.shape.players) {
      for (const Infoset& set : player.infosets) put(set.depth);
    }
    for (const Leaf& leaf : shard_class.shape.leaves) std::ranges::for_each(leaf.sequences, put);
  });
}

ShardClass read_standalone_class(BlockReader& in, const CompileSettings& settings) {
  return ClassReader(in, true, {kNone - 1, kNone - 1}, settings).next_standalone();
}

void expect_classes(BlockReader& in, const CompiledGame& game) {
  WordStream words(in);
  const auto is_next = [&](const ShardClass& shard_class) { return reads_as_class(in, game, shard_class); };
  if (words.next() == game.classes.size() && words.next() == static_cast<Index>(game.compiler) &&
      std::ranges::all_of(game.classes, is_next))
    return;
  throw InputError(fmt::format("{}: the checkpoint has other shards or tapes than the rest of the run",
                               in.path().string()));
}

}  // namespace correq
