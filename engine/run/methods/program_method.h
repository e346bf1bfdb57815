#pragma once

#include "run/methods/method.h"

namespace correq {

/// A rough figure for flattening the game and solving its linear program.
double program_bytes(const CompiledGame& game);

}  // namespace correq
