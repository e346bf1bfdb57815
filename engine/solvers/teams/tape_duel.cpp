#include "solvers/teams/tape_duel.h"

#include "base/hash.h"
#include "base/parallel_for.h"
#include "compile/shards/stretches.h"
#include "compile/tape/shared_sums.h"
#include "solvers/regret/kernels/divided_tape.h"
#include "solvers/regret/kernels/kernels.h"

namespace correq {
namespace {

// One side's tape as the kernels run it, with all that it has learnt.
template <class Real>
class SideLearner {
 public:
  SideLearner(const SideTape& side, int threads, const Poll& poll) {
    std::vector<bool> is_read(side.tape.entry_count());
    is_read[0] = true;
    for (const Index entry : side.leaf_entries) is_read[entry] = true;
    routine_.is_divisible = true;
    const SequencePair root = side.tape.pairs[0];
    const std::vector<Index> positions = lay_out_stretches(
        side.tape, std::move(is_read), [&](SequencePair name) { return name == root; }, routine_, poll);
    for (const Index entry : side.leaf_entries) routine_.leaf_entries.push_back(positions[entry]);
    tape_.emplace(routine_, threads, poll);
    plan_.resize(routine_.entries);
    scratch_.resize(routine_.entries);
  }

  const Routine& routine() const { return routine_; }
  const DividedTape& tape() const { return *tape_; }
  const std::vector<Real>& plan() const { return plan_; }
  /// For the gradient, and else for the average's plan.
  std::vector<Real>& scratch() { return scratch_; }

  void forget() {
    for (std::vector<Real>* const field : {&regrets_, &predictions_, &average_})
      field->assign(routine_.shares(), 0);
    play({});
  }

  void play(std::optional<Averaging> averaging) {
    run({.shares = Field::kPredictions, .averaging = averaging}, plan_);
  }
  void play_average() { run({.shares = Field::kAverage}, scratch_); }

  /// From the gradient. Without an update, it returns the worth of the best reply.
  double run_backward(std::optional<RegretUpdate> update) {
    run({.kind = Pass::Kind::kGradient, .shares = Field::kPredictions, .update = update}, scratch_);
    return scratch_[0];
  }

  std::vector<double> weights(Index entries, bool averaged) const {
    std::vector<double> by_entry(entries);
    for (Index share = 0; share < routine_.shares(); ++share)
      by_entry[routine_.share_entries[share]] = (averaged ? average_ : predictions_)[share];
    return by_entry;
  }

  void archive(Archive& archive) {
    archive.keep(regrets_, predictions_, average_);
    if (archive.is_loading()) play({});
  }

 private:
  void run(const Pass& pass, std::vector<Real>& entries) {
    Operands<Real> operands{&routine_, false, {.entries = entries.data()}};
    operands.fields[index_of(Field::kRegrets)] = regrets_.data();
    operands.fields[index_of(Field::kPredictions)] = predictions_.data();
    operands.fields[index_of(Field::kAverage)] = average_.data();
    operands.wide = &available_kernels<Real>().back();
    const auto run_stretch = [&,
                              &kernels = available_kernels<Real>().front()](const Routine::Stretch& stretch) {
      kernels.run_piece(pass, operands, {.stretch = stretch});
    };
    if (pass.kind == Pass::Kind::kGradient) return tape_->backward(run_stretch, entries.data());
    entries[0] = 1;
    tape_->forward(run_stretch);
  }

  Routine routine_;
  std::optional<DividedTape> tape_;
  std::vector<Real> regrets_, predictions_, average_, plan_, scratch_;
};

template <class Real>
class LaneDuel final : public TapeDuel {
 public:
  LaneDuel(const TeamGame& game, const Tapes& tapes, int threads, const Poll& poll)
      : game_(game), tapes_(tapes) {
    parallel_for(0, 2, [&](int side) {
      sides_[side] = std::make_unique<SideLearner<Real>>(*tapes[side], threads, poll);
    });
    begin(game.first_limit);
  }

  void begin(double limit) override {
    limit_ = limit;
    parallel_for(0, 2, [&](int side) {
      add_terms(side);
      sides_[side]->forget();
    });
  }

