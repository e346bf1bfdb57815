#include "solvers/lottery/learner.h"
#include "solvers/lottery/matching.h"
#include "solvers/lottery/stage_graph.h"

namespace correq {
namespace {

// The players learn in turn, and the product of their average strategies is judged. For a product,
// cell(told, s) = flow(told) * value(s), so one pass up a player's tree finds every trigger's gain.
class SelfPlay final : public Learner {
 public:
  SelfPlay(const LotteryGame& game, bool predicts)
      : game_(game),
        predicts_(predicts),
        strategies_(game.uniform_strategies()),
        flows_(game.flows_from(strategies_)),
        averages_(flows_),
        regrets_(flows_.size()),
        values_(flows_.size()),
        judged_(flows_.size()),
        sums_(flows_.size()),
        tallies_(game.players()),
        figures_(game.players()),
        best_responses_(game.players()) {
    build_graphs();
  }

  std::span<const PlayerFigures> iterate(const Poll& poll) override {
    ++iteration_;
    matching_ = predicts_ ? Matching::predictive() : Matching::discounted(iteration_);
    if (!std::exchange(has_first_values_, true)) first_values_.run(poll);
    graph_.run(poll);
    for (int player = 0; player < game_.players(); ++player) sum_up(player);
    return figures_;
  }

  Lottery lottery() const override { return {{game_.profile_from(1, averages_)}}; }
  std::size_t profiles() const override { return 1; }
  double work() const override { return graph_.work(); }
  std::span<const double> best_responses() const override { return best_responses_; }

  void archive(Archive& archive) override {
    archive.pass(iteration_);
    for (std::vector<double>* values : {&strategies_, &flows_, &averages_, &regrets_, &best_responses_})
      archive.pass(*values);
    if (archive.is_loading()) has_first_values_ = false;
  }

 private:
  // Over the sets below a sequence: what the best reply gets, what obeying gets, and the whole gain.
  struct Sums {
    double best = 0;
    double obeying = 0;
    double whole = 0;
  };
  struct Tally : Sums {
    double violation = 0;
  };

  // Where the flows and the averages are ready together, one pass over the tiles values both: before the last
  // player learns, and for the first player at the end, with a view to the next iteration.
  void build_graphs() {
    const Valuation played{flows_.data(), values_.data()};
    const Valuation averaged{averages_.data(), judged_.data()};
    const int last = game_.players() - 1;
    add_values(first_values_, 0, {played}, {});
    StageGraph::Stage learnt = add_forests(0, &SelfPlay::learn, {});
    for (int player = 1; player <= last; ++player) {
      const std::vector<Valuation> profiles =
          player == last ? std::vector{played, averaged} : std::vector{played};
      learnt = add_forests(player, &SelfPlay::learn, {add_values(graph_, player, profiles, {learnt})});
    }
    for (int player = 0; player <= last; ++player) {
      const std::vector<Valuation> profiles =
          player == 0 ? std::vector{played, averaged} : std::vector{averaged};
      const bool is_valued = player == last && player > 0;
      add_forests(player, &SelfPlay::judge,
                  {is_valued ? learnt : add_values(graph_, player, profiles, {learnt})});
      tallies_[player].resize(game_.forests[player].size());
    }
  }

  StageGraph::Stage add_values(StageGraph& graph, int player, const std::vector<Valuation>& profiles,
                               std::vector<StageGraph::Stage> after) {
    const PayoffTiles& tiles = game_.tiles[player];
    return graph.add(
        tiles.parts(), tiles.work() * static_cast<double>(profiles.size()),
        [this, &tiles, profiles](std::size_t part) { tiles.find_values(*game_.kernels, part, profiles); },
        std::move(after));
  }

  StageGraph::Stage add_forests(int player, void (SelfPlay::*pass)(int, std::size_t),
                                std::vector<StageGraph::Stage> after) {
    return graph_.add(
        game_.forests[player].size(), 5.0 * game_.tree(player).sequence_count(),
        [this, player, pass](std::size_t part) { (this->*pass)(player, part); }, std::move(after));
  }

