#include "results/exports/lottery_profiles.h"

#include <algorithm>
#include <cmath>

#include "games/forms/expand.h"
#include "games/forms/payoff_scale.h"
#include "games/forms/table_form.h"
#include "judge/verify/verify.h"
#include "results/exports/random_draws.h"

namespace correq {
namespace {

// Calls `visit(set, its actions' probabilities)` for each set whose parent sequence `is_played`, as are all
// the moves before it.
template <class IsPlayed, class Visit>
void for_each_reached_set(const PlayerTree& tree, const Strategy& strategy, const IsPlayed& is_played,
                          const Visit& visit) {
  for (Index set = 0; set < tree.infoset_count();) {
    const Infoset& infoset = tree.infosets[set];
    if (infoset.parent != kEmptySequence && !is_played(infoset.parent)) {
      set = tree.ends[set];
      continue;
    }
    visit(set++, std::span(strategy).subspan(infoset.first, infoset.actions));
  }
}

// Within a profile, the choice at a split's set is independent of those that lead to the split. So its plan
// comes from following the strategies at every split, and the lottery's is the weighted sum.
std::vector<double> plan_on_tape(const FlatGame& flat, const Lottery& lottery, const Poll& poll) {
  std::vector<double> plan(flat.tape.entry_count());
  std::vector<double> weights(plan.size());
  for (const auto& [probability, strategies] : lottery.profiles) {
    poll();
    for (const Operation& split : flat.tape.operations) {
      if (!split.is_split()) continue;
      const Index first = flat.form.players[split.player].infosets[split.infoset].first;
      std::copy_n(&strategies[split.player][first], split.arity, &weights[split.output]);
    }
    const std::vector<double> own = run_forward(flat.tape, weights);
    for (std::size_t entry = 0; entry < plan.size(); ++entry) plan[entry] += probability * own[entry];
  }
  return plan;
}

bool is_badly_scaled(const GameForm& form) {
  for (int player = 0; player < form.player_count(); ++player) {
    if (PayoffScale(form.chances, form.payoffs_of(player)).is_badly_scaled()) return true;
  }
  return false;
}

// To a hundredth of the default tolerance.
bool have_same_figures(const Verdict& one, const Verdict& other) {
  for (int player = 0; player < one.payoffs.players(); ++player) {
    for (const auto figures : {&Verdict::payoffs, &Verdict::violations, &Verdict::gains}) {
      if (std::abs((one.*figures)[player] - (other.*figures)[player]) > 1e-8 * one.stakes[player])
        return false;
    }
  }
  return true;
}

// False, having visited none, if the tape or the profiles are too large.
bool visit_pure_pairs(const Game& game, const GameForm& form, const Lottery& lottery,
                      Concept solution_concept, const std::function<void(Mixture::Profile)>& visit,
                      const Poll& poll, const Admit& admit, const MixtureLimits& limits) {
  bool has_begun = false;
  try {
    const CompiledGame compiled =
        compile(expand(game, ForcedMoves::kRemove, poll), solution_concept, {.poll = poll, .admit = admit});
    const auto weights_on = [&](const FlatGame& flat) {
      return plan_on_tape(flat, in_pair_order(form, lottery, flat.form.players), poll);
    };
    const auto hand_on = [&](Mixture::Profile profile) {
      has_begun = true;
      visit(std::move(profile));
    };
    peel_profiles(game, compiled, weights_on, hand_on, poll, limits);
  } catch (const LimitError&) {
    if (has_begun) throw;
  }
  return has_begun;
}

// A table's cells are its pure profiles.
void visit_cells(const Game& game, const GameForm& form, const Lottery& lottery,
                 const std::function<void(Mixture::Profile)>& visit, const Poll& poll) {
  const std::vector<double> cells = cells_of(form, lottery, poll);
  const TableShape shape = shape_of(form);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (cell % 4096 == 0) poll();
    if (cells[cell] == 0) continue;
    Mixture::Profile profile{cells[cell]};
    for (int player = 0; player < shape.players(); ++player) {
      std::vector<Mixture::Choice>& choices = profile.strategies.emplace_back();
      if (shape[player].actions > 1)
        choices.push_back({set_number(game, form.players[player], 0), to_index(shape[player].own(cell) + 1)});
    }
    visit(std::move(profile));
  }
}

}  // namespace

