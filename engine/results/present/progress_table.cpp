#include "results/present/progress_table.h"

#include <fmt/format.h>

#include <array>

namespace correq {
namespace {

bool is_round_number(std::int64_t number) {
  while (number >= 10 && number % 10 == 0) number /= 10;
  return number == 1 || number == 2 || number == 5;
}

}  // namespace

std::string ProgressTable::lines_for(const Progress& progress) {
  if (progress.phase != Phase::kSolving || !progress.violation) return {};
  if (has_heading_ && !is_round_number(progress.iteration) && since_row_.seconds() < 30) return {};
  std::string lines;
  if (!has_heading_) {
    lines = fmt::format("{:>10} {:>10} {:>10}", "iteration", "seconds", "violation");
    lines += progress.bound ? fmt::format(" {:>15} {:>15}\n", "objective", "bound") : "\n";
  }
  has_heading_ = true;
  since_row_ = {};
  lines +=
      fmt::format("{:>10} {:>10.2f} {:>10.3e}", progress.iteration, progress.seconds, *progress.violation);
  if (progress.objective && progress.bound)
    lines += fmt::format(" {:>15.8g} {:>15.8g}", *progress.objective, *progress.bound);
  return lines + (progress.outlook.empty() ? "" : "  " + progress.outlook) + "\n";
}

}  // namespace correq
