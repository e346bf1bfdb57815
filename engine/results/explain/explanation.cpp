#include "results/explain/explanation.h"

#include <fmt/format.h>

#include <set>

#include "base/numbers.h"
#include "base/words.h"
#include "results/explain/naming.h"
#include "results/explain/tree_picture.h"

namespace correq {
namespace {

constexpr std::size_t kMovesInWords = 4;
constexpr std::size_t kThreatsInWords = 2;
constexpr std::size_t kActionsOfAThreat = 4;

struct ChosenTrigger {
  Trigger trigger;
  double gain = 0;
  double price = 0;
  /// How far its gain may lie from where it binds.
  double margin = 0;
  bool is_in_play = false;
};

class Explainer {
 public:
  Explainer(const Game& game, const Play& play, Concept solution_concept, const Goal& goal, std::size_t top,
            const Poll& poll)
      : game_(game), play_(play), concept_(solution_concept), goal_(goal), top_(top), poll_(poll) {}

  Explanation run(const std::optional<ShadowPrices>& prices) && {
    for (int player = 0; player < play_.players(); ++player)
      found_.player_names.push_back(player_words(game_, player));
    found_.has_prices = prices.has_value();
    const std::vector<ChosenTrigger> chosen = choose_triggers(follow_play(), prices.value_or(ShadowPrices()));
    std::vector<Trigger> triggers(chosen.size());
    std::ranges::transform(chosen, triggers.begin(), &ChosenTrigger::trigger);
    const std::vector<LeafStream> heard = play_.heard(triggers);

    std::vector<TracedReply> replies;
    std::vector<PlayerSet> wanted;
    for (const auto& [trigger, gain, price, margin, is_in_play] : chosen) {
      const TracedReply& reply = replies.emplace_back(
          trace_reply(play_, trigger, heard[replies.size()], price > 0 && goal_.epsilon >= 0, margin));
      if (trigger.infoset != kNone) wanted.emplace_back(trigger.player, trigger.infoset);
      for (const Index move : reply.moves)
        wanted.emplace_back(trigger.player, play_.tree(trigger.player).infoset_of[move]);
      for (const TracedReply::Meeting& meeting : reply.meetings)
        wanted.emplace_back(meeting.player, meeting.set);
    }
    const SetNames names(game_, play_, wanted, poll_);
    for (std::size_t index = 0; index < chosen.size(); ++index)
      found_.triggers.push_back(describe(chosen[index], replies[index], names));
    const auto in_play = std::ranges::count(chosen, true, &ChosenTrigger::is_in_play);
    found_.triggers_in_play.assign(found_.triggers.begin(), found_.triggers.begin() + in_play);
    std::ranges::stable_sort(found_.triggers, std::greater(), &BindingTrigger::price);
    found_.triggers.resize(std::min(found_.triggers.size(), top_));
    found_.picture = draw_tree(game_, play_, std::span(triggers).first(in_play), replies, poll_);
    return std::move(found_);
  }

 private:
  // Lists the likeliest plays, and returns how likely each sequence is to be played.
  std::vector<std::vector<float>> follow_play() {
    std::vector<std::vector<float>> played(play_.players());
    for (int player = 0; player < play_.players(); ++player)
      played[player].resize(play_.tree(player).sequence_count());
    // Minus the probability, the sequences, and the probability without chance's.
    std::multiset<std::tuple<double, std::vector<Index>, double>> likeliest;
    play_.obeyed()([&](const ReachedLeaf& leaf) {
      for (int player = 0; player < play_.players(); ++player)
        played[player][leaf.sequences[player]] += static_cast<float>(leaf.probability);
      if (likeliest.size() == top_ && -leaf.probability >= std::get<0>(*likeliest.rbegin())) return;
      likeliest.emplace(-leaf.probability, std::vector(leaf.sequences.begin(), leaf.sequences.end()),
                        leaf.probability / leaf.chance);
      if (likeliest.size() > top_) likeliest.erase(std::prev(likeliest.end()));
    });
    std::set<std::vector<Index>> seen;
    for (const auto& [rank, sequences, mass] : likeliest) {
      if (seen.insert(sequences).second)
        find_plays(game_, play_, sequences, mass, top_, found_.outcomes, poll_);
    }
    for (int player = 0; player < play_.players(); ++player)
      add_up_sequences(play_.tree(player), played[player]);
    return played;
  }

