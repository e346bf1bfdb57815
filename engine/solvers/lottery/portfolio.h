#pragma once

#include <array>
#include <optional>
#include <string>

#include "solvers/lottery/learner.h"
#include "solvers/regret/progress_watch.h"

namespace correq {

/// No learner wins on every game. This starts with the cheap ones, lets the others join once those are slow,
/// shares the work by how well each does, and keeps the best lottery so far. Form and scales must outlive it.
class Portfolio {
 public:
  /// In the order of joining. The last place holds no learner, but the best lottery that one has left behind.
  enum Place : std::size_t { kPredictive, kDiscounted, kInLanes, kDynamics, kKept, kPlaces };

  struct Event {
    std::string notice{};
    ProgressWatch::Trend trend = ProgressWatch::Trend::kFalling;
  };

  Portfolio(const GameForm& form, Concept solution_concept, const Scales& scales, Poll poll, Admit admit);

  /// One iteration of one learner.
  Event step();

  std::int64_t iteration() const { return iteration_; }
  /// Of all iterations, in about nanoseconds.
  double work() const;

  /// The place that the last step changed, and the one with the least error.
  Place latest() const { return static_cast<Place>(latest_); }
  Place best() const;

  /// Without an objective. The violation is kUnknownError before the first iteration.
  Evaluation estimate(Place place) const;
  /// Whether judging the lottery costs only a few iterations, and will confirm the estimate.
  bool is_quickly_confirmed(Place place) const { return !clips_ && place != kDynamics && place != kKept; }
  /// Where they are known: the most that each player can get against the others.
  std::optional<PlayerValues> best_responses(Place place) const;
  Lottery lottery(Place place) const;
  std::size_t profiles(Place place) const {
    return place == kKept ? kept_.profiles.size() : entries_[place].learner->profiles();
  }

  void archive(Archive& archive);

 private:
  struct Entry {
    std::unique_ptr<Learner> learner{};
    /// It was refused memory, and will not be tried again.
    bool is_retired = false;
    double work = 0;
    std::vector<PlayerFigures> figures;
    /// The largest whole gain in standard units: now, the least so far, and the least by each power of 2 of
    /// work.
    double error = kUnknownError;
    double least = kUnknownError;
    std::array<double, 64> least_by_work{};
  };

  void start(bool clips);

  Place choose() const;
  void iterate(Place place);
  void keep_if_best(Place place);
  /// These are called whenever the iterations have doubled.
  void widen(Event& event);
  bool is_misled_by_clipping(const Event& event);

  const GameForm& form_;
  Concept concept_;
  const Scales& scales_;
  Poll poll_;
  Admit admit_;

  bool clips_ = false;
  std::optional<LotteryGame> game_;
  std::array<Entry, kPlaces> entries_;
  Lottery kept_;
  std::size_t latest_ = kKept;
  std::int64_t iteration_ = 0;
  /// The iteration after which the learners began.
  std::int64_t since_ = 0;
  ProgressWatch watch_;
  /// While payoffs are clipped: the largest whole gain in the true game, when the iterations last doubled.
  double true_gain_ = kUnknownError;
};

std::unique_ptr<Learner> make_learner(const LotteryGame& game, Portfolio::Place place, const Admit& admit);

}  // namespace correq
