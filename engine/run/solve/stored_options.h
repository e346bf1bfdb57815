// How the options of a stored run may change.
#pragma once

#include <span>

#include "correq/solve.h"
#include "run/store/run_folder.h"

namespace correq {

/// Throws InputError for a bad value, and for an option that is fixed when a run starts.
Options with_overrides(Options options, const Overrides& overrides);

/// The stored options, with those of the wanted ones that a resumption may change. Throws InputError if the
/// folder holds another problem or method.
Options options_to_continue(const Options& wanted_options, std::span<const double> leaf_values,
                            const RunFiles& names);

}  // namespace correq
