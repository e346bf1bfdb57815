#include "base/version.h"

#include <fmt/format.h>

#include "commit.h"

namespace correq {

const char* version() { return CORREQ_VERSION; }

const char* built_commit() { return CORREQ_COMMIT; }

const char* built_with() {
#ifdef __clang__
  static const std::string kName =
      fmt::format("Clang {}.{}.{}", __clang_major__, __clang_minor__, __clang_patchlevel__);
#else
  static const std::string kName = fmt::format("GCC {}.{}.{}", __GNUC__, __GNUC_MINOR__, __GNUC_PATCHLEVEL__);
#endif
  return kName.c_str();
}

}  // namespace correq
