#include "front/cli/program.h"

#include <gmp.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <mutex>
#include <new>
#include <utility>

#include "front/cli/commands.h"
#include "run/problem/supervisor.h"

namespace correq {
namespace {

ExitCode fail(ExitCode code, const std::string& message) {
  Console(false).fail(message);
  return code;
}

ExitCode report_current_exception() {
  try {
    throw;
  } catch (const InputError& error) {
    return fail(ExitCode::kBadInput, error.what());
  } catch (const Stopped& error) {
    return fail(ExitCode::kUnfinished, error.what());
  } catch (const std::bad_alloc&) {
    return fail(ExitCode::kBadInput, "the game needs more memory than the process may have");
  } catch (const std::exception& error) {
    const std::string message = error.what();
    if (!message.starts_with("pthread_create")) return fail(ExitCode::kFailure, message);
    return fail(ExitCode::kFailure, "cannot start a thread (" + message + "); try fewer --threads");
  }
}

// oneTBB starts threads from its own, and lets the exception escape if it cannot.
[[noreturn]] void end_on_escaped_exception() {
  static std::recursive_mutex first_to_fail;
  static bool is_reporting = false;
  first_to_fail.lock();
  if (!std::current_exception() || std::exchange(is_reporting, true)) std::abort();
  std::_Exit(static_cast<int>(report_current_exception()));
}

// GMP cannot be unwound, and would abort.
void* or_exit(void* memory) {
  if (memory != nullptr) return memory;
  std::fputs("correq: error: exact arithmetic needs more memory than the process may have\n", stderr);
  std::_Exit(static_cast<int>(ExitCode::kBadInput));
}

ExitCode run_command_line(int argc, const char* const* argv, Team* team) {
  try {
    const std::optional<Arguments> arguments = parse_arguments(argc, argv);
    if (!arguments) return ExitCode::kDone;
    // A run outlives the reader of its progress, as when Ctrl-C ends `tee` first.
    if (arguments->command == "solve" || arguments->command == "resume") std::signal(SIGPIPE, SIG_IGN);
    Console console(!arguments->quiet);
    const ExitCode code = run_command(*arguments, console, team);
    return std::cout.flush() ? code : fail(ExitCode::kFailure, "cannot write to standard output");
  } catch (const std::exception&) {
    return report_current_exception();
  }
}

}  // namespace

void prepare_process() {
  std::set_terminate(end_on_escaped_exception);
  mp_set_memory_functions(
      [](std::size_t bytes) { return or_exit(std::malloc(bytes)); },
      [](void* old, std::size_t, std::size_t bytes) { return or_exit(std::realloc(old, bytes)); }, nullptr);
  // A limit on file size then fails the write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

int run_program(int argc, const char* const* argv, Team* team) {
  return static_cast<int>(run_command_line(argc, argv, team));
}

}  // namespace correq
