#include "solvers/program/mps.h"

#include <fmt/format.h>

#include <ostream>

#include "solvers/program/program.h"

namespace correq {
namespace {

class MpsLines {
 public:
  MpsLines(std::ostream& out, const Poll& poll) : out_(out), poll_(poll) {}

  template <class... Args>
  void add(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(fmt::appender(buffer_), format, std::forward<Args>(args)...);
    buffer_.push_back('\n');
    if (buffer_.size() >= kChunkBytes) flush();
  }

  void flush() {
    poll_();
    out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
    buffer_.clear();
  }

 private:
  static constexpr std::size_t kChunkBytes = 1U << 16U;

  std::ostream& out_;
  const Poll& poll_;
  fmt::memory_buffer buffer_;
};

// With no division by a unit, so that a row's dual is its price.
ProgramGoal in_game_units(const Goal& goal, int players) {
  ProgramGoal plain(goal, std::vector<ValueUnit>(players));
  const std::vector<GoalRow> given = goal.rows(players);
  for (std::size_t index = 0; index < given.size(); ++index) {
    ScaledRow& row = plain.rows[index];
    row.factors = given[index].weights;
    row.measure_factor = given[index].sign * row.measure_unit.scale;
    row.least = given[index].least - given[index].sign * row.measure_unit.center;
  }
  return plain;
}

// Those after the flow rows; docs/reference/commands.md explains them.
std::vector<std::string> row_names(const MpsSubject& subject, const LinearProgram& program,
                                   const Poll& poll) {
  const EntryForm& form = subject.form;
  const IncentiveWriter writer(form);
  std::vector<std::string> names;
  for (const Trigger& trigger : program.goal.triggers(subject.solution_concept, form.players)) {
    poll();
    const Treeplex& tree = form.players[trigger.player];
    const auto move = [&](Index sequence) {
      const Index set = tree.infoset_of[sequence];
      return fmt::format("_s{}a{}", subject.numbers[trigger.player][set],
                         sequence - tree.infosets[set].first + 1);
    };
    std::string name = fmt::format("p{}", trigger.player + 1);
    if (subject.solution_concept == Concept::kEfce) name += move(trigger.told);
    if (subject.solution_concept == Concept::kEfcce)
      name += fmt::format("_s{}", subject.numbers[trigger.player][trigger.infoset]);
    names.push_back(name);
    const std::vector<Index> sequences = writer.write(trigger).sequences;
    for (const Index sequence : std::span(sequences).subspan(1))
      names.push_back(name + "_plays" + move(sequence));
  }
  int soft_rows = 0;
  for (const GoalRow& row : subject.goal.rows(form.player_count())) {
    names.push_back(row.is_soft()
                        ? fmt::format("maxmin_p{}", ++soft_rows + 1)
                        : fmt::format("require{}{}", row.condition - subject.goal.conditions.data() + 1,
                                      row.sign < 0 ? "_reversed" : ""));
  }
  if (soft_rows > 0) names.emplace_back("maxmin_p1");
  return names;
}

}  // namespace

void write_mps(const MpsSubject& subject, std::ostream& out, const Poll& poll, bool minimizes) {
  const EntryForm& form = subject.form;
  const LinearProgram program = build_program(form, subject.tape, subject.solution_concept, RowUnits::kGame,
                                              poll, in_game_units(subject.goal, form.player_count()));
  std::vector<double> costs = program.to_columns(form.entry_values(subject.objective));
  if (program.goal.has_soft_rows()) costs.back() = -1;
  const auto& [columns, flow_columns, flow_rows, rows, floors, limits] = program.constraints;
  const std::vector<std::string> names = row_names(subject, program, poll);
  const auto name = [&, first = flow_rows](Index row) {
    return row < first ? fmt::format("r{}", row) : names[row - first];
  };

  MpsLines lines(out, poll);
  lines.add("NAME correq{}\nROWS\n N obj", minimizes ? " FREE" : "\nOBJSENSE\n    MAX");
  for (Index row = 0; row < rows; ++row) lines.add(" {} {}", row < flow_rows ? 'E' : 'L', name(row));
  lines.add("COLUMNS");
  for (Index column = 0; column < columns.size(); ++column) {
    const char kind = column < flow_columns ? 'x' : 'v';
    if (costs[column] != 0)
      lines.add(" {}{} obj {}", kind, column, minimizes ? -costs[column] : costs[column]);
    for (const auto& [row, value] : columns[column]) lines.add(" {}{} {} {}", kind, column, name(row), value);
  }
  lines.add("RHS\n rhs r0 1");
  for (const auto& [row, limit] : limits) lines.add(" rhs {} {}", name(row), limit);
  lines.add("BOUNDS");
  for (Index column = flow_columns; column < columns.size(); ++column) lines.add(" FR bounds v{}", column);
  lines.add("ENDATA");
  lines.flush();
}

}  // namespace correq
