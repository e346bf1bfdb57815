// Looking at files on a file system that can fail. A call that fails as a network's do is repeated a few
// times. Only a file that is not there counts as absent: any other failure throws FileError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace correq {

bool is_present(const std::filesystem::path& path);

/// In no order. None if the folder is absent.
std::vector<std::string> names_in(const std::filesystem::path& folder);

struct FilePiece {
  std::string bytes;
  /// Where the bytes start in the file.
  std::uint64_t offset = 0;
  std::uint64_t inode = 0;
  /// When the file was last changed, in seconds since 1970.
  double changed = 0;

  /// Seconds, by this machine's clock.
  double age() const;
};

/// Up to `count` bytes from `offset`, which counts from the end if it is negative. Empty if the file is
/// absent. It opens the file even for no bytes, which makes NFS ask its server rather than its cache.
std::optional<FilePiece> read_piece(const std::filesystem::path& file, std::int64_t offset = 0,
                                    std::uint64_t count = UINT64_MAX);

}  // namespace correq
