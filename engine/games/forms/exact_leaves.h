// A game's numbers without rounding.
#pragma once

#include <string_view>
#include <vector>

#include "base/poll.h"
#include "base/rational.h"
#include "correq/game.h"

namespace correq {

struct ExactOutcome {
  Rational chance;
  std::vector<Rational> payoffs;
};

/// The value of a spelling that a WrittenCursor gives.
Rational written_rational(std::string_view spelling);

/// At a chance node. They are rescaled to sum to 1.
std::vector<Rational> exact_probabilities(const Cursor& cursor, int actions);

/// Adds what the cursor's node pays each player. A play pays the sum over its nodes.
void add_exact_payoffs(const Cursor& cursor, std::span<Rational> payoffs);

/// One for each leaf, in depth-first order. A file's numbers are taken as written, and any other game's as
/// `intended_rational` reads them.
std::vector<ExactOutcome> exact_leaves(const Game& game, const Poll& poll = never_stop);

}  // namespace correq
