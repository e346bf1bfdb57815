#include "solvers/program/program.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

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

// The free columns: one for each set of each reply.
std::size_t count_reply_sets(const EntryForm& form, const std::vector<Trigger>& triggers) {
  // For each player and set, the sets at and below it.
  std::vector<std::vector<std::size_t>> below;
  for (const Treeplex& treeplex : form.players) {
    std::vector<std::size_t>& counts = below.emplace_back(treeplex.infoset_count(), 1);
    for (Index set = treeplex.infoset_count(); set-- > 0;) {
      if (treeplex.previous(set) != kNone) counts[treeplex.previous(set)] += counts[set];
    }
  }
  std::size_t sets = 0;
  for (const auto& [player, set, told] : triggers)
    sets += set == kNone ? below[player].size() : below[player][set];
  return sets;
}

// Each pass writes the incentives afresh: together they take more memory than the program.
void write_rows(const EntryForm& form, const IncentiveWriter& writer, const std::vector<Trigger>& triggers,
                const FlowRows& flow_rows, RowUnits units, const Poll& poll, LinearProgram& program) {
  Constraints& constraints = program.constraints;
  const auto add_rows = [&](const auto& add) {
    constraints.rows = constraints.flow_rows = flow_rows(add);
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
  constraints.columns = {to_index(constraints.flow_columns + count_reply_sets(form, triggers)), add_rows};
}

}  // namespace

std::vector<double> LinearProgram::to_columns(std::span<const double> entry_values) const {
  std::vector<double> values(constraints.columns.size());
  for (Index entry = 0; entry < column_of.size(); ++entry) {
    if (column_of[entry] != kNone) values[column_of[entry]] = entry_values[entry];
  }
  return values;
}

LinearProgram build_program(const EntryForm& form, const Tape& tape, Concept solution_concept, RowUnits units,
                            const Poll& poll) {
  const IncentiveWriter writer(form);
  std::vector<bool> needed(tape.entry_count());
  needed[0] = true;
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
    needed[form.entry_of(form.sequences_of(leaf))] = true;
  const std::vector<Trigger> triggers = all_triggers(solution_concept, form.players);
  for (const Trigger& trigger : triggers) {
    poll();
    for (const auto& term : writer.write(trigger).deviating) {
      if (term.payoff != 0) needed[term.entry] = true;
    }
  }
  tape.mark_needed(needed);

  LinearProgram program;
  for (const bool is_needed : needed) {
    program.column_of.push_back(is_needed ? program.constraints.flow_columns++ : kNone);
  }
  const auto flow_rows = [&](const auto& add) { return add_flow_rows(tape, program.column_of, add); };
  write_rows(form, writer, triggers, flow_rows, units, poll, program);
  return program;
}

LinearProgram build_program(const EntryForm& form, const FlowRows& flow_rows, Concept solution_concept,
                            RowUnits units, const Poll& poll) {
  LinearProgram program;
  program.column_of.resize(program.constraints.flow_columns = form.entry_count);
  std::iota(program.column_of.begin(), program.column_of.end(), 0);
  write_rows(form, IncentiveWriter(form), all_triggers(solution_concept, form.players), flow_rows, units,
             poll, program);
  return program;
}

std::pair<double, double> standardize(std::vector<double>& values, const EntryForm& form, Interval kept) {
  if (values.empty()) return {0, 1};
  std::map<double, std::size_t> counts;
  for (const Index outcome : form.leaf_outcomes) {
    const double value = std::clamp(values[outcome], kept.low, kept.high);
    if (form.chances[outcome] > 0) counts[value] += value == values[outcome] ? 1 : 0;
  }
  const double centre =
      std::ranges::max_element(counts, {}, [](const auto& item) { return item.second; })->first;
  const double width = counts.rbegin()->first - counts.begin()->first;
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] =
        width > 0 && form.chances[i] > 0 ? (std::clamp(values[i], kept.low, kept.high) - centre) / width : 0;
  return {centre, width};
}

}  // namespace correq
