#include "solvers/program/tuples/first_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/parallel_for.h"

namespace correq {
namespace {

// A run is one task. Below a few of them, a second thread costs more than it saves.
constexpr std::size_t kItemsOfARun = 8192;
constexpr std::size_t kLeastParallelItems = 100'000;

// An epoch lasts this share of all earlier iterations, but no less than that many.
constexpr double kShareOfAnEpoch = 0.06;
constexpr double kShortestEpoch = 64;

// The first size of a free column, beside 1 for a dual and its start for a flow.
constexpr double kSizeOfAValue = 0.1;
constexpr double kLeastSize = 1e-6;

// A size is the excursion, and these shares of the value and of the first size.
constexpr double kShareOfTheValue = 0.3;
constexpr double kShareOfTheFirst = 0.03;

// The mean size of the values in multiples of `units`, with each weighted by itself.
double typical_size(const std::vector<double>& values, const std::vector<double>& units) {
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double size = std::abs(values[i]) / units[i];
    sum += size;
    squares += size * size;
  }
  return squares > 0 ? squares / sum : 1;
}

}  // namespace

std::vector<double> FirstOrder::Side::in_given_order() const {
  std::vector<double> values(places.size());
  for (std::size_t line = 0; line < places.size(); ++line) values[line] = stepped[places[line]];
  return values;
}

template <class Term, class Visit>
void FirstOrder::Side::sum_lines(const Run& run, const Term& term, const Visit& visit) const {
  const Index* other = others.data() + run.first_item;
  const double* coefficient = coefficients.data() + run.first_item;
  for (Index line = run.first; line < run.end; ++line) {
    double sum = 0;
    for (Index item = 0; item < run.length; ++item) sum += term(*coefficient++, *other++);
    visit(line, sum);
  }
}

FirstOrder::FirstOrder(const Constraints& constraints, std::span<const double> costs,
                       std::span<const double> start, const Poll& poll) {
  const Groups<Coefficient>& columns = constraints.columns;
  const Groups<Coefficient> rows(constraints.rows, [&](const auto& add) {
    for (Index column = 0; column < columns.size(); ++column) {
      for (const auto& [row, value] : columns[column]) add(row, Coefficient{column, value});
    }
  });
  poll();
  lay_out(columns_, columns, 0, constraints.flow_columns);
  poll();
  lay_out(rows_, rows, constraints.flow_rows, constraints.rows);
  poll();
  fill(columns_, columns, rows_, -1);
  fill(rows_, rows, columns_, 1);
  poll();
  rows_.constants[rows_.places[0]] = -1;
  std::ranges::fill(rows_.sizes, 1);
  for (Index column = 0; column < columns.size(); ++column) {
    const Index place = columns_.places[column];
    columns_.constants[place] = costs[column];
    if (column < start.size()) columns_.point[place] = start[column];
    columns_.sizes[place] = column < start.size() ? std::max(start[column], kLeastSize) : kSizeOfAValue;
  }
  for (Side* side : {&columns_, &rows_}) {
    side->first_sizes = side->sizes;
    side->anchor = side->stepped = side->point;
  }
  set_steps(columns_, rows_);
  set_steps(rows_, columns_);
}

void FirstOrder::go_on_from(Progress progress) {
  if (progress.columns.point.size() != columns_.point.size() ||
      progress.rows.point.size() != rows_.point.size())
    return;
  static_cast<Iterates&>(columns_) = std::move(progress.columns);
  static_cast<Iterates&>(rows_) = std::move(progress.rows);
  balance_ = progress.balance;
  iterations_ = progress.iterations;
  restarted_at_ = progress.restarted_at;
}

std::uint64_t FirstOrder::bytes_needed(const Constraints& constraints) {
  return constraints.columns.item_count() * (sizeof(Coefficient) + 2 * (sizeof(Index) + sizeof(double))) +
         (constraints.columns.size() + constraints.rows) * 14 * sizeof(double);
}

void FirstOrder::lay_out(Side& side, const Groups<Coefficient>& lines, Index first_bounded,
                         Index end_bounded) {
  const auto kind = [&](Index line) {
    return std::pair(line >= first_bounded && line < end_bounded, lines[line].size());
  };
  std::vector<Index> order(lines.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, kind);
  side.places.resize(lines.size());
  std::size_t items = 0;
  for (Index place = 0; place < order.size(); ++place) {
    const auto [is_bounded, length] = kind(order[place]);
    if (place == 0 || kind(order[place - 1]) != kind(order[place]) ||
        items - side.runs.back().first_item >= kItemsOfARun)
      side.runs.push_back({place, place, to_index(length), items, is_bounded ? 0 : -HUGE_VAL});
    ++side.runs.back().end;
    side.places[order[place]] = place;
    items += length;
  }
  for (std::vector<double>* values :
       {&side.constants, &side.point, &side.reflected, &side.steps, &side.excursions, &side.sizes})
    values->resize(lines.size());
}

