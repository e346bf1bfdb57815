#include "results/explain/tree_picture.h"

#include <fmt/format.h>

#include <map>

#include "base/printable.h"
#include "base/words.h"
#include "games/forms/walk.h"
#include "results/explain/naming.h"

namespace correq {
namespace {

constexpr double kLeastDrawn = 5e-5;
constexpr std::size_t kLongestDrawnLabel = 28;
// In pixels.
constexpr double kRowHeight = 38;
constexpr double kLetterWidth = 6.9;
constexpr double kPictureMargin = 16;
constexpr double kLegendHeight = 76;
constexpr double kBendWidth = 36;

constexpr const char* kPlayColour = "#0072b2";
constexpr const char* kDeviationColour = "#b86e00";
constexpr const char* kThreatColour = "#c8234a";
constexpr const char* kIdleColour = "#8a929b";

bool begins_a_letter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; }

// Letters of three bytes or more are mostly wide ones.
double text_width(std::string_view text) {
  const auto wide =
      std::ranges::count_if(text, [](char byte) { return static_cast<unsigned char>(byte) >= 0xE0U; });
  return kLetterWidth * static_cast<double>(std::ranges::count_if(text, begins_a_letter) + wide);
}

std::string drawn_label(std::string_view label) {
  std::string text = printable(label);
  std::size_t letters = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (begins_a_letter(text[at]) && ++letters > kLongestDrawnLabel) return text.substr(0, at) + "...";
  }
  return text;
}

std::string as_xml(std::string_view text) {
  std::string xml;
  for (const char letter : text)
    xml += letter == '&' ? "&amp;" : letter == '<' ? "&lt;" : letter == '>' ? "&gt;" : std::string(1, letter);
  return xml;
}

// A node, and the move that leads to it.
struct PictureNode {
  std::string move{};
  /// Whose turn it is, or what it pays.
  std::string caption{};
  bool is_leaf = false;
  /// Of obedient play, and then of each reply.
  std::vector<double> masses{};
  /// For each reply: whether the move is one of its own, and whether one of those came before.
  std::vector<bool> deviates{}, follows{};
  bool is_chance_move = false;
  std::vector<PictureNode> children{};
  /// What is written beside the move.
  std::string flow{}, deviations{}, threats{};
  double y = 0;
};

class TreeReader {
 public:
  TreeReader(const Game& game, const Play& play, std::span<const Trigger> triggers,
             std::span<const TracedReply> replies)
      : game_(game),
        play_(play),
        triggers_(triggers),
        cursor_(game.start()),
        sequences_(play.players()),
        sets_(play.players()) {
    for (std::size_t stream = 0; stream <= triggers.size(); ++stream) {
      (stream == 0 ? play.obeyed() : replies[stream - 1].leaves)([&](const ReachedLeaf& leaf) {
        std::vector<double>& own = masses_[{leaf.sequences.begin(), leaf.sequences.end()}];
        own.resize(triggers.size() + 1);
        own[stream] = leaf.probability / leaf.chance / (stream == 0 ? 1 : replies[stream - 1].mass);
      });
    }
    for (int player = 0; player < play.players(); ++player) {
      for (Index set = 0; set < play.tree(player).infoset_count(); ++set)
        sets_[player].insert(play.keys(player)[set], set);
    }
  }

  void read(PictureNode& node, double chance) {
    const Node at = cursor_->node();
    node.masses.resize(triggers_.size() + 1);
    if (at.turn == Turn::kEnd) return read_leaf(node, chance);
    const int player = is_decision(at) ? player_of(at.turn) : -1;
    const Index set = player >= 0 && at.actions > 1 ? sets_[player].find(at.infoset) : kNone;
    const std::string label = drawn_label(cursor_->infoset_label());
    node.caption = player < 0 ? "chance" : drawn_label(player_words(game_, player));
    if (set != kNone && play_.tree(player).infoset_count() > 1)
      node.caption += ": " + (trim(label).empty() ? fmt::format("set {}", play_.number(player, set)) : label);
    for (int action = 0; action < at.actions; ++action) {
      PictureNode& child = node.children.emplace_back(
          PictureNode{.move = drawn_label(cursor_->action_label(action)), .is_chance_move = player < 0});
      if (trim(child.move).empty()) child.move = std::to_string(action + 1);
      for (std::size_t index = 0; index < triggers_.size(); ++index) {
        const Trigger& trigger = triggers_[index];
        const bool follows = !node.follows.empty() && (node.follows[index] || node.deviates[index]);
        child.follows.push_back(follows);
        child.deviates.push_back(set != kNone && player == trigger.player &&
                                 (follows || trigger.infoset == set || trigger.infoset == kNone));
      }
      const std::vector<Index> before = sequences_;
      if (set != kNone) sequences_[player] = play_.tree(player).infosets[set].first + action;
      const double reach = player < 0 ? chance * cursor_->probability(action) : chance;
      cursor_->play(action);
      read(child, reach);
      cursor_->undo();
      sequences_ = before;
      for (std::size_t stream = 0; stream < node.masses.size(); ++stream)
        node.masses[stream] += child.masses[stream];
    }
    for (PictureNode& child : node.children) annotate(child, node);
    if (std::ranges::max(node.masses) < kLeastDrawn) node.children.clear();
  }

