#pragma once

#include <functional>
#include <ostream>

#include "base/system/file_system.h"

namespace correq {

using StreamWriter = std::function<void(std::ostream&)>;

/// Replaces the file with what `write` streams, or leaves it as it was if that throws. Throws FileError.
void stream_to_file(const std::filesystem::path& path, const StreamWriter& write,
                    FileSystem& files = posix_file_system());

}  // namespace correq
