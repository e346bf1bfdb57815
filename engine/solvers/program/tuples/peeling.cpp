#include "solvers/program/tuples/peeling.h"

#include <algorithm>
#include <functional>

namespace correq {
namespace {

// What is left of an entry is rounding if it is below this share of what it began with.
constexpr double kSpentShare = 1e-12;

// Each round takes all that is left of the lightest entry, by a profile that reaches it. Taking the heaviest
// first would leave a rare branch to be found among the rounding errors of the others.
class Peeler {
 public:
  Peeler(const GameForm& form, const Tape& tape, std::span<const double> weights)
      : form_(form), tape_(tape), writer_(tape.entry_count()), is_reached_(tape.entry_count()) {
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
    for (Index entry = 0; entry < tape.entry_count(); ++entry) {
      if (plan_[entry] > 0) unspent_.push_back(entry);
    }
  }

  Lottery run(const Poll& poll, const Admit& admit) {
    Lottery::Profile blank;
    std::size_t bytes = 0;
    for (const PlayerTree& tree : form_.players) {
      blank.strategies.push_back(strategy_of(tree, std::vector<double>(tree.sequence_count())));
      bytes += sizeof(Strategy) + tree.sequence_count() * sizeof(double);
    }
    Lottery lottery;
    double total = 0;
    while (!unspent_.empty()) {
      poll();
      const Index lightest = std::ranges::min(unspent_, {}, [&](Index entry) { return left_[entry]; });
      if (force_way_to(lightest)) {
        admit_growth(lottery.profiles.size() * bytes, bytes, admit);
        Lottery::Profile& profile = lottery.profiles.emplace_back(blank);
        total += profile.probability = left_[lightest];
        take(profile);
      }
      left_[lightest] = 0;
      std::erase_if(unspent_, [&](Index entry) { return left_[entry] == 0; });
    }
    for (Lottery::Profile& profile : lottery.profiles) profile.probability /= total;
    std::ranges::stable_sort(lottery.profiles, std::greater(), &Lottery::Profile::probability);
    return lottery;
  }

 private:
  static Index heaviest_output(const Operation& operation, const std::vector<double>& masses) {
    const auto first = masses.begin() + operation.output;
    return static_cast<Index>(std::max_element(first, first + operation.output_count()) - masses.begin());
  }

  // False if nothing is left on the way, so that the entry holds only rounding.
  bool force_way_to(Index entry) {
    forced_.assign(live_.size(), kNone);
    while (entry != 0 && left_[entry] > 0) {
      forced_[writer_[entry]] = entry;
      entry = std::ranges::max(tape_.inputs(live_[writer_[entry]]), {},
                               [&](Index input) { return left_[input]; });
    }
    return left_[entry] > 0;
  }

  void take(Lottery::Profile& profile) {
    std::fill(is_reached_.begin(), is_reached_.end(), false);
    reach(0, profile.probability);
    for (std::size_t i = 0; i < live_.size(); ++i) {
      const Operation& operation = live_[i];
      if (std::ranges::none_of(tape_.inputs(operation),
                               [&](Index input) -> bool { return is_reached_[input]; }))
        continue;
      Index chosen = forced_[i] != kNone ? forced_[i] : heaviest_output(operation, left_);
      if (left_[chosen] == 0) chosen = heaviest_output(operation, plan_);
      reach(chosen, profile.probability);
      if (!operation.is_split()) continue;
      Strategy& strategy = profile.strategies[operation.player];
      const Index first = form_.players[operation.player].infosets[operation.infoset].first;
      strategy[first] = 0;
      strategy[first + chosen - operation.output] = 1;
    }
  }

  void reach(Index entry, double probability) {
    is_reached_[entry] = true;
    left_[entry] -= probability;
    if (left_[entry] <= kSpentShare * plan_[entry]) left_[entry] = 0;
  }

  const GameForm& form_;
  const Tape& tape_;
  /// The operations with mass, and for each the output that the next profile must take, or kNone.
  std::vector<Operation> live_;
  std::vector<Index> forced_;
  /// For each entry: its operation in `live_`, its mass, and what no profile has taken of that yet.
  std::vector<Index> writer_;
  std::vector<double> plan_;
  std::vector<double> left_;
  std::vector<bool> is_reached_;
  std::vector<Index> unspent_;
};

}  // namespace

Lottery peel_lottery(const GameForm& form, const Tape& tape, std::span<const double> weights,
                     const Poll& poll, const Admit& admit) {
  admit(tape.entry_count() * (3 * sizeof(double) + 2 * sizeof(Index)) +
        tape.operations.size() * sizeof(Operation));
  return Peeler(form, tape, weights).run(poll, admit);
}

}  // namespace correq
