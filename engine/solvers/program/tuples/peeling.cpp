#include "solvers/program/tuples/peeling.h"

#include <algorithm>
#include <functional>
#include <queue>

namespace correq {
namespace {

// What is left of an entry is rounding if it is below this share of what it began with.
constexpr double kSpentShare = 1e-12;

// Each round takes all that is left of the lightest entry, by a profile that reaches it. Taking the heaviest
// first would leave a rare branch to be found among the rounding errors of the others.
class Peeler {
 public:
  Peeler(const GameForm& form, const Tape& tape, std::span<const double> weights)
      : form_(form), tape_(tape), writer_(tape.entry_count()) {
    std::vector<double> definite(weights.begin(), weights.end());
    for (const Operation& operation : tape.operations) {
      if (std::ranges::max(weights.subspan(operation.output, operation.output_count())) <= 0)
        definite[operation.output] = 1;
    }
    left_ = plan_ = run_forward(tape, definite);
    for (const Operation& operation : tape.operations) {
      if (plan_[heaviest_output(operation, plan_)] == 0) continue;
      std::fill_n(&writer_[operation.output], operation.output_count(), to_index(live_.size()));
      live_.push_back(operation);
    }
    readers_ = Groups<Index>(tape.entry_count(), [&](const auto& add) {
      for (Index reader = 0; reader < live_.size(); ++reader) {
        for (const Index input : tape.inputs(live_[reader])) add(input, reader);
      }
    });
    forced_.assign(live_.size(), kNone);
    taken_in_.resize(live_.size());
    list_unspent();
  }

  Lottery run(const Poll& poll, const Admit& admit) {
    const Lottery::Profile blank{0, first_strategies(form_)};
    const std::size_t bytes =
        form_.players.size() * sizeof(Strategy) + form_.sequence_count() * sizeof(double);
    Lottery lottery;
    double total = 0;
    while (!unspent_.empty()) {
      const auto [left, lightest] = unspent_.top();
      unspent_.pop();
      if (left != left_[lightest]) continue;
      poll();
      if (force_way_to(lightest)) {
        admit_growth(lottery.profiles.size() * bytes, bytes, admit);
        Lottery::Profile& profile = lottery.profiles.emplace_back(blank);
        total += profile.probability = left_[lightest];
        take(profile);
      }
      left_[lightest] = 0;
      if (unspent_.size() > 4 * left_.size()) list_unspent();
    }
    for (Lottery::Profile& profile : lottery.profiles) profile.probability /= total;
    std::ranges::stable_sort(lottery.profiles, std::greater(), &Lottery::Profile::probability);
    return lottery;
  }

 private:
  using Remainder = std::pair<double, Index>;
  using Remainders = std::priority_queue<Remainder, std::vector<Remainder>, std::greater<>>;

  static Index heaviest_output(const Operation& operation, const std::vector<double>& masses) {
    const auto first = masses.begin() + operation.output;
    return static_cast<Index>(std::max_element(first, first + operation.output_count()) - masses.begin());
  }

  void list_unspent() {
    std::vector<Remainder> remainders;
    for (Index entry = 0; entry < left_.size(); ++entry) {
      if (left_[entry] > 0) remainders.emplace_back(left_[entry], entry);
    }
    unspent_ = Remainders({}, std::move(remainders));
  }

  // False if nothing is left on the way, so that the entry holds only rounding.
  bool force_way_to(Index entry) {
    for (const Index operation : std::exchange(way_, {})) forced_[operation] = kNone;
    while (entry != 0 && left_[entry] > 0) {
      forced_[way_.emplace_back(writer_[entry])] = entry;
      entry = std::ranges::max(tape_.inputs(live_[writer_[entry]]), {},
                               [&](Index input) { return left_[input]; });
    }
    return left_[entry] > 0;
  }

  void take(Lottery::Profile& profile) {
    ++round_;
    for (reach(0, profile.probability); !due_.empty();) {
      const Index i = due_.back();
      due_.pop_back();
      const Operation& operation = live_[i];
      Index chosen = forced_[i] != kNone ? forced_[i] : heaviest_output(operation, left_);
      if (left_[chosen] == 0) chosen = heaviest_output(operation, plan_);
      reach(chosen, profile.probability);
      if (!operation.is_split() || operation.infoset == kNone) continue;
      Strategy& strategy = profile.strategies[operation.player];
      const Index first = form_.players[operation.player].infosets[operation.infoset].first;
      strategy[first] = 0;
      strategy[first + chosen - operation.output] = 1;
    }
  }

  void reach(Index entry, double probability) {
    for (const Index reader : readers_[entry]) {
      if (std::exchange(taken_in_[reader], round_) != round_) due_.push_back(reader);
    }
    left_[entry] -= probability;
    if (left_[entry] <= kSpentShare * plan_[entry]) left_[entry] = 0;
    if (left_[entry] > 0) unspent_.emplace(left_[entry], entry);
  }

  const GameForm& form_;
  const Tape& tape_;
  /// The operations with mass, and for each the output that the next profile must take, or kNone.
  std::vector<Operation> live_;
  std::vector<Index> forced_;
  /// The operations that are forced; those that this round has reached but not taken; and for each, the last
  /// round to reach it.
  std::vector<Index> way_, due_, taken_in_;
  Index round_ = 0;
  /// For each entry, the operations in `live_` that read it.
  Groups<Index> readers_;
  /// For each entry: its operation in `live_`, its mass, and what no profile has taken of that yet.
  std::vector<Index> writer_;
  std::vector<double> plan_;
  std::vector<double> left_;
  /// The lightest first. Those that no longer agree with `left_` are passed over.
  Remainders unspent_;
};

}  // namespace

Lottery peel_lottery(const GameForm& form, const Tape& tape, std::span<const double> weights,
                     const Poll& poll, const Admit& admit) {
  admit(tape.entry_count() * (12 * sizeof(double) + 2 * sizeof(Index)) +
        tape.operands.size() * sizeof(Index) + tape.operations.size() * sizeof(Operation));
  return Peeler(form, tape, weights).run(poll, admit);
}

}  // namespace correq
