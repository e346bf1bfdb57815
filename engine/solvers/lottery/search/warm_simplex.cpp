#include "solvers/lottery/search/warm_simplex.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>

#include "solvers/program/clp_errors.h"

namespace correq {
namespace {

constexpr double kLargestEntry = 1e8;
constexpr double kLeastEntry = 1e-13;
constexpr double kSimplexTolerance = 1e-9;
constexpr int kPerturbWhenStuck = 100;
constexpr Work kWorkOfOneSolve = 1e8;

}  // namespace

void SparseLines::add(std::size_t index, double entry) {
  if (!(std::abs(entry) >= kLeastEntry)) return;
  indices.push_back(static_cast<int>(index));
  entries.push_back(std::clamp(entry, -kLargestEntry, kLargestEntry));
}

WarmSimplex::WarmSimplex(double resolution) : model_(std::make_unique<ClpSimplex>()) {
  model_->setLogLevel(0);
  // Gains come in units of the stakes, and the resolution must apply to those.
  model_->scaling(0);
  model_->setPrimalTolerance(resolution);
  model_->setDualTolerance(kSimplexTolerance);
  const CoinBigIndex start = 0;
  model_->loadProblem(0, 0, &start, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
}

WarmSimplex::~WarmSimplex() = default;

int WarmSimplex::add_columns(const SparseLines& columns, std::span<const double> costs) {
  translating_errors([&] {
    model_->addColumns(columns.count(), nullptr, nullptr, costs.data(), columns.starts.data(),
                       columns.indices.data(), columns.entries.data());
  });
  return model_->numberColumns() - columns.count();
}

int WarmSimplex::add_elastic_rows(const SparseLines& rows, double penalty) {
  SparseLines slacks;
  for (int row = 0; row < rows.count(); ++row) {
    slacks.add(model_->numberRows() + row, -1);
    slacks.end_line();
  }
  const std::vector<double> zeros(rows.count());
  translating_errors([&] {
    model_->addRows(rows.count(), nullptr, zeros.data(), rows.starts.data(), rows.indices.data(),
                    rows.entries.data());
  });
  return add_columns(slacks, std::vector(rows.count(), penalty));
}

bool WarmSimplex::solve(bool is_dual, Work& work) {
  // The factors fill in among the rows that have no slack.
  double tight = 0;
  for (int row = 0; model_->statusExists() && row < model_->numberRows(); ++row)
    tight += model_->getRowStatus(row) == ClpSimplex::basic ? 0 : 1;
  const Work pivot = 5000 + 1.5 * model_->getNumElements() + 30.0 * model_->numberRows() + tight * tight;
  model_->setMaximumIterations(static_cast<int>(std::clamp(kWorkOfOneSolve / pivot, 100.0, 5000.0)));
  model_->setPerturbation(kPerturbWhenStuck);
  translating_errors([&] { is_dual ? model_->dual() : model_->primal(); });
  work += 1e5 + pivot * (model_->numberIterations() + 20);
  return !model_->isIterationLimitReached();
}

}  // namespace correq
