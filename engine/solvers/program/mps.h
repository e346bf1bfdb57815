#pragma once

#include <iosfwd>

#include "base/poll.h"
#include "compile/polytope/entry_form.h"
#include "correq/concept.h"

namespace correq {

/// For each player and set, the number by which users know it.
using SetNumbers = std::vector<std::vector<std::int64_t>>;

struct MpsSubject {
  EntryForm form;
  const Tape& tape;
  Concept solution_concept;
  /// For each of the form's outcomes, or empty.
  std::span<const double> objective;
  const Goal& goal;
  SetNumbers numbers;
};

/// Writes the equilibrium program in free MPS format, as a maximisation in the game's own units. The caller
/// checks the stream for failure. Some readers ignore the section that says to maximise. All get it right if
/// it `minimizes` the negated objective.
void write_mps(const MpsSubject& subject, std::ostream& out, const Poll& poll = never_stop,
               bool minimizes = false);

}  // namespace correq