 private:
  void read_leaf(PictureNode& node, double chance) {
    std::vector<double> payoffs(play_.players());
    cursor_->payoffs(payoffs);
    std::vector<std::string> figures(payoffs.size());
    std::ranges::transform(payoffs, figures.begin(),
                           [](double payoff) { return fmt::format("{:.4g}", payoff + 0.0); });
    node.caption = join(figures);
    node.is_leaf = true;
    if (const auto known = masses_.find(sequences_); known != masses_.end())
      std::ranges::transform(known->second, node.masses.begin(), [&](double mass) { return chance * mass; });
  }

  static void annotate(PictureNode& node, const PictureNode& parent) {
    if (node.masses[0] >= kLeastDrawn) node.flow = fmt::format(" {:.3g}", node.masses[0]);
    for (std::size_t index = 0; index < node.follows.size(); ++index) {
      if (node.masses[index + 1] < kLeastDrawn || node.is_chance_move) continue;
      if (node.deviates[index]) {
        node.deviations += fmt::format(" #{}", index + 1);
      } else if (node.follows[index]) {
        node.threats +=
            fmt::format(" #{}:{:.2g}", index + 1, node.masses[index + 1] / parent.masses[index + 1]);
      }
    }
  }

  const Game& game_;
  const Play& play_;
  std::span<const Trigger> triggers_;
  std::unique_ptr<Cursor> cursor_;
  std::vector<Index> sequences_;
  std::vector<IndexMap> sets_;
  /// For the players' last sequences, without chance.
  std::map<std::vector<Index>, std::vector<double>> masses_;
};

// From left to right, with a column for each depth.
class TreePainter {
 public:
  explicit TreePainter(PictureNode& root) : root_(root) { place(root, 0); }

