#include "run/store/game_copy.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <vector>

#include "base/system/atomic_file.h"
#include "base/text_file.h"
#include "base/words.h"

namespace correq {
namespace {

// The config is UTF-8, and a name with a game's ending is sure to be taken for a game's path.
std::string name_of_copy(const std::string& source) {
  constexpr std::array kEndings{".efg", ".nfg", ".gbt", ".csv"};
  const std::string name = decode_text(std::filesystem::path(source).filename(), source);
  const auto ends_name = [&](const char* ending) { return lowercase(name).ends_with(ending); };
  return std::ranges::any_of(kEndings, ends_name) ? name : name + ".efg";
}

}  // namespace

std::filesystem::path copy_game_into(const std::filesystem::path& folder, const std::string& source,
                                     FileSystem& files) {
  files.create_directories(folder);
  std::filesystem::path path = folder / name_of_copy(source);
  AtomicFile copy(path, files, Partials::kAll);
  std::ifstream in(source, std::ios::binary);
  std::vector<char> piece(std::size_t{1} << 20U);
  while (in.read(piece.data(), static_cast<std::streamsize>(piece.size())).gcount() > 0) {
    copy.write(piece.data(), static_cast<std::size_t>(in.gcount()));
  }
  if (!in.eof() || in.bad()) throw FileError(source, "read", errno);
  copy.commit();
  return path;
}

}  // namespace correq
