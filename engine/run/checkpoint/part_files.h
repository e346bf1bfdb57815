// The files in which ranks save their parts of a checkpoint. They count only once a checkpoint names them.
#pragma once

#include "run/checkpoint/checkpoint_header.h"

namespace correq {

/// That of all checkpoints beside this one.
std::filesystem::path parts_folder(const std::filesystem::path& checkpoint);

/// For the numbers that its header has.
std::filesystem::path part_path(const std::filesystem::path& checkpoint, std::uint64_t parts, Index part);

/// Removes all parts, whole or not, that none of these checkpoints names. It leaves everything if one of them
/// cannot be read, and ignores failures.
void remove_unnamed_parts(std::span<const std::filesystem::path> checkpoints, FileSystem& files);

}  // namespace correq
