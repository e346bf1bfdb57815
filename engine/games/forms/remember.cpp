#include "games/forms/remember.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "base/index_map.h"
#include "games/forms/form_builder.h"
#include "games/forms/walk.h"
#include "games/forms/written_numbers.h"

namespace correq {
namespace {

// One player's sets, and their pieces: the nodes of a set that follow the same last choice. That choice was
// made at a piece too, so by induction they share all earlier ones.
struct Memory {
  struct Set {
    std::uint64_t key = 0;
    /// The move before its first node, forced ones included.
    std::uint64_t previous_move = 0;
    Index pieces = 0;
  };

  struct Piece {
    Index set = 0;
    /// Its actions are the choices from here on.
    Index first_choice = 0;
    std::uint64_t number = 0;
  };

  Index find_piece(std::uint64_t key, Index last_choice) const {
    return piece_index.find(pack(set_index.find(key), last_choice));
  }

  void number_pieces(bool keeps_numbers) {
    std::int64_t highest = 0;
    for (const Set& set : sets) highest = std::max(highest, static_cast<std::int64_t>(set.key));
    std::uint64_t next = keeps_numbers ? highest : 0;
    std::vector<bool> is_taken(sets.size(), !keeps_numbers);
    for (Piece& piece : pieces) {
      if (is_taken[piece.set]) {
        // Past the highest number that there is, the count wraps around.
        for (++next; keeps_numbers && set_index.find(next) != kNone;) ++next;
      }
      piece.number = is_taken[piece.set] ? next : sets[piece.set].key;
      is_taken[piece.set] = true;
    }
  }

  std::vector<Set> sets;
  IndexMap set_index;
  /// In the order in which the tree first shows them. A forced move has none.
  std::vector<Piece> pieces;
  IndexMap piece_index;
  Index choices = 0;
};

class MemoryWalk {
 public:
  MemoryWalk(const Game& game, const Poll& poll, const Admit& admit)
      : memories(game.players()),
        game_(game),
        poll_(poll),
        admit_(admit),
        cursor_(game.start()),
        pasts_(game.players()) {
    visit(0);
  }

  std::vector<Memory> memories;
  bool has_perfect_recall = true;

 private:
  struct Past {
    std::uint64_t move = pack(kNone, kNone);
    Index choice = kNone;
  };

  void visit(std::size_t depth) {
    if (visited_++ % 16384 == 0) poll_();
    const Node node = cursor_->node();
    if (node.turn == Turn::kEnd) return;
    check_inner_node(game_, node, depth);
    const int player = is_decision(node) ? player_of(node.turn) : 0;
    const Past before = pasts_[player];
    const Index set = is_decision(node) ? meet_set(memories[player], node, before) : kNone;
    const Index first =
        set != kNone && node.actions > 1 ? meet_piece(memories[player], set, node, before) : kNone;
    for (int action = 0; action < node.actions; ++action) {
      if (set != kNone) pasts_[player] = {pack(set, action), first == kNone ? before.choice : first + action};
      cursor_->play(action);
      visit(depth + 1);
      cursor_->undo();
    }
    pasts_[player] = before;
  }

  Index meet_set(Memory& memory, const Node& node, const Past& past) {
    make_room(memory.set_index, admit_);
    make_room(memory.sets, 1, admit_);
    const auto [set, is_new] = memory.set_index.insert(node.infoset, to_index(memory.sets.size()));
    if (is_new) memory.sets.push_back({node.infoset, past.move});
    if (memory.sets[set].previous_move != past.move) has_perfect_recall = false;
    return set;
  }

  // Returns its first choice.
  Index meet_piece(Memory& memory, Index set, const Node& node, const Past& past) {
    make_room(memory.piece_index, admit_);
    make_room(memory.pieces, 1, admit_);
    const auto [piece, is_new] =
        memory.piece_index.insert(pack(set, past.choice), to_index(memory.pieces.size()));
    if (is_new) {
      memory.pieces.push_back({set, memory.choices});
      memory.choices = to_index(std::size_t{memory.choices} + node.actions);
      ++memory.sets[set].pieces;
    }
    const Index first = memory.pieces[piece].first_choice;
    const Index end =
        piece + 1 < memory.pieces.size() ? memory.pieces[piece + 1].first_choice : memory.choices;
    if (end - first != static_cast<Index>(node.actions)) {
      reject_set(game_, player_of(node.turn), node.infoset, {0, 0, end - first, 0},
                 {0, 0, static_cast<Index>(node.actions), 0}, cursor_->infoset_label());
    }
    return first;
  }

  const Game& game_;
  const Poll& poll_;
  const Admit& admit_;
  std::unique_ptr<Cursor> cursor_;
  std::vector<Past> pasts_;
  std::size_t visited_ = 0;
};

template <class Base>
class RememberingCursor : public Base {
 public:
  RememberingCursor(const Game& game, const std::vector<Memory>& memories, std::unique_ptr<Cursor> inner)
      : inner_(std::move(inner)), game_(game), memories_(memories), last_choices_(memories.size(), kNone) {
    arrive();
  }

  Node node() const final { return path_.back().node; }

  void play(int action) final {
    Step& here = path_.back();
    here.action = action;
    if (here.piece != nullptr) last_choices_[player_of(here.node.turn)] = here.piece->first_choice + action;
    inner_->play(action);
    arrive();
  }

