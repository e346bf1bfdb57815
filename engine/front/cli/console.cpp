#include "front/cli/console.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/ansicolor_sink.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>

#include "base/names.h"
#include "base/numbers.h"
#include "base/system/stop_signals.h"

namespace correq {
namespace {

constexpr const char* kEraseLine = "\r\x1b[K";

// Progress that cannot be shown is no reason to end a run.
void put_on_stderr(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

bool can_redraw_lines() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Console::Console(bool shows_progress)
    : shows_progress_(shows_progress),
      is_terminal_(can_redraw_lines()),
      logger_(std::make_shared<spdlog::logger>("correq",
                                               std::make_shared<spdlog::sinks::ansicolor_stderr_sink_mt>())) {
  logger_->set_pattern("%n: %^%l%$: %v");
}

Hooks Console::hooks() {
  return {[this](const Progress& progress) { show(progress); },
          [this](const std::string& message) { warn(message); }, StopSignals::requested};
}

void Console::begin(const std::string& title) {
  clear_line();
  table_ = {};
  if (shows_progress_) put_on_stderr(title + "\n");
}

void Console::warn(const std::string& message) {
  clear_line();
  logger_->log(spdlog::level::warn, spdlog::string_view_t(message));
}

void Console::fail(const std::string& message) {
  clear_line();
  logger_->log(spdlog::level::err, spdlog::string_view_t(message));
}

void Console::clear_line() {
  if (drawn_) put_on_stderr(kEraseLine);
  drawn_.reset();
}

void Console::show(const Progress& progress) {
  if (!shows_progress_) return;
  if (!is_terminal_) return put_on_stderr(table_.lines_for(progress));
  if (!drawn_ || drawn_->phase != progress.phase || since_drawn_.seconds() >= 0.1) draw_line(progress);
}

void Console::draw_line(const Progress& progress) {
  std::string line = name_of(progress.phase);
  if (progress.seconds >= 1) line += " " + format_duration(progress.seconds);
  if (progress.iteration > 0)
    line += (progress.outlook.empty() ? "  iteration " : "  it. ") + with_commas(progress.iteration);
  if (!progress.outlook.empty()) line += "  " + progress.outlook;
  if (progress.violation && !progress.outlook.starts_with("violation"))
    line += fmt::format("  violation {:.2e}", *progress.violation);
  if (drawn_ && progress.iteration > drawn_->iteration && progress.seconds > drawn_->seconds &&
      progress.violation) {
    const auto iterations = static_cast<double>(progress.iteration - drawn_->iteration);
    line += fmt::format("  {:.1f} it/s", iterations / (progress.seconds - drawn_->seconds));
  }
  if (progress.objective && progress.bound)
    line += fmt::format("  objective {:.7g}  bound {:.7g}", *progress.objective, *progress.bound);
  // A line that wraps could not be erased.
  put_on_stderr(kEraseLine + line.substr(0, terminal_width() - 1));
  drawn_ = progress;
  since_drawn_ = {};
}

}  // namespace correq
