#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

namespace correq {

/// A run's metrics without the column of seconds, which is all that may differ between equal runs.
inline std::string timeless_metrics(const std::filesystem::path& folder) {
  std::ifstream in(folder / "metrics.csv");
  std::string text;
  for (std::string line; std::getline(in, line);) {
    const std::size_t first = line.find(',');
    text += line.erase(first, line.find(',', first + 1) - first) + "\n";
  }
  return text;
}

}  // namespace correq
