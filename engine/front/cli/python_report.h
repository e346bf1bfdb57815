#pragma once

#include <string>

namespace correq {

/// Replaces this process with the Python package's `report`, run by $CORREQ_PYTHON or else by python3. An
/// empty `file` leaves the name to it. Throws if there is no such executable.
[[noreturn]] void hand_over_report(const std::string& folder, const std::string& file);

}  // namespace correq
