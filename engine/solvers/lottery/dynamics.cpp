// Celli, Marchesi, Farina and Gatti (2020), and Farina, Celli, Marchesi and Gatti (2022).
#include <bit>
#include <deque>

#include "solvers/lottery/deviator.h"
#include "solvers/lottery/learner.h"
#include "solvers/lottery/stage_graph.h"

namespace correq {
namespace {

// Replaces `distribution` by the stationary one of a chain with these positive rates, row by row. The
// elimination of Grassmann, Taksar and Heyman subtracts nothing, so tiny rates keep their digits.
void find_stationary(std::span<double> rates, std::span<double> distribution) {
  const std::size_t size = distribution.size();
  for (std::size_t last = size; last-- > 1;) {
    const double* const leaving = &rates[last * size];
    const double total = std::accumulate(leaving, leaving + last, 0.0);
    for (std::size_t from = 0; from < last; ++from) {
      const double through = rates[from * size + last] /= total;
      for (std::size_t to = 0; to < last; ++to) rates[from * size + to] += through * leaving[to];
    }
  }
  double sum = distribution[0] = 1;
  for (std::size_t to = 1; to < size; ++to) {
    distribution[to] = 0;
    for (std::size_t from = 0; from < to; ++from)
      distribution[to] += distribution[from] * rates[from * size + to];
    sum += distribution[to];
  }
  for (double& probability : distribution) probability /= sum;
}

// Each player plays the strategy that the triggers' replies, at their multipliers, map to itself. The priced
// gains are then 0 in every iteration, so each trigger's mean gain is at most the regret of the replies and
// multipliers.
class Dynamics final : public Learner {
 public:
  Dynamics(const LotteryGame& game, const Admit& admit)
      : game_(game),
        admit_(admit),
        flows_(game.flows_from(game.uniform_strategies())),
        values_(flows_.size()),
        own_means_(flows_.size()),
        cell_means_(game.players()),
        figures_(game.players()) {
    std::vector<StageGraph::Stage> valued;
    for (int player = 0; player < game.players(); ++player) {
      const Deviator& deviator =
          deviators_.emplace_back(game.tree(player), game.solution_concept, Matching::predictive(), admit);
      admit(deviator.cell_count() * sizeof(double));
      cell_means_[player].resize(deviator.cell_count());
      const PayoffTiles& tiles = game.tiles[player];
      valued.push_back(graph_.add(tiles.parts(), tiles.work(), [this, &tiles](std::size_t part) {
        tiles.find_values(*game_.kernels, part, std::array{Valuation{flows_.data(), values_.data()}});
      }));
    }
    for (int player = 0; player < game.players(); ++player) add_player(player, valued);
  }

  std::span<const PlayerFigures> iterate(const Poll& poll) override {
    if (is_about_to_restart()) played_.clear();
    admit_growth(played_.size() * profile_bytes(), profile_bytes(), admit_);
    ++iteration_;
    played_.push_back(flows_);
    share_ = weight(played_.size()) / total_weight();
    graph_.run(poll);
    return figures_;
  }

  Lottery lottery() const override {
    Lottery lottery;
    for (const std::vector<double>& flows : played_)
      lottery.profiles.push_back(
          game_.profile_from(weight(lottery.profiles.size() + 1) / total_weight(), flows));
    return lottery;
  }

  std::size_t profiles() const override { return played_.size(); }
  double work() const override { return graph_.work(); }
  bool is_about_to_restart() const override {
    return std::has_single_bit(static_cast<std::uint64_t>(iteration_));
  }

  void archive(Archive& archive) override {
    archive.pass(iteration_);
    auto count = std::ssize(played_);
    archive.pass(count);
    played_.resize(count, flows_);
    for (std::vector<double>& flows : played_) archive.pass(flows);
    archive.pass(flows_);
    archive.pass(own_means_);
    for (std::vector<double>& means : cell_means_) archive.pass(means);
    for (Deviator& deviator : deviators_) deviator.archive(archive);
  }

 private:
  // Judging and saving the lottery take several copies.
  std::size_t profile_bytes() const { return 5 * (flows_.size() * sizeof(double) + 32 * figures_.size()); }

  static double weight(std::size_t count) { return static_cast<double>(count); }
  double total_weight() const { return weight(played_.size()) * weight(played_.size() + 1) / 2; }

