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

}  // namespace

void write_mps(const SequenceForm& form, const Tape& tape, Concept solution_concept,
               std::span<const double> objective, std::ostream& out, const Poll& poll, bool minimizes) {
  const EntryForm entry_form(form, tape);
  const LinearProgram program = build_program(entry_form, tape, solution_concept, RowUnits::kGame, poll);
  const std::vector<double> costs = program.to_columns(entry_form.entry_values(objective));
  const auto& [columns, flow_columns, flow_rows, rows, floors] = program.constraints;

  MpsLines lines(out, poll);
  lines.add("NAME correq{}\nROWS\n N obj", minimizes ? " FREE" : "\nOBJSENSE\n    MAX");
  for (Index row = 0; row < rows; ++row) lines.add(" {} r{}", row < flow_rows ? 'E' : 'L', row);
  lines.add("COLUMNS");
  for (Index column = 0; column < columns.size(); ++column) {
    const char kind = column < flow_columns ? 'x' : 'v';
    if (costs[column] != 0)
      lines.add(" {}{} obj {}", kind, column, minimizes ? -costs[column] : costs[column]);
    for (const auto& [row, value] : columns[column]) lines.add(" {}{} r{} {}", kind, column, row, value);
  }
  lines.add("RHS\n rhs r0 1\nBOUNDS");
  for (Index column = flow_columns; column < columns.size(); ++column) lines.add(" FR bounds v{}", column);
  lines.add("ENDATA");
  lines.flush();
}

}  // namespace correq