void FirstOrder::fill(Side& side, const Groups<Coefficient>& lines, const Side& other, double sign) {
  std::vector<Index> order(lines.size());
  for (Index line = 0; line < lines.size(); ++line) order[side.places[line]] = line;
  side.others.reserve(lines.item_count());
  side.coefficients.reserve(lines.item_count());
  for (const Index line : order) {
    for (const auto& [index, value] : lines[line]) {
      side.others.push_back(other.places[index]);
      side.coefficients.push_back(sign * value);
    }
  }
}

bool FirstOrder::iterate() {
  ++iterations_;
  advance(columns_, rows_.point, 1 / balance_);
  advance(rows_, columns_.reflected, balance_);
  return static_cast<double>(iterations_ - restarted_at_) >=
         std::max(kShortestEpoch, kShareOfAnEpoch * static_cast<double>(restarted_at_));
}

void FirstOrder::advance(Side& side, const std::vector<double>& other, double weight) const {
  const auto age = static_cast<double>(iterations_ - restarted_at_);
  const auto advance_run = [&, weight, freedom = age / (age + 1)](std::size_t index) {
    const Side::Run run = side.runs[index];
    side.sum_lines(
        run, [&](double coefficient, Index line) { return coefficient * other[line]; },
        [&](Index line, double sum) {
          const double point = side.point[line];
          const double anchor = side.anchor[line];
          const double stepped =
              std::max(point + weight * side.steps[line] * (side.constants[line] + sum), run.floor);
          const double reflected = 2 * stepped - point;
          side.stepped[line] = stepped;
          side.reflected[line] = reflected;
          side.point[line] = anchor + freedom * (reflected - anchor);
          side.excursions[line] = std::max(side.excursions[line], std::abs(stepped - anchor));
        });
  };
  if (side.others.size() >= kLeastParallelItems)
    return parallel_for(std::size_t{0}, side.runs.size(), advance_run);
  for (std::size_t index = 0; index < side.runs.size(); ++index) advance_run(index);
}

FirstOrder::Residuals FirstOrder::residuals() const {
  Residuals residuals;
  residuals.lagrangian = residuals.objective =
      std::inner_product(columns_.constants.begin(), columns_.constants.end(), columns_.stepped.begin(), 0.0);
  for (const Side::Run& run : rows_.runs) {
    rows_.sum_lines(
        run, [&](double coefficient, Index column) { return coefficient * columns_.stepped[column]; },
        [&](Index row, double sum) {
          const double excess = sum + rows_.constants[row];
          const double violation = std::abs(std::max(excess, run.floor));
          residuals.lagrangian -= rows_.stepped[row] * excess;
          residuals.priced += std::abs(rows_.stepped[row]) * violation;
          residuals.largest = std::max(residuals.largest, violation);
        });
  }
  return residuals;
}

void FirstOrder::resize(Side& side) {
  const double excursion = typical_size(side.excursions, side.first_sizes);
  const double size = typical_size(side.stepped, side.first_sizes);
  for (std::size_t line = 0; line < side.sizes.size(); ++line) {
    side.sizes[line] = side.excursions[line] / excursion +
                       kShareOfTheValue * std::abs(side.stepped[line]) / size +
                       kShareOfTheFirst * side.first_sizes[line];
  }
}

// Steps of size / (|coefficients| x the other side's sizes) are short enough whatever the sizes, by Schur's
// test, and so is the geometric mean of two such choices.
void FirstOrder::set_steps(Side& side, const Side& other) {
  for (const Side::Run& run : side.runs) {
    side.sum_lines(
        run, [&](double coefficient, Index line) { return std::abs(coefficient) * other.sizes[line]; },
        [&](Index line, double sum) {
          const double step = sum > 0 ? 0.999 * side.sizes[line] / sum : 1;
          side.steps[line] = side.steps[line] > 0 ? std::sqrt(side.steps[line] * step) : step;
        });
  }
}

void FirstOrder::restart(const Residuals& residuals, double dual_error) {
  resize(columns_);
  resize(rows_);
  set_steps(columns_, rows_);
  set_steps(rows_, columns_);
  for (Side* side : {&columns_, &rows_}) {
    side->point = side->anchor = side->stepped;
    std::ranges::fill(side->excursions, 0);
  }
  // Longer steps of the duals buy feasibility, and longer ones of the values buy a better bound.
  const double change = std::sqrt(residuals.priced / std::abs(dual_error));
  if (!std::isnan(change)) balance_ = std::clamp(balance_ * std::clamp(change, 0.25, 4.0), 1e-6, 1e6);
  restarted_at_ = iterations_;
}

}  // namespace correq
