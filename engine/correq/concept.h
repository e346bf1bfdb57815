// Public interface: stable across releases.
#pragma once

namespace correq {

/// The solution concepts, from the strictest to the most lenient; docs/reference/concepts.md defines them.
/// kCe and kCce are their usual names for a table. kCe is kEfce there, and is refused for any other game.
enum class Concept { kEfce, kEfcce, kNfcce, kCe, kCce = kNfcce };

}  // namespace correq
