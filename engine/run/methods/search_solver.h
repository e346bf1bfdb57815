#pragma once

#include "run/methods/method.h"
#include "solvers/lottery/search/search.h"
#include "solvers/lottery/search/twins.h"

namespace correq {

/// For a method that works on the best equilibrium without a tape. Empty where that has no use. The learners
/// go first, so that a limit is likely to leave a true equilibrium.
std::optional<Bid> bid_after_learners(const Request& request);

/// The units that such a method works in. They are those of the best answer when it begins.
struct Stakes {
  explicit Stakes(const Job& job);

  /// What a lottery must meet, so as to owe none of its objective to its violations.
  Tolerances tolerances(const Job& job) const;

  /// False if the work that follows in the archive was done for coarser tolerances, and is to be done again.
  bool archive(const Job& job, Archive& archive);

  ByUnit baselines, stakes;
};

/// What the searches share: the game as they see it, and turning their work into steps.
class SearchSolver : public Solver {
 public:
  explicit SearchSolver(const Job& job);

  News step(const StepHooks& hooks) override;

 protected:
  /// Ends the search and makes its game anew. Throws LimitError if that is too large.
  void open_game(bool merges_twins);
  /// In the units of that game.
  std::optional<double> best_objective() const;
  Lottery to_search(const Lottery& lottery) const { return twins_ ? twins_->merge(lottery, form_) : lottery; }

  /// These may replace the search.
  virtual void begin() = 0;
  virtual void after_end() {}

  /// `open_search` makes the search, for the archive to fill.
  void archive_with(Archive& archive, const std::function<void()>& open_search);

  const Job& job_;
  const GameForm& form_;
  Admit admit_;
  Stakes stakes_;
  std::optional<MergedTwins> twins_;
  std::unique_ptr<SearchGame> game_;
  std::unique_ptr<Search> search_;

 private:
  bool has_ended_ = false;
};

/// The memory of a search's game, at most. 0 if there would be none.
double search_bytes(const Job& job, double bytes_of_a_sequence);

}  // namespace correq