  void add_player(int player, const std::vector<StageGraph::Stage>& valued) {
    Deviator& deviator = deviators_[player];
    const std::span<const double> flows = game_.part(flows_, player);
    const std::span<const double> values = game_.part(values_, player);
    const std::span<double> own_means = game_.part(own_means_, player);
    double* const means = cell_means_[player].data();
    const auto obey = [=, this, &deviator](std::size_t) {
      std::vector<double> own(flows.size());
      for (std::size_t sequence = 0; sequence < own.size(); ++sequence) {
        own[sequence] = flows[sequence] * values[sequence];
        own_means[sequence] += share_ * (own[sequence] - own_means[sequence]);
      }
      deviator.obey(own);
    };
    const Deviator::Cells latest = [=, this](const TriggerCells& trigger, double* cells) {
      double* const mean = means + trigger.first_cell;
      for (Index cell = 0; cell < trigger.reply.size(); ++cell) {
        cells[cell] = flows[trigger.told] * values[trigger.reply.first + cell];
        mean[cell] += share_ * (cells[cell] - mean[cell]);
      }
    };
    const Deviator::Cells mean = [=](const TriggerCells& trigger, double* cells) {
      std::copy_n(means + trigger.first_cell, trigger.reply.size(), cells);
    };
    const auto cells = static_cast<double>(deviator.cell_count());
    auto stage = graph_.add(1, 5.0 * static_cast<double>(flows.size()), obey, valued);
    stage = graph_.add(deviator.parts(), 10 * cells,
                       [&deviator, latest](std::size_t part) { deviator.learn(part, latest); }, {stage});
    graph_.add(1, cells + chain_work(player), [this, player](std::size_t) { play_fixed_point(player); },
               {stage});
    stage = graph_.add(1, 0, [&deviator, own_means](std::size_t) { deviator.obey(own_means); }, {stage});
    stage = graph_.add(deviator.parts(), 3 * cells,
                       [&deviator, mean](std::size_t part) { deviator.measure(part, mean); }, {stage});
    graph_.add(1, 0, [this, player](std::size_t) { figures_[player] = deviators_[player].figures(); },
               {stage});
  }

  double chain_work(int player) const {
    double work = 0;
    for (const Infoset& set : game_.tree(player).infosets)
      work +=
          30 + (game_.solution_concept == Concept::kEfce ? 0.2 * set.actions * set.actions * set.actions : 0);
    return work;
  }

  // From the top. At each set, the replies of earlier triggers bring some flow to each action, and the set's
  // own triggers move flow from the action that is told to those of their replies.
  void play_fixed_point(int player) {
    const Deviator& deviator = deviators_[player];
    const PlayerTree& tree = game_.tree(player);
    const std::span<double> flows = game_.part(flows_, player);
    const bool hears_actions = game_.solution_concept == Concept::kEfce;
    std::vector<double> arriving(flows.size());
    std::vector<double> rates;
    const auto spread = [&](std::span<const TriggerCells> triggers) {
      for (const TriggerCells& trigger : triggers) {
        const double heard = deviator.multiplier(trigger) > 0 ? flows[trigger.told] : 0;
        const double* const replied = deviator.flows(trigger);
        for (Index cell = 0; heard > 0 && cell < trigger.reply.size(); ++cell)
          arriving[trigger.reply.first + cell] += heard * replied[cell];
      }
    };
    std::span<const TriggerCells> later = deviator.triggers();
    for (Index index = 0; index < tree.infoset_count(); ++index) {
      const Infoset& set = tree.infosets[index];
      const auto past = std::ranges::find_if(
          later, [&](const TriggerCells& trigger) { return trigger.reply.first_set != index; });
      const std::span<const TriggerCells> own(later.begin(), past);
      later = later.subspan(own.size());
      if (!hears_actions) spread(own);

      const double above = flows[set.parent];
      const std::span<double> shares = flows.subspan(set.first, set.actions);
      const std::size_t states = hears_actions ? set.actions : 1;
      rates.resize(states * set.actions);
      for (std::size_t i = 0; i < rates.size(); ++i) {
        const std::size_t to = i % set.actions;
        rates[i] = (above > Matching::kLeastSum ? arriving[set.first + to] / above : 0) +
                   (hears_actions ? deviator.flows(own[i / set.actions])[to] : 0);
      }
      choose(rates, shares);
      for (double& share : shares) share *= above;
      if (hears_actions) spread(own);
    }
  }

  // `rates` has a row for each action, or one for all. Where they leave a choice, the old flows decide it.
  static void choose(std::span<double> rates, std::span<double> shares) {
    constexpr double kNudge = 1e-12;
    const double largest = std::ranges::max(rates);
    const double old_sum = std::accumulate(shares.begin(), shares.end(), Matching::kLeastSum);
    for (std::size_t i = 0; i < rates.size(); ++i)
      rates[i] =
          (largest > 0 ? rates[i] / largest : 0) + kNudge * (shares[i % shares.size()] / old_sum + kNudge);
    if (rates.size() > shares.size()) return find_stationary(rates, shares);
    const double sum = std::accumulate(rates.begin(), rates.end(), 0.0);
    std::ranges::transform(rates, shares.begin(), [&](double rate) { return rate / sum; });
  }

  const LotteryGame& game_;
  Admit admit_;
  std::int64_t iteration_ = 0;
  /// The flows of each iteration since the last restart, and the share of the latest in the means.
  std::deque<std::vector<double>> played_;
  double share_ = 1;
  std::vector<double> flows_;
  std::vector<double> values_;
  std::vector<double> own_means_;
  std::vector<std::vector<double>> cell_means_;
  std::deque<Deviator> deviators_;
  std::vector<PlayerFigures> figures_;
  StageGraph graph_;
};

}  // namespace

std::unique_ptr<Learner> make_dynamics(const LotteryGame& game, const Admit& admit) {
  admit(6 * sizeof(double) * game.starts.back());
  return std::make_unique<Dynamics>(game, admit);
}

}  // namespace correq
