// Games for Python: reading them, building them and looking into them.
#include "front/python/bindings.h"
#include "games/formats/load_game.h"
#include "games/formats/tree_builder.h"
#include "games/forms/expand.h"
#include "games/forms/labels.h"
#include "games/forms/remember.h"
#include "results/exports/joint.h"
#include "run/problem/game_source.h"
#include "run/problem/problem.h"
#include "run/problem/table_requests.h"

namespace correq {
namespace {

nb::list list_infosets(const SharedGame& shared, nb::handle listener) {
  const Game& game = *shared.game;
  const GameLabels labels = call(listener, [&](const Hooks& hooks) {
    Supervisor supervisor({}, hooks);
    refuse_if_too_large(game, supervisor);
    GameLabels found;
    const Poll poll = supervisor.poll();
    supervisor.workers().execute([&] {
      found = game.players() == 2
                  ? collect_labels(game, expand(game, ForcedMoves::kRemove, poll), poll)
                  : collect_labels(game, expand_form(game, {}, poll, supervisor.admit("the game")), poll);
    });
    return found;
  });
  nb::list sets;
  for (int player = 0; player < game.players(); ++player) {
    for (const auto& [number, label, actions] : labels[player])
      sets.append(nb::make_tuple(player + 1, number, python_text(label), python_texts(actions)));
  }
  return sets;
}

void visit_leaves(const SharedGame& shared, const nb::callable& visit) {
  refuse_if_too_large(*shared.game, Supervisor({}, {}));
  for_each_leaf(*shared.game, [&](const std::vector<std::string>& actions, std::span<const double> payoffs) {
    nb::list values;
    for (const double payoff : payoffs) values.append(payoff);
    visit(nb::tuple(python_texts(actions)), nb::tuple(values));
  });
}

nb::list list_split_sets(const SharedGame& shared) {
  nb::list sets;
  for (const auto& [player, piece, original] : split_sets_of(*shared.game))
    sets.append(nb::make_tuple(player + 1, piece, original));
  return sets;
}

SharedGame open_game(const GameSource& source, bool remembers, nb::handle listener) {
  return call(listener, [&](const Hooks& hooks) {
    Supervisor supervisor({}, hooks);
    return SharedGame{source.open(supervisor, remembers)};
  });
}

nb::list list_strategies(const SharedGame& shared, const std::string& subject) {
  need_table(*shared.game, subject);
  nb::list players;
  for (const std::vector<std::string>& labels : table_labels(*shared.game).strategies)
    players.append(python_texts(labels));
  return players;
}

// For a table: the numbers of actions, in the order of the moves.
std::optional<std::vector<int>> leaf_shape(const SharedGame& shared) {
  if (!table_shape_of(*shared.game)) return std::nullopt;
  std::vector<int> counts;
  for (const auto cursor = shared.game->start(); cursor->node().turn != Turn::kEnd; cursor->play(0))
    counts.push_back(cursor->node().actions);
  return counts;
}

// `payoffs` has an axis for each set, and a last one for the players.
void add_cells(TreeBuilder& builder, const std::vector<Index>& sets, const Doubles& payoffs) {
  const double* next = payoffs.data();
  const auto add = [&](const auto& self, std::size_t axis) -> void {
    if (axis == sets.size()) return builder.add_leaf(std::span(std::exchange(next, next + axis), axis));
    builder.add_node(sets[axis]);
    for (std::size_t action = 0; action < payoffs.shape(axis); ++action) self(self, axis + 1);
  };
  add(add, 0);
}

}  // namespace

void bind_games(nb::module_& module) {
  nb::class_<SharedGame>(module, "Game")
      .def_prop_ro("name", [](const SharedGame& shared) { return python_text(shared.game->name()); })
      .def_prop_ro("players", [](const SharedGame& shared) { return shared.game->players(); })
      .def("split_sets", list_split_sets)
      .def("strategies", list_strategies)
      .def("table_shape", leaf_shape)
      .def("infosets", list_infosets)
      .def("visit_leaves", visit_leaves);
  module.def("load_game", [](const Path& game, bool remembers, nb::handle listener) {
    return open_game(GameSource(game.string()), remembers, listener);
  });
  module.def("remember", [](const SharedGame& shared, nb::handle listener) {
    return open_game(GameSource(shared.game), true, listener);
  });
  module.def("is_game_file", [](const Path& game) { return is_game_file(game); });
  nb::class_<TreeBuilder>(module, "TreeBuilder")
      .def("__init__",
           [](TreeBuilder* builder, const std::string& name, const std::vector<std::string>& players,
              bool remembers) {
             new (builder) TreeBuilder(name, players, remembers ? Recall::kAny : Recall::kPerfect);
           })
      .def("describe_set",
           [](TreeBuilder& builder, int player, std::int64_t number, const std::string& label,
              const std::vector<std::string>& actions, const std::vector<double>& probabilities) {
             const Turn turn = player == 0 ? Turn::kChance : turn_of(player - 1);
             return builder.describe_set(turn, number, label, actions, probabilities);
           })
      .def("add_node", [](TreeBuilder& builder, Index set) { builder.add_node(set); })
      .def("add_leaf",
           [](TreeBuilder& builder, const std::vector<double>& payoffs) { builder.add_leaf(payoffs); })
      .def("add_cells", add_cells)
      .def("finish", [](TreeBuilder& builder) { return SharedGame{std::move(builder).finish()}; });
}

}  // namespace correq
