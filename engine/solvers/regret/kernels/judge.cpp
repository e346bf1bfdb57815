#include "solvers/regret/kernels/judge.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/hash.h"
#include "base/parallel_for.h"
#include "solvers/regret/kernels/kernels.h"
#include "solvers/regret/kernels/rounding_chain.h"
#include "solvers/regret/kernels/schedule.h"

namespace correq {
namespace {

// Runs a pass that changes nothing with the one-lane kernels, copying in each shard's state as it goes.
class JudgingPass {
 public:
  JudgingPass(const CompiledGame& game, const JudgingOrder& order, const std::array<ShardReader, 2>& sources,
              GainVisitor visit_gains = {})
      : game_(game),
        visit_gains_(std::move(visit_gains)),
        order_(order),
        pass_(order.pass),
        payoffs_(game, order.scaling),
        kernels_(available_kernels<double>().front()) {
    if (pass_.caution > 0) payoffs_.raise_objective(pass_.caution);
    sources_ = {{is_for_gains() ? Field::kRegrets : Field::kReplyRegrets, sources[0]}};
    if (!is_for_gains() || visit_gains_) sources_.emplace_back(Field::kMultipliers, sources[1]);
  }

  // A trunk is run twice: first to learn what its stubs inherit, and then with their verdicts.
  std::pair<Totals, PlanTally> run(const FarJudge& far) {
    for (const ShardClass& shard_class : game_.classes) {
      if (!shard_class.shape.stub) continue;
      for (const std::uint64_t address : shard_class.keys[0]) inherited_[address] = {};
    }
    if (!inherited_.empty()) {
      run_from_root();
      verdicts_ = far(order_, inherited_);
    }
    return run_from_root();
  }

  SubtreeVerdict judge_link(const Link& link, const std::vector<double>& inherited) {
    const Staged top = stage(link.child, link.first_instance);
    std::ranges::copy(inherited, inherited_part(top.operands).begin());
    return hand_up(top.operands, visit(link.child, link.first_instance, top.operands));
  }

 private:
  struct Staged {
    UnclearedVector<double> memory;
    Operands<double> operands;
  };

  bool is_for_gains() const { return pass_.kind == Pass::Kind::kGains; }

  std::pair<Totals, PlanTally> run_from_root() {
    Staged root = stage(game_.root(), 0);
    start_root(pass_, root.operands);
    const PlanTally tally = visit(game_.root(), 0, root.operands);
    return {finish_root(pass_, root.operands), tally};
  }

  Staged stage(Index index, Index instance) const {
    const ShardClass& shard_class = game_.classes[index];
    const Routine& routine = shard_class.routine;
    std::size_t size = Frame<double>::positions(routine) + slot_count(game_, index, Domain::kPayoffs);
    for (const auto& [field, reader] : sources_) size += slot_count(game_, index, domain_of(field));
    Staged staged{UnclearedVector<double>(size), {}};
    double* next = staged.memory.data();
    staged.operands = {&routine, !game_.objective.empty(), Frame<double>::at(next, routine, 1), {}};
    staged.operands.wide = &available_kernels<double>().back();
    next += Frame<double>::positions(routine);
    for (const auto& [field, reader] : sources_) {
      const std::size_t slots = slot_count(game_, index, domain_of(field));
      if (slots > 0) reader(index, instance, {next, slots});
      staged.operands.fields[index_of(field)] = std::exchange(next, next + slots);
    }
    payoffs_.write(shard_class, instance, next, 1);
    staged.operands.fields[index_of(Field::kPayoffs)] = next;
    return staged;
  }

