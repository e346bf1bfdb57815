#pragma once

#include <span>

#include "base/admit.h"
#include "base/poll.h"
#include "compile/tape/tape.h"
#include "games/forms/lottery.h"

namespace correq {

/// A lottery of pure profiles, likeliest first, with the plan of a branching tape. `weights` are as
/// `run_forward` takes them, but a split that has none takes its first action, as does a set that has no
/// split. There is at most one profile more than the splits have further actions with mass.
Lottery peel_lottery(const GameForm& form, const Tape& tape, std::span<const double> weights,
                     const Poll& poll = never_stop, const Admit& admit = admit_all);

}  // namespace correq
