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

/// Whether a run's metrics have rows, whose iterations rise and whose seconds never fall.
inline bool metrics_only_grow(const std::filesystem::path& folder) {
  std::ifstream in(folder / "metrics.csv");
  std::string line;
  std::getline(in, line);
  std::int64_t iteration = -1;
  for (double seconds = 0; std::getline(in, line);) {
    const double later = std::stod(line.substr(line.find(',') + 1));
    if (std::stoll(line) <= iteration || later < seconds) return false;
    iteration = std::stoll(line);
    seconds = later;
  }
  return iteration >= 0;
}

}  // namespace correq
