#include "results/exports/team_lotteries.h"

#include "results/exports/lottery_profiles.h"
#include "results/exports/random_draws.h"
#include "solvers/program/tuples/peeling.h"

namespace correq {
namespace {

void draw_side(const GameForm& form, std::span<const int> members, const LivePart& part, RandomDraw& random,
               Lottery::Profile& profile) {
  std::vector<bool> is_reached(part.plan.size());
  is_reached[0] = true;
  std::vector<double> shares;
  for (const Operation& operation : part.tape.operations) {
    if (std::ranges::none_of(part.tape.inputs(operation),
                             [&](Index input) -> bool { return is_reached[input]; }))
      continue;
    shares.assign(part.plan.begin() + operation.output,
                  part.plan.begin() + operation.output + operation.output_count());
    normalize(shares);
    const Index action = operation.is_split() ? random.choose(shares) : 0;
    is_reached[operation.output + action] = true;
    if (operation.infoset == kNone) continue;
    const int player = members[operation.player];
    const Index first = form.players[player].infosets[operation.infoset].first;
    profile.strategies[player][first] = 0;
    profile.strategies[player][first + action] = 1;
  }
}

}  // namespace

void write_side_mixture(std::ostream& out, const Game& game, const GameForm& form, const TeamGame& teams,
                        const TeamAnswer& answer, int side, const Poll& poll, const Admit& admit) {
  const auto& [members, own_form] = teams.sides[side];
  const LivePart& whole = answer.sides[side]->part;
  // Without the sums that only the leaves read.
  const LivePart part = live_part(whole.tape, whole.plan);
  Lottery lottery = peel_lottery(own_form, part.tape, part.plan, poll, admit);
  MixtureWriter writer(out, side == 0 ? std::optional(answer.guarantee()) : std::nullopt);
  Lottery::Profile all{0, first_strategies(form)};
  for (Lottery::Profile& profile : lottery.profiles) {
    poll();
    all.probability = profile.probability;
    for (std::size_t place = 0; place < members.size(); ++place)
      all.strategies[members[place]] = std::move(profile.strategies[place]);
    Mixture::Profile listed = list_profile(game, form, all);
    for (const int other : teams.sides[1 - side].members) listed.strategies[other].clear();
    writer.add(listed);
  }
  writer.finish();
}

void write_team_sample(std::ostream& out, const Game& game, const GameForm& form, const TeamGame& teams,
                       const TeamAnswer& answer, std::uint64_t count, std::uint64_t seed, const Poll& poll) {
  const Lottery::Profile blank{0, first_strategies(form)};
  const auto draw = [&](std::uint64_t number) {
    RandomDraw random(seed, number);
    Lottery::Profile profile = blank;
    for (int side = 0; side < 2; ++side)
      draw_side(form, teams.sides[side].members, answer.sides[side]->part, random, profile);
    return list_profile(game, form, profile);
  };
  write_draws(out, count, draw, poll);
}

}  // namespace correq
