#include "compile/tape/live_part.h"

#include <algorithm>

namespace correq {
namespace {

std::vector<double> thinned_plan(const Tape& tape, std::span<const double> weights, double least_mass) {
  std::vector<double> plan(tape.entry_count());
  plan[0] = 1;
  for (const Operation& operation : tape.operations) {
    double mass = 0;
    for (const Index input : tape.inputs(operation)) mass += plan[input];
    if (mass == 0) continue;
    const std::span outputs = std::span(plan).subspan(operation.output, operation.output_count());
    std::ranges::copy(weights.subspan(operation.output, outputs.size()), outputs.begin());
    normalize(outputs);
    const double* const likeliest = &*std::ranges::max_element(outputs);
    for (double& share : outputs) share = share * mass < least_mass && &share != likeliest ? 0 : share;
    normalize(outputs);
    for (double& output : outputs) output *= mass;
  }
  return plan;
}

// 0 if there are no more than that.
double least_mass_for(const LivePart& part, std::size_t actions) {
  std::vector<double> minor;
  for (const Operation& operation : part.tape.operations) {
    const std::span outputs = std::span(part.plan).subspan(operation.output, operation.output_count());
    for (auto output = outputs.begin(), likeliest = std::ranges::max_element(outputs);
         output != outputs.end(); ++output) {
      if (output != likeliest && *output > 0) minor.push_back(*output);
    }
  }
  if (minor.size() <= actions) return 0;
  std::ranges::nth_element(minor, minor.begin() + static_cast<std::ptrdiff_t>(actions), std::greater());
  return minor[actions] * (1 + 1e-9);
}

}  // namespace

LivePart live_part(const Tape& tape, std::span<const double> weights, double least_mass,
                   std::span<const Index> read) {
  const std::vector<double> plan = thinned_plan(tape, weights, least_mass);
  std::vector<bool> is_needed(plan.size());
  for (const Index entry : read) is_needed[entry] = plan[entry] > 0;
  std::vector<const Operation*> kept;
  for (auto operation = tape.operations.rbegin(); operation != tape.operations.rend(); ++operation) {
    if (operation->is_split() ? plan[operation->input] == 0 : !is_needed[operation->output]) continue;
    for (const Index input : tape.inputs(*operation)) is_needed[input] = plan[input] > 0;
    kept.push_back(&*operation);
  }
  LivePart part;
  std::vector<Index> numbers(plan.size(), kNone);
  numbers[0] = 0;
  std::vector<Index> operands;
  for (auto next = kept.rbegin(); next != kept.rend(); ++next) {
    const Operation& operation = **next;
    operands.clear();
    for (const Index input : tape.inputs(operation)) {
      if (plan[input] > 0) operands.push_back(numbers[input]);
    }
    if (!operation.is_split() && operands.size() == 1) {
      numbers[operation.output] = operands[0];
      continue;
    }
    const Index first = operation.is_split() ? part.tape.split(operands[0], operation.player,
                                                               operation.infoset, operation.arity)
                                             : part.tape.sum(operands);
    for (Index output = 0; output < operation.output_count(); ++output) {
      numbers[operation.output + output] = first + output;
      part.plan.push_back(plan[operation.output + output]);
    }
  }
  for (const Index entry : read) part.read.push_back(plan[entry] > 0 ? numbers[entry] : kNone);
  return part;
}

LivePart with_at_most(LivePart part, std::size_t actions) {
  // The mass that moves can lift other actions above the least.
  for (double least = 0; (least = least_mass_for(part, actions)) > 0;)
    part = live_part(part.tape, part.plan, least);
  return part;
}

void LivePart::archive(Archive& archive) {
  archive.keep_list(tape.operations, [&](Operation& operation) {
    archive.keep(operation.kind, operation.player, operation.infoset, operation.output, operation.arity,
                 operation.input);
  });
  archive.keep(tape.operands, plan, read);
  tape.pairs.resize(plan.size(), kUnnamed);
}

}  // namespace correq