Mixture::Profile list_profile(const Game& game, const GameForm& form, const Lottery::Profile& profile) {
  const auto is_possible = [](double probability) { return probability > 0; };
  Mixture::Profile listed{profile.probability};
  for (int player = 0; player < form.player_count(); ++player) {
    const Strategy& strategy = profile.strategies[player];
    std::vector<Mixture::Choice>& choices = listed.strategies.emplace_back();
    const auto add = [&](Index set, std::span<const double> actions) {
      const std::int64_t number = set_number(game, form.players[player], set);
      if (std::ranges::count_if(actions, is_possible) == 1) {
        choices.push_back(
            {number, static_cast<Index>(std::ranges::find_if(actions, is_possible) - actions.begin()) + 1});
        return;
      }
      listed.draws.resize(form.players.size());
      listed.draws[player].push_back({number, {actions.begin(), actions.end()}});
    };
    for_each_reached_set(
        form.players[player], strategy, [&](Index sequence) { return strategy[sequence] > 0; }, add);
    std::ranges::sort(choices, {}, &Mixture::Choice::infoset);
  }
  for (std::vector<Mixture::Draw>& draws : listed.draws)
    std::ranges::sort(draws, {}, &Mixture::Draw::infoset);
  return listed;
}

void for_each_lottery_profile(const Game& game, const GameForm& form, const Lottery& lottery,
                              Concept solution_concept, const std::function<void(Mixture::Profile)>& visit,
                              const Poll& poll, const Admit& admit, const MixtureLimits& limits) {
  if (is_table(form)) return visit_cells(game, form, lottery, visit, poll);
  const auto has_draws = [&](const Lottery::Profile& profile) {
    poll();
    return !list_profile(game, form, profile).draws.empty();
  };
  const auto visit_own = [&](const auto& add) {
    for (const Lottery::Profile& profile : lottery.profiles) {
      poll();
      add(list_profile(game, form, profile));
    }
  };
  const auto visit_pure = [&](const auto& add) {
    return visit_pure_pairs(game, form, lottery, solution_concept, add, poll, admit, limits);
  };
  if (form.player_count() != 2 || std::ranges::none_of(lottery.profiles, has_draws)) return visit_own(visit);
  if (!is_badly_scaled(form)) return visit_pure(visit) ? void() : visit_own(visit);

  // Peeling drops the faintest profiles, which matter where they lead to enormous payoffs.
  Mixture own;
  Mixture pure;
  visit_own([&](Mixture::Profile profile) { own.profiles.push_back(std::move(profile)); });
  const auto judge = [&](const Mixture& mixture) {
    return verify_mixture(game, mixture, solution_concept, poll, admit);
  };
  const bool is_faithful =
      visit_pure([&](Mixture::Profile profile) { pure.profiles.push_back(std::move(profile)); }) &&
      have_same_figures(judge(own), judge(pure));
  for (Mixture::Profile& profile : (is_faithful ? pure : own).profiles) {
    poll();
    visit(std::move(profile));
  }
}

void write_lottery_sample(std::ostream& out, const Game& game, const GameForm& form, const Lottery& lottery,
                          std::uint64_t count, std::uint64_t seed, const Poll& poll) {
  std::vector<double> probabilities;
  for (const Lottery::Profile& profile : lottery.profiles) probabilities.push_back(profile.probability);
  // For each set, the sequence that was drawn there last.
  std::vector<std::vector<Index>> drawn;
  for (const PlayerTree& tree : form.players) drawn.emplace_back(tree.infoset_count());

  const auto draw = [&](std::uint64_t number) {
    RandomDraw random(seed, number);
    const Lottery::Profile& profile = lottery.profiles[random.choose(probabilities)];
    Mixture::Profile pure;
    for (int player = 0; player < form.player_count(); ++player) {
      const PlayerTree& tree = form.players[player];
      std::vector<Mixture::Choice>& choices = pure.strategies.emplace_back();
      const auto is_drawn = [&](Index sequence) {
        return drawn[player][tree.infoset_of[sequence]] == sequence;
      };
      for_each_reached_set(tree, profile.strategies[player], is_drawn,
                           [&](Index set, std::span<const double> actions) {
                             const Index action = random.choose(actions);
                             drawn[player][set] = tree.infosets[set].first + action;
                             choices.push_back({set_number(game, tree, set), action + 1});
                           });
      std::ranges::sort(choices, {}, &Mixture::Choice::infoset);
    }
    return pure;
  };
  write_draws(out, count, draw, poll);
}

Lottery in_pair_order(const GameForm& form, const Lottery& lottery, const Treeplexes& players) {
  Lottery reordered = lottery;
  for (std::size_t profile = 0; profile < lottery.profiles.size(); ++profile) {
    for (int player = 0; player < 2; ++player) {
      const PlayerTree& tree = form.players[player];
      const Strategy& from = lottery.profiles[profile].strategies[player];
      Strategy& to = reordered.profiles[profile].strategies[player];
      for (Index set = 0; set < tree.infoset_count(); ++set) {
        std::copy_n(&from[tree.infosets[set].first], tree.infosets[set].actions,
                    &to[players[player].infosets[tree.ranks[set]].first]);
      }
    }
  }
  return reordered;
}

}  // namespace correq
