#pragma once

#include <memory>
#include <string>

#include "correq/solve.h"
#include "results/present/progress_table.h"

namespace spdlog {
class logger;
}

namespace correq {

/// Standard error: a live progress line on a terminal, table rows elsewhere, and messages.
class Console {
 public:
  explicit Console(bool shows_progress);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_line(); }

  /// They stop on the signals of StopSignals, and are valid while this lives.
  Hooks hooks();
  /// Starts the progress of another run.
  void begin(const std::string& title);
  void warn(const std::string& message);
  void fail(const std::string& message);
  /// Call before printing a result.
  void clear_line();

 private:
  void show(const Progress& progress);
  void draw_line(const Progress& progress);

  bool shows_progress_;
  bool is_terminal_;
  std::shared_ptr<spdlog::logger> logger_;
  ProgressTable table_;
  std::optional<Progress> drawn_;
  Stopwatch since_drawn_;
};

}  // namespace correq
