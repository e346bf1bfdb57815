// Sheriff, from Farina, Ling, Fang and Sandholm (2019).
#include "games/catalog/builtin_game.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class Sheriff {
 public:
  static constexpr std::array kPlayers{"Smuggler", "Sheriff"};

  struct State {
    std::array<Observations, 2> seen;
    /// Move 0 loads the cargo; then odd moves are bribes and even ones answers.
    int move = 0;
    int items = 0;
    int bribe = 0;
    bool inspected = false;
  };

  explicit Sheriff(const Parameters& parameters)
      : max_items_(parameters.integer("items")),
        max_bribe_(parameters.integer("max_bribe")),
        rounds_(parameters.integer("rounds")),
        item_value_(parameters.number("item_value")),
        item_penalty_(parameters.number("item_penalty")),
        sheriff_penalty_(parameters.number("sheriff_penalty")) {}

  Node node(const State& state) const {
    if (state.move == 0) return {Turn::kPlayer1, max_items_ + 1};
    if (state.move <= 2 * rounds_) {
      return state.move % 2 == 1 ? Node{Turn::kPlayer1, max_bribe_ + 1} : Node{Turn::kPlayer2, 2};
    }
    if (!state.inspected) return Node::end(state.items * item_value_ - state.bribe, state.bribe);
    const double fine = state.items > 0 ? state.items * item_penalty_ : -sheriff_penalty_;
    return Node::end(-fine, fine);
  }

  void play(State& state, int action) const {
    const int choices = node(state).actions;
    state.seen[0].see(action, choices);
    if (state.move == 0) {
      state.items = action;
    } else {
      state.seen[1].see(action, choices);
      if (state.move % 2 == 1) state.bribe = action;
      if (state.move % 2 == 0) state.inspected = action == 1;
    }
    ++state.move;
  }

  // The bribe and then the answer, in turn.
  static std::uint64_t public_state(const State& state) {
    if (state.move < 2) return 0;
    return state.move % 2 == 0 ? 3 + state.bribe : (state.inspected ? 2 : 1);
  }

  // Both change only payoffs.
  static std::uint64_t public_shape(const State& /*state*/) { return 0; }

  static std::string action_label(const State& state, int action) {
    if (state.move == 0) return fmt::format("load {}", action);
    if (state.move % 2 == 1) return fmt::format("bribe {}", action);
    return action == 1 ? "inspect" : "pass";
  }

  static std::string report(const State& state, int action, int observer) {
    return state.move == 0 && observer == 1 ? "" : action_label(state, action);
  }

 private:
  int max_items_;
  int max_bribe_;
  int rounds_;
  double item_value_;
  double item_penalty_;
  double sheriff_penalty_;
};

}  // namespace

CatalogEntry sheriff_entry() {
  using enum ParameterSpec::Type;
  return {"sheriff",
          "A smuggler loads a secret cargo and bargains with a sheriff over a bribe",
          {{"items", kInteger, "10", 0, 10000, "most illegal items in the cargo"},
           {"max_bribe", kInteger, "2", 0, 10000, "largest bribe"},
           {"rounds", kInteger, "2", 1, 30, "rounds of bargaining; only the last one counts"},
           {"item_value", kNumber, "5", -1e15, 1e15, "the smuggler's gain for each item that passes"},
           {"item_penalty", kNumber, "1", -1e15, 1e15, "fine for each item found"},
           {"sheriff_penalty", kNumber, "1", -1e15, 1e15, "compensation for searching a legal cargo"}},
          BuiltinGame<Sheriff>::make};
}

}  // namespace correq
