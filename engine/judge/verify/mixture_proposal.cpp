// Within a profile the players draw independently. So if profile k has probability w[k], and player i plays
// all of sequence s with probability x_i[s][k], then the leaves that end with s pay a player who is told t
//
//     sum over k of  w[k] x_i[t][k] pays[s][k],  where
//     pays[s][k] = sum over those leaves of  chance * payoff * product over the others j of x_j[s_j][k].
//
// Each leaf is thus visited once for each player, and not once for each trigger above it.
#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "judge/verify/checked_mixture.h"
#include "judge/verify/profile_row.h"
#include "judge/verify/proposal.h"

namespace correq {
namespace {

class MixtureProposal : public Proposal {
 public:
  MixtureProposal(NumberedGame& game, const Mixture& mixture, const Poll& poll, const Admit& admit)
      : form_(game.form()), admit_(admit) {
    read_flows(game, mixture, poll);
    admit(sizeof(double) * form_.leaf_count());
    reaches_.resize(form_.leaf_count());
    parallel_ranges(form_.leaf_count(), [&](std::size_t begin, std::size_t end) {
      poll();
      Pacer pacer(poll);
      ProfileRow product;
      for (Index leaf = to_index(begin); leaf < end; ++leaf) {
        multiply_flows(leaf, kNobody, product, pacer);
        reaches_[leaf] = chance(leaf) * product.dot(weights_);
      }
    });
  }

  std::vector<double> reaches(const NumberedGame& /*game*/) override { return reaches_; }
  std::unique_ptr<Outlook> outlook(const NumberedGame& game, int player, const Poll& poll) override;

 private:
  class MixtureOutlook;

  static constexpr int kNobody = -1;

  void read_flows(NumberedGame& game, const Mixture& mixture, const Poll& poll) {
    CheckedMixture checked(game, mixture);
    const auto profiles = static_cast<Index>(mixture.profiles.size());
    for (Index profile = 0; profile < profiles; ++profile)
      weights_.append(profile, checked.probabilities()[profile]);
    weights_.pad(profiles);
    Pacer pacer(poll);
    for (int player = 0; player < game.players(); ++player) {
      admit_(sizeof(ProfileRow) * game.tree(player).sequence_count());
      std::vector<ProfileRow>& rows = flows_.emplace_back(game.tree(player).sequence_count());
      for (Index profile = 0; profile < profiles; ++profile) {
        const std::span<const CheckedMixture::Played> played = checked.played(player, profile);
        pacer.advance(played.size_bytes());
        grow(2 * played.size_bytes());
        for (const auto& [sequence, flow] : played) rows[sequence].append(profile, flow);
      }
      for (ProfileRow& row : rows) {
        row.pad(profiles);
        pacer.advance(row.bytes());
      }
    }
  }

  void grow(std::uint64_t bytes) const { admit_growth(grown_.fetch_add(bytes), bytes, admit_); }

  double chance(Index leaf) const { return form_.chances[form_.leaf_outcomes[leaf]]; }

  // In each profile, the probability that everybody but one player makes their moves towards the leaf.
  void multiply_flows(Index leaf, int except, ProfileRow& product, Pacer& pacer) const {
    const std::span<const Index> sequences = form_.sequences_of(leaf);
    // The empty sequence's row is all ones, which is the product of no rows.
    const ProfileRow* shortest = &flows_[0][kEmptySequence];
    std::array<const ProfileRow*, kMaxPlayers> rows{};
    std::size_t count = 0;
    for (int player = 0; player < form_.player_count(); ++player) {
      if (player == except || sequences[player] == kEmptySequence) continue;
      const ProfileRow* row = rows[count++] = &flows_[player][sequences[player]];
      if (row->size() <= shortest->size()) shortest = row;
    }
    pacer.advance(1 + count * shortest->size() / 8);
    product = *shortest;
    for (const ProfileRow* row : std::span(rows).first(count)) {
      if (row != shortest) product.multiply(*row);
    }
  }

