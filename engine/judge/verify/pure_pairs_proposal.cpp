#include "base/pacing.h"
#include "judge/verify/checked_mixture.h"
#include "judge/verify/proposal.h"

namespace correq {
namespace {

// Keeps, for each sequence, the profiles that play it: as much memory as the mixture itself, in any game.
class PurePairsProposal : public PairProposal {
 public:
  PurePairsProposal(NumberedGame& game, const Mixture& mixture, const Poll& poll)
      : selected_(mixture.profiles.size()) {
    CheckedMixture checked(game, mixture);
    probabilities_ = checked.probabilities();
    Pacer pacer(poll);
    for (int player = 0; player < 2; ++player) {
      // Each profile's begin with the empty one.
      std::vector<Index> sequences;
      for (Index profile = 0; profile < probabilities_.size(); ++profile) {
        const std::span<const CheckedMixture::Played> played = checked.played(player, profile);
        pacer.make_room(sequences, played.size());
        for (const auto& [sequence, flow] : played) sequences.push_back(sequence);
        pacer.advance(played.size());
      }
      playing_[player] = Groups<Index>(game.tree(player).sequence_count(), [&](const auto& add) {
        Index begun = 0;
        for (const Index sequence : sequences) {
          pacer.advance(1);
          begun += sequence == kEmptySequence ? 1 : 0;
          add(sequence, begun - 1);
        }
      });
    }
  }

  double probability(int player, Index own, Index other) override {
    if (player != player_ || own != own_) select(player, own);
    Known& known = known_[other];
    if (known.selection != selection_) {
      known = {selection_, 0};
      for (const Index profile : playing_[1 - player][other]) known.probability += selected_[profile];
    }
    return known.probability;
  }

 private:
  struct Known {
    std::uint64_t selection = 0;
    double probability = 0;
  };

  void select(int player, Index own) {
    for (const Index profile : playing_[player_][own_ == kNone ? kEmptySequence : own_])
      selected_[profile] = 0;
    player_ = player;
    own_ = own;
    for (const Index profile : playing_[player][own]) selected_[profile] = probabilities_[profile];
    known_.resize(playing_[1 - player].size());
    ++selection_;
  }

  std::vector<double> probabilities_;
  std::array<Groups<Index>, 2> playing_;

  /// The probability of each profile in which `player_` plays `own_`, and 0 for the others.
  std::vector<double> selected_;
  int player_ = 0;
  Index own_ = kNone;
  /// Answers for each sequence of the opponent, valid while the selection lasts.
  std::vector<Known> known_;
  std::uint64_t selection_ = 0;
};

}  // namespace

std::unique_ptr<Proposal> propose_pure_pairs(NumberedGame& game, const Mixture& mixture, const Poll& poll) {
  return std::make_unique<PurePairsProposal>(game, mixture, poll);
}

}  // namespace correq
