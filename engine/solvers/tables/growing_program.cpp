#include "solvers/tables/growing_program.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <numeric>

#include "solvers/lottery/search/warm_simplex.h"
#include "solvers/program/clp_errors.h"

namespace correq {
namespace {

constexpr std::size_t kCellsPerRound = 50;
constexpr std::size_t kDeviationsPerRecommendation = 3;
constexpr std::size_t kMostDeviationsPerTrigger = 25;
constexpr double kNegligible = 1e-10;
constexpr double kFirstPenalty = 1e3;
constexpr double kLastPenalty = 1e9;

// The places of the highest scores above `least` that are not taken yet, which it then takes. `taken` has
// them from `offset` on.
std::vector<std::size_t> take_highest(std::span<const double> scores, double least, std::size_t count,
                                      std::vector<bool>& taken, std::size_t offset = 0) {
  std::vector<std::pair<double, std::size_t>> heap;
  for (std::size_t place = 0; place < scores.size(); ++place) {
    if (!(scores[place] > least) || taken[offset + place]) continue;
    heap.emplace_back(-scores[place], place);
    std::push_heap(heap.begin(), heap.end());
    if (heap.size() <= count) continue;
    std::pop_heap(heap.begin(), heap.end());
    least = -heap.back().first;
    heap.pop_back();
  }
  std::vector<std::size_t> places;
  for (; !heap.empty(); heap.pop_back()) {
    std::pop_heap(heap.begin(), heap.end());
    taken[offset + places.emplace_back(heap.back().second)] = true;
  }
  return places;
}

// Unlike SparseLines::add, it keeps the entries of a badly scaled table.
void add_entry(SparseLines& lines, std::size_t index, double entry) {
  if (entry == 0) return;
  lines.indices.push_back(static_cast<int>(index));
  lines.entries.push_back(entry);
}

}  // namespace

GrowingProgram::GrowingProgram(const Table& table, std::span<const double> likely_cells, bool is_badly_scaled)
    : table_(table),
      simplex_(std::make_unique<WarmSimplex>(kNegligible)),
      model_(*simplex_),
      has_cell_(table.cell_count()),
      has_deviation_(table.deviation_count()),
      penalty_(kFirstPenalty) {
  if (is_badly_scaled) model_->scaling(2);
  model_->addRow(0, nullptr, nullptr, 1, 1);
  model_->addColumn(0, nullptr, nullptr, 0, COIN_DBL_MAX, penalty_);
  waiting_ = take_highest(likely_cells, 0, 10 * kCellsPerRound, has_cell_);
  choose_cells(table.objective(), -HUGE_VAL);
}

GrowingProgram::~GrowingProgram() = default;

void GrowingProgram::choose_cells(std::span<const double> scores, double least) {
  for (const std::size_t cell : take_highest(scores, least, kCellsPerRound + cells_.size() / 16, has_cell_))
    waiting_.push_back(cell);
}

void GrowingProgram::add_waiting_cells() {
  if (waiting_.empty()) return;
  SparseLines columns;
  std::vector<double> costs;
  for (const std::size_t cell : waiting_) {
    add_entry(columns, 0, 1);
    for (std::size_t row = 0; row < deviations_.size(); ++row)
      add_entry(columns, row + 1, table_.gain(*deviations_[row].trigger, deviations_[row].action, cell));
    columns.end_line();
    costs.push_back(-table_.objective()[cell]);
    cells_.push_back(cell);
  }
  waiting_.clear();
  model_.add_columns(columns, costs);
}

bool GrowingProgram::add_deviations(std::span<const double> gains) {
  const std::size_t first_new = deviations_.size();
  const double least = kNegligible + model_->getColSolution()[0];
  for (const Table::Trigger& trigger : table_.triggers()) {
    const std::size_t count = std::min(kDeviationsPerRecommendation * (trigger.end_told - trigger.first_told),
                                       kMostDeviationsPerTrigger);
    for (const std::size_t action : take_highest(gains.subspan(trigger.first, table_.actions(trigger.player)),
                                                 least, count, has_deviation_, trigger.first))
      deviations_.push_back({&trigger, action});
  }
  SparseLines rows;
  for (const auto& [trigger, action] : std::span(deviations_).subspan(first_new)) {
    add_entry(rows, 0, -1);
    for (std::size_t column = 0; column < cells_.size(); ++column)
      add_entry(rows, column + 1, table_.gain(*trigger, action, cells_[column]));
    rows.end_line();
  }
  if (rows.count() == 0) return false;
  const std::vector<double> zeros(rows.count());
  translating_errors([&] {
    model_->addRows(rows.count(), nullptr, zeros.data(), rows.starts.data(), rows.indices.data(),
                    rows.entries.data());
  });
  return true;
}

bool GrowingProgram::step(TablePoint& point, const Poll& poll) {
  if (has_new_rows_ && !model_.solve(true, work_)) return false;
  has_new_rows_ = false;
  add_waiting_cells();
  if (!model_.solve(false, work_)) return false;

  const double* const solution = model_->getColSolution();
  double total = 0;
  for (std::size_t column = 1; column <= cells_.size(); ++column) total += std::max(0.0, solution[column]);
  // Clp has failed.
  has_ended_ = !(total > 0 && std::isfinite(total));
  if (has_ended_) return false;
  point.cells.assign(table_.cell_count(), 0);
  for (std::size_t column = 0; column < cells_.size(); ++column)
    point.cells[cells_[column]] = std::max(0.0, solution[column + 1]) / total;
  point.multipliers.assign(table_.deviation_count(), 0);
  for (std::size_t row = 0; row < deviations_.size(); ++row) {
    point.multipliers[deviations_[row].trigger->first + deviations_[row].action] =
        std::clamp(-model_->getRowPrice()[row + 1], 0.0, kLastPenalty);
  }
  table_.find_gains(point, poll);
  table_.find_prices(point, poll);
  work_ += 30.0 * static_cast<double>(table_.cell_count());

  choose_cells(point.prices, kNegligible - model_->getRowPrice()[0]);
  const bool uses_slack = solution[0] > kNegligible;
  has_new_rows_ = add_deviations(point.gains);
  if (has_new_rows_ || !waiting_.empty()) return true;
  has_ended_ = !uses_slack || penalty_ >= kLastPenalty;
  model_->setObjectiveCoefficient(0, penalty_ *= 10);
  return true;
}

}  // namespace correq
