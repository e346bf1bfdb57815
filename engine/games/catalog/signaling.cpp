// The signalling game of von Stengel and Forges (2008), Figure 1.
#include "games/catalog/builtin_game.h"
#include "games/catalog/registry.h"

namespace correq {
namespace {

class Signaling {
 public:
  static constexpr std::array kPlayers{"Sender", "Receiver"};

  struct State {
    std::array<Observations, 2> seen;
    int move = 0;
    /// The sender's type, the signal and the answer.
    std::array<int, 3> actions{};
  };

  explicit Signaling(const Parameters& /*parameters*/) {}

  static Node node(const State& state) {
    if (state.move < 3) return {std::array{Turn::kChance, Turn::kPlayer1, Turn::kPlayer2}[state.move], 2};
    if (state.actions[2] == 1) return Node::end(0, 6);
    return state.actions[0] == 0 ? Node::end(4, 10) : Node::end(6, 0);
  }

  static void play(State& state, int action) {
    if (state.move < 2) state.seen[state.move].see(action, 2);
    state.actions[state.move++] = action;
  }

  static std::uint64_t public_state(const State& state) { return state.move < 2 ? 0 : 1 + state.actions[1]; }

  static std::string action_label(const State& state, int action) {
    return std::array{"good", "bad", "signal X", "signal Y", "accept", "reject"}[2 * state.move + action];
  }

  static std::string report(const State& state, int action, int observer) {
    return state.move == observer ? action_label(state, action) : "";
  }
};

}  // namespace

CatalogEntry signaling_entry() {
  return {"signaling",
          "A sender of secret quality picks a free signal, and a receiver accepts or rejects",
          {},
          BuiltinGame<Signaling>::make};
}

}  // namespace correq
