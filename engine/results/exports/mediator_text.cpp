#include "results/exports/mediator_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <ostream>

#include "base/numbers.h"
#include "base/printable.h"
#include "base/words.h"
#include "results/exports/lottery_profiles.h"
#include "results/exports/peeling.h"

namespace correq {
namespace {

constexpr std::size_t kLongestLabel = 32;
// Anything less would be printed as 0.0000.
constexpr double kLeastPrinted = 5e-5;

constexpr std::size_t kMaxGridCells = 160;
constexpr std::size_t kMaxGridColumns = 12;
constexpr std::size_t kMaxGrids = 9;

using TableRow = std::array<std::string, 6>;

// In the terminal's columns, as fmt reckons them when it pads.
std::size_t display_width(const std::string& text) {
  const std::size_t padded = 2 * text.size();
  return padded - (fmt::formatted_size("{:<{}}", text, padded) - text.size());
}

std::string short_label(std::string_view label) {
  std::string text = printable(label);
  std::size_t characters = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool starts_character = (static_cast<unsigned char>(text[at]) & 0xC0U) != 0x80U;
    if (starts_character && ++characters > kLongestLabel) return text.substr(0, at) + "...";
  }
  return text;
}

// Labels may be empty or repeat, so the number always stands beside them.
std::string numbered(std::int64_t number, const std::string& label) {
  const std::string digits = std::to_string(number);
  return label.empty() || label == digits ? digits : digits + " " + short_label(label);
}

std::string player_title(const Mediator& mediator, int player) {
  const std::string title = fmt::format("Player {}", player + 1);
  const std::string& name = mediator.player_names[player];
  return name.empty() || name == title ? title : fmt::format("{} ({})", title, short_label(name));
}

std::string rounded(double probability) { return fmt::format("{:.4f}", probability); }

void write_aligned(std::ostream& out, const std::vector<TableRow>& rows) {
  std::array<std::size_t, 6> widths{};
  for (const TableRow& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], display_width(row[i]));
  }
  for (const TableRow& row : rows) {
    out << fmt::format("  {:<{}}  {:>{}}  {:<{}}  {:>{}}  {:>{}}  {:>{}}\n", row[0], widths[0], row[1],
                       widths[1], row[2], widths[2], row[3], widths[3], row[4], widths[4], row[5], widths[5]);
  }
}

void write_player_table(std::ostream& out, const Mediator& mediator, int player) {
  if (mediator.sets[player].empty()) {
    out << player_title(mediator, player) << " has no choice to make.\n";
    return;
  }
  std::vector<TableRow> rows{{"set", "reached", "action", "in play", "probability", "overall"}};
  for (const MediatorSet& set : mediator.sets[player]) {
    std::int64_t position = 0;
    for (const MediatorAction& action : set.actions) {
      const bool is_first = ++position == 1;
      rows.push_back(
          {is_first ? numbered(set.number, set.label) : "",
           !is_first ? "" : (set.role == AdviceRole::kPlay ? rounded(set.reached) : role_name(set.role)),
           numbered(position, action.label),
           set.role == AdviceRole::kPlay && action.in_play ? rounded(*action.in_play) : "-",
           action.probability ? rounded(*action.probability) : "-", rounded(action.overall)});
    }
  }
  out << player_title(mediator, player) << '\n';
  write_aligned(out, rows);
}

// The label alone where it tells the item from its fellows.
template <class Item>
std::string plain_name(const Item& item, const std::vector<Item>& fellows, std::string_view kind,
                       std::int64_t number) {
  const std::string label = short_label(item.label);
  const auto looks_alike = [&](const Item& other) { return short_label(other.label) == label; };
  const bool tells = !trim(label).empty() && label != std::to_string(number) &&
                     std::ranges::count_if(fellows, looks_alike) == 1;
  return tells ? "'" + label + "'" : fmt::format("{} {}", kind, number);
}

