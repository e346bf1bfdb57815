#pragma once

#include "results/exports/pure_choices.h"
#include "results/exports/random_draws.h"
#include "results/exports/shard_tapes.h"

namespace correq {

/// Draws pairs of pure strategies from a plan of any size, for one thread at a time. Both games must outlive
/// it, and the plan must not change.
class Sampler {
 public:
  Sampler(const Game& game, const CompiledGame& compiled, Plan plan);

  /// Depends on the plan, the seed and the draw's number alone. The profile's probability is 1.
  Mixture::Profile draw(std::uint64_t seed, std::uint64_t number);

 private:
  /// No class lies below itself, so its shards take turns with one of these.
  struct Stage {
    explicit Stage(const ShardClass& shard_class, const OwnTape& own);

    PureWalk walk;
    /// For each entry; kNone where no routine runs the split.
    std::vector<Index> share_of;
    /// The shard whose shares these are.
    Index instance = kNone;
    std::vector<double> shares;
    /// The entries that are 1, as a list and as marks.
    std::vector<Index> entries;
    std::vector<bool> has_mass;
  };

  void draw_below(const Shard& shard);
  Index draw_action(const Stage& stage, const Operation& split);

  const CompiledGame& compiled_;
  Plan plan_;
  std::vector<OwnTape> own_;
  std::vector<Stage> stages_;
  ProfileBuilder profile_;
  RandomDraw random_{0, 0};
  std::vector<double> probabilities_;
};

/// As `write_draws`.
void write_sample(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                  std::uint64_t count, std::uint64_t seed, const Poll& poll = never_stop);

}  // namespace correq
