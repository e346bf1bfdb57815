#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "solvers/lottery/search/blend_search.h"
#include "solvers/lottery/search/column_search.h"
#include "solvers/lottery/search/incumbent.h"
#include "solvers/lottery/search/twins.h"

namespace correq {

/// Runs the searches in turn, and has the incumbent judge what they find. Twins are merged at first. Column
/// generation begins; if it is slow, a blend has a turn; if it converges, it goes on with the twins apart.
class LowerSide {
 public:
  /// All must outlive this.
  LowerSide(const GameForm& form, Concept solution_concept, Incumbent& incumbent, const Poll& poll,
            const Admit& admit);

  /// A lottery of the whole game, for column generation to start from.
  void offer(const Lottery& lottery);

  /// A small piece of work, and how much it was. If `admit` refuses with a LimitError, the search ends.
  Work advance();

  bool has_ended() const { return stage_ == Stage::kEnded; }

 private:
  enum class Stage : std::uint8_t { kFresh, kColumns, kBlend, kEnded };

  Work advance_stage();
  void begin_columns();
  void after_columns();
  void after_blend();
  void end();

  const GameForm& form_;
  Concept concept_;
  Incumbent& incumbent_;
  const Poll& poll_;
  const Admit& admit_;
  Stage stage_ = Stage::kFresh;
  bool may_blend_ = false;
  std::vector<Lottery> offers_;
  std::optional<MergedTwins> twins_;
  std::optional<SearchGame> game_;
  std::optional<ColumnSearch> columns_;
  std::optional<BlendSearch> blend_;
};

}  // namespace correq