std::string strategy_in_words(const std::vector<MediatorSet>& sets, const Mixture::Profile& profile,
                              int player) {
  std::map<std::int64_t, std::string> moves;
  const auto set_of = [&](std::int64_t number) -> const MediatorSet& {
    return *std::ranges::lower_bound(sets, number, {}, &MediatorSet::number);
  };
  const auto action_name = [&](std::int64_t number, Index action) {
    const std::vector<MediatorAction>& actions = set_of(number).actions;
    return plain_name(actions[action - 1], actions, "action", action);
  };
  for (const Mixture::Choice& choice : profile.strategies[player])
    moves[choice.infoset] = action_name(choice.infoset, choice.action);
  for (const Mixture::Draw& draw : profile.draws_of(player)) {
    std::vector<std::string> options;
    for (Index action = 0; action < draw.probabilities.size(); ++action) {
      const double probability = draw.probabilities[action];
      if (probability < kLeastPrinted) continue;
      options.push_back(action_name(draw.infoset, action + 1));
      if (probability <= 1 - kLeastPrinted) options.back() += " (" + rounded(probability) + ")";
    }
    moves[draw.infoset] = join(options, " or ");
  }
  std::vector<std::string> texts;
  texts.reserve(moves.size());
  for (const auto& [number, move] : moves)
    texts.push_back(sets.size() > 1 ? move + " at " + plain_name(set_of(number), sets, "set", number) : move);
  return join(texts);
}

void write_profiles(std::ostream& out, const Mediator& mediator, std::vector<Mixture::Profile> profiles) {
  if (profiles.size() == 1 && !profiles[0].draws.empty()) {
    out << "\nNo correlation is needed: each player draws every move independently, as the tables say.\n";
    return;
  }
  std::ranges::stable_sort(profiles, std::greater(), &Mixture::Profile::probability);
  const auto faint = std::ranges::partition_point(
      profiles, [](const Mixture::Profile& profile) { return profile.probability >= kLeastPrinted; });
  const std::span printed(profiles.begin(), faint);
  if (printed.empty() || printed.size() > kMaxPrintedProfiles) {
    out << fmt::format("\nThe tables hide the correlation. The mixture shows it, in {} profiles.\n",
                       with_commas(profiles.size()));
    return;
  }
  out << "\nThe mediator draws one profile, and tells each player only the move at hand:\n";
  for (const Mixture::Profile& profile : printed) {
    std::string margin = rounded(profile.probability);
    for (int player = 0; player < mediator.players(); ++player) {
      if (mediator.sets[player].empty()) continue;
      out << fmt::format("  {:<6}  Player {}: {}\n", std::exchange(margin, ""), player + 1,
                         strategy_in_words(mediator.sets[player], profile, player));
    }
  }
  if (faint == profiles.end()) return;
  double rest = 0;
  for (const Mixture::Profile& profile : std::span(faint, profiles.end())) rest += profile.probability;
  out << fmt::format("  Left out: {} more, with probability {:.2g} in all.\n",
                     with_commas(profiles.size() - printed.size()), rest);
}

// Returns whether anybody has a choice.
bool write_tables(std::ostream& out, const Mediator& mediator) {
  for (int player = 0; player < mediator.players(); ++player) write_player_table(out, mediator, player);
  const auto has = [&](AdviceRole role) {
    return std::ranges::any_of(mediator.sets, [&](const auto& sets) {
      return std::ranges::count(sets, role, &MediatorSet::role) > 0;
    });
  };
  if (has(AdviceRole::kThreat)) out << "threat: play comes here only if another player deviates.\n";
  if (has(AdviceRole::kArbitrary))
    out << "arbitrary: play does not come here even if one other player deviates, so any advice would do.\n";
  return std::ranges::any_of(mediator.sets, [](const auto& sets) { return !sets.empty(); });
}

template <class Trees>
bool has_few_actions(const Trees& players) {
  std::uint64_t actions = 0;
  for (const Treeplex& tree : players) actions += tree.sequence_count() - 1;
  return actions <= kMaxPrintedActions;
}

