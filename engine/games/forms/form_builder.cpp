#include "games/forms/form_builder.h"

#include <fmt/format.h>

#include "base/words.h"
#include "games/forms/remember.h"

namespace correq {

void reject_set(const Game& game, int player, std::uint64_t key, const Infoset& known, const Infoset& seen,
                const std::string& label) {
  const std::string where =
      fmt::format("player {}, information set {}{}", player + 1, static_cast<std::int64_t>(key),
                  label.empty() ? "" : " " + quote(label));
  if (known.actions != seen.actions) {
    throw InputError(
        fmt::format("{}: {} has {} actions, then {}", game.name(), where, known.actions, seen.actions));
  }
  throw InputError(fmt::format("{}: imperfect recall: {} is reached after different moves of that player; {}",
                               game.name(), where, kRecallAdvice));
}

}  // namespace correq
