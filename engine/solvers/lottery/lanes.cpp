#include <deque>
#include <random>

#include "solvers/lottery/deviator.h"
#include "solvers/lottery/learner.h"
#include "solvers/lottery/stage_graph.h"

namespace correq {
namespace {

// Replies that forget follow the lanes closely.
constexpr Matching kForgetfulReplies{0.9, 0, 0};

// With M the masses and y the replies' flows, each lane climbs
//
//     L = sum over players and sequences s of  priced[s] * value[s]
//     priced[s] = M[s] * flow[s] - sum over triggers of  y[s] * flow[told]
//
// which is minus the gains at their multipliers' prices. The lanes' averages are equally likely.
class LaneLearner final : public Learner {
 public:
  LaneLearner(const LotteryGame& game, const Admit& admit)
      : game_(game), kernels_(*game.kernels), masses_(game.starts.back()), figures_(game.players()) {
    for (std::vector<double>* values : {&strategies_, &regrets_, &flows_, &priced_, &values_, &worths_})
      values->resize(kLanes * game.starts.back());
    start_at_random();
    averages_ = flows_;
    for (int player = 0; player < game.players(); ++player) {
      deviators_.emplace_back(game.tree(player), game.solution_concept, kForgetfulReplies, admit);
      flow_rows_.push_back(row(flows_, player));
      average_rows_.push_back(row(averages_, player));
      priced_rows_.push_back(row(priced_, player));
    }
    build_graph();
  }

  std::span<const PlayerFigures> iterate(const Poll& poll) override {
    ++iteration_;
    graph_.run(poll);
    return figures_;
  }

  Lottery lottery() const override {
    Lottery lottery;
    std::vector<double> flows(game_.starts.back());
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      for (std::size_t sequence = 0; sequence < flows.size(); ++sequence)
        flows[sequence] = averages_[sequence * kLanes + lane];
      lottery.profiles.push_back(game_.profile_from(1.0 / kLanes, flows));
    }
    return lottery;
  }

  std::size_t profiles() const override { return kLanes; }
  double work() const override { return graph_.work(); }

  void archive(Archive& archive) override {
    archive.pass(iteration_);
    for (std::vector<double>* values : {&strategies_, &regrets_, &flows_, &averages_}) archive.pass(*values);
    for (Deviator& deviator : deviators_) deviator.archive(archive);
  }

 private:
  using Stage = StageGraph::Stage;
  using Rows = std::vector<const double*>;

  double* row(std::vector<double>& all, int player, Index sequence = kEmptySequence) const {
    return &all[(game_.starts[player] + sequence) * kLanes];
  }

  // Lopsided, so that the lanes differ.
  void start_at_random() {
    std::mt19937_64 random(1);
    for (int player = 0; player < game_.players(); ++player) {
      std::fill_n(row(flows_, player), kLanes, 1);
      for (const Infoset& set : game_.tree(player).infosets) {
        double* const strategy = row(strategies_, player, set.first);
        std::array<double, kLanes> sums{};
        for (std::size_t i = 0; i < set.actions * kLanes; ++i) {
          const auto draw = static_cast<double>(1 + (random() >> 48U));
          sums[i % kLanes] += strategy[i] = draw * draw * draw * draw * draw;
        }
        for (std::size_t i = 0; i < set.actions * kLanes; ++i) {
          strategy[i] /= sums[i % kLanes];
          row(flows_, player, set.first)[i] = row(flows_, player, set.parent)[i % kLanes] * strategy[i];
        }
      }
    }
  }

  void build_graph() {
    std::vector<Stage> last;
    for (int player = 0; player < game_.players(); ++player) {
      const Stage learnt =
          add_triggers(player, flows_, &Deviator::learn, add_leaves(player, flow_rows_, false, {}));
      last.push_back(add_step(player, &LaneLearner::price, {learnt}));
    }
    for (int player = 0; player < game_.players(); ++player) {
      const Stage charged =
          add_step(player, &LaneLearner::charge, {add_leaves(player, flow_rows_, true, last)});
      const Stage moved = graph_.add(
          game_.forests[player].size(), 40.0 * game_.tree(player).sequence_count(),
          [this, player](std::size_t part) { move(player, game_.forests[player][part]); }, {charged});
      last = {player + 1 < game_.players() ? add_step(player, &LaneLearner::price, {moved}) : moved};
    }
    for (int player = 0; player < game_.players(); ++player) {
      const Stage measured =
          add_triggers(player, averages_, &Deviator::measure, add_leaves(player, average_rows_, false, last));
      graph_.add(1, 0, [this, player](std::size_t) { figures_[player] = deviators_[player].figures(); },
                 {measured});
    }
  }

  // Finds the values, and if `is_priced` the others' part of the worths.
  Stage add_leaves(int player, const Rows& flows, bool is_priced, std::vector<Stage> after) {
    const GameForm& form = game_.form;
    const LaneLeaves view{form.players.size(),
                          static_cast<std::size_t>(player),
                          form.leaf_count(),
                          form.leaf_sequences.data(),
                          form.leaf_outcomes.data(),
                          game_.payoffs.data(),
                          flows.data(),
                          is_priced ? priced_rows_.data() : nullptr};
    const std::size_t sequences = game_.tree(player).sequence_count();
    const std::size_t parts = std::clamp<std::size_t>(form.leaf_count() / 4096, 1, sequences);
    const auto body = [this, player, view, sequences, parts](std::size_t part) {
      for (auto sequence = static_cast<Index>(part * sequences / parts);
           sequence < (part + 1) * sequences / parts; ++sequence)
        kernels_.leaf_values(game_.leaves[player][sequence], view, row(values_, player, sequence),
                             row(worths_, player, sequence));
    };
    return graph_.add(parts, (is_priced ? 5.0 : 3.0) * static_cast<double>(form.leaf_sequences.size()), body,
                      std::move(after));
  }