  template <class Visit>
  void for_each_free_trigger(const Visit& visit) const {
    std::vector<Trigger> triggers;
    for (int player = 0; player < play_.players(); ++player) {
      const Treeplex& tree = play_.tree(player);
      for (Index set = 0;
           set <= tree.infoset_count() && tree.infoset_count() > 0 && !goal_.is_committed(player); ++set) {
        triggers.clear();
        add_triggers(concept_, tree, player, set == tree.infoset_count() ? kNone : set, triggers);
        std::ranges::for_each(triggers, visit);
      }
    }
  }

  // Those that play comes to, and then the others. In each, those that have a price come before those at
  // which play is likeliest to find the player indifferent.
  std::vector<ChosenTrigger> choose_triggers(const std::vector<std::vector<float>>& played,
                                             const ShadowPrices& prices) const {
    const std::vector<std::vector<double>> gains = play_.gains();
    const auto gain_of = [&](const Trigger& trigger) {
      return gains[trigger.player][slot_of(concept_, trigger)];
    };
    std::vector<double> margins(play_.players());
    for (int player = 0; player < play_.players(); ++player)
      margins[player] = 1e-9 * play_.payoff_range(player).width();
    for_each_free_trigger([&](const Trigger& trigger) {
      margins[trigger.player] = std::max(margins[trigger.player], 3 * (gain_of(trigger) - goal_.epsilon));
    });

    std::map<std::tuple<int, std::uint64_t, Index>, double> price_of;
    for (const auto& [player, set, action, price] : prices.triggers) {
      if (price > 1e-9 * prices.triggers.front().price)
        price_of[{player, concept_ == Concept::kNfcce ? 0 : set, action}] = price;
    }
    std::array<std::multimap<std::pair<double, double>, ChosenTrigger>, 2> by_kind;
    for_each_free_trigger([&](const Trigger& trigger) {
      const auto [player, set, told] = trigger;
      double reach = 1;
      Index action = 0;
      if (set != kNone) {
        const Infoset& own = play_.tree(player).infosets[set];
        const float* const first = &played[player][own.first];
        action = concept_ == Concept::kEfce ? told - own.first : 0;
        reach = concept_ == Concept::kEfce ? first[action] : std::accumulate(first, first + own.actions, 0.0);
      }
      const auto priced = price_of.find({player, set == kNone ? 0 : play_.keys(player)[set], action});
      const double price = priced == price_of.end() ? 0 : priced->second;
      if (price == 0 && (reach < kFaintPlay || gain_of(trigger) < goal_.epsilon - margins[player])) return;
      const std::pair rank(-price, -reach);
      auto& ranked = by_kind[reach < kFaintPlay ? 1 : 0];
      if (ranked.size() == top_ && rank >= ranked.rbegin()->first) return;
      ranked.insert({rank, {trigger, gain_of(trigger), price, margins[player], reach >= kFaintPlay}});
      if (ranked.size() > top_) ranked.erase(std::prev(ranked.end()));
    });
    std::vector<ChosenTrigger> chosen;
    for (const auto& ranked : by_kind) {
      for (const auto& [rank, one] : ranked) chosen.push_back(one);
    }
    return chosen;
  }

  std::string reply_words(const Trigger& trigger, const TracedReply& reply, const SetNames& names) const {
    std::vector<std::string> moves;
    for (const Index move : std::span(reply.moves).first(std::min(reply.moves.size(), kMovesInWords))) {
      const Index set = play_.tree(trigger.player).infoset_of[move];
      moves.push_back(names.action_words(trigger.player, move) +
                      (set == trigger.infoset ? "" : at_words(trigger.player, set, names)));
    }
    if (moves.size() > 1 && trigger.infoset != kNone) moves[1] = "then " + moves[1];
    return join(moves) + (reply.moves.size() > moves.size() ? ", and so on" : "");
  }

  // Nothing for a player who has but one set.
  std::string at_words(int player, Index set, const SetNames& names) const {
    return play_.tree(player).infoset_count() > 1 ? " at " + names.set_words(player, set) : "";
  }