  std::string paint() && {
    if (rows_ > kMaxPicturedRows) return {};
    std::partial_sum(columns_.begin(), columns_.end(), columns_.begin());
    draw(root_, 0);
    add_legend();
    const double width = std::max(right_, 620.0) + kPictureMargin;
    const double height = kLegendHeight + kRowHeight * static_cast<double>(rows_) + kPictureMargin;
    return fmt::format(
        R"svg(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}")svg"
        R"svg( font-family="system-ui, sans-serif" font-size="12" fill="#1c2126">)svg"
        "\n"
        R"svg(<rect width="100%" height="100%" fill="#fff"/>)svg"
        "\n{2}{3}</svg>\n",
        width, height, lines_, texts_);
  }

 private:
  void place(PictureNode& node, std::size_t depth) {
    columns_.resize(std::max(columns_.size(), depth + 1));
    const double words = text_width(node.move + node.flow + node.deviations + node.threats);
    const double caption = node.children.empty() ? 0 : text_width(node.caption);
    columns_[depth] =
        std::max(columns_[depth], (depth == 0 ? kPictureMargin : kBendWidth + 16) + std::max(words, caption));
    for (PictureNode& child : node.children) place(child, depth + 1);
    node.y = node.children.empty() ? kLegendHeight + kRowHeight * (static_cast<double>(rows_++) + 0.5)
                                   : (node.children.front().y + node.children.back().y) / 2;
  }

  void add_line(const std::string& path, const char* colour, double width, const char* dashes = "none",
                double drop = 0) {
    lines_ += fmt::format(
        R"svg(<path d="{}" fill="none" stroke="{}" stroke-width="{:.1f}" stroke-dasharray="{}" transform="translate(0 {:.1f})"/>)svg"
        "\n",
        path, colour, width, dashes, drop);
  }

  void add_text(double x, double y, const std::string& content, std::string_view style = "") {
    texts_ += fmt::format(R"svg(<text x="{:.0f}" y="{:.0f}"{}>{}</text>)svg"
                          "\n",
                          x, y, style, content);
  }

  static std::string coloured(const std::string& text, const char* colour) {
    return text.empty() ? "" : fmt::format(R"svg(<tspan fill="{}">{}</tspan>)svg", colour, as_xml(text));
  }

  void draw_move(const PictureNode& node, double from_x, double from_y, double x) {
    const double bend = from_x + kBendWidth;
    const std::string path =
        fmt::format("M{0:.0f} {1:.0f}C{2:.0f} {1:.0f} {2:.0f} {3:.0f} {4:.0f} {3:.0f}H{5:.0f}", from_x,
                    from_y, (from_x + bend) / 2, node.y, bend, x);
    const bool is_idle = std::ranges::max(node.masses) < kLeastDrawn;
    const double width = node.flow.empty() ? 0.7 : 1.2 + 7 * node.masses[0];
    add_line(path, node.flow.empty() ? kIdleColour : kPlayColour, width);
    if (!node.deviations.empty()) add_line(path, kDeviationColour, 2, "7 4", width / 2 + 1.5);
    if (!node.threats.empty())
      add_line(path, kThreatColour, 2, "2 3", width / 2 + (node.deviations.empty() ? 1.5 : 4));
    add_text(bend + 2, node.y - width / 2 - 4,
             (is_idle ? coloured(node.move, kIdleColour) : as_xml(node.move)) +
                 coloured(node.flow, kPlayColour) + coloured(node.deviations, kDeviationColour) +
                 coloured(node.threats, kThreatColour));
  }

  void draw(const PictureNode& node, std::size_t depth) {
    const double x = columns_[depth];
    if (node.children.empty()) {
      const std::string caption = node.is_leaf ? node.caption : "...";
      add_text(
          x + 7, node.y + 4,
          std::ranges::max(node.masses) < kLeastDrawn ? coloured(caption, kIdleColour) : as_xml(caption));
      right_ = std::max(right_, x + 7 + text_width(caption));
      return;
    }
    texts_ += fmt::format(R"svg(<circle cx="{:.0f}" cy="{:.0f}" r="5"/>)svg"
                          "\n",
                          x, node.y);
    add_text(x - 6, node.y + 19, as_xml(node.caption),
             R"svg( text-anchor="end" font-size="11" font-style="italic")svg");
    for (const PictureNode& child : node.children) {
      draw_move(child, x, node.y, columns_[depth + 1]);
      draw(child, depth + 1);
    }
  }

  void add_legend() {
    double y = 0;
    const auto add = [&](const char* colour, const char* dashes, const char* words) {
      y += 19;
      add_line(fmt::format("M{} {}h40", kPictureMargin, y), colour, 2.5, dashes);
      add_text(kPictureMargin + 48, y + 4, words);
    };
    add(kPlayColour, "none",
        "Play when all obey, with the probability of getting this far. Payoffs stand at the ends.");
    add(kDeviationColour, "7 4", "The best deviation at trigger #N.");
    add(kThreatColour, "2 3", "The threat that it meets, with the probability of that answer.");
  }

  PictureNode& root_;
  std::vector<double> columns_;
  std::size_t rows_ = 0;
  double right_ = 0;
  std::string lines_, texts_;
};

bool has_few_nodes(const Game& game, const Poll& poll) {
  struct TooMany {};
  std::size_t nodes = 0;
  try {
    walk_tree(game, [&](const Cursor&, const Node&, std::size_t depth) {
      if (++nodes > kMaxPicturedNodes || depth > kMaxPicturedRows) throw TooMany();
    });
  } catch (const TooMany&) {
    return false;
  }
  poll();
  return true;
}

}  // namespace

std::string draw_tree(const Game& game, const Play& play, std::span<const Trigger> triggers,
                      std::span<const TracedReply> replies, const Poll& poll) {
  if (!has_few_nodes(game, poll)) return {};
  PictureNode root;
  TreeReader(game, play, triggers.first(std::min(triggers.size(), kPicturedTriggers)), replies).read(root, 1);
  return TreePainter(root).paint();
}

}  // namespace correq
