#pragma once

#include <optional>

#include "solvers/lottery/search/deviations.h"
#include "solvers/lottery/search/pricing.h"
#include "solvers/lottery/search/quasi_newton.h"
#include "solvers/lottery/search/search.h"

namespace correq {

/// Improves all profiles of a blend at once, where column generation would need hundreds of pure ones and
/// replace them a few at a time. It works in epochs of growing length. Each explores, then tightens the
/// penalty until no gain is left.
class BlendSearch : public Search {
 public:
  /// `game` must outlive this. The search ends with the first epoch that hardly improves on the earlier ones,
  /// or on `to_beat`.
  BlendSearch(const SearchGame& game, std::optional<double> to_beat);

  /// What it takes at most.
  static std::uint64_t bytes_for(const SearchGame& game);

  std::optional<Lottery> advance() override;
  bool has_ended() const override { return has_ended_; }
  /// Between two rounds.
  bool can_pause() const override { return evaluations_ == 0; }
  void archive(Archive& archive) override;

 private:
  void begin_round();
  std::optional<Lottery> end_round();
  std::optional<Lottery> tighten();
  std::vector<double> strategies_of(int lane) const;
  void end_epoch();
  void renew_lanes();
  const BlendRows& reaches();
  void precondition(double stiffness);

  const SearchGame& game_;

  AugmentedLagrangian function_;
  QuasiNewton descent_;
  /// Pays every player 1, so that its values are the probabilities of getting somewhere.
  Blend reach_;
  Pricing pricing_;
  Draws draws_;

  /// Between rounds: the probabilities, laid out as `Blend::shares`, that the next one starts from.
  BlendRows shares_;
  /// A round is a descent between two moves of the multipliers. These count within the epoch and the round.
  int round_ = 0;
  int evaluations_ = 0;
  int exploring_rounds_;
  double stiffness_;
  /// By how much the stiffness has been multiplied since exploring ended.
  double tightening_ = 1;
  double least_violation_ = 1;

  bool has_ended_ = false;
};

}  // namespace correq
