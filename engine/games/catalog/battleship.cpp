// General-sum Battleship, from Farina, Ling, Fang and Sandholm (2019).
#include <bit>

#include "base/words.h"
#include "games/catalog/builtin_game.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class Battleship {
 public:
  static constexpr std::array kPlayers{"Player 1", "Player 2"};
  static constexpr int kMaxShips = 4;
  static constexpr int kMaxSide = 8;

  /// One bit for each cell, row by row.
  using Cells = std::uint64_t;

  struct State {
    std::array<Observations, 2> seen;
    /// The players alternate throughout: first placing, then firing.
    int move = 0;
    std::array<std::array<Cells, kMaxShips>, 2> fleet{};
    std::array<Cells, 2> fired{};
    /// The last shot and its damage, which the target's owner knows too.
    int news = 0;
  };

  explicit Battleship(const Parameters& parameters)
      : width_(parameters.integer("width")),
        height_(parameters.integer("height")),
        shots_(parameters.integer("shots")),
        values_(parameters.list("ship_values")),
        loss_multiplier_(parameters.number("loss_multiplier")) {
    const std::vector<double>& sizes = parameters.list("ship_sizes");
    if (sizes.size() > kMaxShips) throw InputError(fmt::format("a fleet has at most {} ships", kMaxShips));
    if (values_.size() != sizes.size()) {
      throw InputError(
          fmt::format("ship_sizes lists {} ships, but ship_values lists {}", sizes.size(), values_.size()));
    }
    if (shots_ > cells()) throw InputError(fmt::format("shots must be at most the {} cells", cells()));
    for (const double size : sizes) berths_.push_back(all_berths(static_cast<int>(size)));
    if (!fits(0, 0)) throw InputError(fmt::format("the ships do not fit a {}x{} board", width_, height_));
  }

  Node node(const State& state) const {
    const Turn turn = state.move % 2 == 0 ? Turn::kPlayer1 : Turn::kPlayer2;
    if (placing(state)) return {turn, static_cast<int>(legal_berths(state).size())};
    const int shots_fired = state.move / 2 - ships();
    if (shots_fired < shots_ && afloat(state, 0) && afloat(state, 1)) return {turn, cells() - shots_fired};
    const std::array lost{value_lost(state, 0), value_lost(state, 1)};
    return Node::end(lost[1] - loss_multiplier_ * lost[0], lost[0] - loss_multiplier_ * lost[1]);
  }

  void play(State& state, int action) const {
    const int player = state.move % 2;
    if (placing(state)) {
      const int ship = state.move / 2;
      state.fleet[player][ship] = legal_berths(state)[action];
      state.seen[player].see(action, static_cast<int>(berths_[ship].size()));
    } else {
      const int choices = cells() - std::popcount(state.fired[player]);
      for (Observations& seen : state.seen) seen.see(action, choices);
      const int done = damage(state, target(state, action));
      state.seen[player].see(done, 3);
      state.news = 1 + player + 2 * (done + 3 * action);
      state.fired[player] |= target(state, action);
    }
    ++state.move;
  }

  static std::uint64_t public_state(const State& state) { return state.news; }

  std::string action_label(const State& state, int action) const {
    return placing(state) ? "place " + cell_names(legal_berths(state)[action])
                          : "fire " + cell_names(target(state, action));
  }

  std::string report(const State& state, int action, int observer) const {
    const bool own = state.move % 2 == observer;
    if (placing(state)) return own ? action_label(state, action) : "";
    if (!own) return "attacked " + cell_names(target(state, action));
    constexpr std::array kDamage{" miss", " hit", " sunk"};
    return action_label(state, action) + kDamage[damage(state, target(state, action))];
  }

 private:
  int cells() const { return width_ * height_; }
  int ships() const { return static_cast<int>(berths_.size()); }
  bool placing(const State& state) const { return state.move < 2 * ships(); }

  std::vector<Cells> all_berths(int size) const {
    std::vector<Cells> berths;
    for (int cell = 0; cell < cells(); ++cell) {
      const auto add = [&](int step) {
        Cells berth = 0;
        for (int i = 0; i < size; ++i) berth |= Cells{1} << (cell + i * step);
        berths.push_back(berth);
      };
      if (cell % width_ + size <= width_) add(1);
      if (size > 1 && cell / width_ + size <= height_) add(width_);
    }
    return berths;
  }

  // Whether `ship` and those after it can still be placed.
  bool fits(int ship, Cells taken) const {
    return ship == ships() || std::ranges::any_of(berths_[ship], [&](Cells berth) {
             return (berth & taken) == 0 && fits(ship + 1, taken | berth);
           });
  }

  static Cells occupied(const State& state, int player) {
    Cells taken = 0;
    for (const Cells ship : state.fleet[player]) taken |= ship;
    return taken;
  }

  std::vector<Cells> legal_berths(const State& state) const {
    const int ship = state.move / 2;
    const Cells taken = occupied(state, state.move % 2);
    std::vector<Cells> legal;
    for (const Cells berth : berths_[ship]) {
      if ((berth & taken) == 0 && fits(ship + 1, taken | berth)) legal.push_back(berth);
    }
    return legal;
  }

  static Cells target(const State& state, int action) {
    return Cells{1} << nth_unused(state.fired[state.move % 2], action);
  }

  // 0 for a miss, 1 for a hit, 2 for a ship sunk.
  static int damage(const State& state, Cells shot) {
    const int player = state.move % 2;
    for (const Cells ship : state.fleet[1 - player]) {
      if ((ship & shot) != 0) return (ship & ~(state.fired[player] | shot)) == 0 ? 2 : 1;
    }
    return 0;
  }

  static bool afloat(const State& state, int player) {
    return (occupied(state, player) & ~state.fired[1 - player]) != 0;
  }

  double value_lost(const State& state, int player) const {
    double lost = 0;
    for (int ship = 0; ship < ships(); ++ship) {
      if ((state.fleet[player][ship] & ~state.fired[1 - player]) == 0) lost += values_[ship];
    }
    return lost;
  }

  std::string cell_names(Cells set) const {
    std::vector<std::string> names;
    for (; set != 0; set &= set - 1) {
      const int cell = std::countr_zero(set);
      names.push_back(fmt::format("{:c}{}", 'A' + cell % width_, 1 + cell / width_));
    }
    return join(names, "-");
  }

  int width_;
  int height_;
  int shots_;
  std::vector<double> values_;
  double loss_multiplier_;
  /// For each ship, every way to lay it on an empty board.
  std::vector<std::vector<Cells>> berths_;
};

}  // namespace

CatalogEntry battleship_entry() {
  using enum ParameterSpec::Type;
  constexpr double kSide = Battleship::kMaxSide;
  return {"battleship",
          "Hidden fleets and alternating shots; losing a ship costs more than sinking one earns",
          {{"width", kInteger, "2", 1, kSide, "columns of each board"},
           {"height", kInteger, "2", 1, kSide, "rows of each board"},
           {"shots", kInteger, "2", 1, kSide * kSide, "shots for each player"},
           {"ship_sizes", kIntegerList, "[1]", 1, kSide, "cells of each ship, for at most 4 ships"},
           {"ship_values", kNumberList, "[1]", -1e15, 1e15, "value of each ship"},
           {"loss_multiplier", kNumber, "2", -1e15, 1e15, "cost of a lost ship, as a multiple of its value"}},
          BuiltinGame<Battleship>::make};
}

}  // namespace correq
