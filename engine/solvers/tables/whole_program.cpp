// A trigger's gains all share its obeying payoff, which would make one direction far stiffer than the rest.
// So its multipliers y are measured by |y|^2 + (sum of y)^2.
#include "solvers/tables/whole_program.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

#include "solvers/tables/dense_kernels.h"

namespace correq {
namespace {

constexpr int kNormIterations = 30;
constexpr std::int64_t kRestartCheck = 8;

// Lowers the values by the threshold t, but not below 0, so that they sum to total + give * t. Newton's
// method finds it, from any first guess.
void lower_to(std::span<double> values, double total, double give, double& threshold) {
  for (double last = -1, round = 0; round < 100; ++round) {
    double sum = 0;
    std::size_t above = 0;
    for (const double value : values) {
      const bool is_above = value > threshold;
      sum += value * static_cast<double>(is_above);
      above += static_cast<std::size_t>(is_above);
    }
    const auto count = static_cast<double>(above);
    if (count == last) break;
    last = count;
    threshold = count + give > 0 ? (sum - total) / (count + give) : std::ranges::max(values) - total;
  }
  for (double& value : values) value = 0.5 * (value - threshold + std::abs(value - threshold));
}

}  // namespace

void WholeProgram::start(TablePoint point, double balance, const Poll& poll) {
  const auto cells = static_cast<double>(table_.cell_count());
  step_ = 0.95 / estimate_norm(poll);
  balance_ = balance > 0 ? balance : std::sqrt(cells);
  thresholds_.resize(table_.triggers().size() + 1);
  next_ = std::move(point);
  next_.cells.resize(table_.cell_count(), 1 / cells);
  next_.multipliers.resize(table_.deviation_count());
  table_.find_gains(next_, poll);
  table_.find_prices(next_, poll, has_objective_);
  anchor_ = now_ = next_;
}

void WholeProgram::archive(Archive& archive) {
  archive.keep(anchor_, now_, next_, thresholds_, step_, balance_, iterations_, since_restart_, first_move_,
               last_move_);
}

// By the power method, over changes of the cells that keep their sum.
double WholeProgram::estimate_norm(const Poll& poll) const {
  TablePoint probe;
  std::mt19937 random(1);
  for (std::size_t cell = 0; cell < table_.cell_count(); ++cell)
    probe.prices.push_back(static_cast<double>(random()));
  double length = 0;
  for (int round = 0; round < kNormIterations; ++round) {
    std::swap(probe.cells, probe.prices);
    const double mean = sum_of(probe.cells) / static_cast<double>(probe.cells.size());
    for (double& value : probe.cells) value -= mean;
    length = std::sqrt(std::inner_product(probe.cells.begin(), probe.cells.end(), probe.cells.begin(), 0.0));
    if (!(length > 0)) return 1;
    for (double& value : probe.cells) value /= length;
    table_.find_gains(probe, poll, false);
    std::swap(probe.multipliers, probe.gains);
    for (const Table::Trigger& trigger : table_.triggers()) {
      const std::span own =
          std::span(probe.multipliers).subspan(trigger.first, table_.actions(trigger.player));
      const double shared = sum_of(own) / static_cast<double>(own.size() + 1);
      for (double& value : own) value -= shared;
    }
    table_.find_prices(probe, poll, false);
  }
  return std::sqrt(length);
}

std::array<double, 2> WholeProgram::distances(const TablePoint& one, const TablePoint& other) const {
  std::array<double, 2> squares{};
  for (std::size_t cell = 0; cell < one.cells.size(); ++cell)
    squares[0] += (one.cells[cell] - other.cells[cell]) * (one.cells[cell] - other.cells[cell]);
  for (const Table::Trigger& trigger : table_.triggers()) {
    double sum = 0;
    for (std::size_t at = trigger.first; at < trigger.first + table_.actions(trigger.player); ++at) {
      const double change = one.multipliers[at] - other.multipliers[at];
      sum += change;
      squares[1] += change * change;
    }
    squares[1] += sum * sum;
  }
  return squares;
}

bool WholeProgram::should_restart() {
  if (since_restart_ % kRestartCheck != 0) return false;
  const auto [of_cells, of_multipliers] = distances(now_, next_);
  double coupling = 0;
  for (std::size_t cell = 0; cell < now_.cells.size(); ++cell)
    coupling += (next_.cells[cell] - now_.cells[cell]) * (next_.prices[cell] - now_.prices[cell]);
  const double move =
      std::sqrt(std::abs(balance_ * of_cells + of_multipliers / balance_ + 2 * step_ * coupling));
  const bool has_risen = move > std::exchange(last_move_, move);
  if (since_restart_ == 0) first_move_ = move;
  return since_restart_ > 0 &&
         (move <= (has_risen ? 0.8 : 0.2) * first_move_ || 5 * since_restart_ >= iterations_);
}

void WholeProgram::iterate(const Poll& poll) {
  const double cell_step = step_ / balance_;
  const double multiplier_step = step_ * balance_;
  for (std::size_t cell = 0; cell < now_.cells.size(); ++cell)
    next_.cells[cell] = now_.cells[cell] + cell_step * now_.prices[cell];
  lower_to(next_.cells, 1, 0, thresholds_.back());
  table_.find_gains(next_, poll);
  for (std::size_t index = 0; index < table_.triggers().size(); ++index) {
    const Table::Trigger& trigger = table_.triggers()[index];
    const std::size_t count = table_.actions(trigger.player);
    double total = 0;
    for (std::size_t at = trigger.first; at < trigger.first + count; ++at) {
      total += now_.multipliers[at];
      next_.multipliers[at] = now_.multipliers[at] + multiplier_step * (2 * next_.gains[at] - now_.gains[at]);
    }
    lower_to(std::span(next_.multipliers).subspan(trigger.first, count), total, 1, thresholds_[index]);
  }
  table_.find_prices(next_, poll, has_objective_);
  ++iterations_;

  if (should_restart()) {
    const auto [of_cells, of_multipliers] = distances(anchor_, next_);
    if (of_cells > 0 && of_multipliers > 0)
      balance_ *= std::clamp(std::sqrt(std::sqrt(of_multipliers / of_cells) / balance_), 0.25, 4.0);
    anchor_ = now_ = next_;
    since_restart_ = 0;
    return;
  }
  // Gains and prices are affine, so they follow without another product.
  const double pull = 1 / static_cast<double>(++since_restart_ + 1);
  for (const auto part :
       {&TablePoint::cells, &TablePoint::multipliers, &TablePoint::gains, &TablePoint::prices}) {
    const std::span<double> now = now_.*part;
    const std::span<const double> next = next_.*part;
    const std::span<const double> anchor = anchor_.*part;
    for (std::size_t at = 0; at < now.size(); ++at)
      now[at] = (1 - pull) * (2 * next[at] - now[at]) + pull * anchor[at];
  }
}

}  // namespace correq
