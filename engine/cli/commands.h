#pragma once

#include "cli/arguments.h"
#include "cli/console.h"

namespace correq {

enum class ExitCode { kDone = 0, kFailure = 1, kBadInput = 2, kUnfinished = 3 };

/// Prints the result on standard output. Errors are thrown.
ExitCode run_command(const Arguments& arguments, Console& console);

}  // namespace correq
