// The anchored passes that set the stiffnesses. Highway compiles them once for each SIMD target.
#if defined(CORREQ_KERNELS_ANCHORED_RESTART_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CORREQ_KERNELS_ANCHORED_RESTART_INL_H
#undef CORREQ_KERNELS_ANCHORED_RESTART_INL_H
#else
#define CORREQ_KERNELS_ANCHORED_RESTART_INL_H
#endif

#include "solvers/regret/kernels/anchored_shard-inl.h"
#include "solvers/regret/kernels/steering-inl.h"

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {

/// The parts of a restart that treat every slot alike.
template <class Tag>
class SlotPasses : AnchoredShard<Tag> {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;
  using Shard = AnchoredShard<Tag>;
  using Shard::frame, Shard::operands, Shard::pass, Shard::routine;

 public:
  using Shard::Shard;

  void tally_moments() const {
    for (const Part& part : parts()) {
      for (std::size_t slot = 0; slot < part.count; ++slot) {
        const Vector excursion = L::get(part.slots.excursions, slot);
        const Vector value = L::get(part.slots.values, slot);
        tally(part, Tally::kExcursions, excursion);
        tally(part, Tally::kSquaredExcursions, excursion * excursion);
        tally(part, Tally::kValues, value);
        tally(part, Tally::kSquaredValues, value * value);
      }
    }
  }

  void set_sizes() const {
    for (const Part& part : parts()) {
      const AnchoredPass::Sizing sizing = part.is_plan ? pass.sizing.plan : pass.sizing.prices;
      for (std::size_t slot = 0; slot < part.count; ++slot) {
        const Vector size = L::all(sizing.by_excursion) * L::get(part.slots.excursions, slot) +
                            L::all(sizing.by_value) * L::get(part.slots.values, slot) + L::all(sizing.floor);
        L::set(part.slots.steps, slot, size);
        tally(part, Tally::kSizes, size);
      }
    }
  }

  void renew() const {
    if (pass.keeps_anchor) std::copy_n(operands.shares.anchors, routine.shares() * L::kWidth, operands.kept);
    for (const Part& part : parts()) {
      const Slots<Real> slots = part.slots;
      const Vector least = L::all(part.is_plan ? pass.least_coupling.plan : pass.least_coupling.prices);
      for (std::size_t slot = 0; slot < part.count; ++slot) {
        Vector stiffness = (L::get(slots.targets, slot) + least) / L::get(slots.steps, slot);
        if (pass.blends) stiffness = hn::Sqrt(stiffness * L::get(slots.stiffnesses, slot));
        const Vector value = L::get(slots.values, slot);
        const Vector distance = value - L::get(slots.anchors, slot);
        tally(part, Tally::kDistance, stiffness * distance * distance);
        L::set(slots.stiffnesses, slot, stiffness);
        L::set(slots.anchors, slot, value);
        L::set(slots.excursions, slot, L::zero());
      }
    }
  }

  void tally_measure() const {
    this->load_entries(operands.shares.values);
    this->tally_plan(Tally::kSizes, sum_over_leaves<Tag>(routine, operands.payoffs, frame.entries(0),
                                                         (operands.has_objective ? 1 : 0) + pass.measure));
  }

  void aim_uniformly() const {
    for (const Part& part : parts()) {
      std::fill_n(part.slots.targets, part.count * L::kWidth, 0);
      std::fill_n(part.slots.steps, part.count * L::kWidth, 1);
      std::fill_n(part.slots.stiffnesses, part.count * L::kWidth, 1);
    }
    std::fill_n(operands.triggers.targets, routine.triggers * L::kWidth, 1);
  }

 private:
  struct Part {
    const Slots<Real>& slots;
    std::size_t count;
    bool is_plan;
  };

  std::array<Part, 3> parts() const {
    return {{{operands.shares, routine.shares(), true},
             {operands.replies, routine.replies, false},
             {operands.triggers, routine.triggers, false}}};
  }

  HWY_INLINE void tally(const Part& part, Tally which, Vector term) const {
    part.is_plan ? this->tally_plan(which, term) : this->tally_prices(which, term);
  }
};

/// One leaf of a row, for the row's sequence or for its twin.
struct RowLeaf {
  /// Of column 0.
  std::size_t cell = 0;
  std::size_t payoff = 0;
  Index own_entry = 0;
  /// By column, from 1.
  const Index* told_entries = nullptr;

  RowLeaf(const Routine& routine, const Routine::Row& row, std::size_t sequence, std::size_t leaf)
      : cell(row.position + sequence * row.columns), payoff(row.first_payoff + sequence * row.leaves + leaf) {
    const std::size_t twins = row.has_twin ? 1 : 0;
    const Index* const entries = routine.products.data() + row.first_product + leaf * (row.columns + twins);
    own_entry = entries[sequence];
    told_entries = entries + twins;
  }

  static std::size_t sequences(const Routine::Row& row) { return row.has_twin ? 2 : 1; }
};

/// kSizes. A constant taken from all the payoffs of one trigger changes no gain, so the couplings count them
/// from their mean. Column 0 of the two planes of cells sums size times payoff, and size times chance. The
/// means go to the triggers' targets.
template <class Tag>
class MeansPass : AnchoredShard<Tag> {
  using L = Lanes<Tag>;
  using Vector = typename L::Vector;
  using Shard = AnchoredShard<Tag>;
  using Shard::frame, Shard::operands, Shard::routine;

 public:
  using Shard::Shard;

  void down() const {
    this->load_entries(operands.shares.steps);
    L::clear(frame.cells(0), 2 * std::size_t{routine.cells});
  }

  void up() const {
    add_leaves(0, routine.inherited_rows);
    for (const Routine::Decision& decision : routine.decisions) {
      add_leaves(decision.first_row, decision.end_row);
      for (Index trigger = 0; trigger < decision.columns - decision.parent_columns; ++trigger) {
        const Vector weight = Shard::obeying_sum(decision, frame.cells(1), 0, trigger);
        const Vector mean = Shard::obeying_sum(decision, frame.cells(0), 0, trigger) / weight;
        L::set(operands.triggers.targets, decision.first_trigger + trigger,
               hn::IfThenElseZero(weight > L::zero(), mean));
      }
      for (std::size_t plane = 0; plane < 2; ++plane) {
        Shard::pass_obeying_up(decision, frame.cells(plane));
        if (decision.last) Shard::clear_cells(decision, frame.cells(plane));
      }
    }
  }

 private:
  HWY_NOINLINE void add_leaves(Index first_row, Index end_row) const {
    for (const Routine::Row& row : this->rows(first_row, end_row)) {
      for (std::size_t sequence = 0; sequence < RowLeaf::sequences(row); ++sequence) {
        for (std::size_t index = 0; index < row.leaves; ++index) {
          const RowLeaf leaf(routine, row, sequence, index);
          const Vector size = L::get(frame.entries(0), leaf.own_entry);
          L::add(frame.cells(0), leaf.cell, size * L::get(operands.payoffs, leaf.payoff));
          L::add(frame.cells(1), leaf.cell, size * L::get(operands.chances, leaf.payoff));
        }
      }
    }
  }
};

/// kCouplings: both products at once, with the sizes for values, and for each payoff its distance from the
/// trigger's mean. The results go to the targets.
template <class Tag>
class CouplingsPass : AnchoredShard<Tag> {
  using L = Lanes<Tag>;
  using Real = typename L::Real;
  using Vector = typename L::Vector;
  using Shard = AnchoredShard<Tag>;
  using Shard::frame, Shard::operands, Shard::routine;

  // The planes of cells. A multiplier's size counts only at the sequences that obey its trigger.
  enum Plane : std::uint8_t { kMean, kMultiplierSize, kReplySize, kMultiplierCoupling, kReplyCoupling };

 public:
  using Shard::Shard;

  void down() const {
    this->load_entries(operands.shares.steps);
    L::clear(frame.entries(1), routine.entries);
    L::clear(frame.cells(kMultiplierCoupling), 2 * std::size_t{routine.cells});
    const auto decisions = this->lasting_decisions();
    for (auto decision = decisions.rbegin(); decision != decisions.rend(); ++decision)
      pass_sizes_on(*decision);
  }

  void up() const {
    add_leaves(0, routine.inherited_rows);
    for (const Routine::Decision& decision : routine.decisions) {
      if (decision.last) pass_sizes_on(decision);
      add_leaves(decision.first_row, decision.end_row);
      collect(decision);
      if (!decision.last) continue;
      Shard::clear_cells(decision, frame.cells(kMultiplierCoupling));
      Shard::clear_cells(decision, frame.cells(kReplyCoupling));
    }
    for (auto stretch = routine.stretches.rbegin(); stretch != routine.stretches.rend(); ++stretch) {
      if (!stretch->splits) {
        this->unsum(*stretch, frame.entries(1), 1);
        continue;
      }
      std::copy_n(L::at(frame.entries(1), stretch->first_output),
                  std::size_t{stretch->count} * stretch->arity * L::kWidth,
                  L::at(operands.shares.targets, stretch->first_share));
    }
  }

 private:
  HWY_NOINLINE void pass_sizes_on(const Routine::Decision& decision) const {
    std::size_t slot = decision.first_reply;
    for (Index column = 1; column < decision.columns; ++column) {
      const bool begins = column >= decision.parent_columns;
      const Index trigger = column - decision.parent_columns;
      const std::size_t from = begins ? decision.first_trigger + trigger : decision.parent_position + column;
      const Vector mean = L::get(begins ? operands.triggers.targets : frame.cells(kMean), from);
      const Vector size = L::get(begins ? operands.triggers.steps : frame.cells(kMultiplierSize), from);
      for (std::size_t action = 0; action < decision.arity; ++action) {
        const std::size_t cell = decision.position + action * decision.columns + column;
        const bool leaves = begins && decision.trigger_for_each_action && action != trigger;
        L::set(frame.cells(kMean), cell, mean);
        L::set(frame.cells(kMultiplierSize), cell, leaves ? L::zero() : size);
        L::set(frame.cells(kReplySize), cell, L::get(operands.replies.steps, slot++));
      }
    }
  }

  HWY_NOINLINE void add_leaves(Index first_row, Index end_row) const {
    for (const Routine::Row& row : this->rows(first_row, end_row)) {
      this->poll();
      for (std::size_t sequence = 0; sequence < RowLeaf::sequences(row); ++sequence) {
        for (std::size_t leaf = 0; leaf < row.leaves; ++leaf)
          add_leaf(RowLeaf(routine, row, sequence, leaf), row.columns);
      }
    }
  }

  HWY_INLINE void add_leaf(const RowLeaf& leaf, std::size_t columns) const {
    const Real* const sizes = frame.entries(0);
    Real* const couplings = frame.entries(1);
    const Vector payoff = L::get(operands.payoffs, leaf.payoff);
    const Vector chance = L::get(operands.chances, leaf.payoff);
    const Vector own_size = L::get(sizes, leaf.own_entry);
    // Each leaf is in a row of each player.
    Vector own_coupling = L::all(this->pass.row_coupling / operands.routine->players) * chance;
    for (std::size_t column = 1; column < columns; ++column) {
      const std::size_t cell = leaf.cell + column;
      const Index told = leaf.told_entries[column];
      const Vector strength = hn::Abs(payoff - chance * L::get(frame.cells(kMean), cell));
      own_coupling = own_coupling + strength * L::get(frame.cells(kMultiplierSize), cell);
      L::add(couplings, told, strength * L::get(frame.cells(kReplySize), cell));
      L::add(frame.cells(kMultiplierCoupling), cell, strength * own_size);
      L::add(frame.cells(kReplyCoupling), cell, strength * L::get(sizes, told));
    }
    L::add(couplings, leaf.own_entry, own_coupling);
  }

  HWY_INLINE void set_coupling(const Slots<Real>& slots, std::size_t slot, Vector coupling) const {
    L::set(slots.targets, slot, coupling);
    this->tally_prices(Tally::kCouplings, coupling * L::get(slots.steps, slot));
  }

  void collect(const Routine::Decision& decision) const {
    Real* const obeying = frame.cells(kMultiplierCoupling);
    std::size_t slot = decision.first_reply;
    for (Index column = 1; column < decision.columns; ++column) {
      for (std::size_t action = 0; action < decision.arity; ++action) {
        set_coupling(
            operands.replies, slot++,
            L::get(frame.cells(kReplyCoupling), decision.position + action * decision.columns + column));
      }
      if (column < decision.parent_columns) {
        L::add(obeying, decision.parent_position + column,
               Shard::column_sum(decision, obeying, column, 0, decision.arity));
        continue;
      }
      const Index trigger = column - decision.parent_columns;
      set_coupling(operands.triggers, decision.first_trigger + trigger,
                   Shard::obeying_sum(decision, obeying, column, trigger));
    }
  }
};

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
