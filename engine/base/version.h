#pragma once

namespace correq {

/// `0.3.0`
const char* version();
/// `1a2b3c4`, with `-dirty` if files differed from it; or `unknown`.
const char* built_commit();
/// `GCC 12.2.0`
const char* built_with();

}  // namespace correq
