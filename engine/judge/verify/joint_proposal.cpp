#include "judge/verify/joint_proposal.h"

#include <fmt/format.h>

#include <numeric>

#include "base/fractions.h"
#include "base/numbers.h"
#include "base/pacing.h"
#include "base/words.h"
#include "games/forms/table_form.h"
#include "judge/verify/checked_mixture.h"
#include "judge/verify/csv_reader.h"
#include "judge/verify/file_errors.h"

namespace correq {
namespace {

// Sequence 1 + a is action a. A player with no choice has the empty sequence alone.
class JointOutlook : public Outlook {
 public:
  JointOutlook(const GameForm& form, std::span<const double> cells, std::span<const Index> outcomes,
               int player, const Poll& poll)
      : form_(form),
        axis_(shape_of(form)[player]),
        cells_(cells),
        outcomes_(outcomes),
        player_(player),
        pacer_(poll) {}

  PayoffScale scale() const override { return {form_.chances, form_.payoffs_of(player_)}; }

  Dispersion dispersion(double baseline) override {
    Dispersion found;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      if (cells_[cell] > 0) found.add(cells_[cell], payoff(cell) - baseline, axis_.actions > 1);
    }
    return found;
  }

  void count_from(double baseline) override {
    payoffs_.resize(cells_.size());
    axis_.for_each_cell([&](std::size_t cell, std::size_t own, std::size_t rest) {
      payoffs_[own * axis_.rests + rest] = payoff(cell) - baseline;
    });
  }

  bool is_told(Index told) override { return !met(told).empty(); }

  double worth(Index sequence, Index told) override {
    if (!is_reached(sequence, told)) return 0;
    const double* const payoffs = &payoffs_[(std::max<Index>(sequence, 1) - 1) * axis_.rests];
    double sum = 0;
    for (const auto& [rest, probability] : met(told)) sum += probability * payoffs[rest];
    pacer_.advance(1 + met_.size() / 8);
    return sum;
  }

  bool is_reached(Index sequence, Index told) override {
    return (sequence != kEmptySequence || axis_.actions == 1) && is_told(told);
  }

 private:
  double payoff(std::size_t cell) const { return form_.payoff(outcomes_[cell], player_); }

  // The others' choices that come with this recommendation, and how likely both are together.
  const std::vector<std::pair<std::size_t, double>>& met(Index told) {
    if (std::exchange(told_, told) == told) return met_;
    std::vector<double> masses(axis_.rests);
    for (std::size_t action = 0; action < axis_.actions; ++action) {
      if (told != kEmptySequence && told != action + 1) continue;
      axis_.for_each_cell_of(action,
                             [&](std::size_t cell, std::size_t rest) { masses[rest] += cells_[cell]; });
    }
    met_.clear();
    for (std::size_t rest = 0; rest < masses.size(); ++rest) {
      if (masses[rest] > 0) met_.emplace_back(rest, masses[rest]);
    }
    return met_;
  }

  const GameForm& form_;
  TableAxis axis_;
  std::span<const double> cells_;
  std::span<const Index> outcomes_;
  int player_;
  Pacer pacer_;
  std::vector<double> payoffs_;
  Index told_ = kNone;
  std::vector<std::pair<std::size_t, double>> met_;
};

class JointProposal : public Proposal {
 public:
  JointProposal(const GameForm& form, std::vector<double> cells)
      : cells_(std::move(cells)), outcomes_(outcomes_by_cell(form)) {}

  std::vector<double> reaches(const NumberedGame& game) override {
    const TableShape shape = shape_of(game.form());
    std::vector<double> all(cells_.size());
    for (std::size_t leaf = 0; leaf < all.size(); ++leaf)
      all[leaf] = cells_[cell_of(game.form(), shape, leaf)];
    return all;
  }

  std::unique_ptr<Outlook> outlook(const NumberedGame& game, int player, const Poll& poll) override {
    return std::make_unique<JointOutlook>(game.form(), cells_, outcomes_, player, poll);
  }

