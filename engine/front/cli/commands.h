#pragma once

#include "front/cli/arguments.h"
#include "front/cli/console.h"
#include "run/problem/team.h"

namespace correq {

enum class ExitCode { kDone = 0, kFailure = 1, kBadInput = 2, kUnfinished = 3 };

/// Prints the result on standard output. Errors are thrown. The team may be null.
ExitCode run_command(const Arguments& arguments, Console& console, Team* team);

}  // namespace correq
