#include "compile/tape/tape.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace correq {
namespace {

// `worth(split)` is what one unit of mass on the split's source earns through it.
template <class Real, class Worth>
void propagate_back(const Tape& tape, std::vector<Real>& gradient, const Worth& worth) {
  for (auto operation = tape.operations.rbegin(); operation != tape.operations.rend(); ++operation) {
    const Real value = operation->is_split() ? worth(*operation) : gradient[operation->output];
    if (value == 0) continue;
    for (const Index input : tape.inputs(*operation)) gradient[input] += value;
  }
}

}  // namespace

Index Tape::split(Index source, int player, Index infoset, Index actions) {
  const Index output = entry_count();
  pairs.resize(to_index(pairs.size() + actions), kUnnamed);
  operations.push_back(
      {Operation::Kind::kSplit, static_cast<std::uint8_t>(player), infoset, output, actions, source});
  return output;
}

Index Tape::sum(std::span<const Index> entries) {
  const Index output = to_index(pairs.size());
  pairs.push_back(kUnnamed);
  operations.push_back(
      {Operation::Kind::kSum, 0, kNone, output, to_index(entries.size()), to_index(operands.size())});
  operands.insert(operands.end(), entries.begin(), entries.end());
  return output;
}

void Tape::mark_needed(std::vector<bool>& entries) const {
  for (auto operation = operations.rbegin(); operation != operations.rend(); ++operation) {
    const auto first = entries.begin() + operation->output;
    const auto last = first + operation->output_count();
    if (std::find(first, last, true) == last) continue;
    std::fill(first, last, true);
    for (const Index input : inputs(*operation)) entries[input] = true;
  }
}

EntryIndex::EntryIndex(const Tape& tape) : entries_(tape.pairs.size()) {
  for (Index entry = 0; entry < tape.entry_count(); ++entry) {
    const SequencePair pair = tape.pairs[entry];
    if (pair != kUnnamed) entries_.insert(pack(pair[0], pair[1]), entry);
  }
}

Index EntryIndex::at(SequencePair pair) const {
  const Index entry = find(pair);
  if (entry == kNone) throw std::logic_error("the tape lacks an entry that is read");
  return entry;
}

void normalize(std::span<double> weights) {
  double total = 0;
  for (const double weight : weights) total += std::max(weight, 0.0);
  const double uniform = 1.0 / static_cast<double>(weights.size());
  for (double& weight : weights) weight = total > 0 ? std::max(weight, 0.0) / total : uniform;
}

std::vector<double> run_forward(const Tape& tape, std::span<const double> weights) {
  std::vector<double> plan(weights.begin(), weights.end());
  plan[0] = 1;
  for (const Operation& operation : tape.operations) {
    double mass = 0;
    for (const Index input : tape.inputs(operation)) mass += plan[input];
    const std::span outputs = std::span(plan).subspan(operation.output, operation.output_count());
    normalize(outputs);
    for (double& output : outputs) output *= mass;
  }
  return plan;
}

std::vector<double> run_backward(const Tape& tape, std::span<const double> weights,
                                 std::vector<double> gradient) {
  std::vector<double> strategy;
  propagate_back(tape, gradient, [&](const Operation& split) {
    strategy.assign(weights.begin() + split.output, weights.begin() + split.output + split.arity);
    normalize(strategy);
    return std::inner_product(strategy.begin(), strategy.end(), gradient.begin() + split.output, 0.0);
  });
  return gradient;
}

template <class Real>
Real best_response(const Tape& tape, std::vector<Real> gradient) {
  propagate_back(tape, gradient, [&](const Operation& split) {
    return *std::max_element(gradient.begin() + split.output, gradient.begin() + split.output + split.arity);
  });
  return gradient[0];
}

double best_choices(const Tape& tape, std::vector<double>& gradient,
                    const std::function<void(const Operation&, Index)>& choose) {
  const auto best_output = [&](const Operation& split) {
    const auto first = gradient.begin() + split.output;
    return static_cast<Index>(std::max_element(first, first + split.arity) - gradient.begin());
  };
  propagate_back(tape, gradient, [&](const Operation& split) { return gradient[best_output(split)]; });
  std::vector<char> is_reached(gradient.size());
  // The other sums cannot matter, and they are the long ones.
  std::vector<char> leads_to_a_split(gradient.size());
  for (auto operation = tape.operations.rbegin(); operation != tape.operations.rend(); ++operation) {
    if (!operation->is_split() && leads_to_a_split[operation->output] == 0) continue;
    for (const Index input : tape.inputs(*operation)) leads_to_a_split[input] = 1;
  }
  is_reached[0] = 1;
  for (const Operation& operation : tape.operations) {
    if (!operation.is_split() && leads_to_a_split[operation.output] == 0) continue;
    if (std::ranges::none_of(tape.inputs(operation), [&](Index input) { return is_reached[input] != 0; }))
      continue;
    const Index output = operation.is_split() ? best_output(operation) : operation.output;
    is_reached[output] = 1;
    if (operation.is_split()) choose(operation, output - operation.output);
  }
  return gradient[0];
}

template double best_response(const Tape&, std::vector<double>);
template long double best_response(const Tape&, std::vector<long double>);

}  // namespace correq