  PlanTally visit(Index index, Index instance, const Operands<double>& operands) {
    const Routine& routine = *operands.routine;
    const std::vector<Link>& links = game_.classes[index].shape.links;
    (*pass_.poll)();
    const Pass pass = for_routine(pass_, routine);
    kernels_.down(pass, operands);
    PlanTally tally = is_for_gains() ? tally_plan(game_.classes[index], instance, operands) : PlanTally();
    // So that a child's scratch need not wait for its siblings.
    std::vector<SubtreeVerdict> children(links.size());
    const auto visit_child = [&](std::size_t i) {
      const Index child_instance = links[i].first_instance + instance;
      const Staged child = stage(links[i].child, child_instance);
      kernels_.send(pass_.kind, routine.ports[i], operands.frame, child.operands.frame);
      const ShardClass& child_class = game_.classes[links[i].child];
      children[i] = child_class.shape.stub
                        ? visit_stub(child_class.keys[0][child_instance], child.operands)
                        : hand_up(child.operands, visit(links[i].child, child_instance, child.operands));
    };
    if (!links.empty()) parallel_for(std::size_t{0}, links.size(), visit_child);
    for (std::size_t i = 0; i < links.size(); ++i) {
      double* const summary = children[i].ports.data();
      double* const ports = summary + kSummarySize;
      double* const best_cells = is_for_gains() ? ports + routine.ports[i].cells.size() : nullptr;
      kernels_.receive(pass_.kind, routine.ports[i], operands.frame, {summary, ports, ports, best_cells});
      tally.hash = hash_bytes(&children[i].tally.hash, sizeof(tally.hash), tally.hash);
      for (std::size_t unit = 0; unit < tally.dispersions.size(); ++unit)
        tally.dispersions[unit].add(children[i].tally.dispersions[unit]);
    }
    std::vector<double> gains(visit_gains_ ? routine.triggers : 0);
    Operands<double> recording = operands;
    if (visit_gains_) recording.trigger_terms = gains.data();
    kernels_.up(pass, recording);
    if (visit_gains_) visit_gains_(index, instance, gains);
    return tally;
  }

  SubtreeVerdict visit_stub(std::uint64_t address, const Operands<double>& stub) {
    if (!verdicts_.empty()) return std::move(verdicts_.at(address));
    const std::span<const double> inherited = inherited_part(stub);
    inherited_.at(address).assign(inherited.begin(), inherited.end());
    return {std::vector<double>(mailbox_positions(*stub.routine)), {}};
  }

  std::span<double> inherited_part(const Operands<double>& operands) const {
    return is_for_gains() ? std::span(operands.frame.entries, operands.routine->inherited_entries)
                          : std::span(operands.frame.cells, operands.routine->inherited_cells);
  }

  PlanTally tally_plan(const ShardClass& shard_class, Index instance,
                       const Operands<double>& operands) const {
    const Routine& routine = *operands.routine;
    const std::span entries(operands.frame.entries, routine.entries);
    for (double& entry : entries) entry += 0.0;  // Turns -0 into 0.
    const std::optional<ByUnit>& centers = order_.centers;
    PlanTally tally{hash_items(entries)};
    const std::span<const Index> outcomes = shard_class.outcomes_of(instance);
    for (std::size_t leaf = 0; centers && leaf < outcomes.size(); ++leaf) {
      const auto& [chance, payoffs] = game_.form.outcomes[outcomes[leaf]];
      const double probability = chance * entries[routine.leaf_entries[leaf]];
      for (int player = 0; player < 2; ++player)
        tally.dispersions[player].add(probability, payoffs[player] - centers->players[player],
                                      shard_class.shape.leaves[leaf].sequences[player] != kEmptySequence);
      if (operands.has_objective)
        tally.dispersions[2].add(probability, game_.objective[outcomes[leaf]] - centers->objective, true);
    }
    return tally;
  }

  SubtreeVerdict hand_up(const Operands<double>& child, const PlanTally& tally) const {
    const std::size_t cells = is_for_gains() ? child.routine->inherited_cells : 0;
    const std::size_t entries = is_for_gains() ? 0 : child.routine->inherited_entries;
    SubtreeVerdict verdict{std::vector<double>(kSummarySize + entries + 2 * cells), tally};
    double* next = std::copy_n(child.frame.summary, kSummarySize, verdict.ports.data());
    next = std::copy_n(child.frame.entries, entries, next);
    std::copy_n(child.frame.best_cells, cells, std::copy_n(child.frame.cells, cells, next));
    return verdict;
  }