 private:
  std::vector<double> cells_;
  std::vector<Index> outcomes_;
};

}  // namespace

WrittenJoint read_joint(const NumberedGame& game, std::string_view text, const std::string& source,
                        const Poll& poll) {
  const TableShape shape = shape_of(game.form());
  std::vector<std::string> columns{"probability"};
  for (int player = 1; player <= shape.players(); ++player)
    columns.push_back(fmt::format("action{}", player));
  CsvReader table(text, source, columns, poll);
  WrittenJoint joint{std::vector<double>(shape.cell_count()), source};
  std::vector<Index> lines(shape.cell_count());
  while (table.next_row()) {
    std::size_t cell = 0;
    for (int player = 0; player < shape.players(); ++player) {
      const std::int64_t action = parse_integer(table.cell(player + 1)).value_or(0);
      if (action < 1 || std::cmp_greater(action, shape[player].actions))
        table.fail(fmt::format("expected a whole number from 1 to {} as action{}, not {}",
                               shape[player].actions, player + 1, quote(table.cell(player + 1))));
      cell += static_cast<std::size_t>(action - 1) * shape[player].stride;
    }
    const std::optional<WrittenProbability> written = parse_probability(table.cell(0));
    if (!written || written->value < 0) table.fail("expected a probability, not " + quote(table.cell(0)));
    if (lines[cell] != 0) table.fail(fmt::format("these actions are also on line {}", lines[cell]));
    lines[cell] = table.line();
    joint.cells[cell] = written->value;
    joint.slack += written->slack;
  }
  return joint;
}

std::optional<std::string> normalize(const NumberedGame& game, WrittenJoint& joint) {
  const auto refuse = [&](const std::string& cause) { throw InputError(at_line(joint.source, 0, cause)); };
  if (!is_table(game.form()) || joint.cells.size() != game.form().leaf_count())
    refuse("expected a table, and a probability for each of its cells");
  double total = 0;
  for (double& probability : joint.cells) {
    // Other solvers leave traces below 0.
    if (!(probability >= -kMixtureSumTolerance * 1e-2))
      refuse(fmt::format("{} is no probability", probability));
    total += probability = std::max(probability, 0.0);
  }
  if (!(std::abs(total - 1) <= std::max(kMixtureSumTolerance, explained_miss(joint.slack))))
    refuse(fmt::format("the probabilities sum to {:.10g}, not 1", total));
  for (double& probability : joint.cells) probability /= total;
  if (std::abs(total - 1) <= kMixtureSumTolerance) return std::nullopt;
  return at_line(
      joint.source, 0,
      fmt::format(
          "the probabilities sum to {:.10g} and are rescaled; their rounding alone can cause a violation",
          total));
}

std::vector<double> joint_of_mixture(NumberedGame& game, const Mixture& mixture, const Poll& poll) {
  CheckedMixture checked(game, mixture);
  std::vector<double> cells(game.form().leaf_count());
  const TableShape shape = shape_of(game.form());
  Pacer pacer(poll);
  std::vector<std::pair<std::size_t, double>> reached, next;
  for (Index profile = 0; profile < mixture.profiles.size(); ++profile) {
    reached = {{0, checked.probabilities()[profile]}};
    for (int player = 0; player < shape.players(); ++player) {
      const std::span<const CheckedMixture::Played> played = checked.played(player, profile).subspan(1);
      if (played.empty()) continue;
      next.clear();
      for (const auto& [cell, mass] : reached) {
        for (const auto& [sequence, flow] : played)
          next.emplace_back(cell + (sequence - 1) * shape[player].stride, mass * flow);
      }
      reached.swap(next);
    }
    for (const auto& [cell, mass] : reached) cells[cell] += mass;
    pacer.advance(reached.size());
  }
  return cells;
}

std::unique_ptr<Proposal> propose_joint(const NumberedGame& game, std::vector<double> cells) {
  return std::make_unique<JointProposal>(game.form(), std::move(cells));
}

}  // namespace correq
