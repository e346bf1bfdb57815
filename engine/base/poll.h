#pragma once

#include <functional>

namespace correq {

/// Long computations call this often, from any thread. It abandons them by throwing.
using Poll = std::function<void()>;

inline void never_stop() {}

}  // namespace correq