  void learn(int player, std::size_t part) {
    const Forest& forest = game_.forests[player][part];
    const Infoset* const sets = game_.tree(player).infosets.data();
    const Index start = game_.starts[player];
    double* const values = &values_[start];
    double* const regrets = &regrets_[start];
    double* const strategy = &strategies_[start];
    double* const flows = &flows_[start];
    double* const averages = &averages_[start];
    const Matching matching = matching_;
    for (Index index = forest.end_set; index-- > forest.first_set;) {
      const Infoset& set = sets[index];
      const double worth =
          matching.apply(set.actions, values + set.first, regrets + set.first, strategy + set.first);
      if (set.parent != kEmptySequence) values[set.parent] += worth;
    }
    const Index* const set_of = game_.tree(player).infoset_of.data();
    const double share = latest_share(iteration_);
    for (Index sequence = forest.first; sequence < forest.end; ++sequence) {
      const double flow = flows[sequence] = flows[sets[set_of[sequence]].parent] * strategy[sequence];
      averages[sequence] += share * (flow - averages[sequence]);
      values[sequence] = 0;
    }
  }

  void judge(int player, std::size_t part) {
    const Forest& forest = game_.forests[player][part];
    const Infoset* const sets = game_.tree(player).infosets.data();
    const Index start = game_.starts[player];
    const double* const values = &judged_[start];
    const double* const flows = &averages_[start];
    Sums* const sums = &sums_[start];
    const Concept solution_concept = game_.solution_concept;
    Sums top;
    double violation = 0;
    for (Index index = forest.end_set; index-- > forest.first_set;) {
      const Infoset& set = sets[index];
      const Index end = set.first + set.actions;
      Sums own{-HUGE_VAL};
      for (Index told = set.first; told < end; ++told)
        own.best = std::max(own.best, values[told] + sums[told].best);
      for (Index told = set.first; told < end; ++told) {
        const Sums below = std::exchange(sums[told], {});
        const double obeying = flows[told] * values[told] + below.obeying;
        const double gain = solution_concept == Concept::kEfce ? flows[told] * own.best - obeying : 0;
        violation = std::max(violation, gain);
        own.obeying += obeying;
        own.whole += std::max(gain, below.whole);
      }
      if (solution_concept == Concept::kEfcce) {
        const double gain = flows[set.parent] * own.best - own.obeying;
        violation = std::max(violation, gain);
        own.whole = std::max(own.whole, gain);
      }
      Sums& parent = set.parent == kEmptySequence ? top : sums[set.parent];
      parent = {parent.best + own.best, parent.obeying + own.obeying, parent.whole + own.whole};
    }
    tallies_[player][part] = {top, violation};
  }

  void sum_up(int player) {
    Tally total;
    for (const Tally& tally : tallies_[player]) {
      total = {{total.best + tally.best, total.obeying + tally.obeying, total.whole + tally.whole},
               std::max(total.violation, tally.violation)};
    }
    if (game_.solution_concept == Concept::kNfcce)
      total.violation = total.whole = std::max(total.best - total.obeying, 0.0);
    const double before_any_move = judged_[game_.starts[player]];
    figures_[player] = {before_any_move + total.obeying, total.violation, total.whole};
    best_responses_[player] = before_any_move + total.best;
  }

  const LotteryGame& game_;
  bool predicts_;
  std::int64_t iteration_ = 0;
  Matching matching_;

  /// For each sequence of every player. Learning leaves `values_` at 0, and judging `sums_`, but for empty
  /// sequences.
  std::vector<double> strategies_;
  std::vector<double> flows_;
  std::vector<double> averages_;
  std::vector<double> regrets_;
  std::vector<double> values_;
  /// The values against the others' averages.
  std::vector<double> judged_;
  std::vector<Sums> sums_;
  /// For each player and forest.
  std::vector<std::vector<Tally>> tallies_;
  std::vector<PlayerFigures> figures_;
  std::vector<double> best_responses_;
  StageGraph graph_;
  /// Gives the first player's values where no iteration has left them.
  StageGraph first_values_;
  bool has_first_values_ = false;
};

}  // namespace

std::unique_ptr<Learner> make_self_play(const LotteryGame& game, bool predicts, const Admit& admit) {
  admit(9 * sizeof(double) * game.starts.back());
  return std::make_unique<SelfPlay>(game, predicts);
}

}  // namespace correq
