// A tag names one process among all that have shared a file system, in letters fit for a file's name.
#pragma once

#include <string>
#include <string_view>

namespace correq {

/// `PLACE-PID-START`. The place is a hash of the host, its boot and the container.
std::string own_process_tag();

enum class Life { kAlive, kEnded, kUnknown };

/// Unknown for a process in another place, and for text that is no tag.
Life life_of(std::string_view tag);

}  // namespace correq
