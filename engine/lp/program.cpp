#include "lp/program.h"

#include <algorithm>
#include <cmath>

namespace correq {
namespace {

double largest_term(const Incentive& incentive) {
  double largest = 0;
  for (const auto& term : incentive.deviating) largest = std::max(largest, std::abs(term.payoff));
  return largest;
}

// One term for each row and entry. Solvers refuse repeated coefficients.
std::vector<Incentive::Term> merged_terms(const Incentive& incentive) {
  std::vector<Incentive::Term> terms = incentive.deviating;
  for (const auto& term : incentive.obeying) terms.push_back({term.entry, kEmptySequence, -term.payoff});
  const auto key = [](const Incentive::Term& term) { return pack(term.sequence, term.entry); };
  std::ranges::stable_sort(terms, {}, key);
  std::vector<Incentive::Term> merged;
  for (const auto& term : terms) {
    if (merged.empty() || key(merged.back()) != key(term)) merged.push_back({term.entry, term.sequence, 0});
    merged.back().payoff += term.payoff;
  }
  std::erase_if(merged, [](const Incentive::Term& term) { return term.payoff == 0; });
  return merged;
}

// For each set of the reply: less than it is worth even if each loss is certain and each gain absent.
std::vector<double> value_floors(const Incentive& incentive, double unit) {
  std::vector<double> values(incentive.reply.sequence_count());
  for (const auto& term : incentive.deviating) values[term.sequence] += std::min(term.payoff, 0.0) / unit;
  std::vector<double> floors(incentive.reply.infoset_count());
  for (Index infoset = incentive.reply.infoset_count(); infoset-- > 0;) {
    const Infoset& set = incentive.reply.infosets[infoset];
    const double best = std::ranges::max(std::span(values).subspan(set.first, set.actions));
    values[set.parent] += best;
    floors[infoset] = best - 1;
  }
  return floors;
}

template <class Add>
Index add_flow_rows(const Tape& tape, const std::vector<Index>& column_of, const Add& add) {
  Index row = 0;
  add(column_of[0], Coefficient{row++, 1});
  std::vector<Index> inputs;
  for (const Operation& operation : tape.operations) {
    if (column_of[operation.output] == kNone) continue;
    for (Index i = 0; i < operation.output_count(); ++i) {
      add(column_of[operation.output + i], Coefficient{row, 1});
    }
    inputs.assign(tape.inputs(operation).begin(), tape.inputs(operation).end());
    std::ranges::sort(inputs);
    for (auto input = inputs.begin(); input != inputs.end();) {
      const auto next = std::upper_bound(input, inputs.end(), *input);
      add(column_of[*input], Coefficient{row, static_cast<double>(input - next)});
      input = next;
    }
    ++row;
  }
  return row;
}

template <class Add>
void add_trigger_rows(const Incentive& incentive, const LinearProgram::Block& block, std::size_t first_column,
                      const std::vector<Index>& column_of, const Add& add) {
  for (const auto& term : merged_terms(incentive)) {
    add(column_of[term.entry], Coefficient{block.first_row + term.sequence, term.payoff / block.unit});
  }
  std::size_t column = first_column;
  for (const Infoset& set : incentive.reply.infosets) {
    add(column, Coefficient{block.first_row + set.parent, 1});
    for (Index action = 0; action < set.actions; ++action) {
      add(column, Coefficient{block.first_row + set.first + action, -1});
    }
    ++column;
  }
}

}  // namespace

std::vector<double> LinearProgram::to_columns(std::span<const double> entry_values) const {
  std::vector<double> values(constraints.columns.size());
  for (Index entry = 0; entry < column_of.size(); ++entry) {
    if (column_of[entry] != kNone) values[column_of[entry]] = entry_values[entry];
  }
  return values;
}

// Each pass writes the incentives afresh: together they take more memory than the program.
LinearProgram build_program(const SequenceForm& form, const Tape& tape, Concept solution_concept,
                            RowUnits units, const Poll& poll) {
  const EntryIndex entries(tape);
  const IncentiveWriter writer(form, entries);
  const std::vector<Trigger> triggers = all_triggers(solution_concept, form.players);

  std::vector<bool> needed(tape.entry_count());
  needed[0] = true;
  for (const Leaf& leaf : form.leaves) needed[entries.at(leaf.sequences)] = true;
  std::size_t free_columns = 0;
  for (const Trigger& trigger : triggers) {
    poll();
    const Incentive incentive = writer.write(trigger);
    free_columns += incentive.reply.infoset_count();
    for (const auto& term : incentive.deviating) {
      if (term.payoff != 0) needed[term.entry] = true;
    }
  }
  tape.mark_needed(needed);

  LinearProgram program;
  Constraints& constraints = program.constraints;
  for (const bool is_needed : needed) {
    program.column_of.push_back(is_needed ? constraints.flow_columns++ : kNone);
  }
  const auto add_rows = [&](const auto& add) {
    constraints.rows = constraints.flow_rows = add_flow_rows(tape, program.column_of, add);
    program.blocks.clear();
    constraints.floors.clear();
    for (const Trigger& trigger : triggers) {
      poll();
      const Incentive incentive = writer.write(trigger);
      const double unit = units == RowUnits::kTrigger ? largest_term(incentive) : 1;
      program.blocks.push_back({constraints.rows, unit > 0 ? unit : 1});
      constraints.rows = to_index(std::size_t{constraints.rows} + incentive.reply.sequence_count());
      const LinearProgram::Block& block = program.blocks.back();
      add_trigger_rows(incentive, block, constraints.flow_columns + constraints.floors.size(),
                       program.column_of, add);
      std::ranges::copy(value_floors(incentive, block.unit), std::back_inserter(constraints.floors));
    }
  };
  constraints.columns = {to_index(constraints.flow_columns + free_columns), add_rows};
  return program;
}

std::vector<double> entry_values(const SequenceForm& form, const Tape& tape, const EntryIndex& entries,
                                 std::span<const double> outcome_values) {
  std::vector<double> values(tape.entry_count());
  if (outcome_values.empty()) return values;
  for (const Leaf& leaf : form.leaves) {
    values[entries.at(leaf.sequences)] += form.outcomes[leaf.outcome].chance * outcome_values[leaf.outcome];
  }
  return values;
}

}  // namespace correq
