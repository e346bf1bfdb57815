#pragma once

#include <array>
#include <vector>

#include "base/index.h"

namespace correq {

/// What the kernels run for one shard: the operations that something reads, and the triggers' bookkeeping,
/// as arrays of positions. Shards of one class run it side by side, one in each SIMD lane.
///
/// Positions count from the start of two scratch arrays:
/// - *entries*: the inherited entries that the shard reads, then the outputs of its stretches in order.
/// - *rows*: for each sequence, a row of columns. Column 0 is about obeying; each other is about the reply to
///   one trigger above the sequence. The rows of inherited sequences come first. At the root, these are
///   one cell for each player.
///
/// Invariants: the stretches fill the entries after the inherited ones, each once and in order, and read only
/// earlier ones. The decisions' replies and triggers tile their slots in order. Every position is in range.
struct Routine {
  /// Independent operations of one kind and arity.
  struct Stretch {
    bool splits = false;
    Index arity = 0;
    Index count = 0;
    Index first_input = 0;
    Index first_output = 0;
    Index first_share = 0;
  };

  /// A sequence and the leaves at which it is its player's last. It takes in its *twin*, the next action's
  /// sequence, if their leaves have the same sequences of the others: their replies then read the same
  /// entries.
  struct Row {
    Index position = 0;
    Index columns = 0;
    /// Of each of the two.
    Index leaves = 0;
    bool has_twin = false;
    /// The twin's follow.
    Index first_payoff = 0;
    /// In `products`: for each leaf, the entry of column 0, the twin's if there is one, then the other
    /// columns'.
    std::size_t first_product = 0;
  };

  /// An own information set. The root has one more for each player, before the game, with a single action.
  struct Decision {
    Index player = 0;
    /// The shape's set, or kNone.
    Index infoset = kNone;
    Index arity = 0;
    Index parent_position = 0;
    /// The columns beyond the parent's are those of the triggers that begin here.
    Index parent_columns = 0;
    Index columns = 0;
    /// Of the first action's cells. The others' follow.
    Index position = 0;
    /// In `rows`.
    Index first_row = 0;
    Index end_row = 0;
    /// Its replies are ordered by column, then by action.
    Index first_reply = 0;
    Index first_trigger = 0;
    /// Nothing follows any of its actions. All such decisions take turns with the same positions, unless the
    /// routine is divisible.
    bool last = false;
    /// Trigger k obeys action k. Otherwise a trigger obeys whatever is recommended here.
    bool trigger_for_each_action = false;
  };

  /// For one link: the position in this routine of each entry and row cell that the child inherits.
  struct Ports {
    std::vector<Index> entries;
    std::vector<Index> cells;
  };

  std::vector<Stretch> stretches;
  /// Where a divisible routine's last stretches form blocks: the first of each. A block reads its own
  /// entries, and earlier ones that no other stretch reads.
  std::vector<Index> blocks;
  /// A source for each split; `arity` operands for each sum.
  std::vector<Index> inputs;
  /// Those of inherited sequences first.
  std::vector<Row> rows;
  Index inherited_rows = 0;
  /// The last ones first, and each before the one above it. Rows and slots follow this order, so that passes
  /// stream through memory.
  std::vector<Decision> decisions;
  /// The entries that the leaves' payoffs multiply.
  std::vector<Index> products;
  /// For each leaf of the shape.
  std::vector<Index> leaf_entries;
  std::vector<Ports> ports;

  Index players = 2;
  /// Its shard is large and has no copies, so threads may share it.
  bool is_divisible = false;

  Index inherited_entries = 0;
  Index entries = 0;
  Index inherited_cells = 0;
  /// The cells that outlive one decision, and all of them.
  Index lasting_cells = 0;
  Index cells = 0;
  Index replies = 0;
  Index triggers = 0;

  /// What the state's slots stand for. A share is an output of a split: the entry of the class's tape.
  std::vector<Index> share_entries;
  /// The player and the leaf of each payoff. The objective's values follow them, one for each leaf.
  std::vector<std::array<Index, 2>> payoff_owners;
  /// The tape's entry at each inherited position, and the player and sequence of each inherited row.
  std::vector<Index> inherited_tape_entries;
  std::vector<std::array<Index, 2>> inherited_sequences;

  Index shares() const { return static_cast<Index>(share_entries.size()); }
};

/// Asserts them, unless NDEBUG is defined.
void check_invariants(const Routine& routine);

}  // namespace correq