  const CompiledGame& game_;
  GainVisitor visit_gains_;
  const JudgingOrder& order_;
  const Pass& pass_;
  std::vector<std::pair<Field, ShardReader>> sources_;
  OutcomeValues payoffs_;
  const Kernels<double>& kernels_;
  // For each stub. Tasks change the items, but not the maps.
  std::map<std::uint64_t, std::vector<double>> inherited_;
  std::map<std::uint64_t, SubtreeVerdict> verdicts_;
};

}  // namespace

Judgement judge_plan(const CompiledGame& game, const Plan& plan, const ByUnit& centers, const Poll& poll,
                     bool finds_spreads, const FarJudge& far, const Allowances& allowances) {
  const Scaling scaling = Scaling().around(centers);
  const Pass pass{
      .kind = Pass::Kind::kGains, .finds_whole_gains = true, .steering = {allowances}, .poll = &poll};
  const JudgingOrder order{pass, scaling, finds_spreads ? std::optional(centers) : std::nullopt};
  const auto [totals, tally] = JudgingPass(game, order, {plan}).run(far);
  const auto& [first, second, objective] = tally.dispersions;
  const ByUnit means{{centers.players[0] + first.mean_offset(), centers.players[1] + second.mean_offset()},
                     centers.objective + objective.mean_offset()};
  return {to_evaluation(totals, scaling),
          means,
          {{first.spread(), second.spread()}, objective.spread()},
          tally.hash};
}

double measure_plan(const CompiledGame& game, const Plan& plan, int measure, const Poll& poll) {
  const JudgingOrder order{{.kind = Pass::Kind::kGains, .measure = measure, .poll = &poll}, Scaling()};
  return JudgingPass(game, order, {plan}).run({}).first.value;
}

void for_each_gain(const CompiledGame& game, const Plan& plan, const ByUnit& centers,
                   const Allowances& allowances, const GainVisitor& visit, const Poll& poll) {
  const JudgingOrder order{
      {.kind = Pass::Kind::kGains, .prices_gains = true, .steering = {allowances}, .poll = &poll},
      Scaling().around(centers)};
  const ShardReader ones = [](Index, Index, std::span<double> values) { std::ranges::fill(values, 1); };
  JudgingPass(game, order, {plan, ones}, visit).run({});
}

double worth_of_allowances(const CompiledGame& game, const Prices& prices) {
  const Allowances& allowances = prices.steering.allowances;
  if (allowances == Allowances{}) return 0;
  const bool needs_replies =
      game.solution_concept == Concept::kEfce &&
      std::ranges::any_of(allowances, [](const Allowance& one) { return one.leaving < 0; });
  const auto worth_of_shard = [&](Index shard_class, Index instance) {
    const Routine& routine = game.classes[shard_class].routine;
    std::vector<double> multipliers(routine.triggers);
    std::vector<double> replies(needs_replies ? routine.replies : 0);
    prices.multipliers(shard_class, instance, multipliers);
    if (needs_replies) prices.replies(shard_class, instance, replies);
    long double worth = 0;
    for (const Routine::Decision& decision : routine.decisions) {
      const auto [leaving, staying] = allowances[decision.player];
      for (Index column = decision.parent_columns; column < decision.columns; ++column) {
        const Index trigger = column - decision.parent_columns;
        double allowed = leaving + 1e-12 * std::abs(leaving);
        if (leaving < 0 && decision.trigger_for_each_action) {
          const std::span reply = std::span(replies).subspan(
              decision.first_reply + std::size_t{column - 1} * decision.arity, decision.arity);
          normalize(reply);
          allowed += (staying - leaving) * reply[trigger];
        }
        worth += allowed * multipliers[decision.first_trigger + trigger];
      }
    }
    return worth;
  };
  long double total = 0;
  for (Index index = 0; index < game.classes.size(); ++index) {
    std::vector<long double> worths(game.classes[index].routine.triggers > 0 ? game.classes[index].instances
                                                                             : 0);
    parallel_for(Index{0}, to_index(worths.size()),
                 [&](Index instance) { worths[instance] = worth_of_shard(index, instance); });
    total = std::accumulate(worths.begin(), worths.end(), total);
  }
  return static_cast<double>(total) * prices.multiplier_scale;
}

double certify_bound(const CompiledGame& game, const Prices& prices, const Scaling& scaling, const Poll& poll,
                     const FarJudge& far) {
  constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  // An operation errs by half of epsilon at most. The other half covers products of errors.
  const Pass pass{.kind = Pass::Kind::kGradient,
                  .caution = kEpsilon * longest_rounding_chain(game),
                  .multiplier_scale = prices.multiplier_scale,
                  .steering = prices.steering,
                  .poll = &poll};
  const JudgingOrder order{pass, scaling};
  double value = JudgingPass(game, order, {prices.replies, prices.multipliers}).run(far).first.value;
  // A goal's factors may cancel the multipliers or each other, which hides their size from the caution.
  const Steering& steering = prices.steering;
  double hidden = steering.measure_factors.empty() ? 0 : 1;
  for (const double factor : steering.measure_factors) hidden += std::abs(factor);
  for (int player = 0; player < game.players(); ++player) {
    if (steering.payoff_factors[player] != 0)
      hidden += std::abs(steering.payoff_factors[player]) * game.payoff_interval(player).width() /
                scaling.players[player].scale;
  }
  if (hidden != 0 || prices.constant != 0)
    value += prices.constant + (2 * pass.caution + 32 * kEpsilon) * hidden +
             2 * kEpsilon * (std::abs(value) + std::abs(prices.constant));
  const double rise = value * scaling.objective.scale;
  if (!std::isfinite(rise)) return std::numeric_limits<double>::max();
  const double bound = scaling.objective.center + (rise + kEpsilon * std::abs(rise));
  return rise == 0 ? bound : std::nextafter(bound, HUGE_VAL);
}

std::vector<SubtreeVerdict> judge_branches(const CompiledGame& branches, const JudgingOrder& order,
                                           const std::array<ShardReader, 2>& sources,
                                           std::span<const std::vector<double>> inherited) {
  JudgingPass judging(branches, order, sources);
  const std::vector<Link>& links = branches.classes.back().shape.links;
  std::vector<SubtreeVerdict> verdicts(links.size());
  parallel_for(std::size_t{0}, links.size(),
               [&](std::size_t i) { verdicts[i] = judging.judge_link(links[i], inherited[i]); });
  return verdicts;
}

std::uint64_t judging_bytes(const CompiledGame& game, int threads) {
  // A thread holds the shards on one way down, and no shard is held twice.
  std::vector<std::uint64_t> ways_down;
  std::uint64_t all_at_once = 0;
  for (Index index = 0; index < game.classes.size(); ++index) {
    const ShardClass& shard_class = game.classes[index];
    const Routine& routine = shard_class.routine;
    std::uint64_t own =
        Frame<double>::positions(routine) + slot_count(game, index, Domain::kPayoffs) +
        std::max<std::size_t>(routine.shares(),
                              game.objective.empty() ? 0 : routine.replies + routine.triggers);
    std::uint64_t below = 0;
    for (const Link& link : shard_class.shape.links) {
      own += mailbox_positions(game.classes[link.child].routine);
      below = std::max(below, ways_down[link.child]);
    }
    ways_down.push_back(own + below);
    all_at_once += own * std::min<std::uint64_t>(shard_class.instances, threads);
  }
  return sizeof(double) * std::min(all_at_once, threads * ways_down.back());
}

}  // namespace correq
