// Public interface: stable across releases.
#pragma once

namespace correq {

/// The solution concepts, from the strictest to the most lenient; docs/reference/concepts.md defines them.
enum class Concept { kEfce, kEfcce, kNfcce };

}  // namespace correq
