#include "results/exports/sampler.h"

namespace correq {

Sampler::Stage::Stage(const ShardClass& shard_class, const OwnTape& own)
    : walk(shard_class.tape, own.operations),
      share_of(shard_class.tape.entry_count(), kNone),
      shares(shard_class.routine.shares()),
      has_mass(shard_class.tape.entry_count()) {
  for (Index share = 0; share < shares.size(); ++share)
    share_of[shard_class.routine.share_entries[share]] = share;
}

Sampler::Sampler(const Game& game, const CompiledGame& compiled, Plan plan)
    : compiled_(compiled),
      plan_(std::move(plan)),
      own_(list_own_tapes(compiled)),
      profile_(game, compiled.form) {
  for (std::size_t i = 0; i < own_.size(); ++i) stages_.emplace_back(compiled.classes[i], own_[i]);
}

Mixture::Profile Sampler::draw(std::uint64_t seed, std::uint64_t number) {
  random_ = {seed, number};
  stages_[compiled_.root()].entries.assign(1, 0);
  draw_below(root_shard(compiled_));
  return profile_.finish(1);
}

void Sampler::draw_below(const Shard& shard) {
  Stage& stage = stages_[shard.shard_class];
  if (stage.instance != shard.instance) {
    plan_(shard.shard_class, shard.instance, stage.shares);
    stage.instance = shard.instance;
  }
  stage.walk.spread(stage.entries, [&](const Operation& split) {
    const Index action = draw_action(stage, split);
    profile_.recommend(split.player, recommended_sequence(compiled_, shard, split, action));
    return action;
  });
  for (const Index entry : stage.entries) stage.has_mass[entry] = true;
  const std::vector<Link>& links = compiled_.classes[shard.shard_class].shape.links;
  for (std::size_t i = 0; i < links.size(); ++i) {
    std::vector<Index>& handed = stages_[links[i].child].entries;
    handed.clear();
    for (const auto [child, parent] : own_[shard.shard_class].handovers[i]) {
      if (stage.has_mass[parent]) handed.push_back(child);
    }
    if (!handed.empty()) draw_below(child_shard(compiled_, shard, links[i]));
  }
  for (const Index entry : stage.entries) stage.has_mass[entry] = false;
}

Index Sampler::draw_action(const Stage& stage, const Operation& split) {
  probabilities_.clear();
  for (const Index share : std::span(stage.share_of).subspan(split.output, split.arity)) {
    probabilities_.push_back(share == kNone ? 0 : stage.shares[share]);
  }
  normalize(probabilities_);
  return random_.choose(probabilities_);
}

void write_sample(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                  std::uint64_t count, std::uint64_t seed, const Poll& poll) {
  Sampler sampler(game, compiled, plan);
  write_draws(
      out, count, [&](std::uint64_t number) { return sampler.draw(seed, number); }, poll);
}

}  // namespace correq
