#include "support/example_games.h"

namespace correq {

HistoryGame figure1_game(SecondPlayerSees sees) {
  return HistoryGame([sees](const History& h) {
    if (h.empty()) return Node::chance(2);
    if (h.size() == 1) return Node::decision(0, h[0], 2);
    if (h.size() == 3) return Node::end((h[0] + 2 * h[1] + 3 * h[2]) % 4, (3 * h[0] + h[1] * h[2]) % 3);
    if (sees == SecondPlayerSees::kNothing) return Node::decision(1, 0, 2);
    return Node::decision(1, sees == SecondPlayerSees::kCoin ? h[0] : h[1], 2);
  });
}

HistoryGame matrix_game(const std::vector<std::vector<std::array<double, 2>>>& payoffs) {
  return HistoryGame([payoffs](const History& h) {
    if (h.empty()) return Node::decision(0, 0, static_cast<int>(payoffs.size()));
    if (h.size() == 1) return Node::decision(1, 0, static_cast<int>(payoffs[0].size()));
    return Node::end(payoffs[h[0]][h[1]][0], payoffs[h[0]][h[1]][1]);
  });
}

}  // namespace correq
