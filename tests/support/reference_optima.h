// Optima of the built-in games, from an independent linear program.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "correq/concept.h"

namespace correq {

struct ReferenceOptimum {
  std::string_view game;
  std::array<double, 2> weights;
  /// The largest weighted sum of the payoffs, to six decimals or more. Indexed by Concept.
  std::array<std::optional<double>, 3> values;

  std::optional<double> of(Concept notion) const { return values[static_cast<int>(notion)]; }
};

inline constexpr auto kReferenceOptima = std::to_array<ReferenceOptimum>({
    {"goofspiel(ranks=3)", {1, 1}, {6.0, 6.0, 6.0}},
    {"goofspiel(ranks=3)", {1, 0}, {3.927398, 4.204158913, 4.233083474}},
    {"goofspiel(ranks=3)", {-1, 0}, {-1.796184062, -1.766916526, -1.766916526}},
    {"goofspiel(ranks=3)", {-1, -1}, {-3.641205344, -3.533833051, -3.533833051}},
    {"goofspiel(ranks=3)", {1, -1}, {1.901281492, 2.408317826, 2.466166949}},
    {"sheriff(items=10,max_bribe=2,rounds=1)", {1, 1}, {2.693470083, 3.237674761, 7.927795981}},
    {"sheriff(items=5,max_bribe=2,rounds=2)", {1, 1}, {10.0, 10.0, 12.5}},
    {"sheriff(items=10,max_bribe=2,rounds=2)", {1, 1}, {9.077669903, 9.565217391, 13.636363636}},
    {"sheriff(items=10,max_bribe=2,rounds=2)", {0, 1}, {3.841368585, 5.043204393, 5.99944896}},
    {"sheriff(items=10,max_bribe=3,rounds=2)", {1, 1}, {15.0, 15.0, 18.181818182}},
    {"battleship(width=3,height=1,shots=2)", {1, 1}, {-0.722222222, -0.722222222, 0.0}},
    {"battleship(width=2,height=2,shots=2)", {1, 1}, {-0.525, -0.525, 0.0}},
    {"goofspiel(ranks=4)", {1, 0}, {6.57941071, std::nullopt, std::nullopt}},
});

}  // namespace correq