  void undo() final {
    inner_->undo();
    path_.pop_back();
    if (const Step& here = path_.back(); here.piece != nullptr)
      last_choices_[player_of(here.node.turn)] = here.last_choice;
  }

  double probability(int action) const final { return is_forced() ? 1 : inner_->probability(action); }
  std::string action_label(int action) const final { return inner_->action_label(action); }
  void payoffs(std::span<double> values) const final { inner_->payoffs(values); }

  std::string infoset_label() const final {
    std::string label = inner_->infoset_label();
    const Step& here = path_.back();
    if (here.piece == nullptr || memories_[player_of(here.node.turn)].sets[here.piece->set].pieces == 1)
      return label;
    return fmt::format("{}{}[{}]", label, label.empty() ? "" : " ", describe_last_choice());
  }

 protected:
  bool is_forced() const { return path_.back().is_forced; }

  std::unique_ptr<Cursor> inner_;

 private:
  struct Step {
    Node node;
    /// Null unless a player has a choice; then also that player's choice before this one.
    const Memory::Piece* piece = nullptr;
    Index last_choice = kNone;
    int action = 0;
    bool is_forced = false;
  };

  void arrive() {
    Step& here = path_.emplace_back(Step{inner_->node()});
    if (!is_decision(here.node)) return;
    if (here.node.actions == 1) {
      here.node = Node::chance(1);
      here.is_forced = true;
      return;
    }
    const int player = player_of(here.node.turn);
    here.last_choice = last_choices_.at(player);
    const Index piece = memories_[player].find_piece(here.node.infoset, here.last_choice);
    if (piece == kNone)
      throw InputError(game_.name() + ": the game's tree differs from one walk to the next");
    here.piece = &memories_[player].pieces[piece];
    here.node.infoset = here.piece->number;
  }

  std::string describe_last_choice() const {
    if (path_.back().last_choice == kNone) return "first choice";
    std::size_t depth = path_.size() - 2;
    while (path_[depth].node.turn != path_.back().node.turn) --depth;
    const std::unique_ptr<Cursor> earlier = game_.start();
    for (std::size_t step = 0; step < depth; ++step) earlier->play(path_[step].action);
    const std::string action = earlier->action_label(path_[depth].action);
    return fmt::format("after {} at set {}",
                       action.empty() ? fmt::format("action {}", path_[depth].action + 1) : action,
                       static_cast<std::int64_t>(path_[depth].node.infoset));
  }

  const Game& game_;
  const std::vector<Memory>& memories_;
  std::vector<Index> last_choices_;
  std::vector<Step> path_;
};

class RememberingFileCursor final : public RememberingCursor<WrittenCursor> {
 public:
  using RememberingCursor::RememberingCursor;

  std::optional<std::vector<std::string>> written_payoffs() const override {
    return file().written_payoffs();
  }
  std::string written_probability(int action) const override {
    return is_forced() ? "1" : file().written_probability(action);
  }

 private:
  const WrittenCursor& file() const { return static_cast<const WrittenCursor&>(*inner_); }
};

class RememberingGame final : public Game {
 public:
  RememberingGame(std::shared_ptr<const Game> game, std::vector<Memory> memories)
      : game_(std::move(game)), memories_(std::move(memories)) {}

  std::unique_ptr<Cursor> start() const override {
    std::unique_ptr<Cursor> inner = game_->start();
    if (as_written(*inner) != nullptr)
      return std::make_unique<RememberingFileCursor>(*game_, memories_, std::move(inner));
    return std::make_unique<RememberingCursor<Cursor>>(*game_, memories_, std::move(inner));
  }

  std::string name() const override { return game_->name(); }
  std::string player_name(int player) const override { return game_->player_name(player); }
  bool numbers_its_infosets() const override { return true; }
  int players() const override { return game_->players(); }

  const std::vector<Memory>& memories() const { return memories_; }

 private:
  std::shared_ptr<const Game> game_;
  std::vector<Memory> memories_;
};

}  // namespace

Remembered remember(std::shared_ptr<const Game> game, const Poll& poll, const Admit& admit) {
  check_players(*game);
  MemoryWalk walk(*game, poll, admit);
  Remembered result{std::move(game)};
  if (walk.has_perfect_recall) return result;
  for (Memory& memory : walk.memories) {
    poll();
    memory.number_pieces(result.game->numbers_its_infosets());
    for (const Memory::Set& set : memory.sets) {
      if (set.pieces < 2) continue;
      ++result.split_sets;
      result.pieces += set.pieces;
    }
  }
  result.game = std::make_shared<RememberingGame>(result.game, std::move(walk.memories));
  return result;
}

std::vector<SplitSet> split_sets_of(const Game& game) {
  std::vector<SplitSet> found;
  const auto* const refined = dynamic_cast<const RememberingGame*>(&game);
  for (int player = 0; refined != nullptr && player < game.players(); ++player) {
    const Memory& memory = refined->memories()[player];
    for (const Memory::Piece& piece : memory.pieces) {
      if (const Memory::Set& set = memory.sets[piece.set]; set.pieces > 1)
        found.push_back({player, piece.number, set.key});
    }
  }
  return found;
}

}  // namespace correq
