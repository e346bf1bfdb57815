#include <algorithm>
#include <numeric>

#include "judge/verify/proposal.h"

namespace correq {
namespace {

class PairOutlook : public Outlook {
 public:
  PairOutlook(const SequenceForm& form, PairProposal& proposal, int player, const Poll& poll)
      : outcomes_(form.outcomes),
        proposal_(proposal),
        player_(player),
        poll_(poll),
        leaves_(form.players[player].sequence_count(), [&](const auto& add) {
          for (const Leaf& leaf : form.leaves) add(leaf.sequences[player], leaf);
        }) {}

  PayoffScale scale() const override { return {outcomes_, player_}; }

  Dispersion dispersion(double baseline) override {
    Dispersion found;
    for (Index sequence = 0; sequence < leaves_.size(); ++sequence) {
      if (sequence % 4096 == 0) poll_();
      for (const Leaf& leaf : leaves_[sequence])
        found.add(reach(leaf, sequence), payoff(leaf) - baseline, sequence != kEmptySequence);
    }
    return found;
  }

  void count_from(double baseline) override { baseline_ = baseline; }

  bool is_told(Index told) override { return proposal_.probability(player_, told, kEmptySequence) != 0; }

  double worth(Index sequence, Index told) override {
    if (visits_++ % 4096 == 0) poll_();
    double total = 0;
    for (const Leaf& leaf : leaves_[sequence]) total += reach(leaf, told) * (payoff(leaf) - baseline_);
    return total;
  }

  bool is_reached(Index sequence, Index told) override {
    if (visits_++ % 4096 == 0) poll_();
    return std::ranges::any_of(leaves_[sequence], [&](const Leaf& leaf) { return reach(leaf, told) > 0; });
  }

 private:
  double reach(const Leaf& leaf, Index told) {
    return outcomes_[leaf.outcome].chance * proposal_.probability(player_, told, leaf.sequences[1 - player_]);
  }

  double payoff(const Leaf& leaf) const { return outcomes_[leaf.outcome].payoffs[player_]; }

  const std::vector<Outcome>& outcomes_;
  PairProposal& proposal_;
  int player_;
  const Poll& poll_;
  /// By the player's last sequence.
  Groups<Leaf> leaves_;
  double baseline_ = 0;
  std::uint64_t visits_ = 0;
};

}  // namespace

std::unique_ptr<Outlook> PairProposal::outlook(const NumberedGame& game, int player, const Poll& poll) {
  return std::make_unique<PairOutlook>(game.pair_form(), *this, player, poll);
}

std::vector<double> PairProposal::reaches(const NumberedGame& game) {
  const SequenceForm& form = game.pair_form();
  std::vector<Index> order(form.leaves.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index leaf) { return form.leaves[leaf].sequences[0]; });
  std::vector<double> all(order.size());
  for (const Index leaf : order) {
    const auto& [sequences, outcome] = form.leaves[leaf];
    all[leaf] = form.outcomes[outcome].chance * probability(0, sequences[0], sequences[1]);
  }
  return all;
}

}  // namespace correq
