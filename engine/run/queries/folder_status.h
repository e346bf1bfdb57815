#pragma once

#include <exception>
#include <filesystem>

#include "results/present/status_table.h"

namespace correq {

/// Looks at a run's or a sweep's folder from outside. It reads no game and no checkpoint, changes nothing and
/// takes no lock. A run that cannot be read is `unknown`, and the first such error is left in `failure`.
FolderStatus read_status(const std::filesystem::path& folder, std::exception_ptr& failure);

}  // namespace correq
