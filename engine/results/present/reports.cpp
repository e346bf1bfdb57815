#include "results/present/reports.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/names.h"
#include "base/numbers.h"
#include "base/words.h"
#include "games/catalog/registry.h"
#include "results/present/json.h"

namespace correq {
namespace {

using Table = std::vector<std::vector<std::string>>;

// Adding 0 turns -0 into 0.
std::string figure(double value) { return fmt::format("{:.9g}", value + 0.0); }

// A short fraction stands beside its decimals. A whole number needs none.
std::string figure(double value, const std::string& fraction) {
  constexpr std::size_t kLongestFraction = 24;
  const bool adds_something =
      fraction.size() <= kLongestFraction && !fraction.empty() && fraction != figure(value);
  return figure(value) + (adds_something ? " (" + fraction + ")" : "");
}

std::string payoffs_text(std::span<const double> payoffs, const Exact* exact = nullptr) {
  std::vector<std::string> texts;
  for (const double payoff : payoffs)
    texts.push_back(figure(payoff, exact != nullptr ? exact->payoffs.at(texts.size()) : ""));
  return join(texts);
}

std::string brief_list(std::span<const double> values) {
  std::vector<std::string> texts;
  for (const double value : values) texts.push_back(fmt::format("{:.3g}", value));
  return join(texts);
}

// With each player's tolerance, where they differ.
std::string held_to(std::span<const double> values, std::span<const double> tolerances) {
  if (tolerances.empty()) return brief_list(values);
  const bool are_alike = std::ranges::all_of(tolerances, [&](double tolerance) {
    return brief_list({&tolerance, 1}) == brief_list(tolerances.first(1));
  });
  return fmt::format("{} (tolerance{} {})", brief_list(values), are_alike ? "" : "s",
                     brief_list(are_alike ? tolerances.first(1) : tolerances));
}

// Enough significant digits for each axis to show the difference between any two values to three digits.
int digits_to_tell_apart(const std::vector<std::array<double, 2>>& vertices, int axis, double resolution) {
  constexpr int kUsual = 9;
  constexpr int kAll = 17;
  int digits = kUsual;
  for (const auto& vertex : vertices) {
    for (const auto& other : vertices) {
      const double difference = std::abs(vertex[axis] - other[axis]);
      if (difference <= resolution || vertex[axis] == 0) continue;
      digits =
          std::max(digits, 3 + static_cast<int>(std::ceil(std::log10(std::abs(vertex[axis]) / difference))));
    }
  }
  return std::min(digits, kAll);
}

std::string polygon_text(const std::string& title, const std::vector<std::array<double, 2>>& vertices,
                         const PayoffRegion& region) {
  const double tolerance = region.tolerance;
  std::array digits{digits_to_tell_apart(vertices, 0, tolerance),
                    digits_to_tell_apart(vertices, 1, tolerance)};
  // One axis may be resolved more finely than the tolerance.
  for (;; ++digits[0], ++digits[1]) {
    Table table{{fmt::format("u{}", region.players[0] + 1), fmt::format("u{}", region.players[1] + 1)}};
    for (const auto& [first, second] : vertices)
      table.push_back(
          {fmt::format("{:.{}g}", first + 0.0, digits[0]), fmt::format("{:.{}g}", second + 0.0, digits[1])});
    if (std::set(table.begin(), table.end()).size() == table.size() || std::ranges::min(digits) >= 17)
      return vertices.empty() ? "" : "\n" + title + "\n" + aligned(table, "  ");
  }
}

std::string method_text(const Result& result) {
  return fmt::format("{} in {}, {}", name_of(result.method), name_of(result.precision),
                     result.compiler == "none" ? "with no tape" : "compiled by " + result.compiler);
}

std::string unproven_text(double objective, double bound) {
  const double gap = std::abs(bound - objective);
  const std::string share =
      bound == 0 ? "" : fmt::format(", or {:.3g}% of the bound", 100 * gap / std::abs(bound));
  return fmt::format(
      "\nThis is an equilibrium, but it is not proved to be the best one.\n"
      "It scores {}, {} scores above {}.\n"
      "The gap is {:.3g}{}.\n",
      figure(objective),
      objective > bound ? "thanks to the tolerance: no exact equilibrium" : "and no equilibrium",
      figure(bound), gap, share);
}

std::string team_text(Status status, double guarantee, double bound) {
  const std::string sides =
      fmt::format("\nThe team's lottery guarantees it {}, and the others' lottery holds it to {}.\n",
                  figure(guarantee), figure(bound));
  return status == Status::kConverged
             ? sides
             : sides +
                   fmt::format("They are {:.2g} apart, so a better lottery may exist.\n", bound - guarantee);
}

void add_conditions(std::span<const Requirement> conditions, Table& table) {
  for (const Requirement& condition : conditions) table.push_back({"condition", condition_words(condition)});
}

std::string stopped_early_text(Status status) {
  return fmt::format("status  {}, before any result was judged\n", name_of(status));
}

}  // namespace

std::string aligned(const Table& table, const std::string& indent) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const std::vector<std::string>& row : table) {
    std::string line = indent;
    for (std::size_t i = 0; i < row.size(); ++i) line += fmt::format("{:{}}", row[i], widths[i] + 2);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string condition_words(const Requirement& condition) {
  const std::string state =
      condition.slack > condition.tolerance     ? fmt::format("met with {:.6g} to spare", condition.slack)
      : condition.slack >= -condition.tolerance ? "just met"
                                                : fmt::format("missed by {:.6g}", -condition.slack);
  return fmt::format("{}: {}{}", condition.text, state,
                     condition.price ? fmt::format(", price {:.6g}", *condition.price) : "");
}

std::string build_text(const Build& build) {
  return fmt::format("correq {} (commit {}, {}, {})", build.version, build.commit, build.compiler,
                     build.simd);
}

std::string catalog_report() {
  std::string text;
  for (const CatalogEntry& entry : catalog()) {
    Table parameters;
    for (const ParameterSpec& spec : entry.parameters)
      parameters.push_back({spec.name + "=" + spec.default_value, spec.help});
    text += fmt::format("{}{}: {}\n{}", text.empty() ? "" : "\n", entry.name, entry.summary,
                        aligned(parameters, "  "));
  }
  return text;
}

std::string info_report(const std::string& game, const GameInfo& info) {
  const std::string memory = "about " + format_bytes(static_cast<double>(info.memory_bytes));
  if (info.players != 2) {
    return aligned({{"game", game},
                    {"players", std::to_string(info.players)},
                    {"information sets", with_commas(info.infosets)},
                    {"sequences", with_commas(info.sequences)},
                    {"terminals", with_commas(info.terminals)},
                    {"compiler", info.compiler},
                    {"memory to solve", memory}});
  }
  std::string triangle_free = "yes";
  if (info.triangle) {
    const auto& [first, second] = *info.triangle;
    triangle_free =
        fmt::format("no: player 1's sets {} and {} form a triangle with player 2's sets {} and {}", first[0],
                    first[1], second[0], second[1]);
  }
  return aligned(
      {{"game", game},
       {"information sets", with_commas(info.infosets)},
       {"connected pairs", with_commas(info.connected_pairs)},
       {"sequences", with_commas(info.sequences)},
       {"relevant pairs", with_commas(info.relevant_pairs)},
       {"scaled extensions", info.scaled_extensions ? with_commas(*info.scaled_extensions) : "none"},
       {"terminals", with_commas(info.terminals)},
       {"triangle-free", triangle_free},
       {"compiler", info.compiler},
       {"memory to solve", memory}});
}

std::string result_report(const Result& result) {
  if (result.digest.empty()) return stopped_early_text(result.status);
  Table table{{"status", name_of(result.status)},
              {"iterations", with_commas(result.iterations)},
              {"violation", held_to({&result.violation, 1}, result.tolerances)},
              {"whole gains", held_to(result.gains, result.gain_tolerances)},
              {"payoffs", payoffs_text(payoffs_of(result), result.exact ? &*result.exact : nullptr)}};
  if (!result.team.empty()) {
    table[2] = {"team", fmt::format("{}", fmt::join(result.team, ", "))};
    table.erase(table.begin() + 3);
  }
  if (result.objective)
    table.push_back(
        {"objective", figure(*result.objective, result.exact ? result.exact->objective.value_or("") : "")});
  if (result.bound) table.push_back({"bound", figure(*result.bound)});
  add_conditions(result.conditions, table);
  if (!result.proof.empty()) table.push_back({"proof", result.proof});
  if (result.exact) table.push_back({"exact", "proved in rational arithmetic"});
  table.push_back({"method", method_text(result)});
  table.push_back({"seconds", fmt::format("{:.2f} compiling, {:.2f} solving", result.compile_seconds,
                                          result.solve_seconds)});
  table.push_back({"peak memory", format_bytes(static_cast<double>(result.peak_memory_bytes))});
  table.push_back({"digest", result.digest});
  if (!result.objective || !result.bound) return aligned(table);
  if (!result.team.empty())
    return aligned(table) + team_text(result.status, *result.objective, *result.bound);
  if (result.status != Status::kUnproven) return aligned(table);
  return aligned(table) + unproven_text(*result.objective, *result.bound);
}

std::string summary_report(std::span<const SummaryRow> rows) {
  const bool has_unproven = std::ranges::count(rows, name_of(Status::kUnproven), &SummaryRow::status) > 0;
  return aligned(summary_cells(rows, true)) +
         (has_unproven
              ? "\nAn unproven run found an equilibrium, but a better one may exist, up to its bound.\n"
              : "");
}

std::string verification_report(const Verification& verification) {
  const Verdict& verdict = verification.verdict;
  const Tolerances& tolerances = verification.assessment.tolerances;
  const std::optional<WorstTrigger>& trigger = verification.telling_trigger();
  if (const std::optional<TeamVerdict>& team = verdict.team) {
    const std::string claim =
        team->claimed ? fmt::format("{}, which {} (tolerance {:.3g})", figure(*team->claimed),
                                    verification.passed() ? "holds" : "does not hold", tolerances.gap)
                      : "nothing";
    return aligned({{"guarantee", figure(team->guarantee)},
                    {"claimed", claim},
                    {"payoffs", payoffs_text(verdict.payoffs)},
                    {"best reply", trigger ? trigger->words : "none"}});
  }
  Table table{{"equilibrium", verification.passed() ? "yes" : "no"},
              {"violation", held_to({&verdict.violation, 1}, tolerances.triggers)},
              {"whole gains", held_to(verdict.gains, tolerances.whole_gains
                                                         ? std::span<const double>(*tolerances.whole_gains)
                                                         : std::span<const double>())},
              {"payoffs", payoffs_text(verdict.payoffs)},
              {"worst trigger", trigger ? trigger->words : "none gains anything"}};
  add_conditions(verification.conditions, table);
  return aligned(table);
}

std::string region_report(const PayoffRegion& region) {
  if (!region.proof.empty()) return aligned({{"status", name_of(region.status)}, {"proof", region.proof}});
  if (region.method == Method::kAuto) return stopped_early_text(region.status);
  std::string text = aligned({{"status", name_of(region.status)},
                              {"method", name_of(region.method)},
                              {"tolerance", fmt::format("{:.3g}", region.tolerance)}});
  if (region.status == Status::kUnproven)
    text +=
        "\nEach vertex is an equilibrium, but there may be others beyond them, up to the outer polygon.\n";
  text += polygon_text("Vertices, counter-clockwise", region.vertices, region);
  if (region.method == Method::kLp && region.status == Status::kConverged) return text;
  return text +
         polygon_text("Outer polygon, which holds every exact equilibrium", region.outer_vertices, region);
}

}  // namespace correq
