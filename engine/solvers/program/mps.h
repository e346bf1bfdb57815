#pragma once

#include <iosfwd>

#include "base/poll.h"
#include "compile/tape/tape.h"
#include "correq/concept.h"

namespace correq {

/// Writes the equilibrium program in free MPS format, as a maximisation in the game's own units. `objective`
/// has a value for each of the form's outcomes, or is empty. The caller checks the stream for failure.
/// Some readers ignore the section that says to maximise. All get it right if it `minimizes` the negated
/// objective.
void write_mps(const SequenceForm& form, const Tape& tape, Concept solution_concept,
               std::span<const double> objective, std::ostream& out, const Poll& poll = never_stop,
               bool minimizes = false);

}  // namespace correq
