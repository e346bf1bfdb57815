#include "run/problem/game_source.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "games/formats/load_game.h"
#include "games/forms/remember.h"
#include "run/problem/problem.h"

namespace correq {

const std::shared_ptr<const Game>& GameSource::open(Supervisor& supervisor, bool remembers) const {
  if (!game_) {
    if (name_.empty()) throw InputError("no game is given");
    game_ = load_game(
        name_, [&](const std::string& message) { supervisor.notice(message); }, supervisor.poll(),
        remembers ? Recall::kAny : Recall::kPerfect);
  }
  if (!remembers || is_refined_) return game_;
  refuse_if_too_large(*game_, supervisor);
  Remembered refined;
  naming_game(*game_, [&] { refined = remember(game_, supervisor.poll(), supervisor.admit("remembering")); });
  if (refined.split_sets > 0) {
    supervisor.notice(
        fmt::format("{}: imperfect recall: split {} information set{} into {}, so that each player remembers "
                    "their own moves",
                    game_->name(), with_commas(refined.split_sets), refined.split_sets == 1 ? "" : "s",
                    with_commas(refined.pieces)));
  }
  is_refined_ = true;
  return game_ = std::move(refined.game);
}

}  // namespace correq