  // Returns it in words.
  std::string add_threat(const TracedReply::Meeting& meeting, double mass, const SetNames& names,
                         std::vector<Threat>& threats) const {
    const double total = std::accumulate(meeting.masses.begin(), meeting.masses.end(), 0.0);
    Threat& threat = threats.emplace_back(Threat{meeting.player, std::min(1.0, total / mass)});
    std::vector<Index> actions(meeting.masses.size());
    std::iota(actions.begin(), actions.end(), 0);
    std::erase_if(actions, [&](Index action) { return meeting.masses[action] < kFaintPlay * total; });
    std::ranges::stable_sort(actions, std::greater(), [&](Index action) { return meeting.masses[action]; });
    std::vector<std::string> choices;
    for (const Index action : actions) {
      const Index move = play_.tree(meeting.player).infosets[meeting.set].first + action;
      const double probability =
          threat.moves.emplace_back(names.move(meeting.player, move), meeting.masses[action] / total).second;
      if (choices.size() < kActionsOfAThreat)
        choices.push_back(names.action_words(meeting.player, move) +
                          (actions.size() > 1 ? fmt::format(" ({:.3g})", probability) : ""));
    }
    if (actions.size() > choices.size()) choices.emplace_back("another");
    const bool is_named = threats.size() > 1 && threats[threats.size() - 2].player == meeting.player;
    const bool is_past = meeting.is_earlier && play_.tree(meeting.player).infoset_count() > 1;
    const std::string subject =
        is_named ? "" : found_.player_names[meeting.player] + (is_past ? " has played " : " plays ");
    return subject + join(choices, " or ") + at_words(meeting.player, meeting.set, names);
  }

  BindingTrigger describe(const ChosenTrigger& chosen, const TracedReply& reply,
                          const SetNames& names) const {
    const auto [player, set, told] = chosen.trigger;
    BindingTrigger described{{.player = player, .infoset = {}, .told = {}, .reply = {}, .words = {}},
                             std::min(1.0, reply.mass),
                             chosen.gain + reply.further_gain + 0.0,
                             found_.has_prices ? std::optional(chosen.price) : std::nullopt};
    described.is_in_play = chosen.is_in_play;
    // What rounding leaves of a tie.
    if (std::abs(described.gain) < 1e-15 * play_.payoff_range(player).width()) described.gain = 0;
    std::string when = "before hearing anything";
    if (set != kNone) {
      described.infoset = play_.number(player, set);
      if (play_.tree(player).infoset_count() > 1) when = "on reaching " + names.set_words(player, set);
    }
    if (concept_ == Concept::kEfce) {
      described.told = names.move(player, told);
      when = "told " + names.action_words(player, told) + at_words(player, set, names);
    }
    for (const Index move : reply.moves) described.reply.push_back(names.move(player, move));
    std::vector<std::string> threats;
    for (const TracedReply::Meeting& meeting : reply.meetings)
      threats.push_back(add_threat(meeting, reply.mass, names, described.threats));
    threats.resize(std::min(threats.size(), kThreatsInWords));

    const std::string& name = found_.player_names[player];
    described.words = reply.moves.empty()
                          ? fmt::format("{}, {}: play never comes to this.", name, when)
                          : fmt::format("{}, {}, could {}play {}{}{}.", name, when,
                                        reply.further_gain > 0 ? "ignore all later advice and " : "",
                                        reply_words(chosen.trigger, reply, names),
                                        threats.empty() ? "" : "; but ", join(threats, ", and "));
    return described;
  }

  const Game& game_;
  const Play& play_;
  Concept concept_;
  const Goal& goal_;
  std::size_t top_;
  const Poll& poll_;
  Explanation found_;
};

}  // namespace

Explanation explain_play(const Game& game, const Play& play, Concept solution_concept, const Goal& goal,
                         const std::optional<ShadowPrices>& prices, std::size_t top, const Poll& poll) {
  if (top < 1 || top > kMaxExplained)
    throw InputError(
        fmt::format("top: expected a whole number from 1 to {}, not {}", with_commas(kMaxExplained), top));
  return Explainer(game, play, solution_concept, goal, top, poll).run(prices);
}

}  // namespace correq
