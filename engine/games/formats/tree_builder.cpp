#include "games/formats/tree_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/hash.h"
#include "base/numbers.h"
#include "base/words.h"
#include "games/forms/expand.h"
#include "games/forms/remember.h"

namespace correq {
namespace {

// The index of an earlier item for which `matches` holds, or else `fresh`.
template <class Matches>
Index find_or_claim(IndexMap& map, std::uint64_t hash, Index fresh, const Matches& matches) {
  // Sharing only saves memory. A larger map would cost more than it saves, and take seconds to grow.
  constexpr std::size_t kMostShared = 1'000'000;
  for (;; ++hash) {
    const Index index = map.size() < kMostShared ? map.insert(hash, fresh).first : map.find(hash);
    if (index == fresh || index == kNone) return fresh;
    if (matches(index)) return index;
  }
}

const Poll& idle_poll() {
  static const Poll poll = never_stop;
  return poll;
}

void check_distribution(std::span<const double> probabilities) {
  for (const double probability : probabilities) {
    if (probability < 0) throw InputError(fmt::format("the probability {} is negative", probability));
  }
  const double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  if (!(std::abs(sum - 1) <= 1e-9)) throw InputError(fmt::format("probabilities sum to {:.10g}, not 1", sum));
}

}  // namespace

std::string name_set(Turn turn, std::int64_t number) {
  const std::string owner = turn == Turn::kChance ? "chance" : fmt::format("player {}", player_of(turn) + 1);
  return fmt::format("{}'s information set {}", owner, number);
}

void check_player_count(std::size_t count) {
  if (count == 0) throw InputError("the game has no player");
  if (count > kMaxPlayers)
    throw LimitError(
        fmt::format("the game has {} players, but the limit is {}", with_commas(count), kMaxPlayers));
}

void check_payoff(double payoff) {
  if (std::abs(payoff) <= kMaxPayoff) return;
  throw InputError(fmt::format("the payoff {} must be a number of size at most {}", payoff, kMaxPayoff));
}

TreeBuilder::TreeBuilder(std::string name, std::vector<std::string> players, Recall recall)
    : TreeBuilder(std::move(name), std::move(players), idle_poll(), recall) {
  game_->is_from_file_ = false;
}

TreeBuilder::TreeBuilder(std::string name, std::vector<std::string> players, const Poll& poll, Recall recall)
    : pacer_(poll), recall_(recall) {
  check_player_count(players.size());
  // Turn counts chance and the end as well.
  sets_.resize(players.size() + 2);
  last_moves_.resize(sets_.size(), kNone);
  game_->is_from_file_ = true;
  game_->name_ = std::move(name);
  game_->players_ = std::move(players);
}

Index TreeBuilder::describe_set(Turn turn, std::int64_t number, std::string_view label,
                                std::span<const std::string> actions, std::span<const double> probabilities,
                                std::span<const WrittenNumber> written) {
  const auto fault = [&](std::string_view cause) {
    return InputError(fmt::format("{} {}", name_set(turn, number), cause));
  };
  if (actions.empty()) throw fault("has no action");
  if (actions.size() > std::numeric_limits<int>::max()) throw LimitError("a node has 2^31 actions or more");
  if (probabilities.size() != (turn == Turn::kChance ? actions.size() : 0)) {
    throw fault(fmt::format("has {} actions and {} probabilities", actions.size(), probabilities.size()));
  }
  if (turn == Turn::kChance) check_distribution(probabilities);

  TreeGame& game = *game_;
  const auto [index, is_new] =
      sets_.at(static_cast<int>(turn)).insert(number, to_index(game.sets_.size()), pacer_);
  if (is_new) {
    pacer_.push(game.sets_, {number, turn, intern(label), to_index(actions.size()),
                             to_index(game.action_labels_.size()), to_index(game.probabilities_.size())});
    for (const std::string& action : actions) pacer_.push(game.action_labels_, intern(action));
    keep_spellings(probabilities, written);
    // A negative zero would make outcomes of its own.
    for (const double probability : probabilities) pacer_.push(game.probabilities_, std::abs(probability));
    pacer_.push(previous_moves_, std::nullopt);
    return index;
  }
  const TreeGame::Set& known = game.sets_[index];
  if (known.actions != actions.size()) {
    throw fault(fmt::format("has {} actions, then {}", known.actions, actions.size()));
  }
  if (!std::equal(probabilities.begin(), probabilities.end(),
                  game.probabilities_.begin() + known.first_probability,
                  [](double now, double before) { return std::abs(now - before) <= 1e-15 * before; })) {
    throw fault("had other probabilities before");
  }
  return index;
}

Index TreeBuilder::known_set(Turn turn, std::int64_t number) const {
  const Index set = sets_.at(static_cast<int>(turn)).find(number);
  if (set == kNone) throw InputError(name_set(turn, number) + " is new, so it needs a list of actions");
  return set;
}

bool TreeBuilder::has_action_labels(Index set, std::span<const std::string> actions) const {
  const TreeGame::Set& known = game_->sets_.at(set);
  return std::ranges::equal(actions,
                            std::span(game_->action_labels_).subspan(known.first_action, known.actions), {},
                            {}, [&](Index label) { return game_->label(label); });
}

Index TreeBuilder::describe_outcome(std::span<const WrittenNumber> payoffs) {
  std::array<double, kMaxPlayers> values;
  std::array<SpellingCode, kMaxPlayers> codes;
  for (std::size_t player = 0; player < payoffs.size(); ++player) {
    values[player] = payoffs[player].value;
    codes[player] = encode(payoffs[player]);
  }
  return intern(std::span(values).first(payoffs.size()), std::span(codes).first(payoffs.size()));
}

void TreeBuilder::add_node(Index set, Index outcome) {
  const TreeGame::Set& known = game_->sets_.at(set);
  const Index node = take_position();
  if (path_.size() >= kMaxDepth) {
    throw LimitError(fmt::format("a play is longer than the limit of {} moves", with_commas(kMaxDepth)));
  }
  if (recall_ == Recall::kPerfect) check_recall(set);
  std::vector<TreeGame::TreeNode>& nodes = game_->nodes_;
  nodes[node] = {set, static_cast<Index>(nodes.size())};
  set_entry(game_->addends_, node, outcome, kNone);
  pacer_.extend(nodes, to_index(nodes.size() + known.actions), {});
  missing_ += known.actions;
  const bool has_sum = outcome != kNone || is_below_outcome();
  if (has_sum) collect(outcome);
  path_.push_back({node, 0, last_moves_[static_cast<int>(known.turn)], has_sum});
}

void TreeBuilder::add_leaf(Index outcome) {
  const Index node = take_position();
  const bool is_whole = outcome != kNone && !is_below_outcome();
  const std::span<const double> total = is_whole ? payoffs_of(outcome) : collect(outcome);
  for (const double payoff : total) check_payoff(payoff);
  if (!is_whole) set_entry(game_->addends_, node, outcome, kNone);
  game_->nodes_[node].item = is_whole ? outcome : intern(total, {});
}

void TreeBuilder::add_leaf(std::span<const double> payoffs) {
  if (std::ssize(payoffs) != players()) {
    throw InputError(fmt::format("a leaf needs one payoff for each player: {} in this game, not {}",
                                 players(), payoffs.size()));
  }
  add_leaf(intern(payoffs, {}));
}

std::unique_ptr<TreeGame> TreeBuilder::finish() && {
  if (missing_ > 0) {
    throw InputError(fmt::format("the tree ends early: it lacks at least {} node{}", with_commas(missing_),
                                 missing_ == 1 ? "" : "s"));
  }
  const auto shrink = [&](auto&... tables) { (pacer_.shrink(tables), ...); };
  shrink(game_->nodes_, game_->sets_, game_->action_labels_, game_->probabilities_, game_->payoffs_,
         game_->label_text_, game_->label_starts_, game_->payoff_codes_, game_->probability_codes_,
         game_->addends_);
  return std::move(game_);
}

Index TreeBuilder::take_position() {
  if (missing_ == 0) throw InputError("a node follows the end of the tree");
  --missing_;
  pacer_.advance(sizeof(TreeGame::TreeNode));
  for (; !path_.empty(); path_.pop_back()) {
    Branch& branch = path_.back();
    const TreeGame::TreeNode& parent = game_->nodes_[branch.node];
    const TreeGame::Set& set = game_->sets_[parent.item];
    Index& last_move = last_moves_[static_cast<int>(set.turn)];
    if (branch.next_action < set.actions) {
      last_move = set.first_action + branch.next_action;
      return parent.first_child + branch.next_action++;
    }
    last_move = branch.previous_move;
  }
  return 0;
}

std::span<const double> TreeBuilder::collect(Index outcome) {
  const std::size_t count = players();
  const std::size_t row = path_.size() * count;
  sums_.resize(row + count);
  for (std::size_t player = 0; player < count; ++player) {
    double& sum = sums_[row + player];
    sum = is_below_outcome() ? sums_[row - count + player] : 0;
    // A lone outcome is copied, since adding it to 0 would lose the sign of a zero.
    if (outcome != kNone)
      sum = is_below_outcome() ? sum + payoffs_of(outcome)[player] : payoffs_of(outcome)[player];
  }
  return std::span(sums_).subspan(row);
}

// By induction, a player whose last move is the same at all nodes of each set recalls every earlier one.
void TreeBuilder::check_recall(Index set) {
  const TreeGame::Set& known = game_->sets_[set];
  if (known.turn == Turn::kChance) return;
  const Index last_move = last_moves_[static_cast<int>(known.turn)];
  std::optional<Index>& previous = previous_moves_[set];
  if (!previous) previous = last_move;
  if (previous == last_move) return;
  const std::string_view label = game_->label(known.label);
  throw InputError(fmt::format(
      "imperfect recall: player {}, information set {}{} is reached after different moves of that player; {}",
      player_of(known.turn) + 1, known.number, label.empty() ? "" : " " + quote(label), kRecallAdvice));
}

Index TreeBuilder::intern(std::string_view label) {
  const Index fresh = to_index(game_->label_starts_.size() - 1);
  const Index index = find_or_claim(labels_, hash_items(label), fresh,
                                    [&](Index other) { return game_->label(other) == label; });
  pacer_.advance(label.size() + 1);
  if (index == fresh) {
    pacer_.make_room(game_->label_text_, label.size());
    pacer_.push(game_->label_starts_, game_->label_text_.append(label).size());
  }
  return index;
}

Index TreeBuilder::intern(std::span<const double> payoffs, std::span<const SpellingCode> codes) {
  const auto code = [&](std::size_t player) { return codes.empty() ? kShortestDecimal : codes[player]; };
  const auto matches = [&](std::size_t other) {
    for (std::size_t player = 0, at = other * payoffs.size(); player < payoffs.size(); ++player, ++at) {
      if (game_->payoffs_[at] != payoffs[player] ||
          TreeGame::code_at(game_->payoff_codes_, at) != code(player))
        return false;
    }
    return true;
  };
  std::uint64_t seed = 0;
  for (const SpellingCode known : codes) seed = seed * 0x9E3779B97F4A7C15ULL + known;
  const Index index = find_or_claim(payoffs_, hash_items(payoffs, seed), outcomes_, matches);
  if (index != outcomes_) return index;
  outcomes_ = to_index(std::size_t{outcomes_} + 1);
  for (std::size_t player = 0; player < payoffs.size(); ++player) {
    set_entry(game_->payoff_codes_, game_->payoffs_.size(), code(player), kShortestDecimal);
    pacer_.push(game_->payoffs_, payoffs[player]);
  }
  return index;
}

SpellingCode TreeBuilder::encode(const WrittenNumber& number) {
  const std::optional<SpellingCode> code = code_without_text(number);
  return code ? *code : encode_as_text(number.spelling);
}

SpellingCode TreeBuilder::encode_as_text(std::string_view spelling) {
  return to_index(std::size_t{kFirstText} + intern(spelling));
}

void TreeBuilder::keep_spellings(std::span<const double> probabilities,
                                 std::span<const WrittenNumber> written) {
  const bool is_rescaled = !std::ranges::equal(probabilities, written, {}, {}, &WrittenNumber::value);
  std::size_t index = game_->probabilities_.size();
  for (const WrittenNumber& number : written) {
    const SpellingCode code = is_rescaled ? encode_as_text(number.spelling) : encode(number);
    set_entry(game_->probability_codes_, index++, code, kShortestDecimal);
  }
}

void TreeBuilder::set_entry(std::vector<Index>& table, std::size_t index, Index value, Index usual) {
  if (value == usual) return;
  pacer_.extend(table, index + 1, usual);
  table[index] = value;
}

}  // namespace correq