  Stage add_triggers(int player, std::vector<double>& flows,
                     void (Deviator::*pass)(std::size_t, const Deviator::Cells&), Stage valued) {
    const auto obey = [this, player, &flows](std::size_t) {
      std::vector<double> own(game_.tree(player).sequence_count());
      for (Index sequence = 0; sequence < own.size(); ++sequence)
        kernels_.mean_products(row(flows, player, sequence), row(values_, player, sequence), 1,
                               &own[sequence]);
      deviators_[player].obey(own);
    };
    const Deviator::Cells cells = [this, player, &flows](const TriggerCells& trigger, double* out) {
      kernels_.mean_products(row(flows, player, trigger.told), row(values_, player, trigger.reply.first),
                             trigger.reply.size(), out);
    };
    Deviator& deviator = deviators_[player];
    return graph_.add(deviator.parts(), 10.0 * static_cast<double>(deviator.cell_count()),
                      [&deviator, pass, cells](std::size_t part) { (deviator.*pass)(part, cells); },
                      {graph_.add(1, 0, obey, {valued})});
  }

  Stage add_step(int player, void (LaneLearner::*step)(int), std::vector<Stage> after) {
    return graph_.add(
        1, 2.0 * static_cast<double>(deviators_[player].cell_count()),
        [this, player, step](std::size_t) { (this->*step)(player); }, std::move(after));
  }

  void price(int player) {
    const Deviator& deviator = deviators_[player];
    const std::span<double> masses = game_.part(masses_, player);
    deviator.find_masses(masses);
    // The leaves before a player's first move are in no gain.
    masses[kEmptySequence] = 0;
    const double* const flows = row(flows_, player);
    double* const priced = row(priced_, player);
    for (std::size_t i = 0; i < masses.size() * kLanes; ++i) priced[i] = masses[i / kLanes] * flows[i];
    for (const TriggerCells& trigger : deviator.triggers()) {
      if (deviator.multiplier(trigger) == 0) continue;
      kernels_.scatter(deviator.flows(trigger), trigger.reply.size(), row(flows_, player, trigger.told),
                       row(priced_, player, trigger.reply.first));
    }
  }

  // Adds the player's own part to the worths, which are then the gradient of L.
  void charge(int player) {
    const Deviator& deviator = deviators_[player];
    const std::span<const double> masses = game_.part(masses_, player);
    const double* const values = row(values_, player);
    double* const worths = row(worths_, player);
    for (std::size_t i = 0; i < masses.size() * kLanes; ++i) worths[i] += masses[i / kLanes] * values[i];
    for (const TriggerCells& trigger : deviator.triggers()) {
      if (deviator.multiplier(trigger) == 0) continue;
      kernels_.gather(deviator.flows(trigger), trigger.reply.size(),
                      row(values_, player, trigger.reply.first), row(worths_, player, trigger.told));
    }
  }

  void move(int player, const Forest& forest) {
    const PlayerTree& tree = game_.tree(player);
    const Matching matching = Matching::discounted(iteration_);
    std::array<double, kLanes> top{};
    for (Index index = forest.end_set; index-- > forest.first_set;) {
      const Infoset& set = tree.infosets[index];
      kernels_.match_regrets({set.actions, row(worths_, player, set.first), row(regrets_, player, set.first),
                              row(strategies_, player, set.first),
                              set.parent == kEmptySequence ? top.data() : row(worths_, player, set.parent)},
                             matching.positive_discount, matching.negative_discount);
    }
    const double share = latest_share(iteration_);
    for (Index sequence = forest.first; sequence < forest.end; ++sequence) {
      const double* const above = row(flows_, player, tree.infosets[tree.infoset_of[sequence]].parent);
      const double* const strategy = row(strategies_, player, sequence);
      double* const flows = row(flows_, player, sequence);
      double* const averages = row(averages_, player, sequence);
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        flows[lane] = above[lane] * strategy[lane];
        averages[lane] += share * (flows[lane] - averages[lane]);
      }
    }
  }

  const LotteryGame& game_;
  const LaneKernels& kernels_;
  std::int64_t iteration_ = 0;
  /// For each sequence of every player, and each lane.
  std::vector<double> strategies_;
  std::vector<double> regrets_;
  std::vector<double> flows_;
  std::vector<double> averages_;
  std::vector<double> priced_;
  std::vector<double> values_;
  std::vector<double> worths_;
  /// Where each player's part of those begins.
  Rows flow_rows_;
  Rows average_rows_;
  Rows priced_rows_;
  std::vector<double> masses_;
  std::deque<Deviator> deviators_;
  std::vector<PlayerFigures> figures_;
  StageGraph graph_;
};

}  // namespace

std::unique_ptr<Learner> make_lanes(const LotteryGame& game, const Admit& admit) {
  admit((7 * kLanes + 3) * sizeof(double) * game.starts.back());
  return std::make_unique<LaneLearner>(game, admit);
}

}  // namespace correq
