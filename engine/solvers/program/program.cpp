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

template <class Add>
void add_goal_rows(const EntryForm& form, LinearProgram& program, const Add& add) {
  Constraints& constraints = program.constraints;
  program.first_goal_row = constraints.rows;
  const std::size_t soft_column = constraints.flow_columns + constraints.floors.size();
  for (const ScaledRow& row : program.goal.rows) {
    std::vector<double> values(constraints.flow_columns);
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
      values[program.column_of[form.entry_of(form.sequences_of(leaf))]] +=
          ProgramGoal::value_at(row, form, leaf);
    for (Index column = 0; column < values.size(); ++column) {
      if (values[column] != 0) add(column, Coefficient{constraints.rows, -values[column]});
    }
    if (row.is_soft) add(soft_column, Coefficient{constraints.rows, -1});
    if (row.least != 0) constraints.limits.push_back({constraints.rows, -row.least});
    ++constraints.rows;
  }
  if (!program.goal.has_soft_rows()) return;
  add(soft_column, Coefficient{constraints.rows++, -1});
  constraints.floors.push_back(-1);
}

void add_allowance(const Incentive& incentive, const Allowance& allowance, const LinearProgram::Block& block,
                   Constraints& constraints) {
  if (allowance.leaving != 0) constraints.limits.push_back({block.first_row, allowance.leaving / block.unit});
  const Index staying = staying_sequence(incentive);
  if (staying == kNone || allowance.staying == allowance.leaving) return;
  const double further = (allowance.staying - allowance.leaving) / block.unit;
  constraints.limits.push_back({block.first_row + staying, further});
  constraints.floors[constraints.floors.size() - incentive.reply.infoset_count()] -= further;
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
    constraints.limits.clear();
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
      add_allowance(incentive, program.goal.allowance(trigger.player), block, constraints);
    }
    add_goal_rows(form, program, add);
  };
  const std::size_t free_columns = count_reply_sets(form, triggers) + (program.goal.has_soft_rows() ? 1 : 0);
  constraints.columns = {to_index(constraints.flow_columns + free_columns), add_rows};
}

}  // namespace

ProgramGoal::ProgramGoal(const Goal& goal, std::span<const ValueUnit> units)
    : rows(scaled_rows(goal, units)) {
  for (int player = 0; player < std::ssize(units); ++player) {
    const double allowed = goal.epsilon / units[player].scale;
    allowances.push_back(
        goal.is_committed(player) ? std::nullopt : std::optional(Allowance{allowed, std::max(allowed, 0.0)}));
  }
}

std::vector<Trigger> ProgramGoal::triggers(Concept solution_concept,
                                           std::span<const Treeplex> players) const {
  std::vector<Trigger> all = all_triggers(solution_concept, players);
  std::erase_if(all,
                [&](const Trigger& trigger) { return !allowances.empty() && !allowances[trigger.player]; });
  return all;
}

double ProgramGoal::value_at(const ScaledRow& row, const EntryForm& form, Index leaf) {
  const Index outcome = form.leaf_outcomes[leaf];
  double value = row.measure < 0 ? 0 : row.measure_factor * form.measures[row.measure][leaf];
  for (int player = 0; player < form.player_count(); ++player)
    value += row.factors[player] * form.payoffs[player][outcome];
  return form.chances[outcome] * value;
}

Index staying_sequence(const Incentive& incentive) {
  if (incentive.trigger.infoset == kNone || incentive.sequences[0] == incentive.trigger.told) return kNone;
  return to_index(std::ranges::find(incentive.sequences, incentive.trigger.told) -
                  incentive.sequences.begin());
}

std::vector<double> LinearProgram::to_columns(std::span<const double> entry_values) const {
  std::vector<double> values(constraints.columns.size());
  for (Index entry = 0; entry < column_of.size(); ++entry) {
    if (column_of[entry] != kNone) values[column_of[entry]] = entry_values[entry];
  }
  return values;
}

LinearProgram build_program(const EntryForm& form, const Tape& tape, Concept solution_concept, RowUnits units,
                            const Poll& poll, const ProgramGoal& goal) {
  const IncentiveWriter writer(form);
  std::vector<bool> needed(tape.entry_count());
  needed[0] = true;
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
    needed[form.entry_of(form.sequences_of(leaf))] = true;
  const std::vector<Trigger> triggers = goal.triggers(solution_concept, form.players);
  for (const Trigger& trigger : triggers) {
    poll();
    for (const auto& term : writer.write(trigger).deviating) {
      if (term.payoff != 0) needed[term.entry] = true;
    }
  }
  tape.mark_needed(needed);

  LinearProgram program;
  program.goal = goal;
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