  void iterate(std::int64_t iteration) override {
    for (int side = 0; side < 2; ++side) {
      find_gradient(side, sides_[1 - side]->plan());
      sides_[side]->run_backward(rule_.mediator(iteration));
      sides_[side]->play(rule_.averaging(iteration));
    }
  }

  Work work_of_an_iteration() const override {
    Work work = 5000;
    for (int side = 0; side < 2; ++side) {
      const Routine& routine = sides_[side]->routine();
      work += 1.5 * static_cast<double>(routine.inputs.size() + terms_[side].item_count()) +
              3.0 * routine.entries;
    }
    return work;
  }

  double estimate(int side, bool averaged) override {
    if (averaged) sides_[side]->play_average();
    find_gradient(1 - side, averaged ? sides_[side]->scratch() : sides_[side]->plan());
    return game_.to_objective(1 - side, game_.unit(limit_) * sides_[1 - side]->run_backward({}));
  }

  SideLottery certify(int side, bool averaged, double least_mass) const override {
    const SideTape& own = *tapes_[side];
    SideLottery lottery{live_part(own.tape, sides_[side]->weights(own.tape.entry_count(), averaged),
                                  least_mass, own.leaf_entries)};
    lottery.secures = secured_against(game_, side, lottery.part, *tapes_[1 - side]);
    return lottery;
  }

  bool archive(Archive& archive) override {
    std::uint64_t layout = 0;
    for (const auto& side : sides_)
      layout = hash_items(side->routine().share_entries, hash_items(side->routine().leaf_entries, layout));
    std::uint64_t stored = layout;
    archive.pass_bits(stored);
    if (stored == layout) archive.keep(*sides_[0], *sides_[1]);
    return stored == layout;
  }

 private:
  // A leaf, as one side's gradient reads it.
  struct Term {
    Index own = 0;
    Index other = 0;
    Real value = 0;
  };

  // By the homes of their own entries.
  void add_terms(int side) {
    const Routine& own = sides_[side]->routine();
    const DividedTape& tape = sides_[side]->tape();
    const Routine& other = sides_[1 - side]->routine();
    terms_[side] = Groups<Term>(tape.home_count(), [&](const auto& add) {
      for (Index leaf = 0; leaf < game_.leaf_count(); ++leaf) {
        const auto value = static_cast<Real>(game_.clipped_worth(side, leaf, limit_) / game_.unit(limit_));
        if (value != 0)
          add(tape.home_of(own.leaf_entries[leaf]),
              Term{own.leaf_entries[leaf], other.leaf_entries[leaf], value});
      }
    });
  }

  void find_gradient(int side, const std::vector<Real>& other_plan) {
    std::vector<Real>& gradient = sides_[side]->scratch();
    for_pieces(terms_[side].size(), [&](std::size_t piece) {
      sides_[side]->tape().clear_home(piece, gradient.data());
      for (const auto& [own, other, value] : terms_[side][piece]) gradient[own] += value * other_plan[other];
    });
  }

  const TeamGame& game_;
  Tapes tapes_;
  double limit_ = HUGE_VAL;
  Rule rule_ = predictive_rule();
  std::array<std::unique_ptr<SideLearner<Real>>, 2> sides_;
  std::array<Groups<Term>, 2> terms_;
};

}  // namespace

std::unique_ptr<TapeDuel> TapeDuel::make(const TeamGame& game, const Tapes& tapes, bool doubles, int threads,
                                         const Poll& poll) {
  if (doubles) return std::make_unique<LaneDuel<double>>(game, tapes, threads, poll);
  return std::make_unique<LaneDuel<float>>(game, tapes, threads, poll);
}

std::uint64_t TapeDuel::bytes_needed(const Tapes& tapes, bool doubles) {
  std::uint64_t bytes = 0;
  for (const SideTape* const side : tapes) {
    const std::uint64_t entries = side->tape.entry_count();
    // The fields, the routine and its division, and certifying; or else laying it out.
    const std::uint64_t lasting = (doubles ? 80 : 60) * entries + 12 * side->tape.operands.size();
    bytes += std::max(lasting, bytes_to_share_sums(side->tape)) + 48 * side->leaf_entries.size();
  }
  return bytes;
}

}  // namespace correq
