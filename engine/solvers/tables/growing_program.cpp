#include "solvers/tables/growing_program.h"

#include <algorithm>
#include <numeric>
#include <utility>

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

}  // namespace

GrowingProgram::GrowingProgram(const Table& table, std::span<const double> likely_cells, bool is_badly_scaled)
    : table_(table),
      scales_(is_badly_scaled),
      first_cell_(table.goal().is_maxmin ? 2 : 1),
      has_cell_(table.cell_count()),
      has_deviation_(table.deviation_count()),
      penalty_(kFirstPenalty) {
  simplex_.add_row({}, {1, 1});
  simplex_.add_column({}, -penalty_);
  if (first_cell_ > 1) simplex_.add_column({}, -table.soft_cost());
  for (std::size_t row = 0; row < table.rows().size(); ++row) {
    deviations_.push_back({table.triggers().size(), row});
    simplex_.add_row(table.rows()[row].is_soft ? std::vector{0.0, -1.0} : std::vector{-1.0});
  }
  waiting_ = take_highest(likely_cells, 0, 10 * kCellsPerRound, has_cell_);
  choose_cells(table.objective(), -HUGE_VAL);
}

void GrowingProgram::choose_cells(std::span<const double> scores, double least) {
  for (const std::size_t cell : take_highest(scores, least, kCellsPerRound + cells_.size() / 6, has_cell_))
    waiting_.push_back(cell);
}

std::vector<std::size_t> GrowingProgram::moves_of(std::size_t cell) const {
  std::vector<std::size_t> moves(table_.shape().players());
  for (int player = 0; player < std::ssize(moves); ++player) moves[player] = table_.shape()[player].own(cell);
  return moves;
}

void GrowingProgram::add_waiting_cells() {
  std::vector<double> entries;
  for (const std::size_t cell : std::exchange(waiting_, {})) {
    entries = {1};
    const std::vector<std::size_t> moves = moves_of(cell);
    for (const Deviation& deviation : deviations_)
      entries.push_back(covers(deviation, moves) ? gain(deviation, cell) : 0);
    simplex_.add_column(entries, table_.objective()[cell]);
    cells_.push_back(cell);
  }
}

bool GrowingProgram::add_deviations(std::span<const double> gains) {
  const std::size_t first_new = deviations_.size();
  const double least = kNegligible + values_[0];
  for (std::size_t index = 0; index < table_.triggers().size(); ++index) {
    const Table::Trigger& trigger = table_.triggers()[index];
    const std::size_t count = std::min(kDeviationsPerRecommendation * (trigger.end_told - trigger.first_told),
                                       kMostDeviationsPerTrigger);
    for (const std::size_t action : take_highest(gains.subspan(trigger.first, table_.actions(trigger.player)),
                                                 least, count, has_deviation_, trigger.first))
      deviations_.push_back({index, action});
  }
  std::vector<double> entries;
  std::vector<std::vector<std::size_t>> moves(cells_.size());
  std::ranges::transform(cells_, moves.begin(), [&](std::size_t cell) { return moves_of(cell); });
  for (const Deviation& deviation : std::span(deviations_).subspan(first_new)) {
    entries = {-1};
    entries.resize(first_cell_);
    for (std::size_t column = 0; column < cells_.size(); ++column)
      entries.push_back(covers(deviation, moves[column]) ? gain(deviation, cells_[column]) : 0);
    simplex_.add_row(entries, {-HUGE_VAL, table_.triggers()[deviation.trigger].allowance});
  }
  return deviations_.size() > first_new;
}

bool GrowingProgram::read(TablePoint& point) const {
  double total = 0;
  for (std::size_t column = first_cell_; column < values_.size(); ++column)
    total += std::max(0.0, values_[column]);
  if (!(total > 0)) return false;
  point.cells.assign(table_.cell_count(), 0);
  for (std::size_t column = first_cell_; column < values_.size(); ++column)
    point.cells[cells_[column - first_cell_]] = std::max(0.0, values_[column]) / total;
  point.multipliers.assign(table_.deviation_count(), 0);
  for (std::size_t row = 1; row < duals_.size(); ++row)
    point.multipliers[number_of(deviations_[row - 1])] = std::clamp(duals_[row], 0.0, kLastPenalty);
  return true;
}

TableVertex GrowingProgram::vertex() const {
  TableVertex vertex{.misses_softly = first_cell_ > 1 && simplex_.is_basic(1)};
  for (Index column = first_cell_; column < simplex_.column_count(); ++column) {
    if (simplex_.is_basic(column)) vertex.cells.push_back(cells_[column - first_cell_]);
  }
  for (Index row = 1; row < simplex_.row_count(); ++row) {
    if (!simplex_.has_slack(row)) vertex.deviations.push_back(number_of(deviations_[row - 1]));
  }
  return vertex;
}

bool GrowingProgram::step(TablePoint& point, const Poll& poll) {
  using enum SimplexSettings::Algorithm;
  if (has_new_rows_ && !simplex_.improve(kDual, kNegligible, work_, scales_)) return false;
  has_new_rows_ = false;
  add_waiting_cells();
  if (!simplex_.improve(kPrimal, kNegligible, work_, scales_)) return false;

  values_ = simplex_.point().values;
  duals_ = simplex_.point().duals;
  // Clp has failed.
  has_ended_ = !read(point);
  if (has_ended_) return false;
  table_.find_gains(point, poll);
  table_.find_prices(point, poll);
  work_ += 15.0 * static_cast<double>(table_.cell_count() + table_.deviation_count());

  choose_cells(point.prices, kNegligible + duals_[0]);
  const bool uses_slack = values_[0] > kNegligible;
  has_new_rows_ = add_deviations(point.gains);
  if (has_new_rows_ || !waiting_.empty()) return true;
  has_ended_ = !uses_slack || penalty_ >= kLastPenalty;
  simplex_.set_cost(0, -(penalty_ *= 10));
  return true;
}

void GrowingProgram::archive(Archive& archive) {
  archive.keep(simplex_, values_, duals_, cells_, deviations_, waiting_, has_new_rows_, has_ended_, penalty_,
               work_);
  if (!archive.is_loading()) return;
  has_cell_.assign(has_cell_.size(), false);
  for (const std::vector<std::size_t>* taken : {&cells_, &waiting_}) {
    for (const std::size_t cell : *taken) has_cell_.at(cell) = true;
  }
  for (const Deviation& deviation : deviations_) has_deviation_.at(number_of(deviation)) = true;
}

}  // namespace correq
