#pragma once

#include <string>

#include "base/system/file_system.h"

namespace correq {

/// Copies a game file into `folder`, which it creates, under a name that a config can hold. Returns the
/// copy's path. Throws FileError.
std::filesystem::path copy_game_into(const std::filesystem::path& folder, const std::string& source,
                                     FileSystem& files);

}  // namespace correq
