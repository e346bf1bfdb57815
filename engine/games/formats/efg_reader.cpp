#include <fmt/format.h>

#include <algorithm>

#include "base/fractions.h"
#include "base/numbers.h"
#include "base/words.h"
#include "games/formats/probabilities.h"
#include "games/formats/readers.h"

namespace correq {
namespace {

// A notice that may apply to millions of nodes is given once.
class RepeatedNotice {
 public:
  template <class Cause>
  void add(Scanner& in, const Cause& cause) {
    if (count_++ == 0) first_ = fmt::format("{}: {}", in.where(), cause());
  }

  void send(const Notice& notice) const {
    if (count_ == 1) notice(first_);
    if (count_ > 1) notice(fmt::format("{} (at {} nodes in all)", first_, with_commas(count_)));
  }

 private:
  std::string first_;
  std::size_t count_ = 0;
};

bool starts_like_a_node(std::string_view line, const Poll& poll) {
  Scanner in(line, {}, poll);
  const std::string_view kind = in.word();
  return (kind == "p" || kind == "c" || kind == "t") && in.next_is('"');
}

class EfgReader {
 public:
  EfgReader(Scanner& in, TreeBuilder& builder)
      : in_(in),
        builder_(builder),
        payoffs_(builder.players()),
        player_wanted_(
            payoffs_.size() == 1
                ? "the player, 1"
                : fmt::format("the player, 1 {} {}", payoffs_.size() == 2 ? "or" : "to", payoffs_.size())) {}

  void read(const Notice& notice) {
    in_.optional_quoted();  // The comment.
    while (builder_.missing_nodes() > 0 && !in_.at_end()) {
      read_node();
      // Children are allocated in advance, so a few bytes must not promise billions of them.
      if (builder_.missing_nodes() > in_.size()) throw InputError("the file is too short to hold its tree");
    }
    if (builder_.missing_nodes() > 0) return;
    reject_spare_nodes();
    rescaled_.send(notice);
    relabelled_.send(notice);
    if (in_.at_end()) return;
    in_.blame_next();
    notice(fmt::format("{}: ignored the text after the last node: {}", in_.where(), quote(trim(in_.rest()))));
  }

 private:
  void read_node() {
    const std::string_view kind = in_.word();
    if (kind != "p" && kind != "c" && kind != "t") in_.unexpected("a node, which starts with p, c or t");
    const std::size_t start = in_.place();
    in_.quoted("the node's label in quotation marks");
    const Index set = kind == "t" ? kNone : read_set(kind == "c" ? Turn::kChance : read_player(), start);
    const Index outcome = read_outcome();
    in_.blame(start);
    if (set == kNone) return builder_.add_leaf(outcome);
    builder_.add_node(set, outcome);
  }

  Turn read_player() {
    const std::int64_t player = in_.integer(player_wanted_);
    if (player < 1 || player > builder_.players()) in_.unexpected(player_wanted_);
    return turn_of(static_cast<int>(player) - 1);
  }

  Index read_set(Turn turn, std::size_t node_start) {
    const std::int64_t number = in_.integer("the number of an information set");
    const std::string label = in_.optional_quoted();
    if (!in_.accept('{')) return builder_.known_set(turn, number);

    actions_.clear();
    probabilities_.clear();
    written_.clear();
    double slack = 0;
    while (!in_.accept('}')) {
      in_.pacer().push(actions_, in_.quoted("an action's label in quotation marks, or '}'"));
      if (turn != Turn::kChance) continue;
      in_.pacer().push(written_, in_.number("a probability, such as 0.25 or 1/3"));
      in_.pacer().push(probabilities_, written_.back().value);
      slack += rounding_slack(in_.last_token());
    }
    in_.blame(node_start);
    if (const std::optional<double> sum = rescale_if_rounded(probabilities_, slack)) {
      rescaled_.add(in_,
                    [&] { return fmt::format("probabilities sum to {:.15g}; rescaled them to 1", *sum); });
    }
    const Index set = builder_.describe_set(turn, number, label, actions_, probabilities_, written_);
    if (!builder_.has_action_labels(set, actions_)) {
      relabelled_.add(in_, [&] {
        return name_set(turn, number) + " had other action labels before; matched its actions by position";
      });
    }
    return set;
  }

  Index read_outcome() {
    const std::int64_t number = in_.integer("the number of an outcome, or 0 for none");
    in_.optional_quoted();
    if (!in_.accept('{')) {
      if (number == 0) return kNone;
      const Index known = outcome_numbers_.find(number);
      if (known == kNone) throw InputError(fmt::format("outcome {} is new, so it needs payoffs", number));
      return known;
    }
    if (number == 0) throw InputError("outcome 0 stands for none, so it cannot have payoffs");
    in_.payoffs_until_brace(payoffs_);
    const Index outcome = builder_.describe_outcome(payoffs_);
    const auto payoffs = builder_.payoffs_of(outcome);
    const auto known = builder_.payoffs_of(outcome_numbers_.insert(number, outcome, in_.pacer()).first);
    if (!std::ranges::equal(known, payoffs)) {
      throw InputError(fmt::format("outcome {} pays ({}), then ({})", number, join_numbers(known, ", "),
                                   join_numbers(payoffs, ", ")));
    }
    return outcome;
  }

  // Nothing closes a subtree, so spare nodes mean that the tree was not read as its author meant it.
  void reject_spare_nodes() {
    const Poll idle = never_stop;
    for (std::string_view rest = in_.rest(); !rest.empty();) {
      const std::string_view line = rest.substr(0, in_.pacer().find(rest, "\n"));
      in_.pacer().advance(1);
      if (starts_like_a_node(line, idle)) {
        in_.blame(in_.size() - rest.size());
        throw InputError("a node follows the end of the tree; an earlier node may lack an action");
      }
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    }
  }

  Scanner& in_;
  TreeBuilder& builder_;
  std::vector<WrittenNumber> payoffs_;
  std::string player_wanted_;
  std::vector<std::string> actions_;
  std::vector<double> probabilities_;
  std::vector<WrittenNumber> written_;
  NumberMap outcome_numbers_;
  RepeatedNotice rescaled_;
  RepeatedNotice relabelled_;
};

}  // namespace

void read_efg_body(Scanner& in, TreeBuilder& builder, const Notice& notice) {
  EfgReader(in, builder).read(notice);
}

}  // namespace correq
