#include "judge/verify/deviations.h"

#include <algorithm>
#include <cmath>

#include "games/forms/payoff_scale.h"

namespace correq {
namespace {

// Recursion follows one player's moves, so kMaxDepth bounds it.
class DeviationSearch {
 public:
  DeviationSearch(const NumberedGame& game, Proposal& proposal, int player, const Poll& poll)
      : game_(game),
        treeplex_(game.tree(player)),
        outlook_(proposal.outlook(game, player, poll)),
        player_(player),
        obeying_(treeplex_.sequence_count()),
        replies_(treeplex_.infoset_count()) {
    const PayoffScale scale = outlook_->scale();
    // Twice, since the first mean may have lost its digits to a common offset.
    for (int pass = 0; pass < 2; ++pass)
      baseline_ = scale.baseline(baseline_ + outlook_->dispersion(baseline_).mean_offset());
    view_.stake = scale.stake(baseline_, outlook_->dispersion(baseline_).spread());
    outlook_->count_from(baseline_);
    for (Index sequence = treeplex_.sequence_count(); sequence-- > 0;) {
      obeying_[sequence] += outlook_->worth(sequence, sequence);
      if (sequence == kEmptySequence) break;
      obeying_[treeplex_.infosets[treeplex_.infoset_of[sequence]].parent] += obeying_[sequence];
    }
  }

  PlayerView run(const Standard& standard) {
    const Concept solution_concept = standard.solution_concept;
    needs_a_loss_ = standard.epsilon < 0;
    view_.payoff = baseline_ + obeying_[kEmptySequence];
    if (std::ranges::count(standard.committed, player_) > 0) {
      view_.best = {.player = player_, .gain = -HUGE_VAL};
      return view_;
    }
    best_ = {.player = player_, .gain = needs_a_loss_ ? -HUGE_VAL : 0};
    // What stopping to obey gains at each sequence (EFCE) or set (EFCCE).
    std::vector<double> gains(std::max(treeplex_.sequence_count(), treeplex_.infoset_count()));
    if (solution_concept == Concept::kNfcce && treeplex_.infoset_count() > 0)
      consider(kNone, kEmptySequence, obeying_[kEmptySequence]);
    for (Index set = 0; set < treeplex_.infoset_count(); ++set) {
      const Infoset& infoset = treeplex_.infosets[set];
      double obeying = 0;
      for (Index sequence = infoset.first; sequence < infoset.first + infoset.actions; ++sequence) {
        if (solution_concept == Concept::kEfce) gains[sequence] = consider(set, sequence, obeying_[sequence]);
        obeying += obeying_[sequence];
      }
      if (solution_concept == Concept::kEfcce) gains[set] = consider(set, infoset.parent, obeying);
    }
    if (best_.gain > std::min(0.0, standard.epsilon)) write_reply();
    view_.best = best_;
    const auto whole_gain = [&](double epsilon) {
      return solution_concept == Concept::kNfcce
                 ? std::max(0.0, best_.gain - epsilon)
                 : gain_after(kEmptySequence, {solution_concept, epsilon}, gains);
    };
    view_.whole_gain = whole_gain(0);
    view_.whole_gain_beyond = whole_gain(standard.epsilon);
    return view_;
  }

 private:
  // The most that a player who has obeyed up to `sequence` gains by stopping wherever it pays after that.
  double gain_after(Index sequence, const Standard& standard, const std::vector<double>& gains) const {
    const Concept solution_concept = standard.solution_concept;
    const double epsilon = standard.epsilon;
    double total = 0;
    for (const Index set : game_.children(player_, sequence)) {
      const Infoset& infoset = treeplex_.infosets[set];
      double heard = 0;
      for (Index told = infoset.first; told < infoset.first + infoset.actions; ++told) {
        const double later = gain_after(told, standard, gains);
        heard += solution_concept == Concept::kEfce ? std::max(gains[told] - epsilon, later) : later;
      }
      total += solution_concept == Concept::kEfcce ? std::max(gains[set] - epsilon, heard) : heard;
    }
    return total;
  }

  double best_after(Index sequence, Index told) {
    double worth = outlook_->worth(sequence, told);
    for (const Index set : game_.children(player_, sequence)) worth += best_at(set, told);
    return worth;
  }

  double best_at(Index set, Index told) {
    const Infoset& infoset = treeplex_.infosets[set];
    double best = -HUGE_VAL;
    for (Index sequence = infoset.first; sequence < infoset.first + infoset.actions; ++sequence) {
      if (needs_a_loss_ && sequence == told) continue;
      const double worth = best_after(sequence, told);
      if (best != -HUGE_VAL && worth <= best) continue;
      best = worth;
      replies_[set] = sequence;
    }
    return best;
  }

  double best_reply(Index set, Index told) {
    return set == kNone ? best_after(kEmptySequence, told) : best_at(set, told);
  }

  double consider(Index set, Index told, double obeying) {
    if (!needs_a_loss_ && !outlook_->is_told(told)) return 0;
    const double gain = best_reply(set, told) - obeying;
    if (gain > best_.gain) best_ = {player_, set, told, gain};
    return gain;
  }

  void write_reply() {
    best_reply(best_.infoset, best_.told);
    if (best_.infoset != kNone) return follow_reply(best_.infoset);
    for (const Index set : game_.children(player_, kEmptySequence)) follow_reply(set);
  }

  // Leaves out the moves after which no leaf is reached.
  void follow_reply(Index set) {
    const Index sequence = replies_[set];
    best_.reply.push_back(sequence);
    for (const Index child : game_.children(player_, sequence)) follow_reply(child);
    if (best_.reply.back() == sequence && !outlook_->is_reached(sequence, best_.told)) best_.reply.pop_back();
  }

  const NumberedGame& game_;
  const Treeplex& treeplex_;
  std::unique_ptr<Outlook> outlook_;
  int player_;
  /// Taken off every payoff. No gain depends on it, but a large common offset would magnify rounding.
  double baseline_ = 0;
  /// For each sequence, what the leaves from there on pay when all obey.
  std::vector<double> obeying_;
  /// For each set, the sequence that the last search chose there.
  std::vector<Index> replies_;
  /// With a negative epsilon, the recommended action is no deviation.
  bool needs_a_loss_ = false;
  Deviation best_;
  PlayerView view_;
};

}  // namespace

PlayerView view_of(const NumberedGame& game, Proposal& proposal, const Standard& standard, int player,
                   const Poll& poll) {
  return DeviationSearch(game, proposal, player, poll).run(standard);
}

}  // namespace correq
