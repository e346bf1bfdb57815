#include "solvers/lottery/search/lower_side.h"

#include <limits>
#include <utility>

namespace correq {
namespace {

// Past these, a round of a search takes too long for it to get anywhere.
constexpr double kMostSearchSequences = 20'000;
constexpr double kMostSearchCells = 4e6;
constexpr std::size_t kMostLeafSequences = 1'000'000;
constexpr Work kLongestBlendPass = 3e6;

constexpr Work kWorkBeforeBlend = 4e9;

// In units of the stake. Column generation would hardly make up such a lead.
constexpr double kClearLead = 1e-3;

// Few games shrink by more when their twins are merged.
constexpr double kBestMerging = 30;

std::uint64_t sequences_of(const GameForm& form) {
  std::uint64_t sequences = 0;
  for (const PlayerTree& tree : form.players) sequences += tree.sequence_count();
  return sequences;
}

bool is_searchable(const GameForm& form, Concept solution_concept, double allowance) {
  return static_cast<double>(sequences_of(form)) <= allowance * kMostSearchSequences &&
         static_cast<double>(form.leaf_sequences.size()) <= allowance * kMostLeafSequences &&
         SearchGame::count_cells(form, solution_concept) <= allowance * kMostSearchCells;
}

}  // namespace

LowerSide::LowerSide(const GameForm& form, Concept solution_concept, Incumbent& incumbent, const Poll& poll,
                     const Admit& admit)
    : form_(form), concept_(solution_concept), incumbent_(incumbent), poll_(poll), admit_(admit) {
  if (!is_searchable(form, solution_concept, kBestMerging)) stage_ = Stage::kEnded;
}

void LowerSide::offer(const Lottery& lottery) {
  if (!has_ended()) offers_.push_back(lottery);
}

Work LowerSide::advance() {
  try {
    return advance_stage();
  } catch (const LimitError&) {
    // Memory has been refused. What has been found stands, and the bound may still close on it.
    end();
    return 0;
  }
}

Work LowerSide::advance_stage() {
  if (stage_ == Stage::kFresh) {
    twins_ = merge_twins(form_, poll_, admit_);
    begin_columns();
    may_blend_ = game_ && Blend::work_of_a_pass(*game_) <= kLongestBlendPass;
    return 100 * static_cast<double>(form_.leaf_sequences.size());
  }
  for (const Lottery& lottery : std::exchange(offers_, {}))
    columns_->offer(twins_ ? twins_->merge(lottery, form_) : lottery);
  Search& search = stage_ == Stage::kColumns ? static_cast<Search&>(*columns_) : *blend_;
  const Work before = search.work();
  Work judging = 0;
  if (std::optional<Lottery> found = search.advance()) {
    judging =
        10 * static_cast<double>(found->profiles.size() * form_.players.size() * form_.leaf_sequences.size());
    incumbent_.propose(twins_ ? twins_->spread(*found) : std::move(*found));
  }
  const Work work = search.work() - before + judging;
  if (stage_ == Stage::kBlend) {
    if (search.has_ended()) after_blend();
  } else if (search.has_ended() || (may_blend_ && search.work() > kWorkBeforeBlend)) {
    after_columns();
  }
  return work;
}

void LowerSide::begin_columns() {
  const GameForm& form = twins_ ? twins_->form : form_;
  if (!is_searchable(form, concept_, 1)) return end();
  // The game's values, the pricing's terms and a few arrays of cells; and its rows, with a round's profiles.
  admit_(sizeof(double) *
         (2 * form.payoffs.size() + 6 * static_cast<std::uint64_t>(SearchGame::count_cells(form, concept_)) +
          200 * sequences_of(form)));
  game_.emplace(form, concept_, incumbent_.baselines(), incumbent_.stakes(),
                incumbent_.strict_tolerances().triggers);
  columns_.emplace(*game_, admit_);
  stage_ = Stage::kColumns;
}

void LowerSide::after_columns() {
  if (columns_->has_converged() && twins_) {
    columns_.reset();
    game_.reset();
    twins_.reset();
    may_blend_ = false;
    begin_columns();
    if (incumbent_.lottery()) offer(*incumbent_.lottery());
  } else if (!columns_->has_converged() && std::exchange(may_blend_, false)) {
    admit_(BlendSearch::bytes_for(*game_));
    blend_.emplace(*game_, columns_->best());
    stage_ = Stage::kBlend;
  } else {
    end();
  }
}

void LowerSide::after_blend() {
  constexpr double kNothing = -std::numeric_limits<double>::infinity();
  if (columns_->has_ended() ||
      blend_->best().value_or(kNothing) > columns_->best().value_or(kNothing) + kClearLead)
    return end();
  blend_.reset();
  stage_ = Stage::kColumns;
}

void LowerSide::end() {
  blend_.reset();
  columns_.reset();
  offers_.clear();
  stage_ = Stage::kEnded;
}

}  // namespace correq
