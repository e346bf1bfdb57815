#include "solvers/regret/anchored_iteration.h"

#include <algorithm>
#include <cmath>

namespace correq {
namespace {

using Kind = AnchoredPass::Kind;
using Move = AnchoredPass::Move;

// A slot's size is mostly how far it has just moved. Its value and a floor let one that stood still start.
constexpr double kValueShare = 0.1;
constexpr BySide<double> kSizeFloors{0.001, 0.003};
// Of the mean coupling, for slots that the other side hardly touches.
constexpr double kCouplingShare = 0.001;
// The balance settles where the plan's regret is about this many times that of the prices.
constexpr double kRegretRatio = 10;
constexpr double kLargestRebalancing = 4;
// About the size of a row's coefficient at a leaf, for each unit of chance's probability.
constexpr double kRowStrength = 0.25;
// Keeps quotients within the range of floats, even where nothing moves or pays.
constexpr double kTiny = 1e-12;

double reach_after(std::int64_t count) { return static_cast<double>(count) / static_cast<double>(count + 1); }

// The inverse of a typical one of some numbers, from their sum and that of their squares.
double inverse_size(double sum, double squares) { return sum > kTiny && squares > 0 ? sum / squares : 0; }

AnchoredPass::Sizing sizing_of(const AnchoredTotals::Tallies& tallies, double floor) {
  return {inverse_size(tallies[Tally::kExcursions], tallies[Tally::kSquaredExcursions]),
          kValueShare * inverse_size(tallies[Tally::kValues], tallies[Tally::kSquaredValues]), floor};
}

}  // namespace

std::int64_t AnchoredIteration::epoch_length(std::int64_t age) {
  return std::max<std::int64_t>(16, age / 20);
}

AnchoredTotals AnchoredIteration::run(AnchoredPass pass) const {
  pass.poll = &poll_;
  std::vector<double> factors;
  if (rows_ != nullptr) pass.steering = rows_->steering(rows_->multipliers(), factors);
  return executor_.run_anchored(pass);
}

void AnchoredIteration::start() const {
  run({.kind = Kind::kUniform});
  run({.kind = Kind::kBound, .move = Move::kLand});
  run({.kind = Kind::kPriceStep, .move = Move::kLand});
  const AnchoredPass::Sizing by_value{.by_value = 1, .floor = kTiny};
  renew({by_value, by_value}, false, false);
  for (const Field field :
       {Field::kReplyValues, Field::kReplyAnchors, Field::kTriggerValues, Field::kTriggerAnchors})
    executor_.clear(field);
}

// It first finishes the prices' step of the iteration before.
void AnchoredIteration::step_plan(std::int64_t count, double balance) const {
  run({Kind::kPlanStep, count == 1 ? Move::kStay : Move::kReflect, reach_after(count - 1), balance});
}

void AnchoredIteration::step(std::int64_t count, double balance) const {
  step_plan(count, balance);
  step_prices(Move::kReflect, reach_after(count), balance);
}

void AnchoredIteration::step_prices(Move move, double reach, double balance) const {
  RowPrices::Reading reflection{run({Kind::kPriceStep, move, reach, 1 / balance}).payoffs};
  if (rows_ == nullptr) return;
  // The measures are linear, so those of the reflection follow from those of the values.
  const std::vector<double> earlier = std::exchange(rows_->measured, measure());
  for (std::size_t index = 0; index < earlier.size(); ++index) {
    const double now = rows_->measured[index];
    const double anchor = rows_->anchored[index];
    reflection.measures.push_back(move == Move::kLand ? 2 * now - earlier[index]
                                                      : anchor + (now - anchor) / reach);
  }
  rows_->step(reflection, 1 / balance, move, reach);
}

std::vector<double> AnchoredIteration::measure() const {
  std::vector<double> measured(rows_->measure_count());
  for (int index = 0; index < std::ssize(measured); ++index)
    measured[index] = run({.kind = Kind::kMeasure, .measure = index}).tallies.plan[Tally::kSizes];
  return measured;
}

AnchoredIteration::Landing AnchoredIteration::land(std::int64_t count, double balance) const {
  step_plan(count, balance);
  step_prices(Move::kLand, 0, balance);
  const AnchoredTotals prices = run({.kind = Kind::kBound, .move = Move::kLand});
  return {executor_.run({.shares = Field::kShareValues,
                         .multipliers = Field::kTriggerValues,
                         .prices_gains = true,
                         .finds_whole_gains = true,
                         .steering = {rows_ != nullptr ? rows_->allowances() : Allowances()},
                         .poll = &poll_}),
          prices};
}

double AnchoredIteration::restart(const Landing& landing, double balance, bool keeps_anchor) const {
  const auto& [plan, prices] = landing.prices.tallies;
  const double price_regret = std::ranges::max(landing.plan.violations) +
                              run({.kind = Kind::kPriceRegret}).tallies.prices[Tally::kRegret];
  const BySide<double> distances =
      renew({sizing_of(plan, kSizeFloors.plan), sizing_of(prices, kSizeFloors.prices)}, true, keeps_anchor);
  constexpr double kStill = kTiny * kTiny * kTiny;
  const double by_distance = (distances.prices + kStill) / ((distances.plan + kStill) * balance * balance);
  const double by_regret = kRegretRatio * (price_regret + kTiny) / (plan[Tally::kRegret] + kTiny);
  // Unlike std::pow, a square root rounds alike in every C library.
  const double factor = std::sqrt(std::sqrt(by_distance * by_regret));
  if (std::isnan(factor)) return balance;
  return std::clamp(balance * std::clamp(factor, 1 / kLargestRebalancing, kLargestRebalancing), kTiny,
                    1 / kTiny);
}

// Returns how far each side has come from its old anchor.
BySide<double> AnchoredIteration::renew(const BySide<AnchoredPass::Sizing>& sizing, bool blends,
                                        bool keeps_anchor) const {
  const AnchoredTotals sized = run({.kind = Kind::kSizes, .sizing = sizing});
  const auto& sizes = sized.tallies;
  double row_sizes = 0;
  if (rows_ != nullptr) {
    row_sizes = rows_->renew(sizing.prices, kRowStrength * std::max(sized.leaf_sizes, kTiny), blends);
    rows_->anchored = rows_->measured = measure();
  }
  const double coupling = run({.kind = Kind::kCouplings, .row_coupling = kRowStrength * row_sizes})
                              .tallies.prices[Tally::kCouplings];
  const auto least = [&](const AnchoredTotals::Tallies& side) {
    return kCouplingShare * std::max(coupling, kTiny) / std::max(side[Tally::kSizes], kTiny);
  };
  const auto moved = run({.kind = Kind::kRenew,
                          .least_coupling = {least(sizes.plan), least(sizes.prices)},
                          .blends = blends,
                          .keeps_anchor = keeps_anchor})
                         .tallies;
  return {moved.plan[Tally::kDistance], moved.prices[Tally::kDistance]};
}

}  // namespace correq