  const GameForm& form_;
  const Admit& admit_;
  mutable std::atomic<std::uint64_t> grown_ = 0;
  ProfileRow weights_;
  /// For each player and sequence.
  std::vector<std::vector<ProfileRow>> flows_;
  /// The probability of each leaf, when all obey.
  std::vector<double> reaches_;
};

class MixtureProposal::MixtureOutlook : public Outlook {
 public:
  MixtureOutlook(const MixtureProposal& mixture, int player, const Poll& poll)
      : mixture_(mixture),
        form_(mixture.form_),
        player_(player),
        poll_(poll),
        pacer_(poll),
        leaves_(form_.players[player].sequence_count(), [&](const auto& add) {
          for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) add(form_.sequences_of(leaf)[player], leaf);
        }) {}

  PayoffScale scale() const override { return {form_.chances, form_.payoffs_of(player_)}; }

  Dispersion dispersion(double baseline) override {
    Dispersion found;
    for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) {
      pacer_.advance(1);
      if (mixture_.reaches_[leaf] > 0)
        found.add(mixture_.reaches_[leaf], payoff(leaf) - baseline,
                  form_.sequences_of(leaf)[player_] != kEmptySequence);
    }
    return found;
  }

  void count_from(double baseline) override {
    mixture_.admit_(sizeof(ProfileRow) * leaves_.size());
    pays_.resize(leaves_.size());
    parallel_ranges(pays_.size(), [&](std::size_t begin, std::size_t end) {
      poll_();
      Pacer pacer(poll_);
      RowSum sum(static_cast<Index>(mixture_.weights_.size()));
      ProfileRow product;
      for (std::size_t sequence = begin; sequence < end; ++sequence) {
        for (const Index leaf : leaves_[sequence]) {
          mixture_.multiply_flows(leaf, player_, product, pacer);
          sum.add(product, mixture_.chance(leaf) * (payoff(leaf) - baseline));
        }
        pays_[sequence] = sum.take();
        mixture_.grow(pays_[sequence].bytes());
      }
    });
  }

  bool is_told(Index told) override { return masses(told).sum() > 0; }

  double worth(Index sequence, Index told) override {
    pacer_.advance(1 + std::min(masses(told).size(), pays_[sequence].size()) / 8);
    return masses(told).dot(pays_[sequence]);
  }

  bool is_reached(Index sequence, Index told) override {
    return std::ranges::any_of(leaves_[sequence], [&](Index leaf) {
      mixture_.multiply_flows(leaf, player_, product_, pacer_);
      return mixture_.chance(leaf) * product_.dot(masses(told)) > 0;
    });
  }

 private:
  double payoff(Index leaf) const { return form_.payoff(form_.leaf_outcomes[leaf], player_); }

  // For each profile, the probability that it is drawn and recommends all of `told`.
  const ProfileRow& masses(Index told) {
    if (std::exchange(told_, told) != told) {
      masses_ = mixture_.flows_[player_][told];
      masses_.multiply(mixture_.weights_);
      pacer_.advance(masses_.size());
    }
    return masses_;
  }

  const MixtureProposal& mixture_;
  const GameForm& form_;
  int player_;
  const Poll& poll_;
  Pacer pacer_;
  /// By the player's last sequence.
  Groups<Index> leaves_;
  std::vector<ProfileRow> pays_;
  Index told_ = kNone;
  ProfileRow masses_;
  ProfileRow product_;
};

std::unique_ptr<Outlook> MixtureProposal::outlook(const NumberedGame& /*game*/, int player,
                                                  const Poll& poll) {
  admit_(sizeof(Index) * form_.leaf_count());
  return std::make_unique<MixtureOutlook>(*this, player, poll);
}

}  // namespace

std::unique_ptr<Proposal> propose_mixture(NumberedGame& game, const Mixture& mixture, const Poll& poll,
                                          const Admit& admit) {
  return std::make_unique<MixtureProposal>(game, mixture, poll, admit);
}

}  // namespace correq
