#include "run/checkpoint/part_files.h"

#include <fmt/format.h>

#include <set>

#include "base/hash.h"
#include "base/system/file_reading.h"

namespace correq {

std::filesystem::path parts_folder(const std::filesystem::path& checkpoint) {
  return checkpoint.parent_path() / "checkpoint.parts";
}

std::filesystem::path part_path(const std::filesystem::path& checkpoint, std::uint64_t parts, Index part) {
  return parts_folder(checkpoint) / fmt::format("{}.{}", to_hex(parts), part);
}

void remove_unnamed_parts(std::span<const std::filesystem::path> checkpoints, FileSystem& files) try {
  const std::filesystem::path folder = parts_folder(checkpoints.front());
  if (!is_present(folder)) return;
  std::set<std::string> named;
  for (const std::filesystem::path& checkpoint : checkpoints) {
    if (!is_present(checkpoint)) continue;
    BlockReader in(checkpoint);
    named.insert(to_hex(read_header(in).parts));
  }
  for (const std::string& name : names_in(folder)) {
    const std::string stem = name.substr(0, name.find('.'));
    const bool is_part = stem.size() == 16 && stem.find_first_not_of("0123456789abcdef") == std::string::npos;
    if (is_part && !named.contains(stem)) files.remove(folder / name);
  }
} catch (const std::runtime_error&) {
  return;
}

}  // namespace correq
