#include "judge/verify/checked_mixture.h"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "base/fractions.h"
#include "judge/verify/file_errors.h"

namespace correq {
namespace {

bool is_probability(double value) { return value >= 0 && value <= 1 + kMixtureSumTolerance; }

bool is_near_one(double total, double slack) {
  return std::abs(total - 1) <= std::max(kMixtureSumTolerance, explained_miss(slack));
}

double total_of(const Mixture::Draw& draw) {
  return std::accumulate(draw.probabilities.begin(), draw.probabilities.end(), 0.0);
}

}  // namespace

CheckedMixture::CheckedMixture(NumberedGame& game, const Mixture& mixture) : game_(game), mixture_(mixture) {
  if (to_index(mixture.profiles.size()) == 0) fail(0, "the mixture has no profiles");
  double total = 0;
  for (const Mixture::Profile& profile : mixture.profiles) {
    if (!is_probability(profile.probability)) {
      fail(profile.line, fmt::format("profile {} has the probability {}, which is not between 0 and 1",
                                     probabilities_.size() + 1, profile.probability));
    }
    if (std::ssize(profile.strategies) != game.players()) {
      fail(profile.line, fmt::format("profile {} must have one strategy for each player, and the game has {}",
                                     probabilities_.size() + 1, game.players()));
    }
    probabilities_.push_back(profile.probability);
    total += profile.probability;
  }
  if (!is_near_one(total, mixture.slack)) {
    fail(mixture.profiles.back().line,
         fmt::format("the profiles' probabilities sum to {:.10g}, not 1", total));
  }
  for (double& probability : probabilities_) probability /= total;
  for (int player = 0; player < game.players(); ++player)
    chosen_.resize(std::max<std::size_t>(chosen_.size(), game.tree(player).infoset_count()));
}

std::span<const CheckedMixture::Played> CheckedMixture::played(int player, Index profile) {
  read_choices(player, profile);
  played_.assign(1, {});
  for (std::size_t next = 0; next < played_.size(); ++next) {
    const Played parent = played_[next];
    for (const Index set : game_.children(player, parent.sequence)) {
      const Chosen& chosen = chosen_[set];
      if (chosen.reading != reading_) {
        fail(mixture_.profiles[profile].line,
             fmt::format("profile {} has no action for {}, which the player's own choices leave reachable",
                         profile + 1, game_.set_name(player, set)));
      }
      if (chosen.draw == nullptr) {
        played_.push_back({chosen.sequence, parent.flow});
        continue;
      }
      const double total = total_of(*chosen.draw);
      Index sequence = game_.tree(player).infosets[set].first;
      for (const double probability : chosen.draw->probabilities) {
        if (const double flow = parent.flow * (probability / total); flow > 0)
          played_.push_back({sequence, flow});
        ++sequence;
      }
    }
  }
  return played_;
}

void CheckedMixture::fail(Index line, const std::string& cause) const {
  throw InputError(at_line(mixture_.source, line, cause));
}

void CheckedMixture::read_choices(int player, Index profile) {
  ++reading_;
  const auto choose = [&](Index set, Index line, const Chosen& chosen) {
    if (chosen_[set].reading == reading_)
      fail(line, fmt::format("profile {} lists {} twice", profile + 1, game_.set_name(player, set)));
    chosen_[set] = chosen;
  };
  for (const auto& [number, action, line] : mixture_.profiles[profile].strategies[player]) {
    const Index sequence = game_.find_move(player, number, action, mixture_.source, line);
    if (sequence != kNone)
      choose(game_.tree(player).infoset_of[sequence], line, {reading_, sequence, nullptr});
  }
  for (const Mixture::Draw& draw : mixture_.profiles[profile].draws_of(player)) {
    const Index set = game_.find_set(player, draw.infoset, mixture_.source, draw.line);
    check_draw(player, set, draw);
    if (set != kNone) choose(set, draw.line, {reading_, kNone, &draw});
  }
}

void CheckedMixture::check_draw(int player, Index set, const Mixture::Draw& draw) const {
  const auto refuse = [&](const std::string& cause) {
    fail(draw.line, fmt::format("the list for player {}'s set {} {}", player + 1, draw.infoset, cause));
  };
  if (const Index actions = game_.actions(player, set); draw.probabilities.size() != actions)
    refuse(
        fmt::format("needs one probability for each action: {}, not {}", actions, draw.probabilities.size()));
  for (const double probability : draw.probabilities) {
    if (!is_probability(probability))
      refuse(fmt::format("has the probability {}, which is not between 0 and 1", probability));
  }
  if (!is_near_one(total_of(draw), draw.slack)) refuse(fmt::format("sums to {:.10g}, not 1", total_of(draw)));
}

std::optional<std::string> rescaling_notice(const Mixture& mixture) {
  const auto notice = [&](double total, Index line) -> std::optional<std::string> {
    if (std::abs(total - 1) <= 1e-9) return std::nullopt;
    return at_line(
        mixture.source, line,
        fmt::format("the probabilities sum to {:.10g}; rescaled them to 1. Rounding can cause a violation, "
                    "which fractions such as \"1/3\" avoid",
                    total));
  };
  double total = 0;
  for (const Mixture::Profile& profile : mixture.profiles) total += profile.probability;
  if (auto text = notice(total, 0)) return text;
  for (const Mixture::Profile& profile : mixture.profiles) {
    for (const std::vector<Mixture::Draw>& draws : profile.draws) {
      for (const Mixture::Draw& draw : draws) {
        if (auto text = notice(total_of(draw), draw.line)) return text;
      }
    }
  }
  return std::nullopt;
}

}  // namespace correq