// The grid whose first cell this is.
void write_grid(std::ostream& out, const Joint& joint, std::size_t first) {
  const auto name = [&](int player, std::size_t action) {
    return numbered(static_cast<std::int64_t>(action) + 1, joint.labels.strategies[player][action]);
  };
  std::vector<std::vector<std::string>> rows{{""}};
  for (std::size_t column = 0; column < joint.shape[1].actions; ++column) rows[0].push_back(name(1, column));
  bool is_used = false;
  for (std::size_t row = 0; row < joint.shape[0].actions; ++row) {
    rows.push_back({name(0, row)});
    for (std::size_t column = 0; column < joint.shape[1].actions; ++column) {
      const double probability =
          joint.cells[first + row * joint.shape[0].stride + column * joint.shape[1].stride];
      is_used = is_used || probability >= kLeastPrinted;
      rows.back().push_back(probability > 0 ? rounded(probability) : "0");
    }
  }
  if (!is_used) return;
  std::vector<std::string> others;
  for (int player = 2; player < joint.shape.players(); ++player)
    others.push_back(
        fmt::format("player {} is told {}", player + 1, name(player, joint.shape[player].own(first))));
  if (!others.empty()) out << "Where " << join(others) << ":\n";
  std::vector<std::size_t> widths(rows[0].size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], display_width(row[i]));
  }
  for (const std::vector<std::string>& row : rows) {
    out << fmt::format("  {:<{}}", row[0], widths[0]);
    for (std::size_t i = 1; i < row.size(); ++i) out << fmt::format("  {:>{}}", row[i], widths[i]);
    out << '\n';
  }
}

}  // namespace

bool fits_a_grid(const TableShape& shape) {
  return shape.players() >= 2 && shape.cell_count() <= kMaxGridCells && shape[0].actions > 1 &&
         shape[1].actions > 1 && shape[0].actions <= 2 * kMaxGridColumns &&
         shape[1].actions <= kMaxGridColumns && shape[1].stride <= kMaxGrids;
}

void write_joint_text(std::ostream& out, const Mediator& mediator, const Joint& joint) {
  write_tables(out, mediator);
  out << "\nThe mediator draws one cell, and tells player 1 only its row and player 2 only its column:\n";
  for (std::size_t first = 0; first < joint.shape[1].stride; ++first) write_grid(out, joint, first);
}

bool is_small_enough_to_print(const CompiledGame& compiled) { return has_few_actions(compiled.form.players); }
bool is_small_enough_to_print(const GameForm& form) { return has_few_actions(form.players); }

void write_mediator_text(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                         const Poll& poll, const Goal& goal) {
  const Mediator mediator = make_mediator(game, compiled, plan, poll, goal);
  if (!write_tables(out, mediator) || !is_small_enough_to_print(compiled)) return;
  try {
    write_profiles(out, mediator, make_mixture(game, compiled, plan, poll).profiles);
  } catch (const LimitError& error) {
    // Even a few sets can have a huge tape if they form triangles. That must not cost the user the result.
    out << "\nThe tables hide the correlation, and " << error.what() << ".\n";
  }
}

void write_lottery_text(std::ostream& out, const Game& game, const GameForm& form, const Lottery& lottery,
                        Concept solution_concept, const Poll& poll, const Goal& goal) {
  const Mediator mediator = make_lottery_mediator(game, form, lottery, poll, goal);
  if (!write_tables(out, mediator) || !is_small_enough_to_print(form)) return;
  std::vector<Mixture::Profile> profiles;
  const auto keep = [&](Mixture::Profile profile) { profiles.push_back(std::move(profile)); };
  // Pure profiles would only obscure that a single one needs no mediator.
  if (lottery.profiles.size() == 1) {
    keep(list_profile(game, form, lottery.profiles[0]));
  } else {
    for_each_lottery_profile(game, form, lottery, solution_concept, keep, poll);
  }
  write_profiles(out, mediator, std::move(profiles));
}

}  // namespace correq
