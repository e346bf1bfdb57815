#pragma once

#include <filesystem>
#include <vector>

#include "correq/solve.h"

namespace correq {

/// The last hundred or so whole rows of a metrics file, which may be growing. It reads the heading and the
/// end alone. None if the file is absent. Throws FileError.
std::vector<Progress> read_metrics_tail(const std::filesystem::path& path);

}  // namespace correq
