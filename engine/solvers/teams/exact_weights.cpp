#include "solvers/teams/exact_weights.h"

#include <algorithm>

#include "solvers/program/exact/exact_simplex.h"

namespace correq {

Weights rough_weights(const Simplex& simplex, std::size_t columns) {
  const auto without_rounding = [](std::span<const double> all) {
    std::vector<double> weights(all.begin(), all.end());
    std::ranges::replace_if(
        weights, [](double weight) { return weight < 1e-13; }, 0.0);
    return weights;
  };
  const SimplexPoint& point = simplex.point();
  return {without_rounding(std::span(point.values).last(columns)),
          without_rounding(std::span(point.duals).subspan(1))};
}

std::optional<Weights> exact_weights(const Simplex& simplex, std::size_t columns, const Poll& poll,
                                     Work& work) {
  ExactProgram program;
  program.flow_columns = to_index(columns);
  program.flow_rows = 1;
  program.rows = simplex.row_count();
  for (const SimplexColumn& column : simplex.columns()) {
    SparseVector& items = program.columns.emplace_back();
    for (const auto& [row, value] : column.entries) items.push_back({row, value});
    program.costs.emplace_back(column.cost);
  }
  // The exact program has its free columns last.
  const auto move_to_front = [&](auto& all) {
    std::rotate(all.begin(), all.end() - program.flow_columns, all.end());
  };
  Basis basis = simplex.basis();
  move_to_front(basis.columns);
  move_to_front(program.columns);
  move_to_front(program.costs);

  WorkMeter meter(kSecondOfWork, [&] {
    poll();
    return true;
  });
  std::optional<Weights> weights;
  try {
    if (ExactSimplex exact(program, basis, meter); exact.optimize([] {})) {
      const auto [flows, duals] = exact.certificate();
      weights.emplace();
      std::ranges::transform(flows, std::back_inserter(weights->of_columns), nearest_double);
      std::ranges::transform(std::span(duals).subspan(1), std::back_inserter(weights->of_rows),
                             nearest_double);
    }
  } catch (const WorkEnded&) {
    weights.reset();
  }
  work += meter.spent();
  return weights;
}

}  // namespace correq
